// Reads a column as points in time, however it spells them, so that rows can be put in order.
import { isTexts, type Column } from "../data/memory-columns.ts";
import { take, evenlySpaced } from "../data/row-lists.ts";
import { namesTime, namesYear } from "./column-names.ts";
import type { Role } from "./inputs.ts";

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const CLOCK =
  /[\sT,]+(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*([ap]m)?\s*(?:Z|UTC|GMT|([+-]\d\d):?(\d\d)?)?$/i;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+/i;
const PARTS = /^(\d{1,4}|[a-z]{3,9})[-/.\s]+(\d{1,4}|[a-z]{3,9})(?:[-/.,\s]+(\d{1,4}))?$/i;
/** Orders of year, month and day. If several read equally many values, the first is used. */
const ORDERS = ["mdy", "dmy", "ymd", "ym", "my"];
/** A few cells may say "unknown". */
const LEAST_READ_SHARE = 0.95;
const SAMPLE_ROWS = 2000;
const [FIRST_YEAR, LAST_YEAR] = [1500, 2200];

export const isYear = (value: number): boolean =>
  Number.isInteger(value) && value >= FIRST_YEAR && value <= LAST_YEAR;

/** Seconds since 1970, or NaN for a day that no calendar has. */
function secondsOf(year: number, month = 1, day = 1): number {
  const time = Date.UTC(year, month - 1, day);
  const isReal = isYear(year) && month >= 1 && month <= 12 && new Date(time).getUTCDate() === day;
  return isReal ? time / 1000 : NaN;
}

function readText(text: string, order: string): number {
  const whole = text.trim().replace(WEEKDAY, "");
  const clock = CLOCK.exec(whole);
  const parts = PARTS.exec(whole.slice(0, clock?.index))?.slice(1).filter(Boolean);
  if (parts?.length !== order.length) return NaN;
  const [year, month, day] = [..."ymd"].map((part) => parts[order.indexOf(part)]);
  const isShortYear = year.length === 2 && (day !== undefined || /^[a-z]/i.test(month));
  const date = secondsOf(
    Number(year) + (isShortYear ? (Number(year) < 69 ? 2000 : 1900) : 0),
    Number(month) || MONTHS.indexOf(month.slice(0, 3).toLowerCase()) + 1,
    Number(day ?? 1),
  );
  if (!clock) return date;
  const [, hours, minutes, seconds = 0, half, zoneHours = "0", zoneMinutes = 0] = clock;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const zone = 60 * Number(zoneHours) + (zoneHours.startsWith("-") ? -1 : 1) * Number(zoneMinutes);
  return date + 3600 * hour + 60 * (Number(minutes) - zone) + Number(seconds);
}

/** A reader for each way in which whole numbers hold a time. */
const NUMBER_READERS: ((value: number) => number)[] = [
  (value) => secondsOf(value),
  (value) => secondsOf(Math.floor(value / 100), value % 100),
  (value) => secondsOf(Math.floor(value / 10_000), Math.floor(value / 100) % 100, value % 100),
  ...[1, 1e3, 1e6, 1e9].map(
    (unit) => (value: number) => (value / unit > 3e8 && value / unit < 4e9 ? value / unit : NaN),
  ),
];

/** The reader that makes sense of most values, if it does so of nearly all. */
function bestReader<T>(values: readonly T[], readers: ((value: T) => number)[]) {
  const counts = readers.map((read) => values.filter((value) => !Number.isNaN(read(value))).length);
  const most = Math.max(...counts);
  return most > 0 && most >= LEAST_READ_SHARE * values.length ? readers[counts.indexOf(most)] : undefined;
}

/** Each row's seconds since 1970, or NaN. Undefined for a column that holds no times. Numbers only count if the column's name suggests a time. */
export function timesIn(
  name: string,
  plain: Role,
  column: Column,
  rows: Uint32Array,
): Float64Array | undefined {
  const sample = evenlySpaced(rows, SAMPLE_ROWS);
  const isNamed = namesTime(name) || namesYear(name);
  if (!isTexts(column)) {
    if (plain === "date") return column;
    const known = isNamed ? [...take(column, sample)].filter((value) => !Number.isNaN(value)) : [];
    const read = bestReader(known, NUMBER_READERS);
    return read && column.map(read);
  }
  const { codes, values } = column;
  const texts = [...sample].flatMap((row) => values[codes[row]] || []);
  const readers = [
    ...ORDERS.map((order) => (text: string) => readText(text, order)),
    ...(isNamed ? NUMBER_READERS : []).map((read) => (text: string) => read(Number(text))),
  ];
  // The first few values rule out most columns cheaply.
  if (!texts.slice(0, 20).some((text) => readers.some((read) => !Number.isNaN(read(text))))) return undefined;
  const read = bestReader(texts, readers);
  const byCode = read && values.map(read);
  return byCode && Float64Array.from(codes, (code) => byCode[code] ?? NaN);
}
