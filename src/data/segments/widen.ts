import { indexOfColumn } from "../merge-columns.ts";
import type { DataAccess } from "../source.ts";
import { engineType, nullOf, quoteName } from "../sql-text.ts";
import { asDecimal, isInteger, sameType, typeName, type SqlType } from "../types.ts";
import type { Segment } from "./segment.ts";
import { UnreadableColumnError } from "./unreadable-column.ts";

/** A double holds any number of this many digits. */
const DOUBLE_DIGITS = 15;

const cast = (value: string, type: SqlType) => `CAST(${value} AS ${engineType(type)})`;

/** SQL for one file's value as the type that the files share. Structs' fields are matched by name. */
export function widened(value: string, own: SqlType, shared: SqlType): string {
  return convert(cast(value, own), own, shared, 0);
}

function convert(value: string, from: SqlType, to: SqlType, depth: number): string {
  if (sameType(from, to)) return value;
  if (from.kind === "void") return nullOf(to);
  const item = `item${depth}`;
  const inner = (part: string, a: SqlType, b: SqlType) => convert(part, a, b, depth + 1);
  if (from.kind === "array" && to.kind === "array")
    return `list_transform(${value}, ${item} -> ${inner(item, from.element, to.element)})`;
  if (from.kind === "map" && to.kind === "map") {
    const entry = `{key: ${inner(`(${item}).key`, from.key, to.key)}, value: ${inner(`(${item}).value`, from.value, to.value)}}`;
    return `map_from_entries(list_transform(map_entries(${value}), ${item} -> ${entry}))`;
  }
  if (from.kind === "struct" && to.kind === "struct") {
    const fields = to.fields.map(({ name, type }) => {
      const own = from.fields[indexOfColumn(from.fields, name)];
      return `${quoteName(name)} := ${own ? inner(`(${value}).${quoteName(own.name)}`, own.type, type) : nullOf(type)}`;
    });
    return `CASE WHEN ${value} IS NOT NULL THEN struct_pack(${fields.join(", ")}) END`;
  }
  // The engine's own cast of a long decimal may miss the nearest double.
  const isLong = from.kind === "decimal" && to.kind === "double" && from.precision > DOUBLE_DIGITS;
  return cast(isLong ? `${value}::VARCHAR` : value, to);
}

/** SQL for the text of a number in `value` that the wider type would change, or null. Most types need none. */
function changed(value: string, from: SqlType, to: SqlType, depth: number): string | undefined {
  if (sameType(from, to)) return undefined;
  const item = `item${depth}`;
  const inList = (items: string, a: SqlType, b: SqlType) => {
    const found = changed(item, a, b, depth + 1);
    return found && `list_max(list_transform(${items}, ${item} -> ${found}))`;
  };
  if (from.kind === "array" && to.kind === "array") return inList(value, from.element, to.element);
  if (from.kind === "map" && to.kind === "map")
    return firstOf([
      inList(`map_keys(${value})`, from.key, to.key),
      inList(`map_values(${value})`, from.value, to.value),
    ]);
  if (from.kind === "struct" && to.kind === "struct") {
    const sharedType = (name: string) => to.fields[indexOfColumn(to.fields, name)].type;
    return firstOf(
      from.fields.map(({ name, type }) =>
        changed(`(${value}).${quoteName(name)}`, type, sharedType(name), depth + 1),
      ),
    );
  }
  if (!isInteger(from) && from.kind !== "decimal") return undefined;
  const { precision, scale } = asDecimal(from);
  let there: string;
  if (to.kind === "decimal" && precision - scale > to.precision - to.scale)
    there = `TRY_CAST(${value} AS ${engineType(to)})`;
  else if (to.kind !== "double" || precision <= DOUBLE_DIGITS) return undefined;
  else there = `${convert(value, from, to, depth)}${from.kind === "decimal" ? "::VARCHAR" : ""}`;
  return `CASE WHEN TRY_CAST(${there} AS ${engineType(from)}) IS DISTINCT FROM ${value} THEN ${value}::VARCHAR END`;
}

function firstOf(texts: readonly (string | undefined)[]): string | undefined {
  const some = texts.filter((text) => text !== undefined);
  return some.length > 0 ? `coalesce(${some.join(", ")})` : undefined;
}

const checked = new WeakMap<Segment, Set<number>>();

/** Refuses a decoded column, which is in the table that `from` gives, if the shared type would change one of its values. */
export async function requireExact(
  segment: Segment,
  column: number,
  from: () => string,
  shared: SqlType,
  { queries }: DataAccess,
): Promise<void> {
  const { name, type } = segment.columns[column];
  const found = changed(cast(`a${column}`, type), type, shared, 0);
  if (!found || checked.get(segment)?.has(column)) return;
  const [[example]] = await queries.values<[string | null]>(`SELECT max(${found}) FROM ${from()}`);
  if (example === null)
    return void checked.set(segment, (checked.get(segment) ?? new Set<number>()).add(column));
  throw new UnreadableColumnError(
    name,
    `The files give it different types. One of type ${typeName(type)} has ${example}, which ${typeName(shared)} cannot hold exactly. ` +
      `Read those files apart, and cast the column to one type, such as string.`,
  );
}
