import { KindlingError } from "../core/errors.ts";
import type { SegmentColumn } from "./segments/segment.ts";
import {
  asDecimal,
  decimal,
  DOUBLE,
  INT,
  isInteger,
  isNested,
  isNumeric,
  sameType,
  STRING,
  typeName,
  widerNestedType,
  widerType,
  type NamedType,
  type SqlType,
} from "./types.ts";

/** Makes names distinct without regard to case, as Spark compares them, and fills in empty ones. */
export function distinctNames(
  names: readonly string[],
  path: string,
  notice: (text: string) => void,
): string[] {
  const written = new Set(names.map((name) => name.toLowerCase()));
  const taken = new Set<string>();
  return names.map((name, index) => {
    let distinct = name === "" ? `_c${index}` : name;
    while (taken.has(distinct.toLowerCase()) || (distinct !== name && written.has(distinct.toLowerCase()))) {
      distinct += index;
    }
    taken.add(distinct.toLowerCase());
    if (name !== "" && distinct !== name) {
      notice(`"${path}" has more than one column named "${name}". Column ${index + 1} is now "${distinct}".`);
    }
    return distinct;
  });
}

/** The columns of files read together, matched by name. Numbers that drift take the wider type, or text. */
export function mergeColumns(
  files: readonly { path: string; columns: readonly SegmentColumn[] }[],
  notice: (text: string) => void,
): NamedType[] {
  const merged = new Map<string, SegmentColumn & { path: string }>();
  const turnedToText = new Set<string>();
  for (const { path, columns } of files) {
    for (const column of columns) {
      const { name, type } = column;
      const seen = merged.get(name.toLowerCase());
      if (!seen || seen.unreadable) {
        merged.set(name.toLowerCase(), { ...column, name: seen?.name ?? name, path });
        continue;
      }
      if (column.unreadable) continue;
      const clash = () =>
        `Column "${name}" is ${typeName(seen.type)} in "${seen.path}" but ${typeName(type)} in "${path}".`;
      const wider = mergedType(seen.type, type, () => {
        if (!turnedToText.has(seen.name))
          notice(`${clash()} ${isNested(type) ? "Numbers beside text were" : "It was"} read as text.`);
        turnedToText.add(seen.name);
      });
      if (!wider)
        throw new KindlingError(`${clash()} Read those files apart, and cast the column to one type.`);
      seen.type = wider;
    }
  }
  // Spark reads a column that no file gives a type as integers.
  return [...merged.values()].map(({ name, type }) => ({ name, type: type.kind === "void" ? INT : type }));
}

/** Where no type holds every value of both, as with longs and doubles, each value is checked as it is read. */
function mergedType(a: SqlType, b: SqlType, onText: () => void): SqlType | undefined {
  if (sameType(a, b)) return a;
  if (a.kind === "struct" && b.kind === "struct") {
    const fields = [...a.fields];
    for (const field of b.fields) {
      const at = indexOfColumn(a.fields, field.name);
      const type = at < 0 ? field.type : mergedType(fields[at].type, field.type, onText);
      if (!type) return undefined;
      if (at < 0) fields.push(field);
      else fields[at] = { name: fields[at].name, type };
    }
    return { kind: "struct", fields };
  }
  if (isNested(a) && isNested(b))
    return widerNestedType(a, b, (left, right) => mergedType(left, right, onText));
  if ([a, b].some(({ kind }) => kind === "string") && [a, b].some(isNumeric)) {
    onText();
    return STRING;
  }
  const wider = widerType(a, b);
  // A float has too few digits for every integer.
  if (wider?.kind === "float" && [a, b].some(isInteger)) return DOUBLE;
  if (wider?.kind !== "decimal" || ![a, b].every(isNumeric)) return wider;
  // Spark's wider type gives up decimal places to stay within 38 digits, which would round.
  const scale = Math.max(asDecimal(a).scale, asDecimal(b).scale);
  return decimal(wider.precision - wider.scale + scale, scale);
}

const placesByName = new WeakMap<object, Map<string, number>>();

/** Finds a name without regard to case, or gives -1. The index is cached, so `columns` must not change afterwards. */
export function indexOfColumn(columns: readonly { name: string }[], name: string): number {
  if (!placesByName.has(columns)) {
    const places = columns.map((column, at) => [column.name.toLowerCase(), at] as const);
    placesByName.set(columns, new Map(places.toReversed()));
  }
  return placesByName.get(columns)!.get(name.toLowerCase()) ?? -1;
}
