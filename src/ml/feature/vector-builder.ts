import { Field, Float64, Int32, List, makeData, makeVector, type Data, type Vector } from "apache-arrow";
import { KindlingError } from "../../core/errors.ts";

/** The most values in one batch of rows. More could exhaust the thread's memory. */
const MOST_VALUES = 2 ** 25;

/** Gathers a batch's vectors, row by row, without their zeros. */
export class VectorBuilder {
  private readonly starts = [0];
  private indices = new Int32Array(1024);
  private values = new Float64Array(1024);
  private count = 0;

  constructor(private readonly stage: string) {}

  /** Within a row, indices must rise. */
  add(index: number, value: number): void {
    if (value === 0) return;
    if (this.count === this.values.length) this.grow();
    this.indices[this.count] = index;
    this.values[this.count++] = value;
  }

  endRow(): void {
    this.starts.push(this.count);
  }

  /** A list of indices and a list of values. */
  asLists(): Vector[] {
    const listOf = (child: Data) =>
      makeVector(
        makeData({
          type: new List(new Field("item", child.type, true)),
          length: this.starts.length - 1,
          // A copy each: Arrow's writer merges two buffers of the same memory when no values stand between them.
          valueOffsets: Int32Array.from(this.starts),
          child,
        }),
      );
    return [
      listOf(makeData({ type: new Int32(), data: this.indices.subarray(0, this.count) })),
      listOf(makeData({ type: new Float64(), data: this.values.subarray(0, this.count) })),
    ];
  }

  /** A column for each of `size` features. */
  asColumns(size: number): Vector[] {
    const rows = this.starts.length - 1;
    const columns = Array.from({ length: size }, () => new Float64Array(rows));
    for (let row = 0, at = 0; row < rows; row++) {
      for (; at < this.starts[row + 1]; at++) columns[this.indices[at]][row] = this.values[at];
    }
    return columns.map((column) => makeVector(column));
  }

  private grow(): void {
    if (this.count >= MOST_VALUES) {
      throw new KindlingError(
        `${this.stage} makes vectors with too many values that are not 0 to fit in memory. Give it fewer features or rows, and do not centre sparse ones.`,
      );
    }
    const [indices, values] = [new Int32Array(2 * this.count), new Float64Array(2 * this.count)];
    indices.set(this.indices);
    values.set(this.values);
    [this.indices, this.values] = [indices, values];
  }
}
