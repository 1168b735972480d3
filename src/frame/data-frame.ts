import { requireCount, requireKnownOptions, requireText, requireThat } from "../core/options.ts";
import { actionOn, noted, pySparkOf, type PySparkOptions } from "./boundary.ts";
import {
  Column,
  columnExpr,
  sortOrders,
  type ColumnOrName,
  type Columns,
  type SortOptions,
} from "./column.ts";
import { alias, call, type Expr } from "./expr/expression.ts";
import { newSeed } from "./expr/random.ts";
import { parseExpressionText } from "./expression-text.ts";
import { FrameActions } from "./frame-actions.ts";
import { scriptRegex } from "./functions/script-regex.ts";
import { isRecord } from "./io/infer-type.ts";
import {
  joinPlan,
  unionByNamePlan,
  type JoinHow,
  type JoinOn,
  type JoinOptions,
  type UnionOptions,
} from "./operations/combine.ts";
import { GroupedData } from "./operations/grouped-data.ts";
import { lateralPlan } from "./operations/lateral.ts";
import { DataFrameNaFunctions } from "./operations/missing-values.ts";
import { samplePlan, splitPlans, type SampleOptions } from "./operations/sampling.ts";
import { DataFrameStatFunctions } from "./operations/statistics.ts";
import { DESCRIBED, SUMMARISED, summaryPlan } from "./operations/summary.ts";
import { transposePlan } from "./operations/transpose.ts";
import { unpivotPlan } from "./operations/unpivot.ts";
import { frameColumn } from "./plan/frame-column.ts";
import { inSession } from "./plan/dialects.ts";
import { withLayout, type Layout } from "./plan/layout.ts";
import { cubeSets, rollupSets, select, type Plan, type PlanOf } from "./plan/plan.ts";
import { subquery } from "./plan/subquery.ts";
import { firstRows } from "./results/collect.ts";
import type { Row } from "./row.ts";
import type { Schema } from "./schema.ts";
import { parseExpression } from "./sql/parse-expression.ts";
import { layoutOfHint } from "./sql/parse-hints.ts";
import { checkpointed, lazilyCheckpointed } from "./stored-rows.ts";
import { mapPlan } from "./user-functions.ts";

const toFrame = (plan: Plan): DataFrame => new DataFrame(inSession(plan));

/**
 * A table that is described, and not yet computed. Methods that return a DataFrame return at once and change
 * nothing. Methods that read data return a promise: put `await` before them.
 * @example
 * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
 * await trips.filter("fare > 10").orderBy("fare").show();
 */
export class DataFrame extends FrameActions {
  /**
   * Keeps or computes the given columns.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.select("zone", col("fare").multiply(2).alias("return")).show();
   */
  select(...columns: Columns): DataFrame {
    return this.step("select", arguments, select(this.plan, columns.flat().map(columnExpr)));
  }

  /**
   * `select` with SQL text.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.selectExpr("zone", "fare * 1.2 AS withTip").show();
   */
  selectExpr(...texts: (string | readonly string[])[]): DataFrame {
    const parse = (text: string): Expr => (
      requireText(text, "Each argument of selectExpr"),
      parseExpressionText(text)
    );
    return this.step("selectExpr", arguments, {
      kind: "select",
      input: this.plan,
      items: texts.flat().map(parse),
    });
  }

  /**
   * Keeps the rows where a condition is true. It is a Column, or SQL text such as `"fare > 0"`.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.filter(col("fare").gt(10)).show();
   * await trips.filter("zone = 'A' AND fare < 10").show();
   */
  filter(condition: Column | string): DataFrame {
    const isCondition = condition instanceof Column || typeof condition === "string";
    requireThat(
      isCondition,
      "The condition of filter",
      'a Column such as col("x").gt(0), or SQL text such as "x > 0"',
      condition,
    );
    const parsed =
      condition instanceof Column ? condition.expr : parseExpressionText(condition, parseExpression);
    return this.step("filter", arguments, { kind: "filter", input: this.plan, condition: parsed });
  }

  /** Another name for `filter`. */
  where(condition: Column | string): DataFrame {
    return noted(this, "where", arguments, this.filter(condition));
  }

  /**
   * Adds a column, or replaces the one of that name.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.withColumn("tip", col("fare").multiply(0.2)).show();
   */
  withColumn(name: string, column: Column): DataFrame {
    requireText(name, "The name in withColumn");
    return noted(this, "withColumn", arguments, this.withColumns(Object.fromEntries([[name, column]])));
  }

  /**
   * Adds or replaces several columns.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.withColumns({ tip: expr("fare / 5"), zone: F.lower("zone") }).show();
   */
  withColumns(columnsByName: Readonly<Record<string, Column>>): DataFrame {
    requireThat(
      isRecord(columnsByName),
      "The argument of withColumns",
      "an object of columns by name",
      columnsByName,
    );
    const columns = Object.entries(columnsByName).map(([name, column]) => {
      requireThat(
        column instanceof Column,
        `The value of column "${name}"`,
        'a Column, such as col("x"), lit(1) or expr("x + 1")',
        column,
      );
      return { name, value: column.expr };
    });
    return this.step("withColumns", arguments, { kind: "withColumns", input: this.plan, columns });
  }

  /**
   * Renames a column. As in Spark, a name that is not there changes nothing.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.withColumnRenamed("fare", "price").show();
   */
  withColumnRenamed(existing: string, name: string): DataFrame {
    for (const text of [existing, name])
      requireThat(typeof text === "string", "Each name in withColumnRenamed", "text", text);
    return this.step("withColumnRenamed", arguments, {
      kind: "rename",
      input: this.plan,
      from: existing,
      to: name,
    });
  }

  /**
   * Leaves columns out. As in Spark, a name that is not there changes nothing.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.drop("zone").show();
   */
  drop(...columns: Columns): DataFrame {
    const names = columns.flat().filter((column) => typeof column === "string");
    const others = columns.flat().filter((column) => typeof column !== "string");
    return this.step("drop", arguments, {
      kind: "drop",
      input: this.plan,
      names,
      columns: others.map(columnExpr),
    });
  }

  /**
   * Renames several columns.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.withColumnsRenamed({ zone: "area", fare: "price" }).show();
   */
  withColumnsRenamed(names: Readonly<Record<string, string>>): DataFrame {
    const rename = (frame: DataFrame, [from, to]: [string, string]) => frame.withColumnRenamed(from, to);
    return noted(this, "withColumnsRenamed", arguments, Object.entries(names).reduce(rename, this));
  }

  /**
   * This DataFrame's own column of that name, which tells it from the other side's in a join.
   * @example
   * const [left, right] = [spark.range(3), spark.range(3)];
   * await left.join(right, left.col("id").lt(right.col("id"))).show();
   */
  col(name: string): Column {
    // A name that is not there fails here.
    this.select(name);
    return noted(this, "col", arguments, new Column(frameColumn(this.plan, columnExpr(name))));
  }

  /**
   * For `select`: the columns whose whole names match a regular expression, which may be in backticks.
   * @example
   * const frame = spark.createDataFrame([{ id: 1, x1: 2, x2: 3 }]);
   * await frame.select(frame.colRegex("x.*")).show();
   */
  colRegex(pattern: string): Column {
    requireText(pattern, "The pattern of colRegex");
    // `(a|b)?+.+` is the usual way to leave columns out. A lookahead stands in for Java's possessive group.
    const plain = pattern.replace(/^`(.*)`$/s, "$1").replace(/^(\([^()]*\))\?\+/, "(?=($1?))\\1");
    const { source } = scriptRegex(plain);
    const matching = new RegExp(`^(?:${source})$`, "iv");
    return noted(this, "colRegex", arguments, new Column({ kind: "star", matching }));
  }

  /**
   * Names the DataFrame, so that `col("name.column")` means one of its columns after a join.
   * @example
   * const [a, b] = [spark.range(3).alias("a"), spark.range(3).alias("b")];
   * await a.join(b, expr("a.id + 1 = b.id")).select("b.id").show();
   */
  alias(name: string): DataFrame {
    requireText(name, "The name of alias");
    return this.step("alias", arguments, { kind: "qualify", input: this.plan, qualifier: name });
  }

  /**
   * Renames every column, in order.
   * @example
   * await spark.createDataFrame([["A", 8], ["B", 30]]).toDF("zone", "fare").show();
   */
  toDF(...names: (string | readonly string[])[]): DataFrame {
    for (const name of names.flat()) requireText(name, "Each name in toDF");
    return this.step("toDF", arguments, { kind: "toDF", input: this.plan, names: names.flat() });
  }

  /**
   * Keeps the first of each set of equal rows.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.select("zone").distinct().show();
   */
  distinct(): DataFrame {
    return this.step("distinct", [], { kind: "distinct", input: this.plan });
  }

  /**
   * Keeps the first of each set of rows that agree on these columns, or on all.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.dropDuplicates("zone").show();
   */
  dropDuplicates(...columns: Columns | [{ subset: readonly string[] }]): DataFrame {
    if (isRecord(columns[0])) {
      requireKnownOptions(columns[0], ["subset"], "dropDuplicates");
      return noted(this, "dropDuplicates", columns, this.dropDuplicates(columns[0].subset as string[]));
    }
    const keys = columns.length > 0 ? (columns as Columns).flat().map(columnExpr) : undefined;
    return this.step("dropDuplicates", arguments, { kind: "distinct", input: this.plan, keys });
  }

  /** Another name for `dropDuplicates`. */
  drop_duplicates(...columns: Parameters<DataFrame["dropDuplicates"]>): DataFrame {
    return noted(this, "drop_duplicates", arguments, this.dropDuplicates(...columns));
  }

  /**
   * Pairs rows with those of `other`. Joined by name, the key appears once. The default is an inner join.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * const zones = spark.createDataFrame([{ zone: "A", name: "Airport" }]);
   * await trips.join(zones, "zone", "left").show();
   */
  join(other: DataFrame, on?: JoinOn, how?: JoinHow): DataFrame;
  join(other: DataFrame, options: JoinOptions): DataFrame;
  join(other: DataFrame, on?: JoinOn | JoinOptions, how?: JoinHow): DataFrame {
    if (isRecord(on)) requireKnownOptions(on, ["on", "how"], "join");
    const { on: keys, how: kind = "inner" } = (isRecord(on) ? on : { on, how }) as JoinOptions;
    return this.step("join", arguments, joinPlan(this.plan, planOf(other, "join"), keys, kind));
  }

  /**
   * Pairs every row with every row of `other`.
   * @example
   * await spark.range(2).crossJoin(spark.range(3).toDF("other")).show();
   */
  crossJoin(other: DataFrame): DataFrame {
    return noted(this, "crossJoin", arguments, this.join(other, undefined, "cross"));
  }

  /**
   * Pairs each row with the rows that `other` has for it. In `other`, `outer()` marks this DataFrame's columns.
   * @example
   * const bags = spark.createDataFrame([{ bag: "A", items: [3, 1] }, { bag: "B", items: [2] }]);
   * await bags.lateralJoin(spark.tvf.explode(col("items").outer())).show();
   */
  lateralJoin(other: DataFrame, on?: Column, how: JoinHow = "inner"): DataFrame {
    requireThat(!on || on instanceof Column, "The condition of lateralJoin", "a Column", on);
    const { left, right, type } = joinPlan(
      this.plan,
      planOf(other, "lateralJoin"),
      [],
      how,
    ) as PlanOf<"join">;
    return this.step("lateralJoin", arguments, lateralPlan(left, right, type, on?.expr));
  }

  /**
   * This DataFrame's one value, for use in the expressions of another.
   * @example
   * const numbers = spark.range(5);
   * await numbers.filter(col("id").gt(numbers.agg(F.avg("id")).scalar())).show();
   */
  scalar(): Column {
    return noted(this, "scalar", [], new Column(subquery("scalar", this.plan)));
  }

  /**
   * Whether this DataFrame has a row, for use in the expressions of another.
   * @example
   * const doubles = spark.range(3).filter(col("id").multiply(2).eq(col("n.id").outer()));
   * await spark.range(5).alias("n").filter(doubles.exists()).show();
   */
  exists(): Column {
    return noted(this, "exists", [], new Column(subquery("exists", this.plan)));
  }

  /**
   * These rows and then those of `other`, with columns matched by place. Repeats stay.
   * @example
   * await spark.range(2).union(spark.range(3)).show();
   */
  union(other: DataFrame): DataFrame {
    return this.step("union", arguments, { kind: "union", inputs: [this.plan, planOf(other, "union")] });
  }

  /** Another name for `union`. */
  unionAll(other: DataFrame): DataFrame {
    return noted(this, "unionAll", arguments, this.union(other));
  }

  /**
   * `union` with columns matched by name. With `allowMissingColumns`, one that a side lacks is null there.
   * @example
   * const first = spark.createDataFrame([{ x: 1, y: 2 }]);
   * const second = spark.createDataFrame([{ y: 3 }]);
   * await first.unionByName(second, { allowMissingColumns: true }).show();
   */
  unionByName(other: DataFrame, options: boolean | UnionOptions = false): DataFrame {
    if (typeof options !== "boolean") requireKnownOptions(options, ["allowMissingColumns"], "unionByName");
    const allowsMissing = typeof options === "boolean" ? options : (options.allowMissingColumns ?? false);
    const plan = unionByNamePlan(this.plan, planOf(other, "unionByName"), allowsMissing);
    return this.step("unionByName", arguments, plan);
  }

  /**
   * The distinct rows that `other` has too.
   * @example
   * await spark.range(4).intersect(spark.range(2, 6)).show();
   */
  intersect(other: DataFrame): DataFrame {
    return this.step("intersect", arguments, {
      kind: "intersect",
      inputs: [this.plan, planOf(other, "intersect")],
      all: false,
    });
  }

  /** The rows that `other` has too, as often as both have them. */
  intersectAll(other: DataFrame): DataFrame {
    return this.step("intersectAll", arguments, {
      kind: "intersect",
      inputs: [this.plan, planOf(other, "intersectAll")],
      all: true,
    });
  }

  /**
   * The distinct rows that `other` lacks.
   * @example
   * await spark.range(4).except(spark.range(2, 6)).show();
   */
  except(other: DataFrame): DataFrame {
    return this.step("except", arguments, {
      kind: "except",
      inputs: [this.plan, planOf(other, "except")],
      all: false,
    });
  }

  /** These rows, less one for each equal row of `other`. */
  exceptAll(other: DataFrame): DataFrame {
    return this.step("exceptAll", arguments, {
      kind: "except",
      inputs: [this.plan, planOf(other, "exceptAll")],
      all: true,
    });
  }

  /** PySpark's name for `except`. */
  subtract(other: DataFrame): DataFrame {
    return noted(this, "subtract", arguments, this.except(other));
  }

  /**
   * Sorts the rows, smallest first unless a column has `.desc()`. Ties keep their order.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.orderBy("zone", col("fare").desc()).show();
   */
  orderBy(...columns: Columns | [...Columns, SortOptions]): DataFrame {
    const options = isRecord(columns.at(-1)) ? (columns.pop() as SortOptions) : {};
    requireKnownOptions(options, ["ascending"], "orderBy");
    return this.step("orderBy", arguments, {
      kind: "sort",
      input: this.plan,
      orders: sortOrders(columns as Columns, options),
    });
  }

  /** Another name for `orderBy`. */
  sort(...columns: Parameters<DataFrame["orderBy"]>): DataFrame {
    return noted(this, "sort", arguments, this.orderBy(...columns));
  }

  /** The same as `orderBy`, because there is one partition. */
  sortWithinPartitions(...columns: Parameters<DataFrame["orderBy"]>): DataFrame {
    const sort = this.orderBy(...columns).plan as PlanOf<"sort">;
    return this.step("sortWithinPartitions", arguments, { ...sort, isLocal: true });
  }

  /**
   * Skips the first `count` rows.
   * @example
   * await spark.range(10).offset(7).show();
   */
  offset(count: number): DataFrame {
    requireCount(count, "The number of rows");
    return this.step("offset", arguments, firstRows(this.plan, Number.MAX_SAFE_INTEGER, count));
  }

  /**
   * Keeps the first `count` rows.
   * @example
   * await spark.range(1000).limit(3).show();
   */
  limit(count: number): DataFrame {
    requireCount(count, "The number of rows");
    return this.step("limit", arguments, firstRows(this.plan, count));
  }

  /**
   * Groups the rows by the given columns. Follow it with `count()` or `agg(…)`.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").agg(F.count("*").alias("trips"), F.avg("fare")).show();
   */
  groupBy(...columns: Columns): GroupedData<DataFrame> {
    return this.grouped("groupBy", columns);
  }

  /** Another name for `groupBy`. */
  groupby(...columns: Columns): GroupedData<DataFrame> {
    return noted(this, "groupby", arguments, this.groupBy(...columns));
  }

  /**
   * Turns columns into rows: one for each of `values`, or with null, for each column that is not among `ids`.
   * @example
   * const sales = spark.createDataFrame([{ shop: "A", jan: 3, feb: 5 }]);
   * await sales.unpivot("shop", ["jan", "feb"], "month", "sold").show();
   */
  unpivot(
    ids: ColumnOrName | readonly ColumnOrName[],
    values: ColumnOrName | readonly ColumnOrName[] | null,
    variableColumnName: string,
    valueColumnName: string,
  ): DataFrame {
    for (const name of [variableColumnName, valueColumnName]) requireText(name, "Each new name in unpivot");
    const [kept, turned] = [ids, values ?? []].map((columns) => [columns].flat().map(columnExpr));
    return this.step(
      "unpivot",
      arguments,
      unpivotPlan(this.plan, {
        ids: kept,
        values: values === null ? undefined : turned.map((column) => [column]),
        variableName: variableColumnName,
        valueNames: [valueColumnName],
        keepsNulls: true,
      }),
    );
  }

  /** Another name for `unpivot`. */
  melt(...args: Parameters<DataFrame["unpivot"]>): DataFrame {
    return noted(this, "melt", arguments, this.unpivot(...args));
  }

  /**
   * Turns rows into columns, which are named and sorted by the values of `indexColumn`, by default the first.
   * @example
   * await spark.createDataFrame([{ shop: "A", jan: 3, feb: 5 }, { shop: "B", jan: 4, feb: 1 }]).transpose().show();
   */
  transpose(indexColumn?: ColumnOrName): DataFrame {
    const index = indexColumn === undefined ? undefined : columnExpr(indexColumn);
    return this.step("transpose", arguments, transposePlan(this.plan, index));
  }

  /**
   * Each row as the text of a JSON object, in the column `value`.
   * @example
   * await spark.range(2).toJSON().show();
   */
  toJSON(): DataFrame;
  toJSON(key?: string): DataFrame | string {
    // `JSON.stringify` calls a method of this name, with a key.
    if (key !== undefined) return this.toString();
    const text = alias(call("to_json", call("struct", { kind: "star" })), "value");
    return this.step("toJSON", [], select(this.plan, [text]));
  }

  /**
   * The same rows, computed once and kept in memory: now, or without `eager` by the next action. Unlike a cached
   * DataFrame, the result no longer depends on the steps and tables that made it.
   * @example
   * const squares = await spark.range(5).selectExpr("id * id AS square").checkpoint();
   * await squares.show();
   */
  checkpoint(eager = true): Promise<DataFrame> {
    return actionOn(this, "checkpoint", arguments, "Computing rows", async (run) => {
      const { plan } = this;
      return toFrame(
        eager ? await checkpointed(plan, run) : lazilyCheckpointed(plan, (await run.analyze(plan)).fields),
      );
    });
  }

  /** Another name for `checkpoint`. */
  localCheckpoint(eager = true): Promise<DataFrame> {
    return noted(this, "localCheckpoint", arguments, this.checkpoint(eager));
  }

  /**
   * Groups by the columns, then by all but the last, and so on to the grand total.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.rollup("zone").sum("fare").show();
   */
  rollup(...columns: Columns): GroupedData<DataFrame> {
    return this.grouped("rollup", columns, rollupSets);
  }

  /**
   * Groups by every combination of the columns.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.cube("zone", col("fare").gt(10).alias("dear")).count().show();
   */
  cube(...columns: Columns): GroupedData<DataFrame> {
    return this.grouped("cube", columns, cubeSets);
  }

  /**
   * The count, mean, deviation, least and greatest value of the given columns, or of all numbers and text.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.describe("fare").show();
   */
  describe(...columns: (string | readonly string[])[]): DataFrame {
    const names = columns.length > 0 ? columns.flat() : undefined;
    return this.step("describe", columns, summaryPlan(this.plan, DESCRIBED, names));
  }

  /**
   * `describe` with quartiles, or with the given statistics, such as `"mean"` and `"90%"`.
   * @example
   * await spark.range(101).summary("min", "50%", "90%", "max").show();
   */
  summary(...statistics: (string | readonly string[])[]): DataFrame {
    const names = statistics.length > 0 ? statistics.flat() : SUMMARISED;
    return this.step("summary", statistics, summaryPlan(this.plan, names));
  }

  /**
   * Drops, fills or replaces missing values.
   * @example
   * const people = spark.createDataFrame([{ name: "Ada", age: 36 }, { name: "Bo", age: null }]);
   * await people.na.fill(0).show();
   */
  get na(): DataFrameNaFunctions<DataFrame> {
    return noted(this, "na", [], new DataFrameNaFunctions(this.plan, toFrame));
  }

  /** Another name for `na.drop`. */
  dropna(...args: Parameters<DataFrameNaFunctions<DataFrame>["drop"]>): DataFrame {
    return noted(this, "dropna", arguments, this.na.drop(...args));
  }

  /** Another name for `na.fill`. */
  fillna(...args: Parameters<DataFrameNaFunctions<DataFrame>["fill"]>): DataFrame {
    return noted(this, "fillna", arguments, this.na.fill(...args));
  }

  /** Another name for `na.replace`. */
  get replace(): DataFrameNaFunctions<DataFrame>["replace"] {
    return this.na.replace.bind(this.na);
  }

  /** Another name for `stat.corr`. */
  corr(...args: Parameters<DataFrameStatFunctions<DataFrame>["corr"]>): Promise<number> {
    return noted(this, "corr", arguments, this.stat.corr(...args));
  }

  /** Another name for `stat.cov`. */
  cov(first: string, second: string): Promise<number> {
    return noted(this, "cov", arguments, this.stat.cov(first, second));
  }

  /** Another name for `stat.crosstab`. */
  crosstab(first: string, second: string): DataFrame {
    return noted(this, "crosstab", arguments, this.stat.crosstab(first, second));
  }

  /** Another name for `stat.freqItems`. */
  freqItems(columns: readonly string[], support?: number): DataFrame {
    return noted(this, "freqItems", arguments, this.stat.freqItems(columns, support));
  }

  /** Another name for `stat.approxQuantile`. */
  get approxQuantile(): DataFrameStatFunctions<DataFrame>["approxQuantile"] {
    return this.stat.approxQuantile.bind(this.stat);
  }

  /** Another name for `stat.sampleBy`. */
  sampleBy(...args: Parameters<DataFrameStatFunctions<DataFrame>["sampleBy"]>): DataFrame {
    return noted(this, "sampleBy", arguments, this.stat.sampleBy(...args));
  }

  /**
   * Correlations, quantiles, cross tables and samples by group.
   * @example
   * const frame = spark.createDataFrame([{ x: 1, y: 2 }, { x: 2, y: 4 }, { x: 3, y: 7 }]);
   * await frame.stat.corr("x", "y");
   */
  get stat(): DataFrameStatFunctions<DataFrame> {
    return noted(this, "stat", [], new DataFrameStatFunctions(this.plan, toFrame));
  }

  /**
   * Makes a new row from each row with an ordinary function. Without a schema, the function first runs over
   * all rows to find the types.
   * @example
   * const lines = spark.createDataFrame([{ text: "to be or not" }]);
   * await lines.map((row: { text: string }) => ({ words: row.text.split(" ").length })).show();
   */
  map<T = Row>(fn: (row: T) => unknown, schema?: Schema): DataFrame {
    return this.step("map", arguments, mapPlan(this.plan, fn as (row: Row) => unknown, schema));
  }

  /**
   * Applies a function to the DataFrame, so that steps of your own fit into a chain.
   * @example
   * const above = (frame: DataFrame, least: number) => frame.filter(col("id").gt(least));
   * await spark.range(5).transform(above, 2).show();
   */
  transform<Args extends unknown[]>(
    step: (frame: DataFrame, ...args: Args) => DataFrame,
    ...args: Args
  ): DataFrame {
    return step(this, ...args);
  }

  /** In Spark, spreads the rows over a cluster. Here it changes only the plan's diagram. */
  repartition(..._layout: (number | Columns[number])[]): DataFrame {
    const count = _layout.find((part) => typeof part === "number");
    const keys = _layout.flatMap((part) => (typeof part === "number" ? [] : part)).map(columnExpr);
    return this.step("repartition", arguments, withLayout(this.plan, { kind: "repartition", count, keys }));
  }

  /** In Spark, advises the planner. Here it changes only the plan's diagram. */
  hint(_name: string, ..._parameters: unknown[]): DataFrame {
    const name = String(_name).toLowerCase();
    const layout: Layout = layoutOfHint(name, _parameters.map(String)) ?? { kind: "hint", name };
    return this.step("hint", arguments, withLayout(this.plan, layout));
  }

  /** In Spark, merges partitions. Here it changes only the plan's diagram. */
  coalesce(_partitions: number): DataFrame {
    return this.step("coalesce", arguments, withLayout(this.plan, { kind: "coalesce", count: _partitions }));
  }

  /**
   * Sums up all rows in one.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.agg(F.avg("fare"), F.countDistinct("zone")).show();
   */
  agg(...aggregates: Parameters<GroupedData<DataFrame>["agg"]>): DataFrame {
    return noted(this, "agg", arguments, this.groupBy().agg(...aggregates));
  }

  /**
   * About `fraction` of the rows, picked at random. The same seed picks the same rows on every action.
   * @example
   * await spark.range(100).sample(0.05, 42).show();
   */
  sample(fraction: number, seed?: number): DataFrame;
  /** With `withReplacement`, a row may be picked more than once. */
  sample(withReplacement: boolean, fraction: number, seed?: number): DataFrame;
  sample(options: SampleOptions): DataFrame;
  sample(first: number | boolean | SampleOptions, second?: number, third?: number): DataFrame {
    if (typeof first === "number") return noted(this, "sample", arguments, this.sample(false, first, second));
    const options =
      typeof first === "boolean" ? { withReplacement: first, fraction: second!, seed: third } : first;
    return this.step("sample", arguments, samplePlan(this.plan, options));
  }

  /**
   * Deals the rows at random into parts of about the given shares. No row is in two parts.
   * @example
   * const [train, test] = spark.range(1000).randomSplit([0.8, 0.2], 42);
   * console.log(await train.count(), await test.count());
   */
  randomSplit(weights: readonly number[], seed: number = newSeed()): DataFrame[] {
    const frames = noted(this, "randomSplit", arguments, splitPlans(this.plan, weights, seed).map(toFrame));
    return frames.map((frame, at) => noted(frames, "split", [at], frame));
  }

  /**
   * A PySpark script that makes this DataFrame on a cluster. Its first lines name whatever does not carry
   * over.
   * @example
   * console.log(spark.range(10).filter(col("id").gt(5)).toPySpark());
   */
  toPySpark(options: PySparkOptions = {}): string {
    return pySparkOf(this, options);
  }

  private grouped(method: string, columns: Columns, setsOf?: typeof cubeSets): GroupedData<DataFrame> {
    const keys = columns.flat().map(columnExpr);
    const grouping = { keys, sets: setsOf?.(keys.length) };
    return noted(this, method, columns, new GroupedData(this.plan, grouping, toFrame));
  }

  private step(method: string, args: ArrayLike<unknown>, plan: Plan): DataFrame {
    return noted(this, method, args, toFrame(plan));
  }
}

/** @internal */
export function planOf(frame: DataFrame, place: string): Plan {
  requireThat(frame instanceof DataFrame, `The argument of ${place}`, "a DataFrame", frame);
  return frame.plan;
}
