import { yieldToEventLoop } from "../core/stop.ts";
import { KERNELS, runKernel, type KernelName, type Kernels, type ParallelFor } from "./kernels.ts";

export const MAX_WORKERS = 64;
export const SCRATCH_BYTES = 131_072;
export const CONTROL_BYTES = 1024;

// Indices of the control block's 32-bit words. Words that different workers write are a cache line apart.
const UNCLAIMED = 0;
const UNFINISHED = 16;
const GENERATION = 32;
const POLLING = 33;
const KERNEL = 34;
const STRIPES = 35;
const FAILED = 36;
const STRIPES_BY_WORKER = 48;
const ARGS_OFFSET = 512;
const MAX_ARGS = 12;

/** How often to check a word before sleeping on it. Waking costs far more than the wait between two passes. */
const SPINS = 20_000;
const TIME_SLICE_MS = 25;

export interface WorkerContext {
  /** 0 is the lead, which runs the jobs. The others are its helpers. */
  index: number;
  memory: WebAssembly.Memory;
  kernels: Kernels;
  /** The addresses of the shared control block, and of this worker's own scratch memory. */
  control: number;
  scratch: number;
}

/** Runs every stripe on the calling worker. */
export function serialFor({ kernels, scratch }: WorkerContext): ParallelFor {
  return (kernel, stripes, args) => {
    for (let stripe = 0; stripe < stripes; stripe++) kernels[kernel](stripe, scratch, stripes, ...args);
    return [stripes];
  };
}

/**
 * Shares a pass among the workers without messages. The lead writes the kernel and its arguments into a control block
 * in shared memory, and every worker claims stripes from an atomic counter until none is left. The lead waits only for
 * claimed stripes, so a busy or sleeping helper delays nothing.
 */
export class ThreadTeam {
  private readonly serial: ParallelFor;
  private readonly control: Int32Array;
  private readonly args: Float64Array;
  private isPolling = false;

  constructor(private readonly context: WorkerContext) {
    this.serial = serialFor(context);
    this.control = new Int32Array(context.memory.buffer, context.control, ARGS_OFFSET / 4);
    this.args = new Float64Array(context.memory.buffer, context.control + ARGS_OFFSET, MAX_ARGS);
  }

  /** Called on the lead. */
  parallelFor(kernel: KernelName, stripes: number, args: readonly number[]): ArrayLike<number> {
    if (stripes <= 1) return this.serial(kernel, stripes, args);
    const { control } = this;
    this.args.set(args);
    control[KERNEL] = KERNELS.indexOf(kernel);
    control[STRIPES] = stripes;
    control[FAILED] = 0;
    control.fill(0, STRIPES_BY_WORKER, STRIPES_BY_WORKER + MAX_WORKERS);
    Atomics.store(control, UNFINISHED, stripes);
    Atomics.store(control, UNCLAIMED, stripes);
    this.wakeHelpers();
    this.claimStripes();
    for (let left = Atomics.load(control, UNFINISHED); left > 0; left = Atomics.load(control, UNFINISHED)) {
      this.awaitChange(UNFINISHED, left);
    }
    if (control[FAILED]) throw new Error(`The kernel ${kernel} failed.`);
    return control.subarray(STRIPES_BY_WORKER, STRIPES_BY_WORKER + MAX_WORKERS);
  }

  /** Called on the lead. Helpers poll the control block until this is set to false. */
  setPolling(isPolling: boolean): void {
    Atomics.store(this.control, POLLING, Number(isPolling));
    this.wakeHelpers();
  }

  /** A helper's loop. It yields after each time slice, so that a long fit does not block the worker's messages. */
  async poll(): Promise<void> {
    if (this.isPolling) return;
    this.isPolling = true;
    let sliceEnd = performance.now() + TIME_SLICE_MS;
    for (;;) {
      const generation = Atomics.load(this.control, GENERATION);
      if (Atomics.load(this.control, POLLING) === 0) break;
      this.claimStripes();
      if (performance.now() < sliceEnd) this.awaitChange(GENERATION, generation);
      else {
        await yieldToEventLoop();
        sliceEnd = performance.now() + TIME_SLICE_MS;
      }
    }
    this.isPolling = false;
  }

  private claimStripes(): void {
    const { control, context } = this;
    // The lead cannot start another pass while a stripe is claimed, so the kernel and arguments read here are current.
    for (let left = Atomics.sub(control, UNCLAIMED, 1); left > 0; left = Atomics.sub(control, UNCLAIMED, 1)) {
      try {
        const kernel = context.kernels[KERNELS[control[KERNEL]]];
        runKernel(kernel, control[STRIPES] - left, context.scratch, control[STRIPES], this.args);
      } catch {
        control[FAILED] = 1;
      }
      control[STRIPES_BY_WORKER + context.index]++;
      if (Atomics.sub(control, UNFINISHED, 1) === 1) Atomics.notify(control, UNFINISHED);
    }
  }

  private wakeHelpers(): void {
    Atomics.add(this.control, GENERATION, 1);
    Atomics.notify(this.control, GENERATION);
  }

  private awaitChange(word: number, value: number): void {
    for (let spin = 0; spin < SPINS; spin++) if (Atomics.load(this.control, word) !== value) return;
    Atomics.wait(this.control, word, value, TIME_SLICE_MS);
  }
}
