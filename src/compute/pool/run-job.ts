import { StoppedError } from "../../core/errors.ts";
import { yieldToEventLoop } from "../../core/stop.ts";
import type { Job } from "../job.ts";

export interface Workplace extends Pick<Job, "heap" | "team" | "workers" | "aside"> {
  /** How long the job may keep its thread from answering messages. */
  turnMilliseconds: number;
  /** The address of a word that is set to end the job. */
  stopFlag: number;
}

/** Runs an algorithm, and frees what it allocated. */
export async function runJob<T>(workplace: Workplace, work: (job: Job) => Promise<T>): Promise<T> {
  const { heap, turnMilliseconds, stopFlag } = workplace;
  const isStopped = heap.words(stopFlag, 1);
  let turnEnd = performance.now() + turnMilliseconds;
  const checkpoint = async (): Promise<void> => {
    if (performance.now() >= turnEnd) {
      await yieldToEventLoop();
      turnEnd = performance.now() + turnMilliseconds;
    }
    if (Atomics.load(isStopped, 0)) throw new StoppedError();
  };
  const open = (): [Job, () => void] => {
    const cleanUps: (() => void)[] = [];
    const job: Job = {
      ...workplace,
      checkpoint,
      defer: (cleanUp) => void cleanUps.push(cleanUp),
      allocate(bytes) {
        const address = heap.allocate(bytes);
        cleanUps.push(() => heap.free(address));
        return address;
      },
      briefly(step) {
        const [brief, end] = open();
        try {
          return step(brief);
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
