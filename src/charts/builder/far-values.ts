// Which values lie so far from the rest that an axis with them would squeeze the rest into a line.
import { total } from "./levels.ts";
import { DAY } from "./periods.ts";
import { FAR, type Range } from "./request.ts";

/** A number is far when it lies this many widths of the middle 98% outside that range. */
const WIDTHS = 2;
/** Strays are at most this share of the rows at each end. In a small table they may be a few rows, up to a fifth. */
const [STRAY_SHARE, FEW_STRAYS] = [0.01, 12];
/** The first day with real data has at least this many times the rows of all strays before it. */
const CLIFF = 10;

export function nearNumbers(middle: Range): Range {
  const margin = WIDTHS * (middle.high - middle.low) || Infinity;
  return { low: Math.max(middle.low - margin, -FAR), high: Math.min(middle.high + margin, FAR) };
}

/** A stretch of time, such as a day, that has rows. */
export type Bucket = readonly [start: number, rows: number];

/**
 * The buckets without the strays at either end: a few rows that lie beyond a gap longer than all the rest, such as a
 * trip dated 2009 in a month of 2022, or that are next to nothing beside the bucket where the data really begins.
 */
export function withoutStrays(buckets: readonly Bucket[], length: number): Bucket[] {
  const rows = total(buckets, ([, own]) => own);
  const most = Math.max(STRAY_SHARE * rows, Math.min(FEW_STRAYS, Math.floor(rows / 5)));
  const outer = (list: readonly Bucket[], budget: number) => {
    let [count, before, cliff] = [0, 0, 0];
    for (; count < list.length - 1 && before + list[count][1] <= budget; count++) {
      before += list[count][1];
      if (list[count + 1][1] >= CLIFF * before && before <= STRAY_SHARE * rows) cliff = count + 1;
    }
    return { count, cliff };
  };
  const [start, end] = [outer(buckets, most), outer(buckets.toReversed(), most)];
  let [first, last] = [start.count, buckets.length - 1 - end.count];
  if (first > last) return [...buckets];
  const reach = () => buckets[last][0] + length - buckets[first][0];
  for (;;) {
    if (first > start.cliff && buckets[first][0] - buckets[first - 1][0] <= reach()) first--;
    else if (last < buckets.length - 1 - end.cliff && buckets[last + 1][0] - buckets[last][0] <= reach())
      last++;
    else return buckets.slice(first, last + 1);
  }
}

/**
 * The stretches of time that the buckets stand for. Data that comes weekly, or only on working days, covers its usual
 * pauses too. A much longer pause, of at least `shortest`, is a hole, and a stray row in a hole covers nothing.
 */
export function coverOf(buckets: readonly Bucket[], length: number, shortest: number): Range[] {
  const sorted = (values: number[]) => values.sort((a, b) => a - b);
  const pauses = sorted(buckets.slice(1).map(([start], at) => start - buckets[at][0]));
  const usual = pauses[Math.ceil(0.9 * pauses.length) - 1] ?? length;
  const typical = sorted(buckets.map(([, rows]) => rows))[buckets.length >> 1];
  const stretches: Bucket[][] = [];
  for (const [at, bucket] of buckets.entries()) {
    if (at > 0 && bucket[0] - buckets[at - 1][0] <= Math.max(4 * usual, shortest))
      stretches.at(-1)!.push(bucket);
    else stretches.push([bucket]);
  }
  // Months differ in length by up to three days.
  const slack = usual >= 28 * DAY ? 3 * DAY : 0;
  return stretches
    .filter((own) => CLIFF * total(own, ([, rows]) => rows) > typical)
    .map((own) => withoutStrays(own, length))
    .map((own) => ({ low: own[0][0] + length - usual - slack, high: own.at(-1)![0] + usual + slack }));
}
