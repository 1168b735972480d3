import { KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { DOUBLE, isNumeric, STRING, typeName } from "../../data/types.ts";
import { columnExpr, type ColumnOrName, type Constant } from "../column.ts";
import { action, noted } from "../boundary.ts";
import { alias, call, cast, columnAt, literal, sortOrder, type Expr } from "../expr/expression.ts";
import { newSeed } from "../expr/random.ts";
import { select, type Plan } from "../plan/plan.ts";
import { collectRows, firstRows } from "../results/collect.ts";
import type { Value } from "../row.ts";
import { definePlan } from "../rules.ts";
import { pivotOn, pivotPlan } from "./pivot.ts";

const double = (value: number): Expr => ({ kind: "literal", value, type: DOUBLE });
const isShare = (value: unknown) => typeof value === "number" && value >= 0 && value <= 1;

const withZeros = definePlan("crosstab", (counts, fields) =>
  select(
    counts,
    fields.map(({ name }, at) =>
      at === 0 ? columnAt(0) : alias(call("coalesce", columnAt(at), literal(0)), name),
    ),
  ),
);

/** Statistics of a DataFrame's columns. */
export class DataFrameStatFunctions<Frame extends object> {
  /** @internal */
  constructor(
    private readonly input: Plan,
    private readonly toFrame: (plan: Plan) => Frame,
  ) {}

  /**
   * Pearson's correlation. As in Spark, a null counts as 0 here; `F.corr` leaves such rows out.
   * @example
   * const frame = spark.createDataFrame([{ x: 1, y: 2 }, { x: 2, y: 4 }, { x: 3, y: 7 }]);
   * await frame.stat.corr("x", "y");
   */
  corr(first: string, second: string, method: "pearson" = "pearson"): Promise<number> {
    requireThat(method === "pearson", "The method of corr", '"pearson"', method);
    return noted(this, "corr", arguments, this.ofPair("corr", "corr", [first, second], NaN));
  }

  /**
   * The sample covariance. As in Spark, a null counts as 0 here; `F.covar_samp` leaves such rows out.
   * @example
   * const frame = spark.createDataFrame([{ x: 1, y: 2 }, { x: 2, y: 4 }, { x: 3, y: 7 }]);
   * await frame.stat.cov("x", "y");
   */
  cov(first: string, second: string): Promise<number> {
    return noted(this, "cov", arguments, this.ofPair("cov", "covar_samp", [first, second], 0));
  }

  /**
   * The values at the given shares of a column, with nulls and NaN left out. They are exact, whatever error
   * is allowed.
   * @example
   * await spark.range(101).stat.approxQuantile("id", [0.25, 0.5, 0.75]);
   */
  approxQuantile(column: string, probabilities: readonly number[], relativeError?: number): Promise<number[]>;
  approxQuantile(
    columns: readonly string[],
    probabilities: readonly number[],
    relativeError?: number,
  ): Promise<number[][]>;
  approxQuantile(
    columns: string | readonly string[],
    probabilities: readonly number[],
  ): Promise<number[] | number[][]> {
    requireThat(
      Array.isArray(probabilities) && probabilities.length > 0 && probabilities.every(isShare),
      "The probabilities",
      "an array of numbers from 0 to 1",
      probabilities,
    );
    const quantiles = (column: Expr) =>
      call(
        "percentile_approx",
        call("nanvl", column, literal(null)),
        call("array", ...probabilities.map(double)),
      );
    const computed = this.compute(
      "approxQuantile",
      [columns].flat(),
      (values) => values.map(quantiles),
      (lists) => {
        const found = lists.map((list) => (list ?? []) as number[]);
        return typeof columns === "string" ? found[0] : found;
      },
    );
    return noted(this, "approxQuantile", arguments, computed);
  }

  /**
   * How many rows have each pair of values: a row for each value of `first`, and a column for each of
   * `second`.
   * @example
   * const frame = spark.range(12).selectExpr("id % 2 AS half", "id % 3 AS third");
   * await frame.stat.crosstab("half", "third").show();
   */
  crosstab(first: string, second: string): Frame {
    const [rows, columns] = [first, second].map((name): Expr => ({
      kind: "case",
      branches: [{ condition: call("isnull", columnExpr(name)), value: literal("null") }],
      otherwise: cast(columnExpr(name), STRING),
    }));
    const counts = pivotPlan(
      this.input,
      [alias(rows, `${first}_${second}`)],
      [call("count", literal(1))],
      pivotOn(this.input, columns),
    );
    return noted(this, "crosstab", arguments, this.toFrame(withZeros(counts)));
  }

  /**
   * For each column, a list with every value that more than `support` of the rows have. As in Spark, it may hold rarer
   * ones too: here, the commonest of them.
   * @example
   * await spark.range(10).selectExpr("least(id, 2) AS n").stat.freqItems(["n"], 0.4).show();
   */
  freqItems(columns: readonly string[], support = 0.01): Frame {
    requireThat(
      Array.isArray(columns) && columns.length > 0,
      "The columns of freqItems",
      "an array of names",
      columns,
    );
    requireThat(support >= 1e-4 && support <= 1, "The support", "from 0.0001 to 1", support);
    const lists = columns.map((name): Plan => {
      const [key, rows] = [columnExpr(name), call("count", literal(1))];
      const counts: Plan = {
        kind: "aggregate",
        input: this.input,
        keys: [key],
        items: [alias(key, "value"), rows],
      };
      const sorted: Plan = { kind: "sort", input: counts, orders: [sortOrder(columnAt(1), true)] };
      // Each goes into a list of its own, since collect_list leaves nulls out.
      const list = call("flatten", call("collect_list", call("array", columnAt(0))));
      return select(firstRows(sorted, Math.floor(1 / support)), [alias(list, `${name}_freqItems`)]);
    });
    const together = lists.reduce((left, right): Plan => ({ kind: "join", left, right, type: "cross" }));
    return noted(this, "freqItems", arguments, this.toFrame(together));
  }

  /**
   * A sample with its own fraction for each value of a column. Values that are not listed are left out.
   * @example
   * const frame = spark.range(1000).selectExpr("IF(id < 50, 'rare', 'common') AS kind");
   * await frame.stat.sampleBy("kind", { rare: 1, common: 0.1 }, 42).groupBy("kind").count().show();
   */
  sampleBy(
    column: ColumnOrName,
    fractions: ReadonlyMap<Constant, number> | Readonly<Record<string, number>>,
    seed: number | bigint = newSeed(),
  ): Frame {
    const entries: [Constant, number][] =
      fractions instanceof Map ? [...fractions] : Object.entries(fractions ?? {});
    requireThat(
      entries.length > 0 && entries.every(([, share]) => isShare(share)),
      "The fractions",
      "a share from 0 to 1 for each value",
      fractions,
    );
    const branches = entries.map(([value, share]) => ({
      condition: call("<=>", columnExpr(column), literal(value)),
      value: double(share),
    }));
    const condition = call("<", call("rand", literal(seed)), {
      kind: "case",
      branches,
      otherwise: double(0),
    });
    return noted(this, "sampleBy", arguments, this.toFrame({ kind: "filter", input: this.input, condition }));
  }

  private ofPair(method: string, aggregate: string, names: string[], whenUndefined: number): Promise<number> {
    const items = (columns: Expr[]) => [
      call(aggregate, ...columns.map((column) => call("coalesce", column, double(0)))),
    ];
    return this.compute(method, names, items, ([value]) => (value as number | null) ?? whenUndefined);
  }

  private compute<T>(
    method: string,
    names: string[],
    items: (columns: Expr[]) => Expr[],
    finish: (values: Value[]) => T,
  ): Promise<T> {
    const input = select(this.input, names.map(columnExpr));
    return action(method, "Computing", async (run) => {
      const wrong = (await run.analyze(input)).fields.find(({ type }) => !isNumeric(type));
      if (wrong)
        throw new KindlingError(
          `${method} needs numbers, but "${wrong.name}" is ${typeName(wrong.type)}. Cast it first.`,
        );
      const named = items(names.map((_, at) => cast(columnAt(at), DOUBLE))).map((item, at) =>
        alias(item, `value ${at}`),
      );
      return finish(Object.values((await collectRows(select(input, named), run))[0]));
    });
  }
}
