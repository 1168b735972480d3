import { requireThat } from "../core/options.ts";
import { noted } from "./boundary.ts";
import { columnExpr, sortOrders, type Columns } from "./column.ts";
import type { WindowSpec as Spec } from "./expr/expression.ts";

/** Which rows a window function sees. Give it to a column's `over`. */
export class WindowSpec {
  /** @internal */
  constructor(/** @internal */ readonly spec: Spec) {}

  /**
   * Each group of rows that agree on these columns is a window of its own.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.withColumn("zoneTotal", F.sum("fare").over(Window.partitionBy("zone"))).show();
   */
  partitionBy(...columns: Columns): WindowSpec {
    const window = new WindowSpec({ ...this.spec, partitionBy: columns.flat().map(columnExpr) });
    return noted(this, "partitionBy", arguments, window);
  }

  /**
   * The order of the rows within a window.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.withColumn("soFar", F.sum("fare").over(Window.orderBy("fare"))).show();
   */
  orderBy(...columns: Columns): WindowSpec {
    return noted(this, "orderBy", arguments, new WindowSpec({ ...this.spec, orderBy: sortOrders(columns) }));
  }

  /**
   * The rows from `start` to `end`, counted from the current one: `rowsBetween(-2, 0)` is it and the two
   * before.
   * @example
   * const lastThree = Window.orderBy("id").rowsBetween(-2, Window.currentRow);
   * await spark.range(5).withColumn("mean", F.avg("id").over(lastThree)).show();
   */
  rowsBetween(start: number, end: number): WindowSpec {
    return noted(this, "rowsBetween", arguments, this.framed("ROWS", start, end));
  }

  /**
   * The rows whose value in the order is from `start` to `end` away from the current row's.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * const similar = Window.orderBy("fare").rangeBetween(-5, 5);
   * await trips.withColumn("similar", F.count("*").over(similar)).show();
   */
  rangeBetween(start: number, end: number): WindowSpec {
    return noted(this, "rangeBetween", arguments, this.framed("RANGE", start, end));
  }

  private framed(unit: "ROWS" | "RANGE", start: number, end: number): WindowSpec {
    for (const bound of [start, end]) {
      requireThat(
        Number.isSafeInteger(bound) || Math.abs(bound) === Infinity,
        "Each end of a frame",
        "a whole number",
        bound,
      );
    }
    return new WindowSpec({ ...this.spec, frame: { unit, start, end } });
  }
}

/**
 * Starts a window.
 * @example
 * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
 * const byFare = Window.partitionBy("zone").orderBy(col("fare").desc());
 * await trips.withColumn("place", F.rank().over(byFare)).show();
 */
export const Window = Object.assign(
  noted(undefined, "Window", [], new WindowSpec({ partitionBy: [], orderBy: [] })),
  {
    /** For a frame: from the window's first row. */
    unboundedPreceding: -Infinity,
    /** For a frame: to the window's last row. */
    unboundedFollowing: Infinity,
    /** For a frame: the row itself. */
    currentRow: 0,
  },
);
