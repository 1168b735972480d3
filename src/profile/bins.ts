import { monthOf, startOfMonth } from "../core/calendar.ts";
import { doubleLiteral } from "../data/sql-text.ts";

export interface Range {
  low: number;
  high: number;
}

/** The quantiles that `mainRange` takes. */
export const RANGE_SHARES = [0.01, 0.25, 0.5, 0.75, 0.99] as const;

/** The range worth drawing: all of it, unless a few far values would squeeze the rest into one bar. */
export function mainRange(all: Range, quantiles: readonly number[]): Range {
  const [low, high] = [quantiles[0], quantiles.at(-1)!];
  const spread = high - low;
  if (!(spread > 0)) return all;
  return {
    low: low - all.low > spread ? low : all.low,
    high: all.high - high > spread ? high : all.high,
  };
}

/** Round edges for at most about `most` bars. The first is at or below `low`, and the last is above `high`. */
export function numberEdges({ low, high }: Range, most: number, whole: boolean): number[] {
  const size = Math.max(Math.abs(low), Math.abs(high));
  // Edges closer than this would be the same double.
  const finest = Math.max(whole ? 1 : 1e-300, size * 1e-13);
  const rough = Math.max(high / most - low / most || size / 10 || 1, finest);
  const power = Math.floor(Math.log10(rough));
  const digit = [1, 2, 5, 10].find((times) => Number(`${times}e${power}`) >= rough) ?? 10;
  // Parsed from decimal text, so that three steps of 0.1 give exactly 0.3.
  const edge = (at: number) =>
    Math.max(-Number.MAX_VALUE, Math.min(Number(`${at * digit}e${power}`), Number.MAX_VALUE));
  let at = Math.floor(low / edge(1)) + 1;
  while (edge(at) > low) at--;
  const edges = [edge(at)];
  while (edges.at(-1)! <= high && edges.at(-1)! < Number.MAX_VALUE) edges.push(edge(++at));
  return edges;
}

export const DAY = 86_400_000;
const MONTH = 30.44 * DAY;
const CLOCK_STEPS = [1, 5, 15, 60, 300, 900, 3600, 3 * 3600, 6 * 3600].map((seconds) => seconds * 1000);
const DAY_STEPS = [1, 2, 7, 14].map((days) => days * DAY);
const FIRST_MONDAY = 4 * DAY;
/** The years 1 to 9999, which every date parser reads. */
const CALENDAR = { low: -62_135_596_800_000, high: 253_370_764_800_000 };

/** `numberEdges` for times: edges at whole hours, days, Mondays, months or years in UTC. */
export function timeEdges(range: Range, most: number, wholeDays: boolean): number[] {
  const [low, high] = [range.low, range.high].map((time) =>
    Math.max(CALENDAR.low, Math.min(time, CALENDAR.high)),
  );
  const rough = (high - low) / most;
  const step = [...(wholeDays ? [] : CLOCK_STEPS), ...DAY_STEPS].find((length) => length >= rough);
  const months = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 6000].find((count) => count * MONTH >= rough);
  const [origin, stride] = [step && step >= 7 * DAY ? FIRST_MONDAY : 0, months ?? 12_000];
  const edge = (at: number) => (step ? origin + at * step : startOfMonth(at * stride));
  let at = Math.floor(step ? (low - origin) / step : monthOf(low) / stride);
  const edges = [edge(at)];
  while (edges.at(-1)! <= high) edges.push(edge(++at));
  return edges;
}

/** SQL for how many edges are at or below a double. It only compares, so a filter on two edges finds the same rows. */
export function slotSql(value: string, edges: readonly number[], from = 0, to = edges.length): string {
  if (from === to) return String(from);
  const middle = (from + to) >> 1;
  const [below, above] = [slotSql(value, edges, from, middle), slotSql(value, edges, middle + 1, to)];
  return `CASE WHEN ${value} < ${doubleLiteral(edges[middle])} THEN ${below} ELSE ${above} END`;
}

/** A time as Spark reads it back, without a clock at midnight. */
export function timeText(milliseconds: number): string {
  const time = new Date(milliseconds);
  if (Number.isNaN(time.getTime())) return "beyond the calendar";
  return time
    .toISOString()
    .replace(/(T00:00:00)?\.000Z$|Z$/, "")
    .replace("T", " ");
}
