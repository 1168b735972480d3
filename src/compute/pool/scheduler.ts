import type { Remote } from "comlink";
import type { Heap } from "../heap.ts";
import type { Job } from "../job.ts";
import type { TaskRunner } from "./task-runner.ts";
import { runJob } from "./run-job.ts";

const TIME_SLICE_MS = 25;

type Runner = Pick<TaskRunner, "runTask">;

/** Lives on the lead worker. It runs each job's main loop, and hands its tasks to idle workers. */
export class Scheduler {
  readonly heap: Heap;
  private readonly idle: Runner[];
  private readonly waiting: ((runner: Runner) => void)[] = [];
  private jobs = 0;
  private tasks = 0;
  private isPolling = false;

  constructor(
    private readonly local: TaskRunner,
    private readonly helpers: readonly Remote<TaskRunner>[],
  ) {
    this.heap = local.heap;
    this.idle = [local, ...helpers];
  }

  /** Several jobs may run at once. They interleave at their checkpoints. */
  async run<T>(work: (job: Job) => Promise<T>, signal: AbortSignal): Promise<T> {
    const { heap } = this;
    const stopFlag = heap.allocate(4);
    const flag = heap.words(stopFlag, 1).fill(0);
    const stop = (): void => void Atomics.store(flag, 0, 1);
    const tasks = new Set<Promise<unknown>>();
    const submit: Job["submit"] = ({ name }, input) => {
      const task = this.dispatch((runner) => runner.runTask(name, input, stopFlag));
      tasks.add(task);
      return task.finally(() => tasks.delete(task)) as Promise<never>;
    };
    const { team } = this.local;
    const parallelFor = team.parallelFor.bind(team);
    const environment = { heap, workers: this.helpers.length + 1, parallelFor, submit, stopFlag };
    signal.addEventListener("abort", stop);
    this.countActive(1, 0);
    try {
      return await runJob(environment, TIME_SLICE_MS, (job) =>
        // When one task fails, the others must end before the memory that they read is freed.
        work(job).finally(() => (stop(), Promise.allSettled(tasks))),
      );
    } finally {
      signal.removeEventListener("abort", stop);
      heap.free(stopFlag);
      this.countActive(-1, 0);
    }
  }

  private async dispatch(task: (runner: Runner) => Promise<unknown>): Promise<unknown> {
    this.countActive(0, 1);
    const runner = this.idle.pop() ?? (await new Promise<Runner>((resolve) => this.waiting.push(resolve)));
    try {
      return await task(runner);
    } finally {
      const next = this.waiting.shift();
      if (next) next(runner);
      else if (runner === this.local) this.idle.unshift(runner);
      else this.idle.push(runner);
      this.countActive(0, -1);
    }
  }

  /** Helpers that spin on shared memory answer messages late, so they poll only while no task is queued. */
  private countActive(jobs: number, tasks: number): void {
    this.jobs += jobs;
    this.tasks += tasks;
    const isPolling = this.jobs > 0 && this.tasks === 0;
    if (isPolling === this.isPolling) return;
    this.isPolling = isPolling;
    this.local.team.setPolling(isPolling);
    if (isPolling) for (const helper of this.helpers) void helper.startPolling();
  }
}
