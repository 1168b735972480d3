// What a Delta log tells of a data file, so that it need not be opened.
import { textParser } from "../declared/text-values.ts";
import type { ColumnLimits } from "../source.ts";
import { isNumeric, isTime, typeName, type SqlType } from "../types.ts";
import { damagedTable, type Add } from "./actions.ts";

/** Statistics cut times to the millisecond, and JSON's numbers are read as doubles. */
const slackOf = (type: SqlType, value: number) => (isTime(type) ? 1 : Math.abs(value) * 2 ** -50);

type ByColumn = Record<string, unknown> | undefined;
interface Statistics {
  numRecords?: unknown;
  minValues?: ByColumn;
  maxValues?: ByColumn;
  nullCount?: ByColumn;
}

const parsed = new WeakMap<Add, Statistics>();

/** They are optional, so ones that do not parse count as missing. */
function statisticsOf(add: Add): Statistics {
  if (!parsed.has(add)) {
    try {
      parsed.set(add, JSON.parse(add.stats ?? "null") ?? {});
    } catch {
      parsed.set(add, {});
    }
  }
  return parsed.get(add)!;
}

/** With the rows that a deletion vector names. */
export function storedRows(add: Add): number | undefined {
  const { numRecords } = statisticsOf(add);
  return Number.isSafeInteger(numRecords) && Number(numRecords) >= 0 ? Number(numRecords) : undefined;
}

/** A partition's value, as text that DuckDB casts exactly. */
export function partitionValue({ path, partitionValues }: Add, name: string, type: SqlType): string | null {
  const key = Object.hasOwn(partitionValues, name)
    ? name
    : Object.keys(partitionValues).find((own) => own.toLowerCase() === name.toLowerCase());
  const text = key !== undefined && partitionValues[key];
  if (!text) return null;
  const value = textParser(type)(text);
  if (value !== undefined) return value;
  throw damagedTable(path, `its value "${text.slice(0, 40)}" of "${name}" is no ${typeName(type)}`);
}

/** In the terms of `ColumnLimits`, or NaN. */
function asLimit(value: unknown, type: SqlType): number {
  if (isNumeric(type)) return typeof value === "number" || typeof value === "string" ? Number(value) : NaN;
  const [, day, clock = "00:00:00", zone = "Z"] =
    /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d:\d\d(?:\.\d+)?)(Z|[-+]\d\d:\d\d)?)?$/.exec(String(value)) ?? [];
  return isTime(type) && day ? Date.parse(`${day}T${clock}${zone}`) : NaN;
}

/** False when no row of the file can be within the limits. `name` is the column's in the files. */
export function mayHold(
  add: Add,
  { name, type, isPartition }: { name: string; type: SqlType; isPartition: boolean },
  { lowest, highest }: ColumnLimits,
): boolean {
  // A float's text is not its value as a double.
  if (type.kind === "float" || !(isNumeric(type) || isTime(type))) return true;
  const { minValues, maxValues, nullCount, numRecords } = statisticsOf(add);
  const value = isPartition && partitionValue(add, name, type);
  if (isPartition ? value === null : numRecords !== undefined && nullCount?.[name] === numRecords)
    return false;
  const [low, high] = (isPartition ? [value, value] : [minValues?.[name], maxValues?.[name]]).map((bound) =>
    asLimit(bound, type),
  );
  // NaN is above every number in SQL, and writers leave it out of a maximum. A double may once have been a float.
  if (type.kind === "double" && !isPartition) return !(low - Math.abs(low) * 2 ** -22 > highest);
  return !(low - slackOf(type, low) > highest || high + slackOf(type, high) < lowest);
}
