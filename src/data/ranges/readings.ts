import { isUtc, sessionDialect } from "../dialect.ts";
import type { NamedType } from "../types.ts";
import { AS_TEXT, ISO_TIMES, POINT_NUMBERS, YEAR_LAST_TIMES, type Readings } from "./parser-port.ts";

export interface TimeSettings {
  dateFormat?: string;
  timestampFormat?: string;
  zone?: string;
  takesYearLast: boolean;
}

/** With a pattern, or on another zone's clocks, one time of a class would not show how the others read. */
export function timeReadings({ dateFormat, timestampFormat, zone, takesYearLast }: TimeSettings): number {
  if (dateFormat || timestampFormat || !isUtc(zone ?? sessionDialect().zone)) return AS_TEXT;
  return ISO_TIMES | (takesYearLast ? YEAR_LAST_TIMES : 0);
}

/** For the declared columns, in the order of their cells. */
export function declaredReadings(
  columns: readonly NamedType[],
  times: number,
  numbers = POINT_NUMBERS,
): Readings {
  const byKind: Record<string, number> = {
    int: numbers,
    bigint: numbers,
    double: numbers,
    date: times,
    timestamp: times,
  };
  return { byPlace: columns.map(({ type }) => byKind[type.kind] ?? AS_TEXT), others: AS_TEXT };
}
