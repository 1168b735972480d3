// The ways to cut rows into segments: by category, by range of a number, or by part of a time.
import { exact } from "../charts/numbers.ts";
import { quantile, sortedWithoutNaN } from "../core/numbers.ts";
import { dayLabel, isoDay, periodAround } from "./periods.ts";
import { numberSql } from "./spark-sql.ts";

/** A set of rows, in words and as a Spark SQL condition. */
export interface Condition {
  label: string;
  where: string;
}

/** A level for each row. After the `levels` proper come two more codes: a missing value, and a rare category. */
export interface Dimension {
  column: string;
  codes: Uint16Array;
  levels: number;
  /** A segment is one level of a category, or else a run of levels, which in a cycle may wrap around. */
  order: "none" | "line" | "cycle";
  /** Whether its levels are ranges that hold many values. */
  isBinned?: boolean;
  /** Whether it is a part of the time that makes the periods. */
  isCalendar?: boolean;
  describe(from: number, to: number): Condition;
}

/** The levels from `from` to `to`. In a cycle, `to` may be the lower. */
export interface Cut {
  dimension: Dimension;
  from: number;
  to: number;
}

/** What is cut: its column, its name in a sentence, and its Spark SQL. */
export interface Subject {
  column: string;
  name: string;
  sql: string;
}

export const MOST_CATEGORIES = 2000;
const MOST_EXACT_LEVELS = 24;
const PILOT_ROWS = 20_000;
/** Finer at the ends, where small segments with a large effect tend to lie. */
const EDGES = [0.01, 0.04, 0.1, 0.17, 0.25, 0.33, 0.42, 0.5, 0.58, 0.67, 0.75, 0.83, 0.9, 0.96, 0.99];

export const hasLevel = ({ from, to }: Cut, code: number, levels: number) =>
  from <= to ? code >= from && code <= to : code <= to || (code >= from && code < levels);

/** Evenly spaced rows. */
export function pilotOf(values: Float64Array, size = PILOT_ROWS): Float64Array {
  if (values.length <= size) return values;
  return Float64Array.from({ length: size }, (_, at) => values[Math.floor((at * values.length) / size)]);
}

function dimension(
  { column, name, sql }: Subject,
  shape: Pick<Dimension, "codes" | "levels" | "order" | "isBinned">,
  describe: (from: number, to: number) => [words: string, where: string],
): Dimension {
  return {
    column,
    ...shape,
    describe(from, to) {
      const [words, where] = from === shape.levels ? ["missing", `${sql} is null`] : describe(from, to);
      return { label: `${name} is ${words}`, where };
    },
  };
}

/** `keys` has a number for each row that is equal where the values are, and NaN for a missing one. */
export function categories(
  subject: Subject,
  keys: Float64Array,
  levels: readonly { key: number; label: string; sql: string }[],
): Dimension {
  const places = new Map(levels.map(({ key }, at) => [key, at]));
  places.set(NaN, levels.length);
  const codes = new Uint16Array(keys.length);
  for (let row = 0; row < keys.length; row++) codes[row] = places.get(keys[row]) ?? levels.length + 1;
  return dimension(subject, { codes, levels: levels.length, order: "none" }, (level) => [
    levels[level].label,
    `${subject.sql} = ${levels[level].sql}`,
  ]);
}

/** The number of edges at or below each value. */
function binned(values: Float64Array, edges: readonly number[]): Uint16Array {
  const codes = new Uint16Array(values.length);
  const padded = new Float64Array(32).fill(NaN);
  padded.set(edges);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    let code = 0;
    for (let step = 16; step > 0; step >>= 1) code += step * +(value >= padded[code + step - 1]);
    codes[row] = Number.isNaN(value) ? edges.length + 1 : code;
  }
  return codes;
}

/** The number with the fewest digits that is above `low` and at most `high`. */
function roundestBetween(low: number, high: number): number {
  if (low === high) return high;
  if (low < 0 && high >= 0) return 0;
  const top = Math.ceil(Math.log10(Math.max(Math.abs(low), Math.abs(high))));
  for (let power = top; power > top - 15; power--) {
    for (const step of [10 ** power, 10 ** power / 2]) {
      const round = Number((Math.floor(high / step) * step).toPrecision(15));
      if (round > low && round <= high) return round;
    }
  }
  return high;
}

/** The same for days: the first of a year, a quarter or a month, if there is one. */
function roundestDay(low: number, high: number): number {
  const starts = (["year", "quarter", "month"] as const).map((unit) => periodAround(high, unit).first);
  return starts.find((day) => day > low) ?? high;
}

function edgesOf(sorted: Float64Array, isWhole: boolean, isDate: boolean): number[] {
  const bounds = [0.005, ...EDGES.slice(1).map((share, at) => (share + EDGES[at]) / 2), 0.995];
  const marks = bounds.map((share) => quantile(sorted, share)).filter(Number.isFinite);
  const edges = marks.slice(1).flatMap((high, at) => {
    if (high > marks[at] && isDate) return roundestDay(marks[at], high);
    if (high > marks[at])
      return isWhole ? Math.ceil(roundestBetween(marks[at], high)) : roundestBetween(marks[at], high);
    // A value that fills a whole bin, such as a tip of 0, gets one to itself.
    const next = sorted.find((value) => value > high) ?? high;
    return [high, isWhole ? high + 1 : roundestBetween(high, next)];
  });
  return [...new Set(edges)]
    .filter((edge) => edge > sorted[0] && Number.isFinite(edge))
    .toSorted((a, b) => a - b);
}

function fewValues(values: Float64Array): number[] | undefined {
  const seen = new Set<number>();
  for (let row = 0; row < values.length; row++)
    if (
      values[row] !== values[row - 1] &&
      !Number.isNaN(values[row]) &&
      seen.add(values[row]).size > MOST_EXACT_LEVELS
    )
      return undefined;
  return [...seen].toSorted((a, b) => a - b);
}

/** Years and codes read badly with a comma. */
const numberLabel = (value: number) =>
  Number.isInteger(value) && Math.abs(value) < 10_000
    ? String(value)
    : exact(Math.fround(value) === value && !Number.isInteger(value) ? Number(value.toPrecision(7)) : value);

/** Ranges of a number, or of a date that is given as its days since 1970. */
export function ranges(subject: Subject, values: Float64Array, isDate = false): Dimension {
  const [label, literal] = isDate
    ? [dayLabel, (day: number) => `date '${isoDay(day)}'`]
    : [numberLabel, numberSql];
  const { sql } = subject;
  const between = (low: number, high: number): [string, string] =>
    low === high
      ? [label(low), `${sql} = ${literal(low)}`]
      : [`${label(low)} to ${label(high)}`, `${sql} between ${literal(low)} and ${literal(high)}`];
  const few = fewValues(values);
  if (few) {
    const shape = {
      codes: binned(values, few.slice(1)),
      levels: Math.max(1, few.length),
      order: "line" as const,
    };
    return dimension(subject, shape, (from, to) => between(few[from], few[to]));
  }
  let isWhole = true;
  for (let row = 0; isWhole && row < values.length; row++) isWhole = !(Math.abs(values[row] % 1) > 0);
  const edges = edgesOf(sortedWithoutNaN(pilotOf(values)), isWhole, isDate);
  const shape = {
    codes: binned(values, edges),
    levels: edges.length + 1,
    order: "line" as const,
    isBinned: true,
  };
  const [least, most] = [Infinity, -Infinity].map((start) => new Float64Array(edges.length + 2).fill(start));
  for (let row = 0; row < values.length; row++) {
    if (values[row] < least[shape.codes[row]]) least[shape.codes[row]] = values[row];
    if (values[row] > most[shape.codes[row]]) most[shape.codes[row]] = values[row];
  }
  return dimension(subject, shape, (from, to) => {
    if (least[from] === most[to]) return between(least[from], most[to]);
    const [low, high]: (number | undefined)[] = [edges[from - 1], edges[to]];
    if (low === undefined)
      return [`${isDate ? "before" : "below"} ${label(high!)}`, `${sql} < ${literal(high!)}`];
    if (high === undefined)
      return [`${label(low)} or ${isDate ? "later" : "more"}`, `${sql} >= ${literal(low)}`];
    if (isWhole) return between(low, high - 1);
    return [
      `${label(low)} to below ${label(high)}`,
      `${sql} >= ${literal(low)} and ${sql} < ${literal(high)}`,
    ];
  });
}

const namesOf = (count: number, format: Intl.DateTimeFormatOptions, date: (at: number) => number) =>
  Array.from({ length: count }, (_, at) =>
    new Date(date(at)).toLocaleDateString("en-US", { ...format, timeZone: "UTC" }),
  );

const CYCLES = {
  hour: () => Array.from({ length: 24 }, (_, hour) => String(hour).padStart(2, "0")),
  weekday: () => namesOf(7, { weekday: "long" }, (at) => Date.UTC(2024, 0, 1 + at)),
  month: () => namesOf(12, { month: "long" }, (at) => Date.UTC(2024, at)),
};
export type TimePart = keyof typeof CYCLES;

/** A part of a time. `values` are what Spark's function of that name gives. */
export function cycle(part: TimePart, time: Subject, values: Float64Array): Dimension {
  const [names, first] = [CYCLES[part](), part === "month" ? 1 : 0];
  const sql = `${part}(${time.sql})`;
  const codes = new Uint16Array(values.length);
  for (let row = 0; row < values.length; row++)
    codes[row] = Number.isNaN(values[row]) ? names.length : values[row] - first;
  const subject = { ...time, sql, name: time.name ? `the ${part} of ${time.name}` : `the ${part}` };
  return dimension(subject, { codes, levels: names.length, order: "cycle" }, (from, to) => {
    const [low, high] = [from + first, to + first];
    const where =
      from === to
        ? `${sql} = ${low}`
        : from < to
          ? `${sql} between ${low} and ${high}`
          : `(${sql} >= ${low} or ${sql} <= ${high})`;
    if (part === "hour") return [`${names[from]}:00 to ${names[to]}:59`, where];
    const joint = (from + 1) % names.length === to ? "or" : "to";
    return [from === to ? names[from] : `${names[from]} ${joint} ${names[to]}`, where];
  });
}
