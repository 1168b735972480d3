import type { ProgressChange } from "../core/progress.ts";
import type { Heap } from "./heap.ts";
import type { ParallelFor } from "./kernels.ts";

/**
 * Work that one worker does alone, such as one tree of a forest. Its input and output cross threads, so they are
 * plain data. Workers look a task up by its name in tasks.ts.
 */
export interface Task<Input, Output> {
  name: string;
  run(job: Job, input: Input): Promise<Output>;
}

/** An algorithm's access to the pool. On the lead worker it has all the workers, and inside a task only one. */
export interface Job {
  readonly heap: Heap;
  readonly workers: number;
  readonly parallelFor: ParallelFor;
  /** Queues a task for the next idle worker. */
  submit<Input, Output>(task: Task<Input, Output>, input: Input): Promise<Output>;
  /** Shows progress. Calls are throttled, all but the last, so the progress is computed lazily. */
  report(progress: () => ProgressChange, isLast?: boolean): void;
  /** Uninitialised shared memory, which is freed when the job ends. */
  allocate(bytes: number): number;
  /** Runs `body` with a job whose allocations are freed as soon as `body` returns. Use it inside loops. */
  scoped<T>(body: (scope: Job) => T): T;
  /** Runs `cleanUp` when the job ends. */
  defer(cleanUp: () => void): void;
  /** Call it between passes. It yields to the event loop now and then, and throws once the job is cancelled. */
  checkpoint(): Promise<void>;
}

/** An uninitialised array in shared memory. Its `byteOffset` is its address. */
export function allocateDoubles(job: Job, length: number): Float64Array {
  return job.heap.doubles(job.allocate(length * 8), length);
}

export function allocateWords(job: Job, length: number): Uint32Array {
  return job.heap.words(job.allocate(length * 4), length);
}

export function allocateZeros(job: Job, bytes: number): number {
  const address = job.allocate(bytes);
  job.heap.bytes(address, bytes).fill(0);
  return address;
}

/** Copies an array into shared memory until the job ends, and returns its address. */
export function copyToHeap(job: Job, { buffer, byteOffset, byteLength }: ArrayBufferView): number {
  const address = job.allocate(byteLength);
  job.heap.bytes(address, byteLength).set(new Uint8Array(buffer, byteOffset, byteLength));
  return address;
}
