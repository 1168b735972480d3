import type { Data } from "apache-arrow";
import { KindlingError } from "../core/errors.ts";
import type { Heap } from "./heap.ts";

/** A sparse part's Arrow column, and the slots that it fills. */
export interface SparseColumn {
  data: Data;
  firstSlot: number;
  size: number;
}

export interface Entries {
  slots: Uint32Array;
  values: Float64Array;
}

/** The sparse values of one block, in CSR form. Must agree with `SparseRows` in workers/kernels/matrix.ts. */
export class SparseRows {
  private readonly header: Uint32Array;
  /** The row pointers: row i's entries run from `starts[i]` to `starts[i + 1]`. */
  readonly starts: Uint32Array;

  static bytes(blockRows: number): number {
    return (blockRows + 3) * 4;
  }

  constructor(
    private readonly heap: Heap,
    address: number,
    blockRows: number,
  ) {
    this.header = heap.words(address, blockRows + 3);
    this.starts = this.header.subarray(2);
  }

  entries(rows: number): Entries {
    const count = this.starts[rows];
    return {
      slots: this.heap.words(this.header[0], count),
      values: this.heap.doubles(this.header[1], count),
    };
  }

  row(row: number): Entries {
    const { slots, values } = this.entries(row + 1);
    return { slots: slots.subarray(this.starts[row]), values: values.subarray(this.starts[row]) };
  }

  /** Appends the columns' rows `from` to `from + count` to a block that has `rows` rows. */
  append(rows: number, columns: readonly SparseColumn[], from: number, count: number): void {
    const old = this.entries(rows);
    const total = columns.reduce((sum, { data }) => {
      const { valueOffsets } = data.children[0];
      return sum + valueOffsets[from + count] - valueOffsets[from];
    }, old.slots.length);
    const { slots, values } = this.reallocate(total, old);

    let entry = old.slots.length;
    for (let row = from; row < from + count; row++) {
      for (const { data, firstSlot, size } of columns) {
        const [indexList, valueList] = data.children;
        const [indices, numbers] = [indexList.children[0].values, valueList.children[0].values];
        const shift = valueList.valueOffsets[row] - indexList.valueOffsets[row];
        for (let at = indexList.valueOffsets[row], last = -1; at < indexList.valueOffsets[row + 1]; at++) {
          // Kernels use slots as addresses without checking.
          if (!(indices[at] > last && indices[at] < size)) throw badIndex(indices[at], size);
          last = indices[at];
          slots[entry] = firstSlot + last;
          values[entry++] = numbers[at + shift];
        }
      }
      this.starts[++rows] = entry;
    }
  }

  /** Fills an empty block with these rows of a matrix whose blocks are `source`. */
  copy(rows: Uint32Array, source: readonly SparseRows[], blockRows: number): void {
    const blockOf = (row: number) => source[Math.floor(row / blockRows)];
    for (const [at, row] of rows.entries()) {
      const { starts } = blockOf(row);
      this.starts[at + 1] = this.starts[at] + starts[(row % blockRows) + 1] - starts[row % blockRows];
    }
    const { slots, values } = this.reallocate(this.starts[rows.length], this.entries(0));
    for (const [at, row] of rows.entries()) {
      const from = blockOf(row).row(row % blockRows);
      slots.set(from.slots, this.starts[at]);
      values.set(from.values, this.starts[at]);
    }
  }

  free(): void {
    this.heap.free(this.header[1]);
  }

  private reallocate(total: number, kept: Entries): Entries {
    const address = this.heap.allocate(total * 12);
    const [values, slots] = [this.heap.doubles(address, total), this.heap.words(address + total * 8, total)];
    values.set(kept.values);
    slots.set(kept.slots);
    this.free();
    this.header.set([address + total * 8, address]);
    return { slots, values };
  }
}

function badIndex(index: number, size: number): KindlingError {
  return new KindlingError(
    `A sparse vector of size ${size} has the index ${index} out of place. Its indices must rise, from 0 to ${size - 1}.`,
  );
}
