import { taskQueue } from "../../core/task-queue.ts";
import type { Heap } from "../heap.ts";
import type { Job } from "../job.ts";
import { TASKS } from "../tasks.ts";
import { serialFor, ThreadTeam, type WorkerContext } from "../thread-team.ts";
import { runJob } from "./run-job.ts";

/** Short, because the lead can only hand out more tasks when its own task yields. */
const TIME_SLICE_MS = 2;

/** What the scheduler can ask of any worker, its own included. */
export class TaskRunner {
  readonly team: ThreadTeam;

  constructor(
    private readonly context: WorkerContext,
    readonly heap: Heap,
  ) {
    this.team = new ThreadTeam(context);
  }

  /** Starts helping with the lead's passes, and returns at once. */
  startPolling(): void {
    void this.team.poll();
  }

  runTask(name: string, input: unknown, stopFlag: number): Promise<unknown> {
    // Tasks that this one submits run on this worker, one after another.
    const enqueue = taskQueue();
    const submit: Job["submit"] = (task, taskInput) =>
      enqueue(() => this.runTask(task.name, taskInput, stopFlag) as Promise<never>);
    const parallelFor = serialFor(this.context);
    const environment = { heap: this.heap, workers: 1, parallelFor, submit, stopFlag };
    return runJob(environment, TIME_SLICE_MS, (job) => TASKS.get(name)!.run(job, input));
  }
}
