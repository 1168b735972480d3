import { arrayOf, VOID, type SqlType } from "../../data/types.ts";
import { castTo } from "../expr/casts.ts";
import { unify, wrongType } from "../expr/coercion.ts";
import { isStrict, OR_WITHOUT_ANSI, raising } from "../expr/failures.ts";
import { computedOnce, filterList, mapList, withValues } from "../expr/lambdas.ts";
import { mapFromLists } from "../expr/nested.ts";
import { mayBeNull } from "../expr/nullability.ts";
import type { Typed } from "../expr/scope.ts";

export type TypedArray = Typed & { type: SqlType & { kind: "array" } };

export function asArray(value: Typed, place: string): TypedArray {
  if (value.type.kind !== "array" && value.type.kind !== "void") throw wrongType(value, "an array", place);
  return (value.type.kind === "void" ? castTo(value, arrayOf(VOID)) : value) as TypedArray;
}

/** Casts a value and an array's items to one type. */
export function withElement(value: Typed, array: Typed, place: string): [Typed, Typed] {
  const { element } = asArray(array, place).type;
  const [item] = unify([value, { sql: "NULL", type: element, name: `an item of ${array.name}` }], place);
  return [item, castTo(array, arrayOf(item.type, holdsNull(array)))];
}

export const holdsNull = ({ type }: Typed): boolean => type.kind === "array" && type.containsNull !== false;

/** The nullability of a function for which a null among the items can make the result null. */
export const nullOrHoldsNull = (args: readonly Typed[]): boolean =>
  args.some((arg) => mayBeNull(arg) || holdsNull(arg));

export const hasNull = (list: string): string => `(list_count(${list}) < len(${list}))`;

/** SQL's three-valued IN: null, not false, when the item is missing from an array that holds a null. */
export function containsSql(array: string, value: string): string {
  return withValues(
    [array, value],
    (list, item) => `list_contains(${list}, ${item}) OR CASE WHEN NOT ${hasNull(list)} THEN false END`,
  );
}

/** `sql`, or null if any value is null. Many DuckDB functions treat a null as an empty list or text. */
export function unlessNull(values: readonly string[], sql: string): string {
  return `(CASE WHEN ${values.map((value) => `${value} IS NOT NULL`).join(" AND ")} THEN ${sql} END)`;
}

/** SQL over two arrays or maps that are each computed once. It is null if either is. */
export function withBoth(
  left: string,
  right: string,
  write: (left: string, right: string) => string,
): string {
  return computedOnce(left, (a) => computedOnce(right, (b) => unlessNull([a, b], write(a, b))));
}

/** SQL over several arrays or maps. It is null if any is. */
export function withAll(values: readonly Typed[], write: (each: string[]) => string): string {
  const texts = values.map(({ sql }) => sql);
  return withValues(texts, (...each) => unlessNull(each, write(each)));
}

/** A map from two arrays. */
export function mapOf([keys, values]: Pick<TypedArray, "sql" | "type">[]): Pick<Typed, "sql" | "type"> {
  const type: SqlType = {
    kind: "map",
    key: keys.type.element,
    value: values.type.element,
    valueContainsNull: values.type.containsNull,
  };
  return { sql: mapFromLists(keys.sql, values.sql), type };
}

/** Joins the texts that are not null. DuckDB's string_agg needs a constant separator, and gives null for no texts. */
export function joinedSql(texts: string, separator: string): string {
  return withValues([separator], (between) => {
    const led = mapList(
      filterList(texts, (text) => `${text} IS NOT NULL`),
      (text, place) => `CASE WHEN ${place} > 1 THEN ${between} ELSE '' END || ${text}`,
    );
    const joined = withValues(
      [led],
      (list) => `CASE WHEN len(${list}) = 0 THEN '' ELSE list_aggregate(${list}, 'string_agg', '') END`,
    );
    return unlessNull([between], joined);
  });
}

/** `item`, which in ANSI mode fails where the array has no such place. `isWithin` says whether it has. */
export function checkedItem(
  { name, condition, instead }: { name: string; condition: string; instead: string },
  values: [list: string, place: string],
  isWithin: (length: string, place: string) => string,
  item: (list: string, place: string) => string,
): string {
  if (!isStrict(name)) return item(...values);
  const message = `There is no index {} among {} items. ${instead}, ${OR_WITHOUT_ANSI}`;
  return withValues(values, (list, at) => {
    const failure = raising({ kind: "index", condition, message }, at, `len(${list})`);
    return `CASE WHEN ${isWithin(`len(${list})`, at)} THEN ${item(list, at)} ELSE ${failure} END`;
  });
}
