import type { ParsedTime } from "./times.ts";

const MAX_DATES = 400;

/** What the sequence of a column's dates says about day and month. */
export interface OrderHint {
  dayFirst: boolean;
  isCertain: boolean;
}

/** A column's dates, read either day first or month first. */
class Sequence {
  readonly days = new Set<number>();
  rises = 0;
  falls = 0;
  private last = NaN;

  add(day: number): void {
    if (day > this.last) this.rises++;
    else if (day < this.last) this.falls++;
    this.last = day;
    if (this.days.size < MAX_DATES) this.days.add(day);
  }

  get isSorted(): boolean {
    return this.rises === 0 || this.falls === 0;
  }

  /** The days between each date and the next. */
  gaps(): number[] {
    const sorted = [...this.days].toSorted((a, b) => a - b);
    return sorted.slice(1).map((day, at) => day - sorted[at]);
  }

  daysOfMonth(): number[] {
    return [...new Set([...this.days].map((day) => new Date(day * 86_400_000).getUTCDate()))];
  }
}

/** Tells day from month by the order of the rows: the wrong reading tends to be unsorted or unevenly spaced. */
export class DateOrder {
  /** Some dates were not added. */
  hasGaps = false;
  private readonly byDay = new Sequence();
  private readonly byMonth = new Sequence();

  add({ dayFirst, monthFirst }: Pick<ParsedTime, "dayFirst" | "monthFirst">): void {
    this.byDay.add(dayFirst);
    this.byMonth.add(monthFirst);
  }

  hint(): OrderHint | undefined {
    const { byDay, byMonth } = this;
    const dates = byDay.days.size;
    if (dates < 3) return undefined;
    if (byDay.isSorted !== byMonth.isSorted) return { dayFirst: byDay.isSorted, isCertain: dates >= 5 };

    const [dayGaps, monthGaps] = [byDay.gaps(), byMonth.gaps()];
    const spread = (gaps: number[]) => Math.max(...gaps) / Math.min(...gaps);
    const isEven = (gaps: number[], others: number[]) => spread(gaps) < 1.2 && spread(others) > 20;
    if (isEven(dayGaps, monthGaps) || isEven(monthGaps, dayGaps))
      return { dayFirst: isEven(dayGaps, monthGaps), isCertain: dates >= 5 };

    // The last case: 01/04, 02/04, 03/04 are either days of one month, or the same day of several months.
    const monthly = [byDay, byMonth].find((sequence) => sequence.daysOfMonth().length === 1);
    if (!monthly) return undefined;
    const isFirstOfMonth = monthly.daysOfMonth()[0] === 1;
    return {
      dayFirst: (monthly === byDay) === isFirstOfMonth,
      isCertain: !isFirstOfMonth && dates >= 5 && dates < 12,
    };
  }
}
