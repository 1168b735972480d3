// Runs one proposal's fits, a fold at a time, and makes a result of them.
import { isStopped, messageOf } from "../../core/errors.ts";
import { mean, centralMoment } from "../../core/numbers.ts";
import { take, evenlySpaced, concat, rowsWhere } from "../../data/row-lists.ts";
import type { Run } from "../../frame/run.ts";
import type { Truth } from "../../ml/evaluation/compared-columns.ts";
import { processCost } from "../../ml/gaussian-process/gaussian-process.ts";
import { BoostedModel } from "../../ml/tree/boosted-model.ts";
import type { Predictions } from "../../ml/trial.ts";
import { modelName } from "../families.ts";
import { partsOf } from "../features/write-features.ts";
import { rowLosses, scoresOf, truthOf } from "../metrics.ts";
import type { Problem } from "../problem.ts";
import type { Trial } from "../report.ts";
import { blendOf, type Ensemble } from "./ensemble.ts";
import { FeaturizedFold, type FitOptions, type FoldFit } from "./featurized-fold.ts";
import type { Proposal, Result } from "./result.ts";
import { paramsOf, type Params, type Traits } from "./space.ts";
import type { Splits } from "./splits.ts";
import { Stacker } from "./stacker.ts";

/** With more training rows than this, the search uses successive halving: trials start on a sample. */
const MOST_WHOLE_ROWS = 60_000;
const RUNG_GROWTH = 4;
/** The most raw values that one fit of the search reads. */
const MOST_RUNG_VALUES = 12_000_000;
const MOST_REPEATS = 500;

export class Trials {
  /** The most training rows of a fold on each rung. */
  readonly rungs: number[];
  readonly traits: Traits;
  /** Of every fold's validation rows in turn. */
  readonly truth: Truth;
  readonly stacker: Stacker;
  /** Every fold's validation rows in turn. */
  readonly validation: Uint32Array;
  /** Some of the last fold's training rows that repeat another. Their predictions show how well a model remembers. */
  private readonly repeats: Uint32Array;
  private readonly labelDeviation: number;
  private readonly folds = new Map<string, FeaturizedFold>();

  constructor(
    private readonly problem: Problem,
    readonly splits: Splits,
    private readonly run: Run,
  ) {
    const { target, task, metric, inputs, copies } = problem;
    const last = splits.folds.at(-1)!.training;
    this.rungs = [Math.min(last.length, Math.max(2000, Math.round(MOST_RUNG_VALUES / inputs.length)))];
    const mostWhole = Math.min(MOST_WHOLE_ROWS, Math.max(2000, MOST_RUNG_VALUES / 6 / inputs.length));
    while (this.rungs[0] > mostWhole) this.rungs.unshift(Math.round(this.rungs[0] / RUNG_GROWTH));
    this.validation = concat(
      Uint32Array,
      splits.folds.map((fold) => fold.validation),
    );
    this.truth = truthOf(problem, this.validation);
    const first = last.subarray(0, this.rungs[0]);
    const mayRecur = copies && splits.split.kind === "random" && !problem.validationRows;
    const repeats = mayRecur ? rowsWhere(first, (row) => copies[row] !== row) : new Uint32Array();
    this.repeats = evenlySpaced(repeats, MOST_REPEATS);

    const labels = take(target.labels, evenlySpaced(last, 20_000));
    this.labelDeviation = Math.sqrt(centralMoment(labels, 2)) || 1;
    this.stacker = new Stacker(problem, this.validation, this.repeats, repeats.length / first.length);
    const [scaled] = partsOf(this.fold(0, 0).features.spec, "scaled");
    this.traits = {
      task,
      rows: this.rungs[0],
      isSample: this.rungs.length > 1,
      classes: target.classes.length,
      columns: partsOf(this.fold(0, 0).features.spec, "plain").length,
      width: scaled.kind === "sparse" ? scaled.size : 0,
      isSkewed:
        task === "regression" &&
        centralMoment(labels, 3) > 0.8 * this.labelDeviation ** 3 &&
        !target.labels.some((label) => label < 0),
      wantsMedian: metric === "mae",
    };
  }

  fold(rung: number, fold: number): FeaturizedFold {
    const key = `${rung}/${fold}`;
    if (!this.folds.has(key)) {
      const { training, validation } = this.splits.folds[fold];
      const rows = training.subarray(0, this.rungs[rung]).toSorted();
      const others = concat(Uint32Array, [this.splits.holdout, this.repeats]);
      this.folds.set(key, new FeaturizedFold(this.problem, this.run, rows, validation, others));
    }
    return this.folds.get(key)!;
  }

  async fit(proposal: Proposal, fold: number, options: FitOptions): Promise<FoldFit> {
    const tried = this.described(proposal, this.rungs[proposal.rung]);
    if (proposal.family === "boosting")
      tried.params.earlyStoppingRounds = Math.ceil(2.5 / Number(tried.params.stepSize));
    return this.fold(proposal.rung, fold).fit(tried, { ...options, stopsEarly: true });
  }

  /** The holdout rows' part of a fold's predictions. */
  heldOut(predictions: Predictions, fold: number): Predictions {
    const start = this.splits.folds[fold].validation.length;
    return predictions.map((column) => column.slice(start, start + this.splits.holdout.length));
  }

  resultOf(proposal: Proposal, fits: readonly FoldFit[], seconds: number): Result {
    const { problem, splits, truth } = this;
    const sizes = splits.folds.map(({ validation }) => validation.length);
    const validation = fits[0].predictions.map((_, column) => {
      const byFold = fits.map(({ predictions }, fold) => predictions[column].subarray(0, sizes[fold]));
      return concat(Float64Array, byFold);
    });
    if (!fits.every(({ predictions }) => predictions.every((column) => column.every(Number.isFinite))))
      return this.failureOf(proposal, new Error("Some of its predictions are not finite numbers."), seconds);
    const holdout = fits.map(({ predictions }, fold) => this.heldOut(predictions, fold));
    const remembered = fits
      .at(-1)!
      .predictions.map((column) => column.subarray(column.length - this.repeats.length));
    // Each holdout row is predicted by one fold's model, since their mean would score too well. By time, it is the last fold's.
    const foldOf = (row: number) => (splits.split.kind === "time" ? fits.length - 1 : row % fits.length);
    const trial = { ...this.trialOf(proposal, seconds), scores: scoresOf(problem.metric, validation, truth) };
    const fitSeconds = mean(fits.map((fit) => fit.seconds));
    return {
      ...proposal,
      trial,
      loss: mean(rowLosses(problem, this.validation, validation)),
      fitSeconds,
      refitSeconds: fitSeconds * this.scaleToAllRows(proposal, fits, trial.params),
      nodes:
        ((fits[0].model as { totalNumNodes?: number }).totalNumNodes ?? 0) *
        Math.min(2, problem.rows.length / this.rungs[proposal.rung]),
      votes: this.stacker.votesOf(validation, remembered),
      validationPredictions: validation.map((column) => Float32Array.from(column)),
      holdoutPredictions: holdout[0].map((column, at) =>
        Float32Array.from(column, (_, row) => holdout[foldOf(row)][at][row]),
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

  /** The ensemble, scored like a trial on its members' validation predictions. */
  ensembleTrial({ members, temperature }: Ensemble, iteration: number, seconds: number): Trial {
    const { task, metric } = this.problem;
    const trials = members.map(({ result }) => result.trial);
    const predictions = blendOf(members, (result) => result.validationPredictions!, temperature);
    return {
      iteration,
      family: "ensemble",
      model: task === "regression" ? "VotingRegressor" : "VotingClassifier",
      params: {
        iterations: trials.map((own) => own.iteration),
        weights: members.map(({ weight }) => weight),
      },
      rows: Math.max(...trials.map(({ rows }) => rows)),
      seconds,
      scores: scoresOf(metric, predictions, this.truth),
    };
  }

  free(): void {
    for (const fold of this.folds.values()) fold.free();
  }

  private described(proposal: Proposal, rows: number): Pick<Trial, "family" | "model" | "params"> {
    const { family, index } = proposal;
    const params = paramsOf(proposal, this.traits, rows, this.labelDeviation);
    // Different seeds make an ensemble more diverse.
    if (family !== "linear") params.seed = this.problem.params.seed + index;
    return { family, model: modelName(family, this.problem.task), params };
  }

  /** The trial as it is reported, with its parameters scaled to all rows. */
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

  /** Scales boosting's number of trees up for all rows. Returns the time of a fit on all rows, as a multiple of a fold's. */
  private scaleToAllRows(proposal: Proposal, fits: readonly FoldFit[], params: Params): number {
    const rows = this.rungs[proposal.rung];
    const growth = this.problem.rows.length / rows;
    if (proposal.family === "network")
      return (growth * Number(params.maxIter)) / Number(this.described(proposal, rows).params.maxIter);
    if (proposal.family === "kernel") return processCost(this.problem.rows.length) / processCost(rows);
    const boosted = fits.flatMap(({ model }) =>
      model instanceof BoostedModel ? [model as BoostedModel] : [],
    );
    if (boosted.length === 0) return growth;
    const kept = mean(boosted.map(({ ensemble }) => ensemble.trees.length / ensemble.baseline.length));
    params.maxIter = Math.ceil(kept * Math.min(2, growth ** 0.45));
    return (growth ** 0.9 * params.maxIter) / mean(boosted.map(({ trainingLoss }) => trainingLoss.length));
  }
}
