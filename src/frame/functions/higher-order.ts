// The functions that take a lambda.
import { countOf, KindlingError } from "../../core/errors.ts";
import { isNullable } from "../../data/nullability.ts";
import { engineType } from "../../data/sql-text.ts";
import { arrayOf, BOOLEAN, INT, sameType, typeName, type SqlType } from "../../data/types.ts";
import { castTo } from "../expr/casts.ts";
import { asCondition, coerce, unify } from "../expr/coercion.ts";
import { computedOnce, filterList, mapList, reducer } from "../expr/lambdas.ts";
import { mapEntries, memberSql } from "../expr/nested.ts";
import { sortedSql } from "../expr/order-key.ts";
import type { Typed } from "../expr/scope.ts";
import { asArray, containsSql, unlessNull, withBoth, type TypedArray } from "./array-arguments.ts";
import type { Built, Implementation } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";
import { asMap } from "./maps.ts";

type Argument = [sql: string, type: SqlType, nullable?: boolean];

/** Applies a lambda argument to SQL values, and keeps the type of its result. */
class LambdaCall {
  type!: SqlType;
  nullable?: boolean;

  constructor(
    private readonly arg: Typed,
    private readonly place: string,
  ) {}

  /** The lambda must declare at least `needed` parameters, and may ignore the later values. */
  to(values: Argument[], needed = values.length): Typed {
    const given = this.arg.lambda;
    if (!given || given.arity < needed || given.arity > values.length)
      throw new KindlingError(
        `${this.place} needs a lambda with ${countOf(needed, "parameter")}, such as ${needed === 1 ? "x -> x + 1" : "(a, b) -> a + b"}.`,
      );
    const result = given.apply(
      values.slice(0, given.arity).map(([sql, type, nullable]) => ({ sql, type, nullable })),
    );
    [this.type, this.nullable] = [result.type, result.nullable];
    return result;
  }

  test(values: Argument[], needed?: number): string {
    return asCondition(this.to(values, needed), `The lambda of ${this.place}`).sql;
  }
}

/** The lambda is the argument at `lambdaAt`. */
const withLambda = (
  lambdaAt: number,
  build: (args: Typed[], fn: LambdaCall, place: string) => Built,
): Implementation => ({
  takesLambdas: true,
  build: (args, { name }) => build(args, new LambdaCall(args[lambdaAt], `${name}()`), `${name}()`),
});

const indexed = (item: string, type: TypedArray["type"], position: string): Argument[] => [
  [item, type.element, type.containsNull],
  [`(${position} - 1)::INTEGER`, INT, false],
];

const quantifier = (wanted: boolean) =>
  withLambda(1, ([array], fn, place) => {
    const { sql, type } = asArray(array, place);
    const found = containsSql(
      mapList(sql, (item) => fn.test([[item, type.element, type.containsNull]])),
      String(wanted),
    );
    return {
      sql: wanted ? found : `(NOT ${found})`,
      type: BOOLEAN,
      givesNull: isNullable(array) || isNullable(fn),
    };
  });

const transformEntries = (side: "key" | "value") =>
  withLambda(1, ([map], fn, place) => {
    const { sql, type } = asMap(map, place);
    const changed = mapEntries(sql, (key, value) => {
      const result = fn.to([
        [key, type.key, false],
        [value, type.value, type.valueContainsNull],
      ]).sql;
      return side === "key" ? [result, value] : [key, result];
    });
    const valueContainsNull = side === "key" ? type.valueContainsNull : fn.nullable;
    return { sql: changed, type: { ...type, [side]: fn.type, valueContainsNull } };
  });

const IDENTITY = "lambdafunction(namedlambdavariable(), namedlambdavariable())";

/** DuckDB's list_reduce needs the accumulator and the items to have one type, so both go in a struct. */
const fold: Implementation = {
  takesLambdas: true,
  build([array, start, merge, finish], { name }) {
    const place = `${name}()`;
    const { sql, type } = asArray(array, place);
    const pair = (total: string, item: string) =>
      `struct_pack(total := CAST(${total} AS ${engineType(start.type)}), item := CAST(${item} AS ${engineType(type.element)}))`;
    const step = reducer((sofar, next) => {
      const merged = new LambdaCall(merge, place).to([
        [memberSql(sofar, "total"), start.type],
        [memberSql(next, "item"), type.element],
      ]);
      if (sameType(merged.type, start.type)) return pair(merged.sql, "NULL");
      throw new KindlingError(
        `The lambda of ${place} gives ${typeName(merged.type)}, but its start is ${typeName(start.type)}. Cast the start to that type.`,
      );
    });
    const pairs = `list_prepend(${pair(start.sql, "NULL")}, ${mapList(sql, (item) => pair("NULL", item))})`;
    const total = memberSql(`list_reduce(${pairs}, ${step})`, "total");
    const last = finish && new LambdaCall(finish, place);
    const result = last ? computedOnce(total, (value) => last.to([[value, start.type]]).sql) : total;
    return { sql: unlessNull([sql], result), type: last?.type ?? start.type };
  },
  label: (args, name) => `${name}(${[...args, IDENTITY].slice(0, 4).join(", ")})`,
};

const V = "namedlambdavariable()";
const USUAL_ORDER = `lambdafunction((IF(((${V} IS NULL) AND (${V} IS NULL)), 0, (IF((${V} IS NULL), 1, (IF((${V} IS NULL), -1, (IF((${V} < ${V}), -1, (IF((${V} > ${V}), 1, 0)))))))))), ${V}, ${V})`;

const arraySort: Implementation = {
  takesLambdas: true,
  build([array, comparator]) {
    const { sql, type } = asArray(array, "array_sort()");
    if (!comparator) return { sql: sortedSql(sql, type.element, "'ASC', 'NULLS LAST'"), type };
    // DuckDB has no sort by comparator, so an item's rank is the number of items that compare below it.
    const sorted = computedOnce(sql, (list) => {
      const ranks = mapList(list, (item) => {
        const before = filterList(list, (other) => {
          const order = new LambdaCall(comparator, "array_sort()").to([
            [other, type.element],
            [item, type.element],
          ]);
          return `${coerce(order, INT, "The lambda of array_sort()").sql} < 0`;
        });
        return `len(${before})`;
      });
      return `list_select(${list}, list_grade_up(${ranks}))`;
    });
    return { sql: sorted, type };
  },
  label: ([array, comparator = USUAL_ORDER]) => `array_sort(${array}, ${comparator})`,
};

export const HIGHER_ORDER = {
  /**
   * Computes a new item from each item, and from its place if the function takes two.
   * @example
   * const frame = spark.createDataFrame([{ xs: [3, 1, 2] }]);
   * await frame.select(F.transform("xs", (x) => x.multiply(10))).show();
   */
  transform: define("col, f: lambda")(
    withLambda(1, ([array], fn, place) => {
      const { sql, type } = asArray(array, place);
      return {
        sql: mapList(sql, (item, at) => fn.to(indexed(item, type, at), 1).sql),
        type: arrayOf(fn.type, fn.nullable),
      };
    }),
    "any",
  ),
  /**
   * Keeps the items for which the function is true.
   * @example
   * const frame = spark.createDataFrame([{ xs: [3, 1, 2] }]);
   * await frame.select(F.filter("xs", (x) => x.gt(1))).show();
   */
  filter: define("col, f: lambda")(
    withLambda(1, ([array], fn, place) => {
      const { sql, type } = asArray(array, place);
      return { sql: filterList(sql, (item, at) => fn.test(indexed(item, type, at), 1)), type };
    }),
    "any",
  ),
  /** True when the function is true for some item. */
  exists: define("col, f: lambda")(quantifier(true)),
  /** True when the function is true for every item. */
  forall: define("col, f: lambda")(quantifier(false)),
  /**
   * Folds the items into one value.
   * @example
   * const frame = spark.createDataFrame([{ xs: [3, 1, 2] }]);
   * await frame.select(F.aggregate("xs", lit(0).cast("long"), (sum, x) => sum.plus(x))).show();
   */
  aggregate: define("col, initialValue: operand, merge: lambda, finish?: lambda1", "reduce")(fold),
  /** The array in order with its nulls last, or in the order of `comparator`, which is negative when its first comes first. */
  array_sort: define("col, comparator?: lambda")(arraySort, "any"),
  /** Computes an item from the items at each place of two arrays. */
  zip_with: define("left, right, f: lambda")(
    withLambda(2, (args, fn, place) => {
      const [left, right] = args.slice(0, 2).map((arg) => asArray(arg, place));
      const sql = withBoth(left.sql, right.sql, (a, b) => {
        const itemsAt = (at: string): Argument[] => [
          [`${a}[${at}]`, left.type.element],
          [`${b}[${at}]`, right.type.element],
        ];
        return mapList(`generate_series(1, greatest(len(${a}), len(${b})))`, (at) => fn.to(itemsAt(at)).sql);
      });
      return { sql, type: arrayOf(fn.type, fn.nullable) };
    }),
    "any",
  ),
  /** Computes a new key from each key and value. */
  transform_keys: define("col, f: lambda")(transformEntries("key"), "any"),
  /** Computes a new value from each key and value. */
  transform_values: define("col, f: lambda")(transformEntries("value"), "any"),
  /** Keeps the entries for whose key and value the function is true. */
  map_filter: define("col, f: lambda")(
    withLambda(1, ([map], fn, place) => {
      const { sql, type } = asMap(map, place);
      const kept = filterList(`map_entries(${sql})`, (entry) =>
        fn.test([
          [memberSql(entry, "key"), type.key],
          [memberSql(entry, "value"), type.value],
        ]),
      );
      return { sql: `map_from_entries(${kept})`, type };
    }),
    "any",
  ),
  /** Computes a value from each key and its values in two maps. */
  map_zip_with: define("col1, col2, f: lambda3")(
    withLambda(2, (args, fn, place) => {
      const maps = args.slice(0, 2).map((arg) => asMap(arg, place));
      const [{ type: key }] = unify(
        maps.map(({ type, name }) => ({ sql: "NULL", type: type.key, name })),
        place,
      );
      const [left, right] = maps.map((map) => castTo(map, { ...map.type, key }).sql);
      const sql = withBoth(left, right, (a, b) => {
        const keys = `list_concat(map_keys(${a}), ${filterList(`map_keys(${b})`, (item) => `NOT map_contains(${a}, ${item})`)})`;
        const valuesAt = (item: string) =>
          [a, b].map((map, at): Argument => [`map_extract_value(${map}, ${item})`, maps[at].type.value]);
        return `map(${keys}, ${mapList(keys, (item) => fn.to([[item, key, false], ...valuesAt(item)]).sql)})`;
      });
      return { sql, type: { kind: "map", key, value: fn.type, valueContainsNull: fn.nullable } };
    }),
    "any",
  ),
} satisfies FunctionTable;
