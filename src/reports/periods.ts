// Which two spans of time a headline number compares. A part of a period is only ever set against the same part.
import { DAY, periodStart, spanText } from "../charts/builder/periods.ts";
import { monthOf, startOfMonth } from "../core/calendar.ts";
import type { Comparison, Period } from "./format.ts";

/** From a midnight in UTC up to another, in milliseconds. */
export type Span = readonly [from: number, to: number];

/** The time that a table's rows cover. */
export interface Coverage {
  span: Span;
  /** Unusually long runs of days within it that have no rows. */
  holes: Span[];
}

export interface Spans {
  current: Span;
  /** Absent when there is nothing like `current` to compare with. */
  earlier?: Span;
  /** Whether they are parts of their periods. */
  isPart?: true;
  note?: string;
}

const MONTHS_IN = { month: 1, quarter: 3, year: 12 };

export const isPeriod = (unit: string | undefined): unit is Period =>
  unit === "day" || unit === "week" || (unit !== undefined && unit in MONTHS_IN);

export function periodAt(time: number, unit: Period): Span {
  return [periodStart(unit, time), periodStart(unit, time, 1)];
}

/** The same place in the period that is compared with, or with `direction` 1 the way back. */
function shifted(time: number, { unit, against }: Comparison, direction: 1 | -1 = -1): number {
  // 52 weeks, so that weekdays match.
  if (unit === "week") return time + direction * (against === "year" ? 364 : 7) * DAY;
  if (unit === "day" && against !== "year") return time + direction * DAY;
  const month = monthOf(time) + direction * (unit === "day" || against === "year" ? 12 : MONTHS_IN[unit]);
  return Math.min(startOfMonth(month) + time - startOfMonth(monthOf(time)), startOfMonth(month + 1));
}

export const earlierOf = ([from, to]: Span, comparison: Comparison): Span => [
  shifted(from, comparison),
  shifted(to, comparison),
];

const overlap = (a: Span, b: Span): Span => [Math.max(a[0], b[0]), Math.min(a[1], b[1])];
const lengthOf = ([from, to]: Span) => Math.max(0, to - from);
export const isWithin = (inner: Span, outer: Span) => outer[0] <= inner[0] && inner[1] <= outer[1];

/** The parts of a period and of the earlier one that the rows cover alike. */
function likeForLike(period: Span, covered: Span, comparison: Comparison): Spans | undefined {
  const [whole, own] = [earlierOf(period, comparison), overlap(period, covered)];
  if (isWithin(period, covered) && isWithin(whole, covered))
    return lengthOf(whole) > 0 ? { current: period, earlier: whole } : undefined;
  const earlier = overlap(earlierOf(own, comparison), covered);
  const current = overlap(own, [shifted(earlier[0], comparison, 1), shifted(earlier[1], comparison, 1)]);
  const shorter = Math.min(lengthOf(current), lengthOf(earlier));
  if (shorter === 0) return undefined;
  // Thirty days of March have no like in February, so both stop at the 28th.
  const cut = (span: Span): Span => (comparison.unit === "month" ? [span[0], span[0] + shorter] : span);
  const note = `Part of a ${comparison.unit}, against the same days of the earlier one.`;
  return { current: cut(current), earlier: cut(earlier), isPart: true, note };
}

/** The latest period that can be compared fairly. */
export function latestSpans(coverage: Coverage, comparison: Comparison): Spans {
  const [{ span: covered }, { unit, toDate }] = [coverage, comparison];
  const latest = periodAt(covered[1] - 1, unit);
  const finished = latest[1] <= covered[1] ? latest : periodAt(latest[0] - 1, unit);
  const [ofLatest, ofFinished] = [latest, finished].map((period) => likeForLike(period, covered, comparison));
  const isFinishedWhole = ofFinished && !ofFinished.isPart;
  const spans = isFinishedWhole && !toDate ? ofFinished : (ofLatest ?? ofFinished);
  if (!spans) return { current: overlap(latest, covered), note: noEarlier(comparison) };
  return checked(spans, coverage);
}

/** For a period that a filter chose, all of whose rows count. */
export function chosenSpans(period: Span, coverage: Coverage, comparison: Comparison): Spans {
  const earlier = earlierOf(period, comparison);
  if (!isWithin(period, coverage.span))
    return {
      current: period,
      note: `The rows cover only part of this ${comparison.unit}, so it is not compared.`,
    };
  if (lengthOf(earlier) === 0 || !isWithin(earlier, coverage.span))
    return { current: period, note: noEarlier(comparison) };
  return checked({ current: period, earlier }, coverage);
}

function noEarlier({ unit, against }: Comparison): string {
  return `There is no whole ${unit} ${against === "year" ? "a year earlier" : "before it"} to compare with.`;
}

/** Says where rows are missing, and compares nothing with a span that mostly has none. */
function checked(spans: Spans, { holes }: Coverage): Spans {
  const gaps = [spans.current, spans.earlier!].flatMap((span) =>
    holes.map((hole) => ({ span, gap: overlap(hole, span) })).filter(({ gap }) => lengthOf(gap) > 0),
  );
  if (gaps.length === 0) return spans;
  const note = `The table has next to no rows for ${gaps.map(({ gap }) => spanText(gap)).join(" and ")}.`;
  if (gaps.some(({ span, gap }) => lengthOf(gap) > lengthOf(span) / 2))
    return { current: spans.current, note };
  return { ...spans, note: [spans.note, note].filter(Boolean).join(" ") };
}
