// How a time limit is shared between the search and what follows it.
import { sum } from "../../core/numbers.ts";
import { isParallel, viewOf } from "../families.ts";
import type { Problem } from "../problem.ts";
import type { Result } from "./result.ts";
import type { Trials } from "./trials.ts";

/** The largest share of the time limit that is planned for training on all rows. */
const MOST_REFIT_SHARE = 0.5;
/** The same for the backtest of a split by time. */
const MOST_BACKTEST_SHARE = 0.15;
/** Estimates are extrapolated from fits on fewer rows, and the machine's load changes. */
const SAFETY_FACTOR = 1.25;
/** n workers speed up one fit by about n to this power. */
const SPEEDUP_POWER = 0.75;
/** The final model is saved with its run, which takes time too. */
const SAVING_SECONDS_PER_NODE = 4e-6;
/** The scaled vector stores about three values of 12 bytes for each feature. */
const MOST_SCALED_VALUES = 2 ** 30 / 36;

/** How many holdout rows the refitted model is checked on. */
export const CHECKED_ROWS = 4000;

export class Budget {
  readonly limit: number;
  readonly trialLimit: number;
  /** The time reserved for the headline score, the interval and the explanations. */
  readonly closing: number;

  constructor(
    private readonly problem: Problem,
    private readonly trials: Trials,
    readonly workers: number,
    private readonly start: number,
  ) {
    this.limit = problem.params.timeLimitSeconds;
    this.trialLimit = problem.params.trialTimeLimitSeconds ?? Math.max(1, this.limit / 3);
    const { explain, intervalLevel } = problem.params;
    const hasInterval = problem.task === "regression" && intervalLevel !== 0;
    this.closing = Math.min(0.2 * this.limit, 0.3 + (explain ? 0.6 : 0) + (hasInterval ? 0.4 : 0));
  }

  /** In seconds, as all times here are. */
  get elapsed(): number {
    return (performance.now() - this.start) / 1000;
  }

  /** The slow members, which are refitted one after another on all workers. The rest run side by side. */
  onAllWorkers(members: readonly Result[]): Result[] {
    const share = sum(members.map(({ refitSeconds }) => refitSeconds)) / this.workers;
    return members.filter(({ family, refitSeconds }) => isParallel(family) && refitSeconds > 1.3 * share);
  }

  /** Featurising all rows, and training these members on them. */
  refitTime(members: readonly Result[]): number {
    const onAllWorkers = this.onAllWorkers(members);
    const timesOf = (some: readonly Result[]) => some.map(({ refitSeconds }) => refitSeconds);
    const alone = timesOf(members.filter((member) => !onAllWorkers.includes(member)));
    const fits =
      sum(timesOf(onAllWorkers)) / this.workers ** SPEEDUP_POWER +
      Math.max(sum(alone) / this.workers, ...alone);
    // The last fold's timings do not include the JIT compiler's warm-up.
    const { seconds, training } = this.trials.fold(0, this.trials.splits.folds.length - 1);
    const views = new Set(members.map(({ family }) => seconds[viewOf(family)]));
    const rows = this.problem.rows.length + Math.min(CHECKED_ROWS, this.trials.splits.holdout.length);
    return SAFETY_FACTOR * (fits + ((seconds.features + sum([...views])) * rows) / training.length);
  }

  /** How many rows can still be featurised in half of the time that is left. Unlike a fit, that cannot be cut short. */
  rowsInTime(members: readonly Result[]): number {
    const seconds = this.refitTime(members.map((member) => ({ ...member, refitSeconds: 0 })));
    const { length } = this.problem.rows;
    // A table that trials take whole is featurised in no time to speak of.
    if (this.trials.rungs.length === 1) return length;
    return Math.min(
      length,
      Math.floor((length * (this.limit - this.closing - this.elapsed)) / (2 * seconds)),
    );
  }

  /** Boosting alone is always affordable, as it can stop after any tree. */
  readonly isAffordable = (members: readonly Result[]): boolean => {
    const { rows, inputs } = this.problem;
    if (members.length === 1 && members[0].family === "boosting") return true;
    if (
      members.some(({ family }) => viewOf(family) === "scaled") &&
      rows.length * inputs.length > MOST_SCALED_VALUES
    )
      return false;
    return this.refitTime(members) <= MOST_REFIT_SHARE * this.limit;
  };

  /** Training these members on all rows before the held-out period. Undefined for a split with no periods. */
  backtestTime(members: readonly Result[]): number | undefined {
    const { split, holdout } = this.trials.splits;
    return split.kind === "time"
      ? this.refitTime(members) * (1 - holdout.length / this.problem.rows.length)
      : undefined;
  }

  /** When the search must end, to leave time for refitting and saving these members. */
  searchEnd(members: readonly Result[]): number {
    const saving = sum(members.map(({ nodes }) => nodes * SAVING_SECONDS_PER_NODE));
    const backtest = this.backtestTime(members) ?? 0;
    const spare = backtest <= MOST_BACKTEST_SHARE * this.limit ? backtest : 0;
    return this.limit - this.closing - Math.min(this.refitTime(members) + saving + spare, 0.7 * this.limit);
  }

  /** How many of a trial's fits run one after another. */
  get waves(): number {
    return Math.ceil(this.trials.splits.folds.length / this.workers);
  }
}
