// An RDD of vectors or labelled points, as the pool takes it.
import {
  Field,
  Float64,
  Int32,
  List,
  makeData,
  RecordBatch,
  Schema,
  Struct,
  Table,
  tableToIPC,
  type Data,
} from "apache-arrow";
import type { LearnerName, ModelOf, ResultOf, ScorerName, SettingsOf } from "../../../compute/algorithms.ts";
import { KindlingError } from "../../../core/errors.ts";
import { sum } from "../../../core/numbers.ts";
import { handOver } from "../../../data/queries.ts";
import { partSize, type VectorPart } from "../../../data/vector-type.ts";
import { activeSession } from "../../../frame/session-state.ts";
import { learnInPool } from "../../../ml/learn.ts";
import { matricesFrom, vectorColumn } from "../../../ml/matrices.ts";
import { poolOf } from "../../../ml/pool.ts";
import { TrainingData } from "../../../ml/training-data.ts";

/** Vectors one after another. If any is sparse, there is an index for each value, and each row's number of values. */
export interface VectorBatch {
  rows: number;
  size: number;
  values: Float64Array;
  indices?: Int32Array;
  lengths?: Int32Array;
  labels?: Float64Array;
}

interface Reading {
  /** Pairs of a feature's index and its number of categories. */
  categories?: [number, number][];
  /** The labels must be whole numbers below this. */
  classes?: number;
  relabel?(label: number): number;
}

/** Vectors that store less than this share of their values stay sparse in the pool. */
const DENSE_SHARE = 1 / 3;
const LABEL: VectorPart[] = [{ kind: "number", name: "label" }];

/** The batches of an RDD, which Python sends once and may train on many times. */
export class Examples {
  readonly batches: VectorBatch[] = [];

  add(batch: VectorBatch): void {
    this.batches.push(batch);
  }

  /** Runs one of the pool's algorithms. `stage` names it for the user. */
  learn<Name extends LearnerName>(
    name: Name,
    stage: string,
    settings?: SettingsOf<Name>,
    { categories = [], classes, relabel }: Reading = {},
  ): Promise<ResultOf<Name>> {
    const { batches } = this;
    const parts = partsOf(batches, new Map(categories));
    const isLabelled = batches[0].labels !== undefined;
    const encoded = function* () {
      for (const batch of batches) {
        const columns = [featuresOf(batch, parts)];
        if (batch.labels) requireLabels(batch.labels, classes, stage);
        if (batch.labels)
          columns.push(structOf([doubles(relabel ? batch.labels.map(relabel) : batch.labels)]));
        yield ipcOf(columns);
      }
    };
    return activeSession().action("train", `Running ${stage}`, (run) => {
      const layouts = isLabelled ? [parts, LABEL] : [parts];
      const data = new TrainingData({ fields: [] }, () => matricesFrom(layouts, encoded(), run));
      const columns = {
        features: vectorColumn("features"),
        labels: isLabelled ? vectorColumn("label") : undefined,
      };
      return learnInPool(name, { run, stage, data }, columns, settings);
    });
  }

  distinctLabels(): number[] {
    const labels = new Set<number>();
    for (const batch of this.batches) for (const label of batch.labels!) labels.add(label);
    return [...labels].toSorted((a, b) => a - b);
  }
}

/** Columns of a model's scores for one batch. */
export function score<Name extends ScorerName>(
  name: Name,
  model: ModelOf<Name>,
  batch: VectorBatch,
): Promise<Float64Array[]> {
  const parts = partsOf([batch], new Map());
  const ipc = ipcOf([featuresOf(batch, parts)]);
  return activeSession().action("predict", undefined, (run) =>
    poolOf(run).onLead(run.signal, (lead, jobId) => lead.score(jobId, name, [parts], handOver(ipc), model)),
  );
}

/** Visits the stored values, row by row. */
export function visitBatch(
  batch: VectorBatch,
  visit: (feature: number, value: number, row: number) => void,
): void {
  const { rows, size, values, indices, lengths } = batch;
  for (let row = 0, at = 0; row < rows; row++) {
    const length = lengths ? lengths[row] : size;
    for (let own = 0; own < length; own++, at++) visit(indices ? indices[at] : own, values[at], row);
  }
}

/** A category is always a part of its own. The features between are numbers, or one sparse part. */
function partsOf(batches: readonly VectorBatch[], categories: ReadonlyMap<number, number>): VectorPart[] {
  const { size } = batches[0];
  const isDense =
    sum(batches.map(({ values }) => values.length)) >=
    DENSE_SHARE * size * sum(batches.map(({ rows }) => rows));
  const number = (feature: number) => ({ kind: "number", name: String(feature) }) as const;
  const parts: VectorPart[] = [];
  let from = 0;
  for (const end of [...[...categories.keys()].toSorted((a, b) => a - b), size]) {
    if (isDense) for (let feature = from; feature < end; feature++) parts.push(number(feature));
    else if (end > from) parts.push({ kind: "sparse", size: end - from, name: from ? `${from} + ` : "" });
    if (end < size)
      parts.push({
        ...number(end),
        levels: Array.from({ length: categories.get(end)! }, (_, level) => String(level)),
      });
    from = end + 1;
  }
  return parts;
}

function featuresOf(batch: VectorBatch, parts: readonly VectorPart[]): Data {
  const { rows, size } = batch;
  const partOfFeature = new Uint32Array(size);
  let first = 0;
  const columns = parts.map((part, at) => {
    partOfFeature.fill(at, first, (first += partSize(part)));
    const isNumber = part.kind === "number";
    return {
      part,
      first: first - partSize(part),
      numbers: isNumber ? new Float64Array(rows) : undefined,
      ends: new Int32Array(isNumber ? 0 : rows + 1),
      indices: [] as number[],
      values: [] as number[],
    };
  });
  visitBatch(batch, (feature, value, row) => {
    const column = columns[partOfFeature[feature]];
    if (column.numbers) column.numbers[row] = value;
    else if (value !== 0)
      column.ends[row + 1] = (column.indices.push(feature - column.first), column.values.push(value));
  });
  return structOf(
    columns.map(({ part, numbers, ends, indices, values }) => {
      if (part.kind === "number" && part.levels) requireCategories(numbers!, part.levels.length, part.name);
      if (numbers) return doubles(numbers);
      for (let row = 0; row < rows; row++) ends[row + 1] ||= ends[row];
      const places = makeData({ type: new Int32(), data: Int32Array.from(indices) });
      return structOf([listOf(places, ends), listOf(doubles(Float64Array.from(values)), ends)]);
    }),
  );
}

const isBelow = (value: number, count: number) => Number.isInteger(value) && value >= 0 && value < count;

function requireLabels(labels: Float64Array, classes: number | undefined, stage: string): void {
  const wrong = labels.find((label) => !(classes ? isBelow(label, classes) : Number.isFinite(label)));
  if (wrong === undefined) return;
  throw new KindlingError(
    classes
      ? `${stage} needs labels that are whole numbers from 0 to ${classes - 1}, but one is ${wrong}. Number the classes from 0, and check numClasses if it takes that.`
      : `${stage} needs labels that are finite numbers, but one is ${wrong}. Filter those points out.`,
  );
}

function requireCategories(values: Float64Array, count: number, feature: string): void {
  const wrong = values.find((value) => !isBelow(value, count));
  if (wrong === undefined) return;
  throw new KindlingError(
    `categoricalFeaturesInfo gives feature ${feature} the categories 0 to ${count - 1}, but it is ${wrong} in some point. Number its categories from 0, and give how many there are.`,
  );
}

const doubles = (data: Float64Array): Data => makeData({ type: new Float64(), data });

function listOf(child: Data, valueOffsets: Int32Array): Data {
  return makeData({
    type: new List(new Field("item", child.type)),
    length: valueOffsets.length - 1,
    valueOffsets,
    child,
  });
}

function structOf(children: Data[]): Data<Struct> {
  const type = new Struct(children.map((child, at) => new Field(`p${at}`, child.type)));
  return makeData({ type, length: children[0].length, children });
}

function ipcOf(columns: Data[]): Uint8Array {
  const rows = structOf(columns);
  return tableToIPC(new Table(new RecordBatch(new Schema(rows.type.children), rows)));
}
