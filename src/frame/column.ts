import { KindlingError } from "../core/errors.ts";
import { requireText, requireThat } from "../core/options.ts";
import { noted } from "./boundary.ts";
import {
  call,
  literal,
  sortOrder,
  type Expr,
  type SortOrder,
  type WindowSpec as Spec,
} from "./expr/expression.ts";
import { parseExpressionText } from "./expression-text.ts";
import { isInFrame, outerColumn } from "./operations/lateral.ts";
import type { Plan } from "./plan/plan.ts";
import { sqlTypeFrom, type DataType } from "./schema.ts";

/** A fixed value in an expression. */
export type Constant = null | boolean | number | bigint | string | Date;
/** Where a value belongs, text is text. */
export type ColumnOrValue = Column | Constant;
/** Where a column belongs, text is a column's name. */
export type ColumnOrName = Column | string;

/** Columns, one by one or in arrays. */
export type Columns = (ColumnOrName | readonly ColumnOrName[])[];

/** What `Window.partitionBy` and `Window.orderBy` give. */
export interface WindowDefinition {
  /** @internal */
  readonly spec: Spec;
  /** The rows from `start` to `end`, counted from the current one. */
  rowsBetween(start: number, end: number): WindowDefinition;
}

/** What may follow the columns of `orderBy`. */
export interface SortOptions {
  /** For all the columns, or for each. Default: true. */
  ascending?: boolean | readonly boolean[];
}

/** @internal */
export function sortOrders(columns: Columns, { ascending = true }: SortOptions = {}): SortOrder[] {
  const keys = columns.flat().map(columnExpr);
  const directions = typeof ascending === "boolean" ? keys.map(() => ascending) : ascending;
  requireThat(
    Array.isArray(directions) && directions.length === keys.length,
    'The option "ascending"',
    "true, false, or one of them for each column",
    ascending,
  );
  return keys.map((key, at) => {
    if (directions[at]) return key.kind === "order" ? key : sortOrder(key);
    return sortOrder(key.kind === "order" ? key.value : key, true);
  });
}

/** @internal */
export function valueExpr(value: ColumnOrValue): Expr {
  return value instanceof Column ? value.expr : literal(value);
}

/** @internal */
export function columnExpr(column: ColumnOrName): Expr {
  if (column instanceof Column) return column.expr;
  requireThat(typeof column === "string", "A column", 'a name or a Column, such as col("fare")', column);
  if (column === "*") return { kind: "star" };
  const parts =
    column.match(/^(`(?:[^`]|``)*`|[^.`]+)(\.(`(?:[^`]|``)*`|[^.`]+))*$/) &&
    column.match(/`(?:[^`]|``)*`|[^.`]+/g);
  const path = parts?.map((part) => (part[0] === "`" ? part.slice(1, -1).replaceAll("``", "`") : part)) ?? [
    column,
  ];
  if (column.endsWith(".*")) return { kind: "star", qualifier: path.slice(0, -1).join(".") };
  return { kind: "column", path };
}

/**
 * An expression over a DataFrame's columns. It computes nothing until a DataFrame uses it.
 * @example
 * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
 * await trips.select(col("fare").plus(1).multiply(2).alias("price")).show();
 */
export class Column {
  /** @internal */
  constructor(/** @internal */ readonly expr: Expr) {}

  /**
   * `this + other`
   * @example
   * await spark.range(3).select(col("id").plus(10)).show();
   */
  plus(other: ColumnOrValue): Column {
    return this.apply("plus", "+", other);
  }

  /** `this - other` */
  minus(other: ColumnOrValue): Column {
    return this.apply("minus", "-", other);
  }

  /** `this * other` */
  multiply(other: ColumnOrValue): Column {
    return this.apply("multiply", "*", other);
  }

  /**
   * `this / other`, with a fraction. Dividing by zero gives null.
   * @example
   * await spark.range(3).select(lit(1).divide(col("id"))).show();
   */
  divide(other: ColumnOrValue): Column {
    return this.apply("divide", "/", other);
  }

  /** The remainder of `this / other`. */
  mod(other: ColumnOrValue): Column {
    return this.apply("mod", "%", other);
  }

  /** `-this` */
  negate(): Column {
    return this.apply("negate", "negative");
  }

  /** The bits that both have. */
  bitwiseAND(other: ColumnOrValue): Column {
    return this.apply("bitwiseAND", "&", other);
  }

  /** The bits that either has. */
  bitwiseOR(other: ColumnOrValue): Column {
    return this.apply("bitwiseOR", "|", other);
  }

  /** The bits that only one has. */
  bitwiseXOR(other: ColumnOrValue): Column {
    return this.apply("bitwiseXOR", "^", other);
  }

  /**
   * `this = other`. Null when either is null.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.filter(col("zone").equalTo("A")).show();
   */
  equalTo(other: ColumnOrValue): Column {
    return this.apply("equalTo", "=", other);
  }

  /** Short for `equalTo`. */
  eq(other: ColumnOrValue): Column {
    return noted(this, "eq", arguments, this.equalTo(other));
  }

  /** `this <> other`. Null when either is null. */
  notEqual(other: ColumnOrValue): Column {
    return noted(this, "notEqual", arguments, this.equalTo(other).not());
  }

  /**
   * Equality in which null equals null.
   * @example
   * const people = spark.createDataFrame([{ name: "Ada", age: 36 }, { name: "Bo", age: null }]);
   * await people.select(col("age").equalTo(null), col("age").eqNullSafe(null)).show();
   */
  eqNullSafe(other: ColumnOrValue): Column {
    return this.apply("eqNullSafe", "<=>", other);
  }

  /**
   * `this > other`
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.filter(col("fare").gt(10)).show();
   */
  gt(other: ColumnOrValue): Column {
    return this.apply("gt", ">", other);
  }

  /** `this >= other` */
  geq(other: ColumnOrValue): Column {
    return this.apply("geq", ">=", other);
  }

  /** `this < other` */
  lt(other: ColumnOrValue): Column {
    return this.apply("lt", "<", other);
  }

  /** `this <= other` */
  leq(other: ColumnOrValue): Column {
    return this.apply("leq", "<=", other);
  }

  /**
   * True from `lower` to `upper`, both included.
   * @example
   * await spark.range(10).filter(col("id").between(3, 5)).show();
   */
  between(lower: ColumnOrValue, upper: ColumnOrValue): Column {
    return noted(this, "between", arguments, this.geq(lower).and(this.leq(upper)));
  }

  /**
   * True when it equals one of the values, or one of a DataFrame's.
   * @example
   * await spark.range(10).filter(col("id").isin(2, 3, 5, 7)).show();
   */
  isin(...values: (ColumnOrValue | readonly ColumnOrValue[])[] | [rows: { scalar(): Column }]): Column {
    const { plan } = Object(values[0]) as { plan?: Plan };
    if (plan) return this.step("isin", values, isInFrame(this.expr, plan));
    const listed = (values as ColumnOrValue[]).flat().map(valueExpr);
    return this.step("isin", values, { kind: "call", name: "in", args: [this.expr, ...listed] });
  }

  /**
   * In a subquery or the right side of `lateralJoin`: marks a column of the DataFrame around it.
   * @example
   * const bags = spark.createDataFrame([{ bag: "A", items: [3, 1] }]);
   * await bags.lateralJoin(spark.tvf.explode(col("items").outer())).show();
   */
  outer(): Column {
    return this.step("outer", [], outerColumn([this.expr]));
  }

  /**
   * True when both are.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.filter(col("zone").eq("A").and(col("fare").gt(10))).show();
   */
  and(other: Column | boolean): Column {
    return this.apply("and", "and", other);
  }

  /**
   * True when either is.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.filter(col("zone").eq("B").or(col("fare").lt(10))).show();
   */
  or(other: Column | boolean): Column {
    return this.apply("or", "or", other);
  }

  /**
   * The opposite of a condition.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.filter(col("zone").isin("A").not()).show();
   */
  not(): Column {
    return this.apply("not", "not");
  }

  /**
   * True where the value is missing.
   * @example
   * const people = spark.createDataFrame([{ name: "Ada", age: 36 }, { name: "Bo", age: null }]);
   * await people.filter(col("age").isNull()).show();
   */
  isNull(): Column {
    return this.apply("isNull", "isnull");
  }

  /** True where there is a value. */
  isNotNull(): Column {
    return this.apply("isNotNull", "isnotnull");
  }

  /** True where the value is NaN. */
  isNaN(): Column {
    return this.apply("isNaN", "isnan");
  }

  /**
   * Matches a SQL pattern, in which `%` is any text and `_` any character.
   * @example
   * const people = spark.createDataFrame([{ name: "Ada" }, { name: "Bo" }]);
   * await people.filter(col("name").like("A%")).show();
   */
  like(pattern: string): Column {
    return this.apply("like", "like", pattern);
  }

  /** `like`, without regard to letter case. */
  ilike(pattern: string): Column {
    return this.apply("ilike", "ilike", pattern);
  }

  /**
   * True when a regular expression matches some part of the text.
   * @example
   * const people = spark.createDataFrame([{ name: "Ada" }, { name: "Bo" }]);
   * await people.filter(col("name").rlike("[aeiou]$")).show();
   */
  rlike(pattern: string): Column {
    return this.apply("rlike", "rlike", pattern);
  }

  /** True when the text holds `part`. */
  contains(part: Column | string): Column {
    return this.apply("contains", "contains", part);
  }

  /** True when the text starts with `part`. */
  startswith(part: Column | string): Column {
    return this.apply("startswith", "startswith", part);
  }

  /** True when the text ends with `part`. */
  endswith(part: Column | string): Column {
    return this.apply("endswith", "endswith", part);
  }

  /**
   * `length` characters from `position`, which counts from 1.
   * @example
   * const frame = spark.createDataFrame([{ name: "Ada" }, { name: "Bo" }]);
   * await frame.select(col("name").substr(1, 2)).show();
   */
  substr(position: Column | number, length: Column | number): Column {
    return this.apply("substr", "substr", position, length);
  }

  /**
   * Converts to a type such as `"double"`, `"int"`, `"string"` or `"date"`. What does not convert becomes
   * null.
   * @example
   * const frame = spark.createDataFrame([{ text: "1.5" }, { text: "none" }]);
   * await frame.select(col("text").cast("double")).show();
   */
  cast(type: DataType | string): Column {
    return this.step("cast", arguments, {
      kind: "cast",
      value: this.expr,
      type: sqlTypeFrom(type),
      spelling: "method",
    });
  }

  /** As `cast`, but a number that does not fit is null, and not cut or wrapped around. */
  try_cast(type: DataType | string): Column {
    return this.step("try_cast", arguments, {
      kind: "cast",
      value: this.expr,
      type: sqlTypeFrom(type),
      strict: true,
    });
  }

  /** Another name for `cast`. */
  astype(type: DataType | string): Column {
    return noted(this, "astype", arguments, this.cast(type));
  }

  /**
   * An array's item by its place from 0, or a map's value by its key.
   * @example
   * const frame = spark.createDataFrame([{ tags: ["red", "new"] }]);
   * await frame.select(col("tags").getItem(0)).show();
   */
  getItem(key: ColumnOrValue): Column {
    return this.apply("getItem", "getitem", key);
  }

  /**
   * A struct's field.
   * @example
   * const frame = spark.createDataFrame([{ address: { town: "Oslo", zip: 150 } }]);
   * await frame.select(col("address").getField("town")).show();
   */
  getField(name: string): Column {
    return this.apply("getField", "getfield", name);
  }

  /**
   * The struct with a field added or replaced. The name may be a path, such as `"address.town"`.
   * @example
   * const frame = spark.createDataFrame([{ address: { town: "Oslo" } }]);
   * await frame.select(col("address").withField("zip", lit(150))).show();
   */
  withField(name: string, value: Column): Column {
    return this.apply("withField", "withfield", name, value);
  }

  /** The struct without these fields. */
  dropFields(...names: string[]): Column {
    const dropped = names.reduce<Column>(
      (struct, name) => struct.apply("dropFields", "dropfield", name),
      this,
    );
    return noted(this, "dropFields", arguments, dropped);
  }

  /**
   * Computes a window function or an aggregate for each row, over the rows of its window.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.withColumn("zoneMean", F.avg("fare").over(Window.partitionBy("zone"))).show();
   */
  over(window: WindowDefinition): Column {
    requireThat(
      window?.spec !== undefined,
      "The argument of over",
      'a window, such as Window.orderBy("day")',
      window,
    );
    return this.step("over", arguments, { kind: "window", value: this.expr, window: window.spec });
  }

  /**
   * Names the result. `posexplode`, and `explode` of a map, take a name for each of their columns.
   * @example
   * await spark.range(3).select(col("id").multiply(2).alias("twice")).show();
   */
  alias(name: string, ...others: string[]): Column {
    for (const text of [name, ...others]) requireText(text, "The name of alias");
    return this.step("alias", arguments, {
      kind: "alias",
      value: this.expr.kind === "alias" ? this.expr.value : this.expr,
      name,
      others,
    });
  }

  /** Another name for `alias`. */
  name(name: string, ...others: string[]): Column {
    return noted(this, "name", arguments, this.alias(name, ...others));
  }

  /** For `orderBy`: smallest first, after the nulls. */
  asc(): Column {
    return this.step("asc", [], sortOrder(this.expr));
  }

  /**
   * For `orderBy`: largest first, with the nulls last.
   * @example
   * await spark.range(3).orderBy(col("id").desc()).show();
   */
  desc(): Column {
    return this.step("desc", [], sortOrder(this.expr, true));
  }

  /** For `orderBy`: smallest first, with the nulls first. */
  asc_nulls_first(): Column {
    return this.step("asc_nulls_first", [], sortOrder(this.expr, false, true));
  }

  /** For `orderBy`: smallest first, with the nulls last. */
  asc_nulls_last(): Column {
    return this.step("asc_nulls_last", [], sortOrder(this.expr, false, false));
  }

  /** For `orderBy`: largest first, with the nulls first. */
  desc_nulls_first(): Column {
    return this.step("desc_nulls_first", [], sortOrder(this.expr, true, true));
  }

  /** For `orderBy`: largest first, with the nulls last. */
  desc_nulls_last(): Column {
    return this.step("desc_nulls_last", [], sortOrder(this.expr, true, false));
  }

  /** Adds a branch to a chain that `when` started. */
  when(condition: Column, value: ColumnOrValue): Column {
    const { branches } = this.openCase("when");
    // As in PySpark. Here `df.fare > 0` is just false, and would pick no row in silence.
    requireThat(
      condition instanceof Column,
      "The condition of when",
      'a Column such as col("x").gt(0)',
      condition,
    );
    return this.step("when", arguments, {
      kind: "case",
      branches: [...branches, { condition: condition.expr, value: valueExpr(value) }],
    });
  }

  /**
   * Ends a chain of `when` with the value for all other rows. Without it they are null.
   * @example
   * await spark.range(4).withColumn("size", when(col("id").lt(2), "small").otherwise("large")).show();
   */
  otherwise(value: ColumnOrValue): Column {
    return this.step("otherwise", arguments, { ...this.openCase("otherwise"), otherwise: valueExpr(value) });
  }

  toString(): string {
    const { expr } = this;
    const name = expr.kind === "column" ? expr.path.join(".") : expr.kind === "alias" ? expr.name : undefined;
    return name === undefined ? "Column<an expression>" : `Column<'${name}'>`;
  }

  /** @internal `col("a") > 1` would otherwise be false, with no sign that anything is wrong. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === "string") return this.toString();
    throw new KindlingError(
      `JavaScript's operators do not work on a Column. Use its methods, as in col("a").gt(1) and col("a").plus(1), or SQL text, as in expr("a + 1").`,
    );
  }

  private apply(method: string, operator: string, ...others: ColumnOrValue[]): Column {
    return this.step(method, others, call(operator, this.expr, ...others.map(valueExpr)));
  }

  private step(method: string, args: ArrayLike<unknown>, result: Expr): Column {
    return noted(this, method, args, new Column(result));
  }

  private openCase(method: string): Expr & { kind: "case" } {
    if (this.expr.kind === "case" && !this.expr.otherwise) return this.expr;
    throw new KindlingError(`${method}() can only follow when(), as in when(condition, 1).otherwise(0).`);
  }
}

/**
 * The column of this name.
 * @example
 * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
 * await trips.filter(col("fare").gt(10)).show();
 */
export function col(name: string): Column {
  return noted(undefined, "F.col", [name], new Column(columnExpr(name)));
}

/**
 * A column that has this value in every row.
 * @example
 * await spark.range(2).withColumn("city", lit("Oslo")).show();
 */
export function lit(value: ColumnOrValue | readonly Constant[]): Column {
  const exprOf = (own: unknown): Expr =>
    Array.isArray(own) ? call("array", ...own.map(exprOf)) : valueExpr(own as ColumnOrValue);
  return noted(undefined, "F.lit", [value], new Column(exprOf(value)));
}

/**
 * Starts a chain of choices.
 * @example
 * const part = when(col("id").lt(12), "morning").when(col("id").lt(18), "afternoon").otherwise("evening");
 * await spark.range(6, 24, 6).withColumn("part", part).show();
 */
export function when(condition: Column, value: ColumnOrValue): Column {
  const chain = new Column({ kind: "case", branches: [] }).when(condition, value);
  return noted(undefined, "F.when", arguments, chain);
}

/** A column from Spark SQL text, as in `expr("fare / distance AS rate")`. */
export function expr(text: string): Column {
  requireText(text, "The text of expr");
  return noted(undefined, "F.expr", [text], new Column(parseExpressionText(text)));
}
