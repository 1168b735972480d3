import { countOf, KindlingError } from "../../core/errors.ts";
import type { Job, Task } from "../job.ts";
import { randomBits } from "../random.ts";
import { noticeOneClass, type TrainingSet } from "../training.ts";
import type { BinnedMatrix } from "./bins.ts";
import { TreeGrower, type GrowerSettings } from "./grower.ts";
import { summarizeLabels } from "./labels.ts";
import {
  finishSparkTree,
  labelObjective,
  prepareSparkTrees,
  type Impurity,
  type SparkTreeSettings,
} from "./spark-tree.ts";
import type { Objective } from "./gradients.ts";
import type { Tree } from "./tree.ts";

/** A model is copied between threads, so it must stay far below a tab's memory. */
const MAX_NODES = 8_000_000;
/** Each worker that grows a tree alone needs this much for every row. */
const BYTES_PER_ROW = 36;
const MAX_PARALLEL_BYTES = 2 ** 29;

export interface ForestSettings extends SparkTreeSettings {
  numTrees: number;
  bootstrap: boolean;
  /** Whether each column has one random candidate split, as in extra trees. */
  isRandom: boolean;
  /** The classes that the label is known to have, besides those in the rows. */
  knownClasses: number;
  labelCol: string;
}

interface TreeSpec {
  bins: BinnedMatrix;
  growth: GrowerSettings;
  objective: Objective;
  impurity: Impurity;
  seed: number;
}

/** Grows each tree as a task where memory allows, and otherwise with all the workers. The result is the same. */
export async function fitForest(job: Job, rows: TrainingSet, settings: ForestSettings): Promise<Tree[]> {
  const { numTrees, impurity, seed } = settings;
  const isClassifier = impurity !== "variance";
  const labels = summarizeLabels(job, rows, isClassifier, settings);
  if (isClassifier) noticeOneClass(job, labels.classWeights, settings.labelCol, rows.labels.rows);
  const classes = isClassifier ? Math.max(2, labels.classWeights.length, settings.knownClasses) : 0;
  const { bins, growth } = await prepareSparkTrees(job, rows, labels, settings, classes);
  growth.rules.isRandom = settings.isRandom;
  growth.gradients.withReplacement = settings.bootstrap;
  const shared = { bins, growth, objective: labelObjective(labels), impurity };
  const specs = Array.from({ length: numTrees }, (_, at) => ({ ...shared, seed: randomBits(seed, at) }));

  let [grown, nodes] = [0, 0];
  const onGrown = (tree: Tree): Tree => {
    nodes += tree.feature.length * Math.max(1, classes / 8);
    if (nodes > MAX_NODES) throw tooManyNodes(grown);
    const detail = `${countOf(bins.rows, "row")}, ${countOf(++grown, "tree")}`;
    job.report(() => ({ fraction: grown / numTrees, detail }));
    return tree;
  };
  const fitsInMemory = job.workers * bins.rows * BYTES_PER_ROW < MAX_PARALLEL_BYTES;
  if (job.workers > 1 && numTrees >= job.workers && fitsInMemory)
    return Promise.all(specs.map((spec) => job.submit(GROW_TREE, spec).then(onGrown)));
  const grower = new TreeGrower(job, bins, growth);
  const trees: Tree[] = [];
  for (const spec of specs) trees.push(onGrown(await growForestTree(job, spec, grower)));
  return trees;
}

export const GROW_TREE: Task<TreeSpec, Tree> = { name: "growTree", run: growForestTree };

async function growForestTree(
  job: Job,
  { bins, growth, objective, impurity, seed }: TreeSpec,
  grower = new TreeGrower(job, bins, growth),
): Promise<Tree> {
  return finishSparkTree(grower, await grower.grow(grower.initRoot(objective, seed)), impurity).tree;
}

function tooManyNodes(trees: number): KindlingError {
  return new KindlingError(
    `The forest outgrew the memory that a model can have, after ${countOf(trees, "tree")}. Lower maxDepth or numTrees, or raise minInstancesPerNode.`,
  );
}
