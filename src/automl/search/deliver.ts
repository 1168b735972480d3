// Trains the ensemble's members on all rows, and checks the result against the models that were judged.
import { countOf, StoppedError } from "../../core/errors.ts";
import type { Run } from "../../frame/run.ts";
import { PipelineModel } from "../../ml/pipeline.ts";
import { blend, type Member, type Predictions } from "../../ml/voting/member-scores.ts";
import { VotingClassificationModel, VotingRegressionModel } from "../../ml/voting/voting-model.ts";
import { AutoFeaturizerModel } from "../features/featurizer.ts";
import type { Problem } from "../problem.ts";
import type { AutoMLReport } from "../report.ts";
import { everyRow, rowsWhere, spaced } from "../rows.ts";
import { estimatorOf, featurizerParams, vectorNames, votingParams } from "../winner.ts";
import { CHECKED_ROWS, type Budget } from "./budget.ts";
import { withRoundWeights, type Share } from "./ensemble.ts";
import type { Result } from "./result.ts";
import { shortfallOf } from "./shortfall.ts";
import type { Trials } from "./trials.ts";
import { Workbench } from "./workbench.ts";

/** Of the time limit: when boosting stops adding trees, and when a member that still trains is given up. */
const [SOFT_END, HARD_END] = [1.02, 1.05];

/** Far from the seeds of other trials. */
const SEED_STEP = 1000;

export interface Delivery {
  model: PipelineModel;
  shares: Share[];
  /** For the held-out rows, by models that had not seen them. */
  heldPredictions: Predictions;
  facts: NonNullable<AutoMLReport["delivery"]>;
}

export interface Order {
  problem: Problem;
  report: AutoMLReport;
  trials: Trials;
  budget: Budget;
  run: Run;
}

const mixed = (shares: readonly Share[], predictionsOf: (result: Result) => readonly ArrayLike<number>[]) =>
  blend(
    shares.map(({ result }) => predictionsOf(result)),
    shares.map(({ weight }) => weight),
  );

/** The ensemble trained on all rows, if that keeps the headline's promise. Otherwise `best`, as it was judged. */
export async function deliver(order: Order, shares: readonly Share[], best: Result): Promise<Delivery> {
  const { problem, report, trials, run } = order;
  const { held } = trials.splits;
  const places = spaced(everyRow(held.length), CHECKED_ROWS);
  const checked = places.map((at) => held[at]);
  const bench = new Workbench(problem, vectorNames(report), run, problem.rows, checked);
  const fits = new Map<Result, Refit>();
  const promiseOf = ({ heldPredictions }: Result) =>
    heldPredictions!.map((column) => Float64Array.from(places, (at) => column[at]));
  const shortfall = (some: readonly Share[]) =>
    some.some(({ result }) => !fits.has(result))
      ? "there was no time for a second try"
      : shortfallOf(
          problem,
          checked,
          mixed(some, promiseOf),
          mixed(some, (result) => fits.get(result)!.predictions),
        );
  const weightOf = (some: readonly Share[]) => some.reduce((sum, { weight }) => sum + weight, 0);
  try {
    const members = shares.map(({ result }) => result);
    await train(order, bench, members, fits);
    const trained = shares.filter(({ result }) => fits.has(result));
    if (trained.length === 0)
      return await foldModel(
        order,
        best,
        "Time or memory did not allow training on all rows. Allow more time, or use fewer columns.",
      );
    await rejudge(order, [...fits.keys()]);
    if (shortfall(trained)) {
      // A network owes much to its starting weights.
      const unlucky = trained
        .filter((share) => share.result.family === "network" && shortfall([share]))
        .map(({ result }) => result);
      if (order.budget.elapsed + order.budget.refitTime(unlucky) < HARD_END * order.budget.limit) {
        for (const result of unlucky) {
          result.trial.params.seed = Number(result.trial.params.seed) + SEED_STEP;
          fits.delete(result);
        }
        await train(order, bench, unlucky, fits);
      }
    }
    const fault = shortfall(trained);
    const kept = fault ? trained.filter((share) => !shortfall([share])) : trained;
    const finding = `Trained again on all rows, the model fell short of the one that was judged: ${fault}.`;
    if (fault && (weightOf(kept) < weightOf(trained) / 2 || shortfall(kept)))
      return await foldModel(order, best, finding);
    const final = withRoundWeights(kept);
    const models = kept.map(({ result }) => fits.get(result)!.model);
    return {
      model: assemble(problem, report, bench, final, models),
      shares: final,
      heldPredictions: mixed(final, (result) => result.heldPredictions!),
      facts: {
        rows: problem.rows.length,
        ...(fault && { reason: `${finding} The members at fault are left out, of the score too.` }),
      },
    };
  } finally {
    bench.free();
  }
}

/**
 * The last fold's models stop a whole period short of the held-out rows, which the delivered model will not do of new
 * ones. If time allows, models of all earlier rows predict every second one. Both keep a part, since a model's
 * error on what follows owes much to where its rows happen to end.
 */
async function rejudge(order: Order, members: readonly Result[]): Promise<void> {
  const { problem, report, trials, budget, run } = order;
  const seconds = budget.rejudgingTime(members);
  if (seconds === undefined || budget.elapsed + seconds > budget.limit - budget.closing) return;
  const { held } = trials.splits;
  const isHeld = new Set(held);
  const earlier = rowsWhere(problem.rows, (row) => !isHeld.has(row));
  const bench = new Workbench(problem, vectorNames(report), run, earlier, held);
  const fits = new Map<Result, Refit>();
  await train(order, bench, members, fits).finally(() => bench.free());
  for (const [result, { predictions }] of fits)
    if (predictions.every((column) => column.every(Number.isFinite)))
      for (const [at, column] of result.heldPredictions!.entries())
        for (let row = 0; row < column.length; row += 2) column[row] = predictions[at][row];
}

/** The last fold's model of one trial. The headline is then its own score. */
async function foldModel({ problem, report, trials }: Order, result: Result, why: string): Promise<Delivery> {
  const { folds } = trials.splits;
  const bench = trials.bench(result.rung, folds.length - 1);
  const [shares, rows] = [[{ result, weight: 1 }], bench.training.length];
  const predictions = await bench.predict(result.model!, false);
  return {
    model: assemble(problem, report, bench, shares, [result.model!]),
    shares,
    heldPredictions: predictions.map((column) => column.slice(folds.at(-1)!.judged.length)),
    facts: {
      rows,
      reason: `${why} The delivered model is the best trial's own, which learned from ${countOf(rows, "row")}.`,
    },
  };
}

interface Refit {
  model: Member;
  /** For the rows that its bench scores. */
  predictions: Predictions;
}

/** Adds to `fits` the members that time and memory allow. */
async function train(
  { report, budget, run }: Order,
  bench: Workbench,
  members: readonly Result[],
  fits: Map<Result, Refit>,
): Promise<void> {
  const stop = new AbortController();
  // A limit too short for any model is overrun, and then the model may as well be whole.
  const endOf = (share: number) =>
    Math.max(share * budget.limit - budget.closing, budget.elapsed + Math.min(1, budget.refitTime(members)));
  const [softEnd, hardEnd] = [endOf(SOFT_END), endOf(HARD_END) + 0.1];
  const timer = setTimeout(() => stop.abort(), Math.min(2 ** 30, 1000 * (hardEnd - budget.elapsed)));
  const work = async (queue: Result[], isAside: boolean) => {
    for (let member = queue.shift(); member && !stop.signal.aborted; member = queue.shift()) {
      const options = { isAside, signal: stop.signal, mostSeconds: () => softEnd - budget.elapsed };
      const fit = await bench
        .fit(estimatorOf(member.trial, report), options)
        .then(async ({ model }) => ({ model, predictions: await bench.predict(model, isAside) }))
        .catch(() => undefined);
      if (run.signal.aborted) throw new StoppedError();
      if (fit) fits.set(member, fit);
    }
  };
  try {
    const teamed = budget.teamed(members);
    const alone = members
      .filter((member) => !teamed.includes(member))
      .toSorted((a, b) => b.refitSeconds - a.refitSeconds);
    await work(teamed, false);
    await Promise.all(Array.from({ length: budget.workers }, () => work(alone, true)));
  } finally {
    clearTimeout(timer);
  }
}

function assemble(
  { params, target, labelKind }: Problem,
  report: AutoMLReport,
  bench: Workbench,
  shares: Share[],
  models: Member[],
): PipelineModel {
  const electorate = {
    models,
    given: votingParams(
      params,
      report,
      shares.map(({ weight }) => weight),
    ),
  };
  const voting =
    report.task === "regression"
      ? new VotingRegressionModel(electorate)
      : new VotingClassificationModel(electorate, target.classes, labelKind);
  const { spec, outOfFold } = bench.features;
  return new PipelineModel([
    new AutoFeaturizerModel(spec, featurizerParams(params, report), undefined, outOfFold),
    voting,
  ]);
}
