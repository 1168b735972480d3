// Stages from Python's descriptions of them, and the reverse. A stage that Python holds is never changed.
import * as api from "../../../api/index.ts";
import { KindlingError } from "../../../core/errors.ts";
import { action } from "../../../frame/boundary.ts";
import { DataFrame } from "../../../frame/data-frame.ts";
import type { Evaluator } from "../../../ml/evaluation/evaluator.ts";
import { Param } from "../../../ml/param-map.ts";
import { inKnownCase, type ParamSpec } from "../../../ml/param-specs.ts";
import type { Params } from "../../../ml/params.ts";
import { registeredKinds } from "../../../ml/persistence/load.ts";
import { Pipeline, PipelineModel } from "../../../ml/pipeline.ts";
import { foldRows } from "../../../ml/splits/query-folds.ts";
import type { Estimator, PipelineStage, Transformer } from "../../../ml/stage.ts";
import { Scoreboard } from "../../../ml/tuning/scoreboard.ts";
import type { SearchSpace } from "../../../ml/tuning/search-space.ts";
import { ValidatorModel } from "../../../ml/tuning/validator-model.ts";
import { Validator } from "../../../ml/tuning/validator.ts";

type Values = Record<string, unknown>;
type Specs = Record<string, ParamSpec | undefined>;
type Setting = [parent: string, name: string, value: unknown][];
type ValidatorName = "CrossValidator" | "TrainValidationSplit";

interface Search {
  name: ValidatorName;
  uid: string;
  params: Values;
  estimator: Estimator;
  evaluator: Evaluator;
  grid: Setting[];
}

const make = (name: string, ...args: unknown[]) =>
  Reflect.construct(Reflect.get(api, name), args) as Params<Values>;

function specsOf(name: string): Specs {
  return (registeredKinds().find(({ className }) => className.endsWith(`.${name}`))?.specs ?? {}) as Specs;
}

/** Only a seed can be too large for a number, and its last digits do not matter. */
const valueOf = (spec: ParamSpec | undefined, value: unknown) =>
  typeof value === "bigint" ? Number(value) : inKnownCase(spec, value);

function valuesOf(specs: Specs, given: Values): Values {
  return Object.fromEntries(
    Object.entries(given).map(([name, value]) => [name, valueOf(specs[name], value)]),
  );
}

/** A stage of the class with this name, or a copy of this model, that has been given just these parameters. */
export function stage(from: string | Params<Values>, uid: string, given: Values): Params {
  if (typeof from === "string") return Object.assign(make(from, valuesOf(specsOf(from), given)), { uid });
  return Object.assign(from.copy(), { uid, given: {} }).setParams(valuesOf(from.kind.specs, given));
}

/** The model of the estimator with this name, from what a fit would have learned. */
export function modelFrom(name: string, learned: object): Params {
  return make(`${name}Model`, { features: [], given: {}, uid: make(name).uid }, learned);
}

export function pipeline(isFitted: boolean, uid: string, stages: PipelineStage[]): Params {
  return isFitted
    ? new PipelineModel(stages as Transformer[], uid)
    : Object.assign(new Pipeline({ stages }), { uid });
}

export function param(parent: string, name: string): Param {
  const spec = specsOf(parent.replace(/_[^_]*$/, ""))[name];
  if (spec) return Param.of(parent, name, spec);
  throw new KindlingError(
    `The parameter ${name} of ${parent} is written in Python. Only Kindling's own can go here.`,
  );
}

function spaceOf({ estimator, evaluator, grid }: Search): SearchSpace {
  const members = new Map(estimator.members.map((member) => [member.uid, member as Params<Values>]));
  const entryOf = ([parent, name, value]: Setting[number]) => {
    const key = members.get(parent)!.getParam(name);
    return [key, valueOf(key.spec, value)] as const;
  };
  return { estimator, evaluator, estimatorParamMaps: grid.map((setting) => new Map(setting.map(entryOf))) };
}

export function search(described: Search): Params {
  return stage(described.name, described.uid, { ...described.params, ...spaceOf(described) });
}

export function searchModel(
  described: Search,
  bestModel: Transformer,
  means: number[],
  deviations?: number[],
): Params {
  const [{ name, uid, params }, space] = [described, spaceOf(described)];
  const board = new Scoreboard(space.estimatorParamMaps, space.evaluator);
  for (const [at, mean] of means.entries()) board.scores.push({ at, mean, deviation: deviations?.[at] });
  return make(`${name}Model`, { uid, given: valuesOf({}, params), space, board, bestModel });
}

/** The training and the held-out rows of each fold, for a search that runs in Python. */
export function folds(name: ValidatorName, given: Values, { plan }: DataFrame): Promise<DataFrame[][]> {
  const validator = make(name, valuesOf({}, given)) as unknown as api.CrossValidator;
  return action("fit", undefined, async (run) => {
    const all = await validator.foldsOf(await validator.prepare(plan, run));
    return Array.from({ length: all.count }, (_, fold) =>
      [false, true].map((isInside) => new DataFrame(foldRows(plan, all, fold, isInside))),
    );
  });
}

export function describe(described: Params): object {
  const { kind, uid, given, innerStages } = described;
  const estimators = (described as { getEstimators?(): Params[] }).getEstimators?.();
  const specs = kind.specs as Specs;
  const typed = Object.entries(given).map(([name, value]) => [
    name,
    specs[name]?.type === "matrix" ? new api.DenseMatrix(value as number[][]) : value,
  ]);
  const common = {
    className: kind.className,
    uid,
    params: Object.fromEntries(typed),
    parts: { ...innerStages, estimators },
  };
  if (!(described instanceof Validator || described instanceof ValidatorModel)) return common;
  const space = [described.getEstimator(), described.getEvaluator()];
  const grid = described
    .getEstimatorParamMaps()
    .map((setting) => Array.from(setting, ([{ parent, name }, value]) => [parent, name, value]));
  if (described instanceof Validator) return { ...common, space, grid };
  return {
    ...common,
    space,
    grid,
    scores: Object.values(described.savedScores),
    subModels: described.outcome.subModels,
  };
}
