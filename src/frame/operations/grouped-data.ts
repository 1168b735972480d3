import { KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { isNumeric } from "../../data/types.ts";
import { Column, columnExpr, type ColumnOrName } from "../column.ts";
import type { DataFrame } from "../data-frame.ts";
import { pivotOn, pivotPlan, type Pivot } from "./pivot.ts";
import { alias, call, columnNamed, type Expr } from "../expr/expression.ts";
import type { Aggregate, Plan } from "../plan/plan.ts";

const SHORT_NAMES = new Map(Object.entries({ mean: "avg", average: "avg", std: "stddev", size: "count" }));

/** Rows in groups, waiting for what to compute in each. Groups come in the order of their first rows. */
export class GroupedData {
  /** @internal */
  constructor(
    private readonly input: Plan,
    private readonly keys: readonly Expr[],
    private readonly toFrame: (plan: Plan) => DataFrame,
    private readonly layout: { sets?: Aggregate["sets"]; pivot?: Pivot } = {},
  ) {}

  /**
   * Spreads the aggregates over a column for each value of `column`: the given values, or all of them in
   * order.
   * @example
   * const sales = spark.createDataFrame([{ shop: "A", month: "jan", sold: 3 }, { shop: "A", month: "feb", sold: 5 }]);
   * await sales.groupBy("shop").pivot("month").sum("sold").show();
   */
  pivot(column: ColumnOrName, values?: readonly (null | boolean | number | bigint | string)[]): GroupedData {
    if (this.layout.sets || this.layout.pivot)
      throw new KindlingError("pivot can only follow groupBy, and only once.");
    requireThat(values === undefined || Array.isArray(values), "The values of pivot", "an array", values);
    return new GroupedData(this.input, this.keys, this.toFrame, {
      pivot: pivotOn(this.input, columnExpr(column), values),
    });
  }

  /**
   * Computes aggregates for each group: `agg(F.avg("fare").alias("mean"))`, or `agg({ fare: "avg" })`.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").agg(F.min("fare").alias("least"), F.max("fare").alias("most")).show();
   */
  agg(...aggregates: (Column | readonly Column[] | Record<string, string>)[]): DataFrame {
    const items = aggregates.flat().flatMap((item): Expr[] => {
      if (item instanceof Column) return [item.expr];
      requireThat(
        item?.constructor === Object,
        "Each argument of agg",
        'an aggregate, such as F.avg("fare")',
        item,
      );
      return Object.entries(item).map(([column, name]) =>
        call(SHORT_NAMES.get(name.toLowerCase()) ?? name.toLowerCase(), columnExpr(column)),
      );
    });
    return this.toFrame(this.aggregate(items));
  }

  /**
   * The number of rows in each group, in a column named `count`.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").count().show();
   */
  count(): DataFrame {
    return this.toFrame(this.aggregate([alias(call("count", { kind: "star" }), "count")]));
  }

  /**
   * The mean of the given columns, or of every number column.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").avg("fare").show();
   */
  avg(...columns: string[]): DataFrame {
    return this.ofEach("avg", columns);
  }

  /** Another name for `avg`. */
  mean(...columns: string[]): DataFrame {
    return this.avg(...columns);
  }

  /**
   * The total of the given columns, or of every number column.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").sum("fare").show();
   */
  sum(...columns: string[]): DataFrame {
    return this.ofEach("sum", columns);
  }

  /** The smallest value of the given columns, or of every number column. */
  min(...columns: string[]): DataFrame {
    return this.ofEach("min", columns);
  }

  /** The largest value of the given columns, or of every number column. */
  max(...columns: string[]): DataFrame {
    return this.ofEach("max", columns);
  }

  private ofEach(name: string, columns: readonly string[]): DataFrame {
    return this.toFrame({
      kind: "derived",
      input: this.input,
      expand: (fields) => {
        const numbers = fields.filter(({ type }) => isNumeric(type)).map((field) => columnNamed(field.name));
        return this.aggregate(
          (columns.length > 0 ? columns.map(columnExpr) : numbers).map((column) => call(name, column)),
        );
      },
    });
  }

  private aggregate(items: readonly Expr[]): Plan {
    const { sets, pivot } = this.layout;
    if (pivot) return pivotPlan(this.input, this.keys, items, pivot);
    return { kind: "aggregate", input: this.input, keys: this.keys, sets, items: [...this.keys, ...items] };
  }
}
