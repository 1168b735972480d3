import { StoppedError } from "../../core/errors.ts";
import { yieldToEventLoop } from "../../core/stop.ts";
import type { Job } from "../job.ts";

export interface JobEnvironment extends Pick<Job, "heap" | "workers" | "parallelFor" | "submit"> {
  /** The address of a word in shared memory that is set to cancel the job. */
  stopFlag: number;
}

/** Runs an algorithm, and frees what it allocated. Its checkpoints yield to the event loop every `timeSliceMs`. */
export async function runJob<T>(
  environment: JobEnvironment,
  timeSliceMs: number,
  work: (job: Job) => Promise<T>,
): Promise<T> {
  const { heap, stopFlag } = environment;
  const isStopped = heap.words(stopFlag, 1);
  let sliceEnd = performance.now() + timeSliceMs;
  const checkpoint = async (): Promise<void> => {
    if (performance.now() >= sliceEnd) {
      await yieldToEventLoop();
      sliceEnd = performance.now() + timeSliceMs;
    }
    if (Atomics.load(isStopped, 0)) throw new StoppedError();
  };
  const open = (): [Job, () => void] => {
    const cleanUps: (() => void)[] = [];
    const job: Job = {
      ...environment,
      report: () => undefined,
      checkpoint,
      defer: (cleanUp) => void cleanUps.push(cleanUp),
      allocate(bytes) {
        const address = heap.allocate(bytes);
        cleanUps.push(() => heap.free(address));
        return address;
      },
      scoped(body) {
        const [scope, end] = open();
        try {
          return body(scope);
        } finally {
          end();
        }
      },
    };
    return [job, () => cleanUps.forEach((cleanUp) => cleanUp())];
  };
  const [job, end] = open();
  try {
    await checkpoint();
    return await work(job);
  } finally {
    end();
  }
}
