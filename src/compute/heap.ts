import { KindlingError } from "../core/errors.ts";

export const PAGE_BYTES = 65_536;
/** The most that the kernels declare. They take any memory with a lower maximum too. */
export const MAX_PAGES = 65_536;
const LEAST_PAGES = 2048;
/** Allocations are whole cache lines, so that two workers never write to the same line. Sizes below count lines. */
const LINE_BYTES = 64;
const LINE_WORDS = LINE_BYTES / 4;
const GROWTH_PAGES = 256;

/** The first page holds the kernels' constants, and in its last line the heap's own state. */
const FIRST_LINE = PAGE_BYTES / LINE_BYTES;
const STATE = FIRST_LINE - 1;
const [LOCK, USED, LAST_SIZE, FIRST_FREE] = [0, 1, 2, 3];
/** The words of the header line that starts each chunk. Free chunks form a doubly linked list. */
const [SIZE, SIZE_BEFORE, IS_FREE, NEXT_FREE, PREVIOUS_FREE] = [0, 1, 2, 3, 4];

export function aligned(bytes: number): number {
  return Math.ceil(bytes / LINE_BYTES) * LINE_BYTES;
}

/** The largest shared memory that the browser grants, up to `mostBytes`. It reserves all of it at once, which a phone may refuse. */
export function reserveMemory(mostBytes = Infinity): { memory: WebAssembly.Memory; limitBytes: number } {
  for (let maximum = MAX_PAGES; ; maximum /= 2) {
    try {
      const memory = new WebAssembly.Memory({ initial: 1, maximum, shared: true });
      return { memory, limitBytes: Math.min(mostBytes, maximum * PAGE_BYTES) };
    } catch (cause) {
      if (maximum > LEAST_PAGES) continue;
      throw new KindlingError("The browser gives no memory for training. Close other tabs, and reload.", {
        cause,
      });
    }
  }
}

/** A first-fit allocator for the shared memory. Its state lies in that memory under a lock, so any worker can use it. */
export class Heap {
  private buffer: ArrayBufferLike;
  private all: Int32Array;

  constructor(
    readonly memory: WebAssembly.Memory,
    readonly limitBytes = MAX_PAGES * PAGE_BYTES,
  ) {
    this.buffer = memory.buffer;
    this.all = new Int32Array(this.buffer);
  }

  /** The memory is not cleared. The address is never 0, so 0 serves as the null pointer. */
  allocate(wanted: number): number {
    const size = aligned(Math.max(wanted, 1)) / LINE_BYTES + 1;
    return (this.locked(() => this.takeFromFreeList(size) || this.takeFromTop(size)) + 1) * LINE_BYTES;
  }

  free(address: number): void {
    if (address === 0) return;
    this.locked(() => {
      let line = address / LINE_BYTES - 1;
      let end = line + this.get(line, SIZE);
      if (end < this.top && this.get(end, IS_FREE)) end += this.unlink(end);
      const before = line - this.get(line, SIZE_BEFORE);
      if (before < line && this.get(before, IS_FREE)) line -= this.unlink(before);
      if (end < this.top) return this.link(line, end - line);
      this.set(STATE, USED, line - FIRST_LINE);
      this.set(STATE, LAST_SIZE, this.get(line, SIZE_BEFORE));
    });
  }

  doubles(address: number, length: number): Float64Array {
    return new Float64Array(this.bufferUpTo(address + length * 8), address, length);
  }

  words(address: number, length: number): Uint32Array {
    return new Uint32Array(this.bufferUpTo(address + length * 4), address, length);
  }

  bytes(address: number, length: number): Uint8Array {
    return new Uint8Array(this.bufferUpTo(address + length), address, length);
  }

  private get top(): number {
    return FIRST_LINE + this.get(STATE, USED);
  }

  /** Another worker may have grown the memory. Growing by nothing brings this thread's view up to date. */
  private bufferUpTo(end: number): ArrayBufferLike {
    if (end > this.all.byteLength) {
      this.memory.grow(0);
      this.buffer = this.memory.buffer;
      this.all = new Int32Array(this.buffer);
    }
    return this.buffer;
  }

  private locked<T>(change: () => T): T {
    const lock = STATE * LINE_WORDS + LOCK;
    while (Atomics.compareExchange(this.all, lock, 0, 1) !== 0) Atomics.wait(this.all, lock, 1);
    try {
      this.bufferUpTo(this.top * LINE_BYTES);
      return change();
    } finally {
      Atomics.store(this.all, lock, 0);
      Atomics.notify(this.all, lock);
    }
  }

  private takeFromFreeList(size: number): number {
    let line = this.get(STATE, FIRST_FREE);
    while (line !== 0 && this.get(line, SIZE) < size) line = this.get(line, NEXT_FREE);
    if (line === 0) return 0;
    const remainder = this.unlink(line) - size;
    if (remainder > 0) {
      this.resize(line, size);
      this.link(line + size, remainder);
    }
    return line;
  }

  private takeFromTop(size: number): number {
    const line = this.top;
    const end = (line + size) * LINE_BYTES;
    if (end > this.limitBytes) throw outOfMemory(this.limitBytes);
    const pages = this.bufferUpTo(end).byteLength / PAGE_BYTES;
    const missing = Math.ceil(end / PAGE_BYTES) - pages;
    try {
      const left = Math.ceil(this.limitBytes / PAGE_BYTES) - pages;
      if (missing > 0) this.memory.grow(Math.min(Math.max(missing, GROWTH_PAGES), left));
    } catch {
      throw outOfMemory(pages * PAGE_BYTES);
    }
    this.bufferUpTo(end);
    this.all.set([size, this.get(STATE, LAST_SIZE), 0], line * LINE_WORDS);
    this.set(STATE, USED, line + size - FIRST_LINE);
    this.set(STATE, LAST_SIZE, size);
    return line;
  }

  /** A free chunk is never the last one, so there is a header after it. */
  private resize(line: number, size: number): void {
    this.set(line, SIZE, size);
    this.set(line + size, SIZE_BEFORE, size);
  }

  private link(line: number, size: number): void {
    const next = this.get(STATE, FIRST_FREE);
    this.resize(line, size);
    this.all.set([1, next, 0], line * LINE_WORDS + IS_FREE);
    if (next !== 0) this.set(next, PREVIOUS_FREE, line);
    this.set(STATE, FIRST_FREE, line);
  }

  /** Takes a chunk off the free list, and returns its size. */
  private unlink(line: number): number {
    const [next, previous] = [this.get(line, NEXT_FREE), this.get(line, PREVIOUS_FREE)];
    if (previous === 0) this.set(STATE, FIRST_FREE, next);
    else this.set(previous, NEXT_FREE, next);
    if (next !== 0) this.set(next, PREVIOUS_FREE, previous);
    this.set(line, IS_FREE, 0);
    return this.get(line, SIZE);
  }

  private get(line: number, field: number): number {
    return this.all[line * LINE_WORDS + field];
  }

  private set(line: number, field: number, value: number): void {
    this.all[line * LINE_WORDS + field] = value;
  }
}

function outOfMemory(bytes: number): KindlingError {
  return new KindlingError(
    `There is not enough memory for these features: they need more than the ${Math.round(bytes / 2 ** 20)} MB that ` +
      `training can use here. Train on a sample, as in df.sample(0.1), use fewer features, or free cached ` +
      `DataFrames with unpersist().`,
  );
}
