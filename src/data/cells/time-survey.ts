import { DateOrder } from "./date-order.ts";
import type { ParsedTime } from "./times.ts";

const MOST_SPELLINGS = 64;

/** What a column's dates and times have shown so far. */
export class TimeSurvey {
  count = 0;
  hasClock = false;
  /** The first cell of each sort. */
  example?: string;
  onlyMonthFirst?: string;
  onlyDayFirst?: string;
  doubtful?: string;
  shortYear?: string;
  nanoseconds?: string;

  /** A value for each spelling but the plain ISO ones, by its shape. */
  readonly spellings = new Map<string, string>();
  hasPlainIso = false;
  readonly order = new DateOrder();

  addSpelling(text: string): void {
    if (this.spellings.size >= MOST_SPELLINGS) return;
    this.spellings.set(text.replace(/\d\d?/g, "0").replace(/[a-z]{4,}/gi, "name"), text);
  }

  add(time: ParsedTime, text: string, start: number, end: number): void {
    this.count++;
    this.hasClock ||= time.hasClock;
    this.example ??= text.slice(start, end);
    if (Number.isNaN(time.dayFirst)) this.onlyMonthFirst ??= text.slice(start, end);
    else if (Number.isNaN(time.monthFirst)) this.onlyDayFirst ??= text.slice(start, end);
    else if (time.dayFirst !== time.monthFirst) this.doubtful ??= text.slice(start, end);
    if (!this.onlyDayFirst && !this.onlyMonthFirst) this.order.add(time);
    if (time.hasShortYear) this.shortYear ??= text.slice(start, end);
    if (time.hasNanoseconds) this.nanoseconds ??= text.slice(start, end);
  }
}
