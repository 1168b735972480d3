import type { Job } from "../job.ts";

/** Lists of numbers, one after another. List `n` is `items` from `starts[n]` up to `starts[n + 1]`. */
export interface Lists {
  starts: Int32Array;
  items: Int32Array;
}

/** The array itself if it has room for `length` values, or else a longer one that starts with the same. */
export function withRoom(values: Int32Array, length: number): Int32Array {
  if (length <= values.length) return values;
  const longer = new Int32Array(Math.max(length, 2 * values.length));
  longer.set(values);
  return longer;
}

export function floatsAt({ heap }: Job, address: number, length: number): Float32Array {
  return new Float32Array(heap.words(address, length).buffer, address, length);
}

export function intsAt({ heap }: Job, address: number, length: number): Int32Array {
  return new Int32Array(heap.words(address, length).buffer, address, length);
}

/** Zeros in shared memory. Its `byteOffset` is its address. */
export function allocateFloats(job: Job, length: number): Float32Array {
  return floatsAt(job, job.allocate(length * 4), length).fill(0);
}

/** The first `size` values of each row of `width`. */
export function withoutPadding(rows: Float32Array, width: number, size: number): Float32Array {
  const count = rows.length / width;
  const values = new Float32Array(count * size);
  for (let row = 0; row < count; row++)
    for (let at = 0; at < size; at++) values[row * size + at] = rows[row * width + at];
  return values;
}

/** Cuts `count` things into ranges of about `share` work each, and lists where they start, and the last one's end. */
export function rangeBounds(count: number, share: number, workOf: (at: number) => number): number[] {
  const bounds = [0];
  for (let at = 0, work = 0; at < count; at++) {
    work += workOf(at);
    if (work < share && at + 1 < count) continue;
    bounds.push(at + 1);
    work = 0;
  }
  return bounds;
}
