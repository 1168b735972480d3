// Keeps every worker busy with a fold of some trial, until the time, the trials or the untried settings run out.
import { StoppedError } from "../../core/errors.ts";
import type { Run } from "../../frame/run.ts";
import type { Problem } from "../problem.ts";
import type { AutoMLReport } from "../report.ts";
import type { Budget } from "./budget.ts";
import { chooseEnsemble, shortlist, type Ensemble } from "./ensemble.ts";
import type { FoldFit } from "./featurized-fold.ts";
import { Proposer } from "./proposer.ts";
import type { Proposal, Result } from "./result.ts";
import type { Trials } from "./trials.ts";

/** With early stopping, the search ends after this many trials in a row that gain less than LEAST_GAIN. */
const PATIENCE = 24;
const LEAST_GAIN = 0.001;
const TICK_MILLISECONDS = 50;
/** Choosing the ensemble anew may take up to this share of the time. */
const CHOOSING_SHARE = 0.03;

export type Ending = NonNullable<AutoMLReport["endedBy"]>;

interface Running {
  proposal: Proposal;
  start: number;
  nextFold: number;
  fits: FoldFit[];
  stop: AbortController;
}

export class Search {
  readonly results: Result[] = [];
  private readonly running = new Set<Running>();
  private readonly proposer: Proposer;
  private proposed = 0;
  private ending?: Ending;
  /** Set when no more trials start, though those that run may finish. */
  private drainedBy?: Ending;
  private plan = { members: [] as Result[], madeFrom: 0, due: 0 };
  private wake: (() => void)[] = [];

  constructor(
    private readonly problem: Problem,
    private readonly trials: Trials,
    private readonly budget: Budget,
    private readonly run: Run,
    private readonly onResult: (result: Result) => void,
  ) {
    this.proposer = new Proposer(
      trials.traits,
      problem.params.models,
      trials.rungs.length,
      problem.params.seed,
    );
  }

  ensemble(): Promise<Ensemble> {
    return chooseEnsemble(this.results, this.trials.stacker, this.budget.isAffordable);
  }

  /** The time limit and `isFinishing` only apply once there is a model. */
  async perform(isFinishing: () => boolean): Promise<Ending> {
    const clock = setInterval(() => void this.checkClock(isFinishing()), TICK_MILLISECONDS);
    try {
      await Promise.all(Array.from({ length: this.budget.workers }, () => this.work()));
    } finally {
      clearInterval(clock);
    }
    if (this.run.signal.aborted) throw new StoppedError();
    return this.ending ?? this.drainedBy!;
  }

  private get hasModel(): boolean {
    return this.results.some(({ votes }) => votes);
  }

  private get timeLeft(): number {
    return this.budget.searchEnd(this.plan.members) - this.budget.elapsed;
  }

  private async checkClock(isFinishing: boolean): Promise<void> {
    const { budget, results } = this;
    const now = budget.elapsed;
    if (results.length > this.plan.madeFrom && now >= this.plan.due) {
      const members = (await this.ensemble()).members.map(({ result }) => result);
      this.plan = { members, madeFrom: results.length, due: now + (budget.elapsed - now) / CHOOSING_SHARE };
    }
    if (this.run.signal.aborted || (isFinishing && this.hasModel)) this.ending ??= "stop";
    else if (this.hasModel && this.timeLeft <= 0) this.ending ??= "time";
    const isLimited = this.hasModel || this.problem.params.trialTimeLimitSeconds !== undefined;
    for (const { stop, start } of this.running)
      if (this.ending || (isLimited && now - start > budget.trialLimit)) stop.abort();
    if (this.ending) this.wakeWorkers();
  }

  private async work(): Promise<void> {
    const folds = this.trials.splits.folds.length;
    while (!this.ending && !this.run.signal.aborted) {
      const trial = [...this.running].find(({ nextFold }) => nextFold < folds) ?? this.startTrial();
      if (trial) await this.fitFold(trial, trial.nextFold++);
      else if (this.running.size === 0) break;
      else await new Promise<void>((resolve) => this.wake.push(resolve));
    }
    this.wakeWorkers();
  }

  private startTrial(): Running | undefined {
    const { budget, proposer, results, trials } = this;
    const { maxTrials = Infinity, earlyStopping } = this.problem.params;
    if (this.proposed >= maxTrials) this.drainedBy ??= "trials";
    if (this.drainedBy || [...this.running].some(({ proposal }) => proposal.index < proposer.needs))
      return undefined;
    // The first trial runs alone, so that there is a model as soon as possible.
    if (this.proposed === 1 && results.length === 0 && trials.splits.folds.length > 1) return undefined;
    if (earlyStopping && this.hasConverged(proposer.needs)) return void (this.drainedBy = "noImprovement");
    let isShortOfTime = false;
    const proposal = proposer.next(results, ({ fitSeconds, rung: own }, rung) => {
      const seconds = (fitSeconds * budget.waves * trials.rungs[rung]) / trials.rungs[own];
      isShortOfTime ||= seconds > this.timeLeft;
      return seconds <= Math.min(this.timeLeft, budget.trialLimit);
    });
    if (!proposal) return void (this.drainedBy = isShortOfTime ? "time" : "noImprovement");
    const trial = { proposal, start: budget.elapsed, nextFold: 0, fits: [], stop: new AbortController() };
    this.proposed++;
    this.running.add(trial);
    return trial;
  }

  private hasConverged(count: number): boolean {
    const bestOf = (end: number) =>
      Math.min(...this.results.filter(({ index }) => index < end).map(({ loss }) => loss));
    return count > PATIENCE && bestOf(count) >= (1 - LEAST_GAIN) * bestOf(count - PATIENCE);
  }

  private async fitFold(trial: Running, fold: number): Promise<void> {
    const { budget, trials } = this;
    const { proposal, fits, stop, start } = trial;
    // A first model with hardly any trees would be of no use, however late it is.
    const leastSeconds = this.hasModel
      ? 0.1
      : Math.max(0.1, Math.min(budget.trialLimit, 0.15 * budget.limit));
    const mostSeconds = () =>
      (0.7 * Math.max(leastSeconds, Math.min(budget.trialLimit, this.timeLeft + budget.elapsed - start))) /
      budget.waves;
    try {
      fits[fold] = await trials.fit(proposal, fold, { onOneWorker: true, signal: stop.signal, mostSeconds });
      if (Object.keys(fits).length === trials.splits.folds.length)
        this.finish(trial, trials.resultOf(proposal, fits, budget.elapsed - start));
    } catch (error) {
      stop.abort();
      if (!this.ending && !this.run.signal.aborted)
        this.finish(trial, trials.failureOf(proposal, error, budget.elapsed - start));
    }
  }

  private finish(trial: Running, result: Result): void {
    if (!this.running.delete(trial)) return;
    result.trial.iteration = this.results.push(result);
    const kept = shortlist(this.results);
    for (const own of this.results) {
      if (own !== kept[0]) own.model = undefined;
      if (!kept.includes(own) && own.index > 0)
        own.votes = own.validationPredictions = own.holdoutPredictions = undefined;
    }
    this.onResult(result);
    this.wakeWorkers();
  }

  private wakeWorkers(): void {
    for (const resolve of this.wake.splice(0)) resolve();
  }
}
