import { KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { isNumeric } from "../../data/types.ts";
import { Column, columnExpr, type ColumnOrName } from "../column.ts";
import { noted } from "../boundary.ts";
import { pivotOn, pivotPlan, type Pivot } from "./pivot.ts";
import { alias, call, columnNamed, type Expr } from "../expr/expression.ts";
import type { Aggregate, Plan } from "../plan/plan.ts";
import { definePlan } from "../rules.ts";

interface Grouping {
  keys: readonly Expr[];
  sets?: Aggregate["sets"];
  pivot?: Pivot;
}

const SHORT_NAMES = new Map(Object.entries({ mean: "avg", average: "avg", std: "stddev", size: "count" }));

/** Rows in groups, waiting for what to compute in each. Groups come in the order of their first rows. */
export class GroupedData<Frame extends object> {
  /** @internal */
  constructor(
    private readonly input: Plan,
    private readonly grouping: Grouping,
    private readonly toFrame: (plan: Plan) => Frame,
  ) {}

  /**
   * Spreads the aggregates over a column for each value of `column`: the given values, or all of them in
   * order.
   * @example
   * const sales = spark.createDataFrame([{ shop: "A", month: "jan", sold: 3 }, { shop: "A", month: "feb", sold: 5 }]);
   * await sales.groupBy("shop").pivot("month").sum("sold").show();
   */
  pivot(
    column: ColumnOrName,
    values?: readonly (null | boolean | number | bigint | string)[],
  ): GroupedData<Frame> {
    if (this.grouping.sets || this.grouping.pivot)
      throw new KindlingError("pivot can only follow groupBy, and only once.");
    requireThat(values === undefined || Array.isArray(values), "The values of pivot", "an array", values);
    const pivot = pivotOn(this.input, columnExpr(column), values);
    const pivoted = new GroupedData(this.input, { ...this.grouping, pivot }, this.toFrame);
    return noted(this, "pivot", arguments, pivoted);
  }

  /**
   * Computes aggregates for each group: `agg(F.avg("fare").alias("mean"))`, or `agg({ fare: "avg" })`.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").agg(F.min("fare").alias("least"), F.max("fare").alias("most")).show();
   */
  agg(...aggregates: (Column | readonly Column[] | Record<string, string>)[]): Frame {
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
    return noted(this, "agg", arguments, this.toFrame(aggregated(this.input, this.grouping, items)));
  }

  /**
   * The number of rows in each group, in a column named `count`.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").count().show();
   */
  count(): Frame {
    const frame = this.toFrame(
      aggregated(this.input, this.grouping, [alias(call("count", { kind: "star" }), "count")]),
    );
    return noted(this, "count", [], frame);
  }

  /**
   * The mean of the given columns, or of every number column.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").avg("fare").show();
   */
  avg(...columns: string[]): Frame {
    return noted(this, "avg", arguments, this.ofEach("avg", columns));
  }

  /** Another name for `avg`. */
  mean(...columns: string[]): Frame {
    return noted(this, "mean", arguments, this.avg(...columns));
  }

  /**
   * The total of the given columns, or of every number column.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").sum("fare").show();
   */
  sum(...columns: string[]): Frame {
    return noted(this, "sum", arguments, this.ofEach("sum", columns));
  }

  /** The smallest value of the given columns, or of every number column. */
  min(...columns: string[]): Frame {
    return noted(this, "min", arguments, this.ofEach("min", columns));
  }

  /** The largest value of the given columns, or of every number column. */
  max(...columns: string[]): Frame {
    return noted(this, "max", arguments, this.ofEach("max", columns));
  }

  private ofEach(name: string, columns: readonly string[]): Frame {
    return this.toFrame(eachAggregated(this.input, this.grouping, name, columns.map(columnExpr)));
  }
}

function aggregated(input: Plan, { keys, sets, pivot }: Grouping, items: readonly Expr[]): Plan {
  if (pivot) return pivotPlan(input, keys, items, pivot);
  return { kind: "aggregate", input, keys, sets, items: [...keys, ...items] };
}

const eachAggregated = definePlan(
  "aggregateEach",
  (input, fields, grouping: Grouping, name: string, columns: Expr[]) => {
    const numbers = fields.filter(({ type }) => isNumeric(type)).map((field) => columnNamed(field.name));
    return aggregated(
      input,
      grouping,
      (columns.length > 0 ? columns : numbers).map((column) => call(name, column)),
    );
  },
);
