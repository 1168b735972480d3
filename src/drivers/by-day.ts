// Rows of one day share its weather and its news, so days vary more than independent rows would. Here the days
// stand in as repeats of the experiment.
import { sum } from "../core/numbers.ts";
import { AFTER, asChiSquare, type Evidence, momentsOf, type Tally } from "./contrast.ts";
import type { Measure } from "./measure.ts";
import { weekdayOf } from "./periods.ts";
import type { Rows } from "./read-rows.ts";

/** A day's sums. The segment's take the place of the earlier side's in a tally, and the others' that of the later. */
export interface Day {
  day: number;
  side: number;
  /** Whether the table's days are known to vary by more than their rows explain. */
  isUneven?: boolean;
  tally: Tally;
}

/** A day's figure, and the variance that independent rows would give it. Days of one group should agree. */
interface Reading {
  day: number;
  group: number;
  value: number;
  variance: number;
}

const FEWEST_REPEATS = 3;
/** A side whose days scatter this many times as much as the other's had an event. */
const EVENT = 10;

export function daysOf(
  { days, sides, areDaysUneven }: Rows,
  values: Float64Array,
  rows: Uint32Array,
  isInside?: Uint8Array,
): Day[] {
  const found = new Map<number, Day>();
  let last: Day | undefined;
  for (let at = 0; days && at < rows.length; at++) {
    const row = rows[at];
    const day = days[row];
    if (last?.day !== day)
      last =
        found.get(day) ??
        found
          .set(day, { day, side: sides[row], isUneven: areDaysUneven, tally: new Float64Array(2 * AFTER) })
          .get(day)!;
    const slot = isInside?.[row] ? 0 : AFTER;
    last.tally[slot]++;
    last.tally[slot + 1] += values[row];
    last.tally[slot + 2] += values[row] * values[row];
  }
  return [...found.values()];
}

const pooled = (days: Day[], slot: number) =>
  momentsOf(
    Float64Array.from([0, 1, 2], (at) => sum(days.map(({ tally }) => tally[slot + at]))),
    0,
  );

function scatterOf(readings: Reading[]): { squares: number; freedom: number } {
  let [squares, freedom] = [0, 0];
  for (const group of new Set(readings.map((own) => own.group))) {
    const own = readings.filter((reading) => reading.group === group && reading.variance > 0);
    const centre =
      sum(own.map(({ value, variance }) => value / variance)) / sum(own.map(({ variance }) => 1 / variance));
    squares += sum(own.map(({ value, variance }) => (value - centre) ** 2 / variance));
    freedom += Math.max(0, own.length - 1);
  }
  return { squares, freedom };
}

/** The statistic, less what the scatter of the days takes from it. The calmer side counts, or an event would hide itself. */
function deflated(statistic: number, days: Day[], read: (days: Day[]) => Reading[]): number {
  const results = [0, 1].flatMap((side) => {
    const own = days.filter((day) => day.side === side);
    const weekdays =
      own.length < 14
        ? [own]
        : [0, 1, 2, 3, 4, 5, 6].map((at) => own.filter(({ day }) => weekdayOf(day) === at));
    const scatters = weekdays.map((some) => scatterOf(read(some)));
    const freedom = sum(scatters.map((scatter) => scatter.freedom));
    const dispersion = sum(scatters.map(({ squares }) => squares)) / freedom;
    return freedom < FEWEST_REPEATS ? [] : { dispersion, freedom };
  });
  if (results.length === 0) return statistic;
  // Sides that scatter about alike give a better estimate together.
  const [calm, other = calm] = results.toSorted((a, b) => a.dispersion - b.dispersion);
  const used = other.dispersion > EVENT * calm.dispersion && calm.freedom >= 10 ? [calm] : results;
  const freedom = sum(used.map((own) => own.freedom));
  const dispersion = sum(used.map((own) => own.dispersion * own.freedom)) / freedom;
  return reducedBy(statistic, dispersion, freedom, days);
}

function reducedBy(statistic: number, dispersion: number, freedom: number, days: Day[]): number {
  // Busy days weigh more, which leaves fewer days in effect.
  const sizes = days.map(({ tally }) => tally[0] + tally[AFTER]);
  const unevenness = (sizes.length * sum(sizes.map((size) => size * size))) / sum(sizes) ** 2;
  const reduced = statistic / (1 + Math.max(0, dispersion - 1) * unevenness);
  // Among uneven days, a few that agree may do so by luck. Among even ones, the rows can be trusted.
  return days[0].isUneven || dispersion > 1 + 2 * Math.sqrt(2 / freedom)
    ? asChiSquare(reduced, freedom)
    : reduced;
}

/**
 * The same for whole days. A short period has no weekday twice, so each day is set against the same weekday of the other
 * side, and the scatter of those changes counts.
 */
function deflatedWhole(statistic: number, days: Day[], kind: Measure["kind"]): number {
  const sides = [0, 1].map((side) => days.filter((day) => day.side === side));
  const [before, after] = sides.map((own) => wholeDays(own, kind));
  const changes = (sides.some(({ length }) => length > 7) ? [] : after).flatMap((late) => {
    const early = before.find(
      ({ day, group }) => weekdayOf(day) === weekdayOf(late.day) && group === late.group,
    );
    if (!early) return [];
    if (kind !== "count")
      return { ...late, value: late.value - early.value, variance: late.variance + early.variance };
    return { ...late, value: Math.log(late.value / early.value), variance: 1 / late.value + 1 / early.value };
  });
  const { squares, freedom } = scatterOf(changes);
  if (freedom < FEWEST_REPEATS) return deflated(statistic, days, (some) => wholeDays(some, kind));
  return reducedBy(statistic, squares / freedom, freedom, days);
}

/** Each day's count, sum or mean, for days that lie wholly inside a segment or outside it. */
function wholeDays(days: Day[], kind: Measure["kind"]): Reading[] {
  return [0, AFTER].flatMap((slot) => {
    const own = days.filter(({ tally }) => tally[slot] > 0);
    const { n, mean, variance } = pooled(own, slot);
    return own.map(({ day, tally }) => {
      const [rows, total] = [tally[slot], tally[slot + 1]];
      if (kind === "count") return { day, group: slot, value: rows, variance: n / own.length };
      if (kind === "sum")
        return { day, group: slot, value: total, variance: (n / own.length) * (variance + mean * mean) };
      return { day, group: slot, value: total / rows, variance: variance / rows };
    });
  });
}

const isMixed = ({ tally }: Day) => tally[0] > 0 && tally[AFTER] > 0;

function mixedDays(all: Day[], kind: Evidence["kind"]): Reading[] {
  const days = all.filter(isMixed);
  const [own, others] = [pooled(days, 0), pooled(days, AFTER)];
  const share = own.n / (own.n + others.n);
  return days.map(({ day, tally: [n, total, , otherN, otherTotal] }) =>
    kind === "mix"
      ? { day, group: 0, value: n / (n + otherN), variance: (share * (1 - share)) / (n + otherN) }
      : {
          day,
          group: 0,
          value: total / n - otherTotal / otherN,
          variance: own.variance / n + others.variance / otherN,
        },
  );
}

/** That there were more rainy days explains nothing, unless rainy days are different. This is the statistic for that. */
function differenceOfDays(days: Day[], kind: Measure["kind"]): number {
  const readings = wholeDays(days, kind).map((reading) => ({ ...reading, variance: 1 }));
  const [within, all] = [
    scatterOf(readings),
    scatterOf(readings.map((reading) => ({ ...reading, group: 0 }))),
  ];
  return asChiSquare((all.squares - within.squares) / (within.squares / within.freedom), within.freedom) || 0;
}

/** A segment's statistic once the days are allowed for. */
export function checkedByDay(
  days: Day[],
  { kind, statistic }: Evidence,
  measure: Measure,
  isCalendar: boolean,
): number {
  if (days.length === 0 || kind === "cells") return statistic;
  if (days.some(isMixed)) return deflated(statistic, days, (some) => mixedDays(some, kind));
  const checked = deflatedWhole(statistic, days, kind === "mix" ? "count" : "mean");
  if (isCalendar || kind === "rate") return checked;
  // Whole days on one side alone, such as a week's number, only restate the periods.
  const isOnBothSides = [0, 1].every((side) => days.some((day) => day.side === side && day.tally[0] > 0));
  return isOnBothSides ? Math.min(checked, differenceOfDays(days, measure.kind)) : 0;
}

/** The same for the change as a whole. */
export const wholeByDay = (days: Day[], statistic: number, { kind }: Measure) =>
  deflatedWhole(statistic, days, kind);
