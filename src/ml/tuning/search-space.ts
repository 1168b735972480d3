// What a search tries, and how that is saved.
import * as v from "valibot";
import { Evaluator } from "../evaluation/evaluator.ts";
import type { ParamMap } from "../param-map.ts";
import type { Params } from "../params.ts";
import { savedValue, type StageReader } from "../persistence/load.ts";
import { paramJson, type StageWriter } from "../persistence/save.ts";
import type { KeyParams } from "../splits/keyed-folds.ts";
import { Estimator, type Transformer } from "../stage.ts";

export interface SearchSpace<Best extends Transformer = Transformer> {
  /** A model's estimator, or a whole pipeline. Every stage is fitted without the held-out rows. */
  estimator: Estimator<Best>;
  /** The settings to try, from `ParamGridBuilder`. */
  estimatorParamMaps: readonly ParamMap[];
  /** What scores each model on the held-out rows. */
  evaluator: Evaluator;
}

const GRID = "estimatorParamMaps";

/** Parameters of the estimator only. Spark refuses to load a model that has them. */
const ESTIMATOR_ONLY = ["parallelism", "collectSubModels"];

const SavedGrid = v.object({
  paramMap: v.object({
    [GRID]: v.array(
      v.array(v.object({ parent: v.string(), name: v.string(), value: v.pipe(v.string(), v.parseJson()) })),
    ),
  }),
});

export async function writeSearch(
  owner: Params,
  space: SearchSpace,
  writer: StageWriter,
  facts: object = {},
): Promise<void> {
  const grid = space.estimatorParamMaps.map((map) =>
    [...map].map(([{ parent, name, spec }, value]) => ({
      parent,
      name,
      value: paramJson(spec, value),
      isJson: "true",
    })),
  );
  const isModel = owner.name.endsWith("Model");
  // A seed that was not given must load as not given, since that decides the folds.
  const defaults = "seed" in owner.given ? {} : { seed: 0 };
  // Spark refuses a parameter that it lacks, and passes over Kindling's own fields.
  const { groupCol, timeCol, ...inSpark } = owner.params as KeyParams;
  const params = Object.entries(inSpark).filter(
    ([name]) => !(name in defaults) && (!isModel || !ESTIMATOR_ONLY.includes(name)),
  );
  const { kind, uid } = owner;
  writer.metadata(
    { kind, uid, defaults, given: {} },
    { ...Object.fromEntries(params), [GRID]: grid },
    {
      ...facts,
      ...((groupCol || timeCol) && { kindlingSplit: { groupCol, timeCol } }),
      ...((owner.given as { seed?: number }).seed === 0 && { kindlingSeedIsGiven: true }),
    },
  );
  await space.evaluator.writeTo(writer.inside("evaluator"));
  await space.estimator.writeTo(writer.inside("estimator"));
}

const SeedFacts = v.object({
  kindlingFormat: v.optional(v.number()),
  kindlingSeedIsGiven: v.optional(v.boolean()),
  paramMap: v.object({ seed: v.optional(v.number()) }),
});

/** The saved entries that are no given parameters. Kindling has also saved the default seed among the given ones. */
export function notGiven(reader: StageReader): string[] {
  const { kindlingFormat, kindlingSeedIsGiven, paramMap } = reader.facts(SeedFacts);
  return kindlingFormat && paramMap.seed === 0 && !kindlingSeedIsGiven ? [GRID, "seed"] : [GRID];
}

const SplitFacts = v.object({
  kindlingSplit: v.optional(
    v.object({ groupCol: v.optional(v.string()), timeCol: v.optional(v.string()) }),
    {},
  ),
});

export const savedSplit = (reader: StageReader): KeyParams => reader.facts(SplitFacts).kindlingSplit;

export async function readSearch(reader: StageReader): Promise<SearchSpace> {
  const [estimator, evaluator] = [await reader.stage("estimator"), await reader.stage("evaluator")];
  reader.require(
    estimator instanceof Estimator && evaluator instanceof Evaluator,
    "its estimator or evaluator is wrong",
  );
  const stages = new Map(
    estimator.members.map((stage) => [stage.uid, stage as Params<Record<string, unknown>>]),
  );
  const estimatorParamMaps = reader.facts(SavedGrid).paramMap[GRID].map((pairs) => {
    const entries = pairs.map(({ parent, name, value }) => {
      reader.require(stages.has(parent), "its grid names a stage that it does not have");
      const param = stages.get(parent)!.getParam(name);
      return [param, savedValue(param.spec, value)] as const;
    });
    return new Map(entries);
  });
  return { estimator: estimator as Estimator, evaluator: evaluator as Evaluator, estimatorParamMaps };
}
