import type { ProgressChange } from "../../core/progress.ts";
import { taskQueue } from "../../core/task-queue.ts";
import type { Run } from "../../frame/run.ts";
import type { SessionState } from "../../frame/session-state.ts";

export interface JobProgress {
  job: number;
  change: ProgressChange;
}

/** Room for a quick question beside two slow ones. Each holds its own columns and scratch tables in memory. */
const MOST_AT_ONCE = 3;

/** Runs the page's questions in a runtime, beside any running cell. Each is a run with its own progress and Stop. */
export class JobQueue {
  private readonly jobs = new Map<number, { stop: AbortController; result: Promise<unknown> }>();
  private readonly enqueue = taskQueue(MOST_AT_ONCE);
  private lastExclusive: Promise<unknown> | undefined;

  constructor(
    private readonly session: SessionState,
    private readonly report: (progress: JobProgress) => void,
  ) {}

  /** An exclusive job waits for all earlier ones, and later ones wait for it. */
  run<T>(job: number, body: (run: Run) => Promise<T>, isExclusive = false): Promise<T> {
    const stop = new AbortController();
    const report = (change: ProgressChange) => this.report({ job, change });
    const before = isExclusive
      ? Array.from(this.jobs.values(), ({ result }) => result)
      : [this.lastExclusive];
    const result = Promise.allSettled(before)
      .then(() => this.enqueue(() => this.session.run({ signal: stop.signal, report }, body)))
      .finally(() => this.jobs.delete(job));
    this.jobs.set(job, { stop, result });
    if (isExclusive) this.lastExclusive = result;
    return result;
  }

  stop(job: number): void {
    this.jobs.get(job)?.stop.abort();
  }
}
