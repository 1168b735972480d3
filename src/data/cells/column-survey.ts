import { NestedSurvey } from "../json/nested.ts";
import type { Convention } from "../reading.ts";
import { ERROR, isSpace, NESTED, NUMBER, PLAIN, QUOTED, type CellBlock } from "./cell-block.ts";
import { hasFormOfMark, isMissingMark, isPlaceCode, LONGEST_MARK } from "./missing-marks.ts";
import { NumberSurvey } from "./number-survey.ts";
import type { TimeParser } from "./time-pattern.ts";
import { TimeSurvey } from "./time-survey.ts";
import { parseTime, scanIsoTime } from "./times.ts";

/** Once this many cells are words, and most are, the column is text and the rest need no parsing. */
const WORDS_THAT_PROVE_TEXT = 100;
/** A column with more different words than this does not use them to say "missing". */
const MAX_ODD_WORDS = 3;

export interface SurveyRules {
  infersTypes: boolean;
  /** The `nullValue` option, which replaces the default null markers. */
  nullTexts?: ReadonlySet<string>;
  patterns: readonly TimeParser[];
}

export interface Example {
  text: string;
  /** Such as `line 4 of "a.csv"`. */
  where: string;
}

export type CellSort = "number" | "time" | "boolean" | "code" | "word" | "nested";

/** Everything about one column's cells that decides its type. It sees each cell once, and keeps none. */
export class ColumnSurvey {
  cells = 0;
  characters = 0;
  longest = 0;
  quoted = 0;
  /** Unquoted cells with spaces around them. */
  spaced = 0;
  spacedExample?: string;
  /** Cells that are neither empty nor a missing-value mark. */
  present = 0;
  typedNumbers = 0;
  errors = 0;
  errorExample?: Example;
  /** Words that are a number and then a few letters, such as `12 kg`. */
  measures = 0;
  hasPlaceCodes = false;
  hasLineBreak = false;
  readonly marks = new Map<string, number>();
  readonly counts: Record<CellSort, number> = { number: 0, time: 0, boolean: 0, code: 0, word: 0, nested: 0 };
  readonly examples: Partial<Record<CellSort, Example>> = {};
  readonly numbers = new NumberSurvey();
  readonly times = new TimeSurvey();
  readonly nested = new NestedSurvey();
  readonly byPattern: TimeSurvey[];
  isSettledAsText: boolean;
  /** For an ambiguous column: how an earlier file with the same columns was written. */
  earlier?: Convention & { source: string };
  /** Counts of its distinct words, until there are too many. */
  private readonly words = new Map<string, number>();

  constructor(
    readonly name: string,
    private readonly rules: SurveyRules,
  ) {
    this.byPattern = rules.patterns.map(() => new TimeSurvey());
    this.isSettledAsText = !rules.infersTypes;
  }

  /** A survey by the same rules that has seen nothing. */
  blank(): ColumnSurvey {
    return new ColumnSurvey(this.name, this.rules);
  }

  /** Whether it makes no difference in which order it sees the cells that `trial` has seen. */
  takesInAnyOrder(trial: ColumnSurvey): boolean {
    const mayFitPattern = this.byPattern.some(({ count }) => count === this.present);
    if (mayFitPattern || trial.isSettledAsText || !this.times.hasRoomFor(trial.times)) return false;
    const words = this.counts.word + trial.counts.word;
    if (trial.counts.word === 0 || words < WORDS_THAT_PROVE_TEXT) return true;
    const [word, other] = new Set([...this.words.keys(), ...trial.words.keys()]);
    if (other === undefined && hasFormOfMark(word)) return true;
    return this.counts.word > WORDS_THAT_PROVE_TEXT && words <= this.present / 2;
  }

  /** `where` names the cell's row, for a message. With `alike`, the cell stands for that many, which read as it does. */
  see(block: CellBlock, cell: number, where: () => string, alike?: number): void {
    const times = alike ?? 1;
    const { text } = block;
    const kind = block.kinds[cell];
    let start = block.starts[cell];
    let end = block.ends[cell];
    const length = end - start;
    this.cells += times;
    this.characters += length * times;
    if (length > this.longest) this.longest = length;
    if (kind === QUOTED) {
      this.quoted += times;
      for (let at = start; at < end && !this.hasLineBreak; at++)
        this.hasLineBreak = text.charCodeAt(at) === 10;
    } else if (kind === NUMBER) this.typedNumbers++;
    while (start < end && isSpace(text.charCodeAt(start))) start++;
    while (start < end && isSpace(text.charCodeAt(end - 1))) end--;
    if (end - start < length && kind === PLAIN) {
      this.spaced += times;
      this.spacedExample ??= text.slice(block.starts[cell], block.ends[cell]);
    }
    if (start === end) return;
    if (kind === ERROR) {
      this.errors++;
      this.errorExample ??= { text: text.slice(start, end), where: where() };
      return;
    }
    if (this.isMarked(text, start, end, kind, times)) return;

    this.present += times;
    if (kind === NESTED) this.nested.see(block.nested.get(cell)!);
    else if (this.isSettledAsText) return;
    const sort = kind === NESTED ? "nested" : this.sortOf(text, start, end, kind === NUMBER, alike);
    if (this.counts[sort] === 0) this.examples[sort] = { text: text.slice(start, end), where: where() };
    this.counts[sort] += times;
    if (sort === "word" && this.words.size <= MAX_ODD_WORDS) {
      const word = text.slice(start, end);
      this.words.set(word, (this.words.get(word) ?? 0) + times);
      // A column may start with many null markers and still hold numbers.
      if (this.counts.word >= WORDS_THAT_PROVE_TEXT && this.words.size === 1 && hasFormOfMark(word)) return;
    }
    if (sort === "word" && this.counts.word >= WORDS_THAT_PROVE_TEXT && this.counts.word > this.present / 2)
      this.isSettledAsText = this.byPattern.every(({ count }) => count < this.present);
  }

  /** The few words that keep a column of numbers or dates as text. */
  oddWords(): string[] {
    const { number, time, word } = this.counts;
    const values = Math.max(number, time);
    const areFew =
      this.words.size <= MAX_ODD_WORDS && (word <= values || (this.words.size === 1 && values > 1));
    return areFew && values + word === this.present ? [...this.words.keys()] : [];
  }

  /** Once every cell has been seen: odd words become null if they all look like null markers, such as "k.A.". */
  acceptMarks(): void {
    const words = this.oddWords();
    if (this.rules.nullTexts || words.length === 0 || !words.every(hasFormOfMark)) return;
    for (const [word, count] of this.words) this.marks.set(word, count);
    this.present -= this.counts.word;
    this.counts.word = 0;
    this.words.clear();
  }

  private isMarked(text: string, start: number, end: number, kind: number, times: number): boolean {
    const { nullTexts } = this.rules;
    if (!nullTexts) {
      const last = text.charCodeAt(end - 1);
      if (end - start > LONGEST_MARK || kind === NUMBER || (last >= 48 && last <= 57)) return false;
    }
    const value = text.slice(start, end);
    if (!(nullTexts ? nullTexts.has(value) : isMissingMark(value))) {
      this.hasPlaceCodes ||= this.counts.word <= WORDS_THAT_PROVE_TEXT && isPlaceCode(value);
      return false;
    }
    this.marks.set(value, (this.marks.get(value) ?? 0) + times);
    return true;
  }

  private sortOf(text: string, start: number, end: number, isNumber: boolean, alike?: number): CellSort {
    const times = alike ?? 1;
    for (let at = 0; at < this.byPattern.length; at++) {
      const time =
        alike === undefined &&
        this.byPattern[at].count + 1 === this.present &&
        this.rules.patterns[at](text.slice(start, end));
      if (time) this.byPattern[at].add(time, text, start, end);
    }
    if (this.numbers.seePlain(text, start, end, isNumber, times)) return "number";
    let time = scanIsoTime(text, start, end);
    if (time) this.times.hasPlainIso = true;
    else {
      const value = text.slice(start, end);
      if (/^(true|false)$/i.test(value)) return "boolean";
      if (this.numbers.see(value, isNumber, times)) return "number";
      time = parseTime(value);
      if (time) this.times.addSpelling(value);
      if (!time && /^[-+]?\d+$/.test(value)) return "code";
      if (!time && /^-?[\d.,]+\s?[\p{L}°/²³]{1,5}$/u.test(value)) this.measures += times;
    }
    if (time) this.times.add(time, text, start, end, alike);
    return time ? "time" : "word";
  }
}
