import type { ProgressChange } from "../../core/progress.ts";
import { activeSession } from "../../frame/session-state.ts";
import type { Run } from "../../frame/run.ts";

export interface JobProgress {
  job: number;
  change: ProgressChange;
}

/** In a runtime: the page's questions about tables, one at a time, beside whatever cell is running. */
export class JobQueue {
  private readonly stops = new Map<number, AbortController>();
  private turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly report: (progress: JobProgress) => void) {}

  run<T>(job: number, body: (run: Run) => Promise<T>): Promise<T> {
    const stop = new AbortController();
    this.stops.set(job, stop);
    const result = this.turn.then(() => {
      const report = (change: ProgressChange) => this.report({ job, change });
      return activeSession().run({ signal: stop.signal, report }, body);
    });
    this.turn = result.catch(() => {}).then(() => this.stops.delete(job));
    return result;
  }

  stop(job: number): void {
    this.stops.get(job)?.abort();
  }
}
