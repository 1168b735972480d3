// A table's times are UTC's, and Vega would show them on the reader's clocks: 1 January would fall in December in
// Denver. So here local time is UTC, for scales, time units, expressions and the parsing of text alike.
import { expressionFunction, type Spec, typeParsers } from "vega";

const HAS_ZONE = /(Z|GMT|UTC?|\d:\d\d(\.\d+)? ?[+-]\d\d(:?\d\d)?|[ECMP][SD]T)\b/;

function toDate(value: unknown): unknown {
  if (value === null || value === undefined || value === "") return null;
  if (typeof value !== "string") return value;
  if (HAS_ZONE.test(value) || /^\d{4}(-\d\d){0,2}$/.test(value)) return Date.parse(value);
  return Date.parse(/^\d{4}-\d\d-\d\d[T ]\d\d:/.test(value) ? `${value.replace(" ", "T")}Z` : `${value} UTC`);
}

function datetime(first: number | string | Date, ...rest: number[]): Date {
  return new Date(rest.length === 0 ? (toDate(first) as number) : Date.UTC(first as number, ...rest));
}

const part = (read: (time: Date) => number) => (value: unknown) => read(datetime(value as number));

const FUNCTIONS = {
  toDate,
  datetime,
  year: part((time) => time.getUTCFullYear()),
  month: part((time) => time.getUTCMonth()),
  date: part((time) => time.getUTCDate()),
  day: part((time) => time.getUTCDay()),
  hours: part((time) => time.getUTCHours()),
  minutes: part((time) => time.getUTCMinutes()),
  timezoneoffset: () => 0,
  ...Object.fromEntries(
    ["quarter", "week", "dayofyear"].map((name) => [name, expressionFunction(`utc${name}`)]),
  ),
  ...Object.fromEntries(
    ["Format", "Parse", "Offset", "Sequence"].map((name) => [
      `time${name}`,
      expressionFunction(`utc${name}`),
    ]),
  ),
};
for (const [name, own] of Object.entries(FUNCTIONS)) expressionFunction(name, own);
typeParsers.date = toDate;

/** Changes a compiled specification's scales, time units, formats and parsers to their UTC forms. */
export function inUtc(spec: Spec): Spec {
  const visit = (node: unknown): void => {
    if (typeof node !== "object" || node === null) return;
    const own = node as Record<string, unknown>;
    if (own.type === "time" && "domain" in own) own.type = "utc";
    if (own.formatType === "time") own.formatType = "utc";
    if (own.type === "timeunit") own.timezone = "utc";
    if (typeof own.parse === "object")
      for (const [field, how] of Object.entries(own.parse ?? {}))
        Reflect.set(own.parse!, field, String(how).replace(/^date:/, "utc:"));
    // The rows are the user's own.
    for (const [key, child] of Object.entries(own)) if (key !== "values") visit(child);
  };
  visit(spec);
  return spec;
}

declare module "vega" {
  export const typeParsers: Record<string, (value: unknown) => unknown>;
}
