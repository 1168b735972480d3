import { requireCount, requireThat } from "../core/options.ts";
import { javaDouble } from "./expr/to-text.ts";

const isNumber = (value: unknown): boolean => typeof value === "number";

const list = (values: readonly number[], write: (value: number) => string): string =>
  `[${values.map(write).join(",")}]`;

/** A vector that lists every value. */
export class DenseVector {
  /** Every value, in order. */
  readonly values: readonly number[];

  constructor(values: Iterable<number>) {
    this.values = [...values];
  }

  /** How many values it has. */
  get size(): number {
    return this.values.length;
  }

  /** Its values, in a new array. */
  toArray(): number[] {
    return [...this.values];
  }

  toString(): string {
    return list(this.values, javaDouble);
  }
}

/** A vector that lists only the places that are not zero. */
export class SparseVector {
  constructor(
    /** How many values it has, zeros included. */
    readonly size: number,
    /** The places that are not zero, rising from 0. */
    readonly indices: readonly number[],
    /** The value at each of `indices`. */
    readonly values: readonly number[],
  ) {}

  /** Its values, zeros included, in a new array. */
  toArray(): number[] {
    const all = Array<number>(this.size).fill(0);
    for (const [at, index] of this.indices.entries()) all[index] = this.values[at];
    return all;
  }

  toString(): string {
    return `(${this.size},${list(this.indices, String)},${list(this.values, javaDouble)})`;
  }
}

/** A row's features, as `VectorAssembler` makes them. */
export type Vector = DenseVector | SparseVector;

/**
 * Makes vectors, as Spark's class of this name does.
 * @example
 * const frame = spark.createDataFrame([{ features: Vectors.dense(1, 0, 3) }]);
 * await frame.select("features").show();
 */
export const Vectors = {
  /**
   * From every value, as in `Vectors.dense([1, 0, 3])` or `Vectors.dense(1, 0, 3)`.
   * @example
   * Vectors.dense([1, 0, 3]).toArray();
   */
  dense(...values: (number | readonly number[])[]): DenseVector {
    const all = values.flat();
    requireThat(all.every(isNumber), "The values of a vector", "numbers", all);
    return new DenseVector(all);
  },

  /**
   * From the size, and the places and values that are not zero.
   * @example
   * Vectors.sparse(5, [0, 3], [1.5, 2]).toArray();
   */
  sparse(size: number, indices: readonly number[], values: readonly number[]): SparseVector {
    requireCount(size, "The size of a vector");
    const rises = (index: number, at: number) =>
      Number.isInteger(index) && index > (indices[at - 1] ?? -1) && index < size;
    requireThat(
      Array.isArray(indices) && indices.every(rises),
      "The indices",
      `whole numbers that rise, from 0 to ${size - 1}`,
      indices,
    );
    const fits = Array.isArray(values) && values.length === indices.length && values.every(isNumber);
    requireThat(fits, "The values", "a number for each index", values);
    return new SparseVector(size, [...indices], [...values]);
  },
};

/** A table of numbers, such as a model's coefficients with a row for each class. */
export class DenseMatrix {
  /** @internal */
  constructor(private readonly rows: readonly ArrayLike<number>[]) {}

  /** How many rows it has. */
  get numRows(): number {
    return this.rows.length;
  }

  /** How many columns it has. */
  get numCols(): number {
    return this.rows[0]?.length ?? 0;
  }

  /** Its rows, in new arrays. */
  toArray(): number[][] {
    return this.rows.map((row) => Array.from(row));
  }

  toString(): string {
    return this.toArray()
      .map((row) => list(row, javaDouble))
      .join("\n");
  }
}
