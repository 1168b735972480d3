import { DateOrder } from "./date-order.ts";
import { USUAL_FIRST_YEAR, type ParsedTime } from "./times.ts";

const MAX_SPELLINGS = 64;
/** Years of one column that are no further apart than this are taken to be of one run. */
const LONGEST_GAP = 20;

/** What a column's dates and times have shown so far. */
export class TimeSurvey {
  count = 0;
  hasClock = false;
  /** The first cell of each kind, for messages. */
  example?: string;
  onlyMonthFirst?: string;
  onlyDayFirst?: string;
  doubtful?: string;
  shortYear?: string;
  nanoseconds?: string;

  /** An example of each date format other than plain ISO, keyed by its shape. */
  readonly spellings = new Map<string, string>();
  hasPlainIso = false;
  private readonly shortYears = new Set<number>();
  readonly order = new DateOrder();

  /** Only the order of its dates could tell day from month, and some of them were passed over. */
  get lacksOrder(): boolean {
    return this.order.hasGaps && this.doubtful !== undefined && !this.onlyDayFirst && !this.onlyMonthFirst;
  }

  /** Whether these further spellings leave room for more, or come too late in any case. */
  hasRoomFor({ spellings }: TimeSurvey): boolean {
    const { size } = this.spellings;
    return (
      size >= MAX_SPELLINGS || new Set([...this.spellings.keys(), ...spellings.keys()]).size < MAX_SPELLINGS
    );
  }

  addSpelling(text: string): void {
    if (this.spellings.size >= MAX_SPELLINGS) return;
    this.spellings.set(text.replace(/\d\d?/g, "0").replace(/[a-z]{4,}/gi, "name"), text);
  }

  /** The first year of the 100-year window for two-digit years. It moves so that 55, 64 and 72 stay in one century. */
  firstYear(): number {
    const years = [...this.shortYears].toSorted((a, b) => a - b);
    const gaps = years.map((year, at) => (year - years.at(at - 1)! + 100) % 100);
    const usual = years.findIndex((year) => year >= USUAL_FIRST_YEAR % 100);
    const widest = gaps.indexOf(Math.max(...gaps));
    const splitsRun = usual > 0 && gaps[usual] <= LONGEST_GAP && gaps[usual] < gaps[widest];
    // With the widest gap after the usual start, the run would reach back to the 1800s or far into the future.
    return splitsRun && widest < usual ? 1900 + years[widest] : USUAL_FIRST_YEAR;
  }

  /** With `times`, it stands for that many cells, and the caller sees to their order. */
  add(time: ParsedTime, text: string, start: number, end: number, times?: number): void {
    this.count += times ?? 1;
    this.hasClock ||= time.hasClock;
    this.example ??= text.slice(start, end);
    if (Number.isNaN(time.dayFirst)) this.onlyMonthFirst ??= text.slice(start, end);
    else if (Number.isNaN(time.monthFirst)) this.onlyDayFirst ??= text.slice(start, end);
    else if (time.dayFirst !== time.monthFirst) this.doubtful ??= text.slice(start, end);
    if (times === undefined && !this.onlyDayFirst && !this.onlyMonthFirst) this.order.add(time);
    if (time.shortYear !== undefined) {
      this.shortYear ??= text.slice(start, end);
      this.shortYears.add(time.shortYear);
    }
    if (time.hasNanoseconds) this.nanoseconds ??= text.slice(start, end);
  }
}
