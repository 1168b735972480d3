// Runs one proposal's fits, a fold at a time, and makes a result of them.
import { isStopped, messageOf } from "../../core/errors.ts";
import type { Run } from "../../frame/run.ts";
import { BoostedModel } from "../../ml/tree/boosted-model.ts";
import { type Member, type Predictions } from "../../ml/voting/member-scores.ts";
import { partsOf } from "../features/write-features.ts";
import { scoresOf, type Truth } from "../metrics.ts";
import type { Problem } from "../problem.ts";
import type { AutoMLReport, Trial } from "../report.ts";
import { joined, picked, spaced } from "../rows.ts";
import { estimatorOf, vectorNames } from "../winner.ts";
import { mixedLoss } from "./ensemble.ts";
import type { Proposal, Result } from "./result.ts";
import { modelName, paramsOf, type Params, type Traits } from "./space.ts";
import type { Splits } from "./splits.ts";
import { Workbench, type FitOptions } from "./workbench.ts";

/** A table with more training rows than this is searched by halving, from a rung of about a third as many. */
const MOST_WHOLE_ROWS = 60_000;
const RUNG_GROWTH = 4;
/** Of raw values in one fit of the search. */
const MOST_RUNG_VALUES = 12_000_000;

export interface FoldFit {
  model: Member;
  predictions: Predictions;
  seconds: number;
}

export class Trials {
  /** The most training rows of a fold on each rung. */
  readonly rungs: number[];
  readonly traits: Traits;
  /** Of every fold's judged rows in turn. */
  readonly truth: Truth;
  readonly judgedWeights: Float64Array;
  private readonly labelDeviation: number;
  private readonly benches = new Map<string, Workbench>();

  constructor(
    private readonly problem: Problem,
    readonly splits: Splits,
    private readonly report: AutoMLReport,
    private readonly run: Run,
  ) {
    const { target, task, metric, inputs, weights } = problem;
    const last = splits.folds.at(-1)!.training;
    this.rungs = [Math.min(last.length, Math.max(2000, Math.round(MOST_RUNG_VALUES / inputs.length)))];
    const mostWhole = Math.min(MOST_WHOLE_ROWS, Math.max(2000, MOST_RUNG_VALUES / 6 / inputs.length));
    while (this.rungs[0] > mostWhole) this.rungs.unshift(Math.round(this.rungs[0] / RUNG_GROWTH));
    const judged = joined(...splits.folds.map((fold) => fold.judged));
    this.truth = { labels: picked(target.labels, judged), weights: weights && picked(weights, judged) };
    this.judgedWeights = this.truth.weights ?? new Float64Array(judged.length).fill(1);

    const labels = picked(target.labels, spaced(last, 20_000));
    const mean = labels.reduce((sum, label) => sum + label, 0) / labels.length;
    const moment = (power: number) =>
      labels.reduce((sum, label) => sum + (label - mean) ** power, 0) / labels.length;
    this.labelDeviation = Math.sqrt(moment(2)) || 1;
    const [scaled] = partsOf(this.bench(0, 0).features.spec, "scaled");
    this.traits = {
      task,
      rows: this.rungs[0],
      width: scaled.kind === "sparse" ? scaled.size : 0,
      isSkewed:
        task === "regression" &&
        moment(3) > 0.8 * this.labelDeviation ** 3 &&
        !target.labels.some((label) => label < 0),
      wantsMedian: metric === "mae",
    };
  }

  bench(rung: number, fold: number): Workbench {
    const key = `${rung}/${fold}`;
    if (!this.benches.has(key)) {
      const { training, judged } = this.splits.folds[fold];
      const rows = training.subarray(0, this.rungs[rung]).toSorted();
      this.benches.set(
        key,
        new Workbench(this.problem, vectorNames(this.report), this.run, rows, judged, this.splits.held),
      );
    }
    return this.benches.get(key)!;
  }

  async fit(proposal: Proposal, fold: number, options: FitOptions): Promise<FoldFit> {
    const bench = this.bench(proposal.rung, fold);
    const tried = this.described(proposal, this.rungs[proposal.rung]);
    if (proposal.family === "boosting")
      tried.params.earlyStoppingRounds = Math.ceil(2.5 / Number(tried.params.stepSize));
    const { model, seconds } = await bench.fit(estimatorOf(tried, this.report), {
      ...options,
      watches: true,
    });
    return { model, seconds, predictions: await bench.predict(model, options.isAside) };
  }

  resultOf(proposal: Proposal, fits: readonly FoldFit[], seconds: number): Result {
    const { problem, splits, truth } = this;
    const sizes = splits.folds.map(({ judged }) => judged.length);
    const judged = fits[0].predictions.map((_, column) => {
      const all = new Float64Array(truth.labels.length);
      fits.reduce(
        (at, { predictions }, fold) => (
          all.set(predictions[column].subarray(0, sizes[fold]), at),
          at + sizes[fold]
        ),
        0,
      );
      return all;
    });
    if (!fits.every(({ predictions }) => predictions.every((column) => column.every(Number.isFinite))))
      return this.failureOf(proposal, new Error("Some of its predictions are not finite numbers."), seconds);
    const held = fits.map(({ predictions }, fold) =>
      predictions.map((column) => column.subarray(sizes[fold])),
    );
    // One model predicts each row, as in use: the mean of several would flatter. In time, that is the latest one.
    const foldOf = (row: number) => (splits.split.kind === "time" ? fits.length - 1 : row % fits.length);
    const outcomes = Float32Array.from(truth.labels, (label, row) =>
      problem.task === "regression" ? (judged[0][row] - label) / this.labelDeviation : judged[label][row],
    );
    const trial = { ...this.trialOf(proposal, seconds), scores: scoresOf(problem.metric, judged, truth) };
    const fitSeconds = fits.reduce((sum, fit) => sum + fit.seconds, 0) / fits.length;
    return {
      ...proposal,
      trial,
      loss: mixedLoss(problem.metric, this.judgedWeights, outcomes),
      fitSeconds,
      refitSeconds: fitSeconds * this.growToAllRows(proposal, fits, trial.params),
      nodes:
        ((fits[0].model as { totalNumNodes?: number }).totalNumNodes ?? 0) *
        Math.min(2, problem.rows.length / this.rungs[proposal.rung]),
      outcomes,
      judgedPredictions: judged.map((column) => Float32Array.from(column)),
      heldPredictions: held[0].map((column, at) =>
        Float32Array.from(column, (_, row) => held[foldOf(row)][at][row]),
      ),
      model: fits.at(-1)!.model,
    };
  }

  failureOf(proposal: Proposal, error: unknown, seconds: number): Result {
    const reason = isStopped(error)
      ? `It took longer than the ${Number(seconds.toPrecision(2))} s that a trial may take.`
      : messageOf(error);
    return {
      ...proposal,
      trial: { ...this.trialOf(proposal, seconds), error: reason },
      loss: Infinity,
      fitSeconds: seconds,
      refitSeconds: Infinity,
      nodes: 0,
    };
  }

  free(): void {
    for (const bench of this.benches.values()) bench.free();
  }

  private described(proposal: Proposal, rows: number): Pick<Trial, "family" | "model" | "params"> {
    const { family, index } = proposal;
    const params = paramsOf(proposal, { ...this.traits, rows }, this.labelDeviation);
    // Members that draw differently gain more from each other.
    if (family !== "linear") params.seed = this.problem.params.seed + index;
    return { family, model: modelName(family, this.problem.task), params };
  }

  /** Its parameters are those for all rows. */
  private trialOf(proposal: Proposal, seconds: number): Trial {
    const { rows } = this.problem;
    const share = this.rungs[proposal.rung] / this.splits.folds.at(-1)!.training.length;
    return {
      iteration: 0,
      ...this.described(proposal, rows.length),
      rows: Math.round(share * rows.length),
      seconds,
      scores: {},
    };
  }

  /** Sets how many trees all rows can bear, and returns how many times as long as a fold's their fit will be. */
  private growToAllRows(proposal: Proposal, fits: readonly FoldFit[], params: Params): number {
    const rows = this.rungs[proposal.rung];
    const growth = this.problem.rows.length / rows;
    if (proposal.family === "network")
      return (growth * Number(params.maxIter)) / Number(this.described(proposal, rows).params.maxIter);
    const boosted = fits.flatMap(({ model }) =>
      model instanceof BoostedModel ? [model as BoostedModel] : [],
    );
    if (boosted.length === 0) return growth;
    const meanOf = (count: (model: BoostedModel) => number) =>
      boosted.reduce((sum, model) => sum + count(model), 0) / boosted.length;
    const kept = meanOf(({ grove }) => grove.trees.length / grove.baseline.length);
    params.maxIter = Math.ceil(kept * Math.min(2, growth ** 0.45));
    return (growth ** 0.9 * params.maxIter) / meanOf(({ trainingLoss }) => trainingLoss.length);
  }
}
