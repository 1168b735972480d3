import { DAY, lengthOf, type Calendar } from "./calendar.ts";
import type { Totals } from "./totals.ts";

/** Longer than a business closes for a holiday. */
const LEAST_HOLE = 21 * DAY;
/** With so many rows to expect, none at all is no chance. */
const LEAST_EXPECTED_ROWS = 50;

export interface Hole {
  from: number;
  /** The first period after it. */
  to: number;
}

/** Long stretches with no row in any series, as where a month's file is missing. One that comes back each year is a closed season. */
export function holesIn({ series }: Totals, calendar: Calendar, first: number, last: number): Hole[] {
  if (calendar.unit === "number") return [];
  const rows = new Float64Array(last - first + 1);
  for (const own of series)
    for (const [at, count] of own.counts.entries()) {
      const place = own.first + at - first;
      if (count > 0 && place >= 0 && place < rows.length) rows[place] += count;
    }
  const holes: Hole[] = [];
  for (let from = rows.indexOf(0), to; from >= 0; from = rows.indexOf(0, to)) {
    for (to = from; rows[to] === 0;) to++;
    if ((to - from) * lengthOf(calendar) >= LEAST_HOLE) holes.push({ from: first + from, to: first + to });
  }
  const open = rows.length - holes.reduce((sum, { from, to }) => sum + to - from, 0);
  const rate = rows.reduce((sum, count) => sum + count, 0) / open;
  const year = calendar.unit === "weekday" ? 261 : (365.25 * DAY) / lengthOf(calendar);
  const isYearly = (hole: Hole) =>
    holes.some(
      (other) =>
        other !== hole && Math.abs(Math.abs(other.from - hole.from) - year) < (hole.to - hole.from) / 2,
    );
  return holes.filter((hole) => rate * (hole.to - hole.from) >= LEAST_EXPECTED_ROWS && !isYearly(hole));
}
