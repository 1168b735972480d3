// The interval of a delivered regression, calibrated on what the search predicted for rows that its models had not seen.
import { sum } from "../core/numbers.ts";
import { concat, evenlySpaced, everyRow, rowsWhere, take } from "../data/row-lists.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { findField } from "../ml/columns.ts";
import { LEAST_SHAPED_ROWS, limitsOf } from "../ml/intervals/bands.ts";
import {
  calibrate,
  HELD_OUT,
  shapeFolds,
  shrinkageOf,
  usefulRows,
  type Evidence,
} from "../ml/intervals/calibrate.ts";
import { PredictionIntervalModel, type Calibration } from "../ml/intervals/interval-model.ts";
import { PredictionInterval } from "../ml/intervals/prediction-interval.ts";
import { matricesFrom } from "../ml/matrices.ts";
import { PipelineModel } from "../ml/pipeline.ts";
import type { Transformer } from "../ml/stage.ts";
import { pipelineOf } from "./best-pipeline.ts";
import { featureBatches, partsOf } from "./features/write-features.ts";
import { predictMixed, stagesOf } from "./mixed-rows.ts";
import type { Problem } from "./problem.ts";
import type { AutoMLReport } from "./report.ts";
import { blendOf } from "./search/ensemble.ts";
import type { FinalModel } from "./search/refit.ts";
import type { Splits } from "./search/splits.ts";
import type { Trials } from "./search/trials.ts";
import type { AutoMLParams } from "./settings.ts";

export const DEFAULT_INTERVAL_LEVEL = 0.9;
const [PERIOD_SHARE, MOST_PERIOD_ROWS] = [0.2, 4000];
/** How many of its own training rows the delivered model predicts. */
const FITTED_ROWS = 600;

/** 0 where there is no interval. */
export function levelOf(
  { intervalLevel = DEFAULT_INTERVAL_LEVEL }: Partial<AutoMLParams>,
  task: string,
): number {
  return task === "regression" ? intervalLevel : 0;
}

/**
 * Where the search found later rows harder, a new row from within the training period needs a narrower interval than
 * a later one. Some such rows are therefore held out too, after the others.
 */
export function withRowsInPeriod(problem: Problem, splits: Splits): Splits {
  const { split, folds, holdout } = splits;
  const isRead = problem.inputs.some(
    ({ name, role }) => name === split.column && (role === "date" || role === "number"),
  );
  if (!split.isDetected || !isRead || !levelOf(problem.params, problem.task)) return splits;
  const { training } = folds.at(-1)!;
  const rows = training.slice(0, Math.min(MOST_PERIOD_ROWS, PERIOD_SHARE * training.length)).sort();
  const moved = new Set(rows);
  const others = (some: Uint32Array) => rowsWhere(some, (row) => !moved.has(row));
  const rest = folds.map((fold) => ({
    training: others(fold.training),
    validation: others(fold.validation),
  }));
  if (
    rows.length < LEAST_SHAPED_ROWS ||
    rest.some((fold) => fold.training.length < 2 || fold.validation.length === 0)
  )
    return splits;
  return { ...splits, folds: rest, holdout: concat(Uint32Array, [holdout, rows]) };
}

/** The delivered model with its interval. The first `heldOut` of the holdout rows are those of the headline. */
export async function withInterval(
  { model, members, predictions: [ofHoldout], facts }: FinalModel,
  heldOut: number,
  problem: Problem,
  { splits, rungs, validation }: Trials,
  run: Run,
): Promise<{ model: PipelineModel; interval?: AutoMLReport["interval"] }> {
  const level = levelOf(problem.params, problem.task);
  if (!level) return { model };
  const { table, target, innerFolds } = problem;
  const { folds, holdout, split, clusterOf } = splits;
  const [{ features, params }, voting] = stagesOf(model);
  const parts = partsOf(features.spec, "plain");
  const rows = concat(Uint32Array, [validation, holdout]);
  const [ofValidation] = blendOf(members, (result) => result.validationPredictions!);
  const predicted = concat(Float64Array, [ofValidation, Float64Array.from(ofHoldout)]);

  /** Of the rows from `start` to `end`. Those from `held` on are held out. */
  const evidenceOf = (start: number, held: number, end: number, isByTime: boolean): Evidence => {
    const places = evenlySpaced(everyRow(end).subarray(start), usefulRows(parts.length));
    const [own, predictions] = [places.map((at) => rows[at]), take(predicted, places)];
    const shaping = rowsWhere(everyRow(own.length), (at) => places[at] < held);
    const keys = Float64Array.from(own, (row) => (split.kind === "time" && !isByTime ? NaN : clusterOf(row)));
    // A row's features are made without its own label, as a new row's are.
    const raw = {
      table,
      training: { outOfFold: features.outOfFold, innerFoldOf: (row: number) => innerFolds[row] },
    };
    return {
      predictions,
      errors: take(target.labels, own).map((label, at) => label - predictions[at]),
      weights: problem.weights ? take(problem.weights, own) : predictions.map(() => 1),
      folds: shapeFolds(keys, shaping, isByTime).fill(HELD_OUT, shaping.length),
      features: {
        name: params.featuresCol,
        parts,
        load: (step) => matricesFrom([parts], featureBatches(features.spec, ["plain"], raw, own), step),
      },
    };
  };
  const { training } = folds.at(-1)!;
  const shrinkageFor = async (evidence: Evidence, delivered = facts.rows) => {
    const seen = training.subarray(0, FITTED_ROWS);
    const [fitted] = await predictMixed(model, table, seen.length, (at) => seen[at], run);
    const learnedFrom = sum(members.map(({ result, weight }) => weight * rungs[result.rung]));
    return shrinkageOf(
      evidence,
      fitted.map((own, at) => target.labels[seen[at]] - own),
      learnedFrom / delivered,
    );
  };

  const [isByTime, end] = [split.kind === "time", validation.length + heldOut];
  const evidence = evidenceOf(0, validation.length, end, isByTime);
  // More rows of the past do little for a later period.
  const usual = await calibrate(evidence, level, isByTime ? 1 : await shrinkageFor(evidence), run);
  const calibration: Calibration = {
    level,
    predictionCol: voting.params.predictionCol,
    ...limitsOf(take(target.labels, evenlySpaced(problem.rows, 100_000))),
    shapes: [usual.shape],
  };
  const time = features.spec.numbers.find(
    ({ signal }) => signal.kind === "number" && signal.column === split.column,
  );
  if (end < rows.length && time) {
    const inPeriod = evidenceOf(end, rows.length, rows.length, false);
    // Only more rows of the same period help these.
    const ofPeriod = Math.min(facts.rows, training.length + rows.length - end);
    const { shape } = await calibrate(inPeriod, level, await shrinkageFor(inPeriod, ofPeriod), run);
    const learned = facts.rows <= training.length ? training : problem.rows;
    const times = take(table.get(split.column!) as Float64Array, learned)
      .filter(Number.isFinite)
      .sort();
    const feature = parts.findIndex((part) => "name" in part && part.name === time.name);
    calibration.period = { featuresCol: params.featuresCol, feature, first: times[0], last: times.at(-1)! };
    calibration.shapes = [usual.shape, shape];
  }
  const stages = [...model.stages, new PredictionIntervalModel(calibration) as Transformer];
  return { model: new PipelineModel(stages), interval: usual.heldOut && { level, ...usual.heldOut } };
}

/** Trains a search's ensemble again, or one of its trials. A regression's interval is calibrated anew. */
export async function refitted(
  params: Partial<AutoMLParams>,
  report: AutoMLReport,
  iteration: number | undefined,
  input: Plan,
  run: Run,
): Promise<PipelineModel> {
  const [estimator, level] = [pipelineOf(params, report, iteration), levelOf(params, report.task)];
  const { kind, column } = report.split ?? {};
  const type = column && findField((await run.analyze(input)).fields, column)?.type;
  // Only a search reads times that are spelt as free text, and random folds would make the interval too narrow.
  if (!level || (column && !type) || (kind === "time" && type && type.kind === "string"))
    return (await estimator.fitIn(run, input)) as PipelineModel;
  const key = column && { [kind === "time" ? "timeCol" : "groupCol"]: column };
  return new PredictionInterval({ estimator, level, numFolds: kind === "time" ? 2 : 3, ...key }).fitIn(
    run,
    input,
  );
}
