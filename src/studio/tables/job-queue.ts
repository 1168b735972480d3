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
  private readonly stops = new Map<number, AbortController>();
  private readonly enqueue = taskQueue(MOST_AT_ONCE);

  constructor(
    private readonly session: SessionState,
    private readonly report: (progress: JobProgress) => void,
  ) {}

  run<T>(job: number, body: (run: Run) => Promise<T>): Promise<T> {
    const stop = new AbortController();
    this.stops.set(job, stop);
    const report = (change: ProgressChange) => this.report({ job, change });
    const result = this.enqueue(() => this.session.run({ signal: stop.signal, report }, body));
    return result.finally(() => this.stops.delete(job));
  }

  stop(job: number): void {
    this.stops.get(job)?.abort();
  }
}
