import { yieldToEventLoop } from "../core/stop.ts";
import { KERNELS, runKernel, type KernelName, type Kernels } from "./kernels.ts";

export const MOST_WORKERS = 64;
export const SCRATCH_BYTES = 131_072;
export const BOARD_BYTES = 1024;

// Places on the board, in 32-bit words. Those that different workers write are a cache line apart.
const UNCLAIMED = 0;
const UNFINISHED = 16;
const ROUND = 32;
const ENGAGED = 33;
const KERNEL = 34;
const STRIPES = 35;
const FAILED = 36;
const TALLY = 48;
const ARGS_OFFSET = 512;
const MOST_ARGS = 12;

/** Checks of a flag before sleeping on it. Waking costs far more than the gap between two passes. */
const SPINS = 20_000;
const TURN_MILLISECONDS = 25;

export interface Seat {
  /** 0 is the lead. */
  index: number;
  memory: WebAssembly.Memory;
  kernels: Kernels;
  board: number;
  scratch: number;
}

/** Runs a kernel on every stripe of some work, and returns how many each worker did. */
export interface Passes {
  pass(kernel: KernelName, stripes: number, args: readonly number[]): ArrayLike<number>;
}

/** The passes of a worker that has a job to itself. */
export class Soloist implements Passes {
  constructor(private readonly seat: Seat) {}

  pass(kernel: KernelName, stripes: number, args: readonly number[]): number[] {
    const { kernels, scratch } = this.seat;
    for (let stripe = 0; stripe < stripes; stripe++) kernels[kernel](stripe, scratch, stripes, ...args);
    return [stripes];
  }
}

/**
 * How the workers share a pass over the rows, with no messages. The lead posts a kernel on a board in
 * shared memory, and everyone claims stripes until none is left. Nobody waits for a worker that has
 * claimed nothing, so a busy or sleeping helper costs no time.
 */
export class Team implements Passes {
  private readonly alone: Soloist;
  private readonly board: Int32Array;
  private readonly args: Float64Array;
  private assisting = false;

  constructor(private readonly seat: Seat) {
    this.alone = new Soloist(seat);
    this.board = new Int32Array(seat.memory.buffer, seat.board, ARGS_OFFSET / 4);
    this.args = new Float64Array(seat.memory.buffer, seat.board + ARGS_OFFSET, MOST_ARGS);
  }

  /** On the lead. */
  pass(kernel: KernelName, stripes: number, args: readonly number[]): ArrayLike<number> {
    if (stripes <= 1) return this.alone.pass(kernel, stripes, args);
    const { board } = this;
    this.args.set(args);
    board[KERNEL] = KERNELS.indexOf(kernel);
    board[STRIPES] = stripes;
    board[FAILED] = 0;
    board.fill(0, TALLY, TALLY + MOST_WORKERS);
    Atomics.store(board, UNFINISHED, stripes);
    Atomics.store(board, UNCLAIMED, stripes);
    this.wakeHelpers();
    this.claimStripes();
    for (let left = Atomics.load(board, UNFINISHED); left > 0; left = Atomics.load(board, UNFINISHED)) {
      this.awaitChange(UNFINISHED, left);
    }
    if (board[FAILED]) throw new Error(`The kernel ${kernel} failed.`);
    return board.subarray(TALLY, TALLY + MOST_WORKERS);
  }

  /** On the lead: helpers watch the board for as long as they are engaged. */
  engage(isEngaged: boolean): void {
    Atomics.store(this.board, ENGAGED, Number(isEngaged));
    this.wakeHelpers();
  }

  /** On a helper. Between turns it answers messages, so that a long fit does not hold up other work. */
  async assist(): Promise<void> {
    if (this.assisting) return;
    this.assisting = true;
    let turnEnd = performance.now() + TURN_MILLISECONDS;
    for (;;) {
      const round = Atomics.load(this.board, ROUND);
      if (Atomics.load(this.board, ENGAGED) === 0) break;
      this.claimStripes();
      if (performance.now() < turnEnd) this.awaitChange(ROUND, round);
      else {
        await yieldToEventLoop();
        turnEnd = performance.now() + TURN_MILLISECONDS;
      }
    }
    this.assisting = false;
  }

  private claimStripes(): void {
    const { board, seat } = this;
    // A claim holds the pass open, so what is read after it cannot belong to another pass.
    for (let left = Atomics.sub(board, UNCLAIMED, 1); left > 0; left = Atomics.sub(board, UNCLAIMED, 1)) {
      try {
        const kernel = seat.kernels[KERNELS[board[KERNEL]]];
        runKernel(kernel, board[STRIPES] - left, seat.scratch, board[STRIPES], this.args);
      } catch {
        board[FAILED] = 1;
      }
      board[TALLY + seat.index]++;
      if (Atomics.sub(board, UNFINISHED, 1) === 1) Atomics.notify(board, UNFINISHED);
    }
  }

  private wakeHelpers(): void {
    Atomics.add(this.board, ROUND, 1);
    Atomics.notify(this.board, ROUND);
  }

  private awaitChange(place: number, value: number): void {
    for (let spin = 0; spin < SPINS; spin++) if (Atomics.load(this.board, place) !== value) return;
    Atomics.wait(this.board, place, value, TURN_MILLISECONDS);
  }
}
