// Refits the ensemble's members on all rows, and checks the result against the folds' models.
import { countOf, StoppedError } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import { everyRow, rowsWhere, evenlySpaced } from "../../data/row-lists.ts";
import type { Run } from "../../frame/run.ts";
import { PipelineModel } from "../../ml/pipeline.ts";
import type { SupervisedModel, Predictions } from "../../ml/trial.ts";
import { VotingClassificationModel, VotingRegressionModel } from "../../ml/voting/voting-model.ts";
import { featurizerParams, votingParams } from "../best-pipeline.ts";
import { AutoFeaturizerModel } from "../features/featurizer.ts";
import type { Problem } from "../problem.ts";
import type { AutoMLReport } from "../report.ts";
import { CHECKED_ROWS, type Budget } from "./budget.ts";
import { findDegradation } from "./degradation.ts";
import { withRoundWeights, blendOf, type Ensemble, type EnsembleMember } from "./ensemble.ts";
import { FeaturizedFold, type FoldFit } from "./featurized-fold.ts";
import type { Result } from "./result.ts";
import type { Trials } from "./trials.ts";

/** As members of the time limit: when boosting stops adding trees, and when unfinished fits are cancelled. */
const [SOFT_END, HARD_END] = [1.02, 1.05];

/** A retry's seed is raised by this, to be far from those of other trials. */
const SEED_STEP = 1000;
const NO_REFIT = "Time or memory did not allow training on all rows. Allow more time, or use fewer columns.";

export interface FinalModel extends Ensemble {
  model: PipelineModel;
  /** For the held-out rows, by models that had not seen them. */
  predictions: Predictions;
  facts: NonNullable<AutoMLReport["delivery"]>;
}

export interface RefitContext {
  problem: Problem;
  report: AutoMLReport;
  trials: Trials;
  budget: Budget;
  run: Run;
}

/** The ensemble refitted on all rows, unless that does worse than the folds' models. Then it is the last fold's model of `best`. */
export async function refit(
  context: RefitContext,
  { members, temperature }: Ensemble,
  best: Result,
): Promise<FinalModel> {
  const { problem, trials, budget, run } = context;
  const { holdout } = trials.splits;
  const indexes = evenlySpaced(everyRow(holdout.length), CHECKED_ROWS);
  const checked = indexes.map((at) => holdout[at]);
  const count = budget.rowsInTime(members.map(({ result }) => result));
  const isCut = count < problem.rows.length;
  if (isCut && count <= trials.rungs[best.rung]) return foldModel(context, best, NO_REFIT);
  const fold = new FeaturizedFold(
    problem,
    run,
    isCut ? evenlySpaced(problem.rows, count) : problem.rows,
    checked,
  );
  const fits = new Map<Result, FoldFit>();
  const expectedOf = ({ holdoutPredictions }: Result) =>
    holdoutPredictions!.map((column) => Float64Array.from(indexes, (at) => column[at]));
  const degradation = (some: readonly EnsembleMember[]) =>
    some.some(({ result }) => !fits.has(result))
      ? "there was no time for a second try"
      : findDegradation(
          problem,
          checked,
          blendOf(some, expectedOf, temperature),
          blendOf(some, (result) => fits.get(result)!.predictions, temperature),
        );
  const weightOf = (some: readonly EnsembleMember[]) => sum(some.map(({ weight }) => weight));
  try {
    const results = members.map(({ result }) => result);
    await train(context, fold, results, fits);
    const trained = members.filter(({ result }) => fits.has(result));
    if (trained.length === 0) return await foldModel(context, best, NO_REFIT);
    await backtest(context, [...fits.keys()]);
    if (degradation(trained)) {
      // A network depends on its initial weights, so a bad one is retried with another seed.
      const retried = trained
        .filter((member) => member.result.family === "network" && degradation([member]))
        .map(({ result }) => result);
      if (budget.elapsed + budget.refitTime(retried) < HARD_END * budget.limit) {
        for (const result of retried) {
          result.trial.params.seed = Number(result.trial.params.seed) + SEED_STEP;
          fits.delete(result);
        }
        await train(context, fold, retried, fits);
      }
    }
    const fault = degradation(trained);
    const kept = fault ? trained.filter((member) => !degradation([member])) : trained;
    const finding = `Trained again on all rows, the model fell short of the one that was judged: ${fault}.`;
    if (fault && (weightOf(kept) < weightOf(trained) / 2 || degradation(kept)))
      return await foldModel(context, best, finding);
    const final = withRoundWeights(kept);
    const models = kept.map(({ result }) => fits.get(result)!.model);
    return {
      model: assemble(context, fold, { members: final, temperature }, models),
      members: final,
      temperature,
      predictions: blendOf(final, (result) => result.holdoutPredictions!, temperature),
      facts: {
        rows: fold.training.length,
        ...(isCut && {
          reason: `Time allowed training on ${countOf(fold.training.length, "row")} only. Allow more time to use all.`,
        }),
        ...(fault && { reason: `${finding} The members at fault are left out, of the score too.` }),
      },
    };
  } finally {
    fold.free();
  }
}

/**
 * In a split by time, the last fold's models end a whole period before the holdout, while the final model will predict
 * the period right after its rows. If time allows, models of all earlier rows therefore predict every second holdout
 * row. The others keep the fold's predictions, because the error depends much on where the training rows happen to end.
 */
async function backtest(context: RefitContext, members: readonly Result[]): Promise<void> {
  const { problem, trials, budget, run } = context;
  const seconds = budget.backtestTime(members);
  if (seconds === undefined || budget.elapsed + seconds > budget.limit - budget.closing) return;
  const { holdout } = trials.splits;
  const isHoldout = new Set(holdout);
  const earlier = rowsWhere(problem.rows, (row) => !isHoldout.has(row));
  const fold = new FeaturizedFold(problem, run, earlier, holdout);
  const fits = new Map<Result, FoldFit>();
  await train(context, fold, members, fits).finally(() => fold.free());
  for (const [result, { predictions }] of fits)
    if (predictions.every((column) => column.every(Number.isFinite)))
      for (const [at, column] of result.holdoutPredictions!.entries())
        for (let row = 0; row < column.length; row += 2) column[row] = predictions[at][row];
}

/** The last fold's model of one trial. The headline is then its own score. */
async function foldModel(context: RefitContext, result: Result, why: string): Promise<FinalModel> {
  const { trials } = context;
  const { folds } = trials.splits;
  const fold = trials.fold(result.rung, folds.length - 1);
  const [members, rows] = [[{ result, weight: 1 }], fold.training.length];
  const predictions = await fold.predict(result.model!);
  return {
    model: assemble(context, fold, { members }, [result.model!]),
    members,
    predictions: trials.heldOut(predictions, folds.length - 1),
    facts: {
      rows,
      reason: `${why} The delivered model is the best trial's own, which learned from ${countOf(rows, "row")}.`,
    },
  };
}

/** Adds to `fits` the members that time and memory allow. */
async function train(
  { budget, run }: RefitContext,
  fold: FeaturizedFold,
  members: readonly Result[],
  fits: Map<Result, FoldFit>,
): Promise<void> {
  const stop = new AbortController();
  // If the limit has been overrun already, allow up to a second more, so that a small model still finishes.
  const endOf = (share: number) =>
    Math.max(share * budget.limit - budget.closing, budget.elapsed + Math.min(1, budget.refitTime(members)));
  const [softEnd, hardEnd] = [endOf(SOFT_END), endOf(HARD_END) + 0.1];
  const timer = setTimeout(() => stop.abort(), Math.min(2 ** 30, 1000 * (hardEnd - budget.elapsed)));
  const work = async (queue: Result[], onOneWorker: boolean) => {
    for (let member = queue.shift(); member && !stop.signal.aborted; member = queue.shift()) {
      const options = { onOneWorker, signal: stop.signal, mostSeconds: () => softEnd - budget.elapsed };
      const fit = await fold.fit(member.trial, options).catch(() => undefined);
      if (run.signal.aborted) throw new StoppedError();
      if (fit) fits.set(member, fit);
    }
  };
  try {
    const onAllWorkers = budget.onAllWorkers(members);
    const alone = members
      .filter((member) => !onAllWorkers.includes(member))
      .toSorted((a, b) => b.refitSeconds - a.refitSeconds);
    await work(onAllWorkers, false);
    await Promise.all(Array.from({ length: budget.workers }, () => work(alone, true)));
  } finally {
    clearTimeout(timer);
  }
}

function assemble(
  { problem: { params, target, labelKind }, report }: RefitContext,
  { features }: FeaturizedFold,
  { members, temperature }: Ensemble,
  models: SupervisedModel[],
): PipelineModel {
  const fitted = { models, given: votingParams(params, report, members, temperature) };
  const voting =
    report.task === "regression"
      ? new VotingRegressionModel(fitted)
      : new VotingClassificationModel(fitted, target.classes, labelKind);
  return new PipelineModel([new AutoFeaturizerModel(features, featurizerParams(params, report)), voting]);
}
