// How a time limit is shared between the search and what follows it.
import type { Problem } from "../problem.ts";
import type { Result } from "./result.ts";
import { readsScaled } from "./space.ts";
import type { Trials } from "./trials.ts";

/** Of the limit, the most that training on all rows is planned to take. */
const MOST_REFIT_SHARE = 0.4;
/** The same for training once more, to judge the ensemble on the period just after its rows. */
const MOST_REJUDGING_SHARE = 0.15;
/** Forecasts come from fits on fewer rows, on a machine whose load changes. */
const CAUTION = 1.25;
/** Workers that share a fit gain less than their number. */
const TEAM_POWER = 0.75;
/** A run keeps its model. */
const SAVING_SECONDS_PER_NODE = 4e-6;
/** The scaled vector stores about three values of 12 bytes for each feature. */
const MOST_SCALED_VALUES = 2 ** 30 / 36;

/** Of the held-out rows, how many the model of all rows is checked on. */
export const CHECKED_ROWS = 4000;

export class Budget {
  constructor(
    private readonly problem: Problem,
    private readonly trials: Trials,
    readonly workers: number,
    private readonly start: number,
  ) {}

  /** In seconds, as all times here are. */
  get elapsed(): number {
    return (performance.now() - this.start) / 1000;
  }

  get limit(): number {
    return this.problem.params.timeLimitSeconds;
  }

  get trialLimit(): number {
    return this.problem.params.trialTimeLimitSeconds ?? Math.max(1, this.limit / 3);
  }

  /** For the headline and the explanations. */
  get closing(): number {
    return Math.min(0.1 * this.limit, this.problem.params.explain ? 0.7 : 0.3);
  }

  /** The members that get every worker, one after another. The rest run side by side. */
  teamed(members: readonly Result[]): Result[] {
    const share = members.reduce((sum, { refitSeconds }) => sum + refitSeconds, 0) / this.workers;
    return members.filter(({ family, refitSeconds }) => family !== "network" && refitSeconds > 1.3 * share);
  }

  /** Featurising all rows, and training these members on them. */
  refitTime(members: readonly Result[]): number {
    const teamed = this.teamed(members);
    const timesOf = (some: readonly Result[]) => some.map(({ refitSeconds }) => refitSeconds);
    const total = (times: number[]) => times.reduce((sum, time) => sum + time, 0);
    const alone = timesOf(members.filter((member) => !teamed.includes(member)));
    const fits =
      total(timesOf(teamed)) / this.workers ** TEAM_POWER + Math.max(total(alone) / this.workers, ...alone);
    // The last fold's timings are free of the compiler's warming up.
    const { seconds, training } = this.trials.bench(0, this.trials.splits.folds.length - 1);
    const views = new Set(
      members.map(({ family }) => (readsScaled(family) ? seconds.scaled : seconds.plain)),
    );
    const rows = this.problem.rows.length + Math.min(CHECKED_ROWS, this.trials.splits.held.length);
    return CAUTION * (fits + ((seconds.features + total([...views])) * rows) / training.length);
  }

  /** Boosting alone is always affordable, as it can stop after any tree. */
  readonly isAffordable = (members: readonly Result[]): boolean => {
    const { rows, inputs } = this.problem;
    if (members.length === 1 && members[0].family === "boosting") return true;
    if (members.some(({ family }) => readsScaled(family)) && rows.length * inputs.length > MOST_SCALED_VALUES)
      return false;
    return this.refitTime(members) <= MOST_REFIT_SHARE * this.limit;
  };

  /** Training these members on all rows before the held-out period. Undefined for a split with no periods. */
  rejudgingTime(members: readonly Result[]): number | undefined {
    const { split, held } = this.trials.splits;
    return split.kind === "time"
      ? this.refitTime(members) * (1 - held.length / this.problem.rows.length)
      : undefined;
  }

  /** When the search must end for these members to be delivered in time. */
  searchEnd(members: readonly Result[]): number {
    const saving = members.reduce((sum, { nodes }) => sum + nodes * SAVING_SECONDS_PER_NODE, 0);
    const rejudging = this.rejudgingTime(members) ?? 0;
    const spare = rejudging <= MOST_REJUDGING_SHARE * this.limit ? rejudging : 0;
    return this.limit - this.closing - Math.min(this.refitTime(members) + saving + spare, 0.7 * this.limit);
  }

  /** How many of a trial's fits run one after another. */
  get waves(): number {
    return Math.ceil(this.trials.splits.folds.length / this.workers);
  }
}
