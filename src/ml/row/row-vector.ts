/**
 * One row's vector. Places that it does not list are 0, so hashed text costs only its words. An expression fills the
 * same one for every row, so a value is good only until the next row.
 */
export class RowVector {
  /** How many places are listed. The arrays may be longer. */
  count = 0;
  /** They rise. Vectors may share them. */
  indices: number[] = [];
  values: number[] = [];

  constructor(public size: number) {}

  static of(values: ArrayLike<number>): RowVector {
    return new RowVector(0).assign(values);
  }

  clear(size = this.size): this {
    this.size = size;
    this.count = 0;
    return this;
  }

  assign(values: ArrayLike<number>): this {
    this.clear(values.length);
    for (let at = 0; at < values.length; at++) this.add(at, values[at]);
    return this;
  }

  /** Lists a value, in rising order of `index`. */
  add(index: number, value: number): void {
    if (value === 0) return;
    this.indices[this.count] = index;
    this.values[this.count++] = value;
  }

  at(index: number): number {
    const { indices, values, count } = this;
    if (count === this.size && index < count) return values[index];
    const place = countUpTo(indices, index, count) - 1;
    return place >= 0 && indices[place] === index ? values[place] : 0;
  }

  /** Every value. Unlike `toArray`, it need not be a copy. */
  get dense(): readonly number[] {
    return this.count === this.size && this.values.length === this.size ? this.values : this.toArray();
  }

  toArray(): number[] {
    const all = Array<number>(this.size).fill(0);
    for (let at = 0; at < this.count; at++)
      if (this.values[at] !== 0) all[this.indices[at]] = this.values[at];
    return all;
  }
}

/** What a column holds in one row. */
export type Cell = number | string | boolean | string[] | RowVector | null;

/** What takes a vector's values, in rising order of their places. */
export type VectorSink = Pick<RowVector, "add">;

/** How many of the first `high` sorted numbers are no larger than `value`. */
export function countUpTo(sorted: readonly number[], value: number, high = sorted.length): number {
  let low = 0;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Adds how often each index occurs, passed through `valueOf`. It sorts `indices`. */
export function addCounts<Sink extends VectorSink>(
  sink: Sink,
  indices: number[],
  valueOf: (count: number) => number,
): Sink {
  indices.sort((a, b) => a - b);
  for (let at = 0, first = 0; at < indices.length; at++) {
    if (indices[at + 1] === indices[at]) continue;
    sink.add(indices[at], valueOf(at + 1 - first));
    first = at + 1;
  }
  return sink;
}

/** Adds values that are in no order. */
export function addUnsorted<Sink extends VectorSink>(sink: Sink, values: ReadonlyMap<number, number>): Sink {
  for (const index of [...values.keys()].sort((a, b) => a - b)) sink.add(index, values.get(index)!);
  return sink;
}
