import { engineType } from "../../data/sql-text.ts";
import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  INT,
  intervalMeasure,
  isInteger,
  isTime,
  STRING,
  type SqlType,
} from "../../data/types.ts";
import { castTo } from "../expr/casts.ts";
import { isShifted } from "../expr/clocks.ts";
import { coerce, unify, wrongType } from "../expr/coercion.ts";
import { raising } from "../expr/failures.ts";
import { engineInterval } from "../expr/intervals.ts";
import { computedOnce, filterList, mapList, withValue, withValues } from "../expr/lambdas.ts";
import { ownName, packStruct } from "../expr/nested.ts";
import { sortedSql } from "../expr/order-key.ts";
import { mayBeNull } from "../expr/nullability.ts";
import type { Typed } from "../expr/scope.ts";
import {
  asArray,
  checkedItem,
  containsSql,
  hasNull,
  holdsNull,
  joinedSql,
  nullOrHoldsNull,
  unlessNull,
  withAll,
  withBoth,
  withElement,
  type TypedArray,
} from "./array-arguments.ts";
import { itemOf, mayLackItem } from "./containers.ts";
import { constantOf, failing, type Built, type CallSite, type Implementation } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";
import { movedBy, partsOf } from "./time-arithmetic.ts";

const ofArray = (build: (array: TypedArray, rest: Typed[], place: string) => Built): Implementation => ({
  build: ([array, ...rest], { name }) => build(asArray(array, `${name}()`), rest, `${name}()`),
});

/** A function of an array and one item. Without `type`, its result has the array's type. */
const withItem = (write: (list: string, item: string) => string, type?: SqlType) =>
  ofArray((array, [value], place) => {
    const [item, list] = withElement(value, array, place);
    return { sql: withValues([list.sql, item.sql], write), type: type ?? list.type };
  });

/** Spark says that an array which was added to may hold nulls, whatever was added. */
const extended = (write: (list: string, item: string) => string) =>
  ofArray((array, [value], place) => {
    const [item, list] = withElement(value, array, place);
    const sql = withValues([list.sql, item.sql], (own, added) => unlessNull([own], write(own, added)));
    return { sql, type: arrayOf(item.type) };
  });

const ofTwo = (write: (left: string, right: string) => string, type?: SqlType) =>
  ofArray((array, [other], place) => {
    const [left, right] = unify([array, asArray(other, place)], place);
    return { sql: withBoth(left.sql, right.sql, write), type: type ?? left.type };
  });

/** DuckDB's list_distinct drops nulls and loses the order. */
const distinctSql = (array: string) =>
  computedOnce(array, (list) =>
    filterList(list, (item, place) => `list_position(${list}, ${item}) = ${place}`),
  );

const common = (isKept: boolean): Implementation => ({
  build([left, right], site) {
    const { sql, type } = ofTwo((a, b) =>
      distinctSql(filterList(a, (item) => `list_position(${b}, ${item}) IS ${isKept ? "NOT " : ""}NULL`)),
    ).build([left, right], site) as TypedArray;
    return { sql, type: arrayOf(type.element, holdsNull(left) && (!isKept || holdsNull(right))) };
  },
});

const extreme = (direction: string) =>
  ofArray(({ sql, type }) => ({
    sql: `${sortedSql(sql, type.element, `'${direction}', 'NULLS LAST'`)}[1]`,
    type: type.element,
  }));

function elementAt([owner, key]: Typed[], { name }: CallSite): Built {
  if (owner.type.kind === "map") return itemOf(owner, key, `${name}()`);
  const { sql, type } = asArray(owner, `${name}()`);
  const item = checkedItem(
    { name, condition: "INVALID_ARRAY_INDEX_IN_ELEMENT_AT", instead: "Use try_element_at to get null" },
    [sql, fromOne(key, `${name}()`)],
    (length, at) => `abs(${at}) <= ${length}`,
    (list, at) => `list_extract(${list}, ${at})`,
  );
  return { sql: item, type: type.element, givesNull: mayLackItem(owner, key, 1) };
}

function fromOne(position: Typed, place: string): string {
  const { sql } = coerce(position, INT, place);
  const message = `${place} counts from 1, or back from -1, but was given {}.`;
  const condition = place === "slice()" ? "INVALID_PARAMETER_VALUE.START" : "INVALID_INDEX_OF_ZERO";
  return withValue(
    sql,
    (at) =>
      `CASE WHEN ${at} = 0 THEN ${raising({ kind: "execution", condition, message }, at)} ELSE ${at}::BIGINT END`,
  );
}

/** Each item is counted from the start, by months and days on the clocks. */
function zonedSequence(first: Pick<Typed, "sql" | "type">, last: string, step?: Typed): string {
  const parts =
    step?.type.kind === "interval"
      ? partsOf({ ...step, type: step.type })
      : [undefined, `CASE WHEN ${first.sql} <= ${last} THEN 1 ELSE -1 END`];
  // No step is shorter than this, whatever the month and the clock changes.
  const sizes = [27.9 * 864e8, 0.9 * 864e8, 1];
  const shortest = parts.flatMap((part, at) => (part ? `(${part})::DOUBLE * ${sizes[at]}` : [])).join(" + ");
  const most = `floor((epoch_us(${last}) - epoch_us(${first.sql})) / (${shortest}))::BIGINT + 2`;
  return filterList(
    mapList(`range(${most})`, (count) =>
      movedBy(first, ...parts.map((part) => part && `(${part}) * ${count}`)),
    ),
    (item) => `CASE WHEN ${first.sql} < ${last} THEN ${item} <= ${last} ELSE ${item} >= ${last} END`,
  );
}

function sequence([start, stop, step]: Typed[]): Built {
  const ends = unify(isTime(start.type) || !step ? [start, stop] : [start, stop, step], "sequence()");
  const [{ type }] = ends;
  if (!isInteger(type) && !isTime(type))
    throw wrongType(start, "whole numbers, dates or timestamps", "sequence()");
  if (isTime(type) && step && step.type.kind !== "interval")
    throw wrongType(step, "an interval as its step", "sequence()");
  const list = withValues([ends[0].sql, ends[1].sql], (first, last) => {
    const direction = `CASE WHEN ${first} <= ${last} THEN 1 ELSE -1 END`;
    const isMonths = step?.type.kind === "interval" && intervalMeasure(step.type) === "months";
    const stride =
      step?.type.kind === "interval"
        ? engineInterval(step.sql, step.type)
        : (step?.sql ?? (isTime(type) ? `to_days(${direction})` : direction));
    const next = isTime(type) ? `${first} + ${stride}` : `${first}::HUGEINT + ${stride}`;
    const isWrongDirection = `${first} <> ${last} AND (${next} = ${first} OR (${next} > ${first}) <> (${last} > ${first}))`;
    // Each month is counted from the start, so that the 31st comes back after a short month.
    const counts = () => `generate_series(0, date_diff('month', ${first}, ${last}), ${step.sql})`;
    const items = isShifted(type)
      ? zonedSequence({ sql: first, type }, last, step)
      : isMonths
        ? filterList(
            mapList(counts(), (count) => `${first} + to_months(${count}::INTEGER)`),
            (item) => `CASE WHEN ${step.sql} > 0 THEN ${item} <= ${last} ELSE ${item} >= ${last} END`,
          )
        : `generate_series(${first}, ${last}, ${stride})`;
    return failing(
      isWrongDirection,
      "The step of sequence() must lead from its start towards its stop.",
      `CASE WHEN ${first} = ${last} THEN [${first}] ELSE ${items} END`,
    );
  });
  return { sql: `CAST(${list} AS ${engineType(arrayOf(type))})`, type: arrayOf(type, false) };
}

function zip(args: Typed[], { written }: CallSite): Built {
  const arrays = args.map((arg) => asArray(arg, "arrays_zip()"));
  const names = args.map((arg, at) => ownName(written[at], arg) ?? String(at));
  const entry = (lists: string[], place: string) =>
    packStruct(
      names,
      arrays.map(({ type }, at) => ({ sql: `${lists[at]}[${place}]`, type: type.element, name: "" })),
    );
  const sql = withAll(arrays, (lists) => {
    const places = `generate_series(1, greatest(${lists.map((list) => `len(${list})`).join(", ")}))`;
    return mapList(places, (place) => entry(lists, place).sql);
  });
  return { sql, type: arrayOf(entry([], "").type, false) };
}

export const ARRAYS = {
  /**
   * True when the array holds the value.
   * @example
   * const frame = spark.createDataFrame([{ xs: [3, 1, 2] }]);
   * await frame.select(F.array_contains("xs", 2)).show();
   */
  array_contains: define("col, value: Any")(
    withItem((list, item) => unlessNull([list, item], containsSql(list, item)), BOOLEAN),
    nullOrHoldsNull,
  ),
  /** Where the value first is, counted from 1, or 0. */
  array_position: define("col, value: Any")(
    withItem(
      (list, item) => unlessNull([list, item], `coalesce(list_position(${list}, ${item}), 0)::BIGINT`),
      BIGINT,
    ),
    "any",
  ),
  /** The array without the items that equal the value. */
  array_remove: define("col, element: Any")(
    withItem((list, item) =>
      unlessNull(
        [item],
        filterList(list, (own) => `${own} IS DISTINCT FROM ${item}`),
      ),
    ),
    "any",
  ),
  /** The array with the value at its end. */
  array_append: define("col, value: Any")(
    extended((list, item) => `list_append(${list}, ${item})`),
    "first",
  ),
  /** The array with the value at its start. */
  array_prepend: define("col, value: Any")(
    extended((list, item) => `list_prepend(${item}, ${list})`),
    "first",
  ),
  /** The array with the value put in at a place, counted from 1. */
  array_insert: define("arr, pos: name|int, value: Any")(
    ofArray((array, [position, value], place) => {
      const [item, { sql }] = withElement(value, array, place);
      const inserted = withValues([sql, fromOne(position, place)], (list, at) => {
        const fromEnd = `list_reverse(${list})`;
        const put = (items: string) =>
          `list_concat(list_resize(${items}, abs(${at}) - 1), [${item.sql}], ${items}[abs(${at}):])`;
        return unlessNull(
          [list, at],
          `CASE WHEN ${at} > 0 THEN ${put(list)} ELSE list_reverse(${put(fromEnd)}) END`,
        );
      });
      return { sql: inserted, type: arrayOf(item.type) };
    }),
    (args) => args.slice(0, 2).some(mayBeNull),
  ),
  /** The array without repeats. */
  array_distinct: define("col")(
    ofArray(({ sql, type }) => ({ sql: distinctSql(sql), type })),
    "any",
  ),
  /** The array without its nulls. */
  array_compact: define("col")(
    ofArray(({ sql, type }) => ({
      sql: filterList(sql, (item) => `${item} IS NOT NULL`),
      type: arrayOf(type.element, false),
    })),
    "any",
  ),
  /** The distinct items of two arrays. */
  array_union: define("col1: operand, col2: operand")(
    ofTwo((a, b) => distinctSql(`list_concat(${a}, ${b})`)),
    "any",
  ),
  /** The distinct items that both arrays have. */
  array_intersect: define("col1: operand, col2: operand")(common(true), "any"),
  /** The distinct items of the first array that the second lacks. */
  array_except: define("col1: operand, col2: operand")(common(false), "any"),
  /** True when two arrays share an item. */
  arrays_overlap: define("a1: operand, a2: operand")(
    ofTwo(
      (a, b) =>
        `list_has_any(${a}, ${b}) OR CASE WHEN len(${a}) * len(${b}) = 0 OR NOT (${hasNull(a)} OR ${hasNull(b)}) THEN false END`,
      BOOLEAN,
    ),
    nullOrHoldsNull,
  ),
  /** The largest item. */
  array_max: define("col")(extreme("DESC")),
  /** The smallest item. */
  array_min: define("col")(extreme("ASC")),
  /** Joins the items as text. Nulls are skipped, or written as `null_replacement`. */
  array_join: define("col, delimiter: str, null_replacement?: str")(
    ofArray((array, rest, place) => {
      const { sql } = castTo(array, arrayOf(STRING));
      const [separator, filler] = rest.map((arg) => coerce(arg, STRING, place).sql);
      const filled = () => mapList(sql, (item) => `coalesce(${item}, ${filler})`);
      const texts = filler ? unlessNull([filler], filled()) : sql;
      return { sql: joinedSql(texts, separator), type: STRING };
    }),
    "any",
  ),
  /** An array that holds the value so many times. */
  array_repeat: define("col: operand, count: name|int")(
    ([value, count]) => ({
      sql: mapList(`range(${coerce(count, INT, "array_repeat()").sql})`, () => value.sql),
      type: arrayOf(value.type, mayBeNull(value)),
    }),
    ([, count]) => mayBeNull(count),
  ),
  /**
   * The array in order, with nulls counting as smallest.
   * @example
   * const frame = spark.createDataFrame([{ xs: [3, 1, 2] }]);
   * await frame.select(F.sort_array("xs")).show();
   */
  sort_array: define("col, asc: bool = true")(
    ofArray(({ sql, type }, [ascending], place) => {
      const order = constantOf(ascending, "boolean", `The order in ${place}`)
        ? "'ASC', 'NULLS FIRST'"
        : "'DESC', 'NULLS LAST'";
      return { sql: sortedSql(sql, type.element, order), type };
    }),
    "any",
  ),
  /** `length` items from `start`, which counts from 1. */
  slice: define("x, start: name|int, length: name|int")(
    ofArray(({ sql, type }, [start, length], place) => ({
      sql: withValues([sql, fromOne(start, place), coerce(length, INT, place).sql], (list, at, size) => {
        const first = `(CASE WHEN ${at} < 0 THEN len(${list}) + ${at} + 1 ELSE ${at} END)`;
        const part = `${list}[greatest(${first}, 1):CASE WHEN ${first} < 1 THEN 0 ELSE ${first} + ${size} - 1 END]`;
        return unlessNull(
          [at, size],
          failing(`${size} < 0`, "The length in slice() must be 0 or more.", part),
        );
      }),
      type,
    })),
    "any",
  ),
  /** An array of arrays as one array. */
  flatten: define("col")(
    ofArray((array, _, place) => {
      if (array.type.element.kind !== "array") throw wrongType(array, "an array of arrays", place);
      const sql = withValue(array.sql, (list) => `CASE WHEN NOT ${hasNull(list)} THEN flatten(${list}) END`);
      return { sql, type: array.type.element };
    }),
    nullOrHoldsNull,
  ),
  /**
   * An array's item from 1, or back from -1, or a map's value.
   * @example
   * const frame = spark.createDataFrame([{ xs: [3, 1, 2] }]);
   * await frame.select(F.element_at("xs", -1)).show();
   */
  element_at: define("col, extraction: Any")(elementAt),
  /** As `element_at`, with the key from a column. */
  try_element_at: define("col: operand, extraction: operand")(elementAt),
  /** An array's item, counted from 0. */
  get: define("col: operand, index: name|int")(
    ofArray((array, [index], place) => itemOf(array, index, place)),
    ([array, index]) => mayLackItem(array, index),
  ),
  /** Whole numbers or times from `start` to `stop`, both included. */
  sequence: define("start: operand, stop: operand, step?: operand")(sequence, "any"),
  /** An array of structs, with an item of each array in each. */
  arrays_zip: define("*cols")({ arity: [1, Infinity], build: zip }, "any"),
} satisfies FunctionTable;
