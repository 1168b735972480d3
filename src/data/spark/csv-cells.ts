// CSV as Spark's parser cuts it, which forgives any quote that is out of place. `../csv` is the strict one.
import type { Cutter } from "./record-texts.ts";

const [LF, SPACE] = [10, 32];

export interface CsvDialect {
  sep: string;
  /** These three are empty when they are turned off. */
  quote: string;
  escape: string;
  comment: string;
  /** What a pair of quotes with nothing between them gives. */
  emptyValue: string;
  trimsStart: boolean;
  trimsEnd: boolean;
}

/** Reads rows from a text whose line break is a line feed. An empty cell with no quotes is null. */
export class CsvCells {
  /** After `row`: where its line break is, or the text's length. */
  end = 0;
  private text = "";
  private readonly sepCode: number;
  private readonly quoteCode: number;
  private readonly escapeCode: number;

  constructor(private readonly dialect: CsvDialect) {
    const codeOf = (character: string) => (character ? character.charCodeAt(0) : -1);
    [this.sepCode, this.quoteCode, this.escapeCode] = [dialect.sep, dialect.quote, dialect.escape].map(
      codeOf,
    );
  }

  row(text: string, start = 0): (string | null)[] {
    const { sep, trimsStart } = this.dialect;
    const cells: (string | null)[] = [];
    this.text = text;
    for (let at = start; ; at = this.end + sep.length) {
      if (trimsStart) at = this.pastSpaces(at);
      cells.push(text.charCodeAt(at) === this.quoteCode ? this.quoted(at + 1) : this.plain(at) || null);
      if (this.end >= text.length || text.charCodeAt(this.end) === LF) return cells;
    }
  }

  private endsCell(at: number): boolean {
    const { text } = this;
    if (at >= text.length) return true;
    const code = text.charCodeAt(at);
    return code === LF || (code === this.sepCode && text.startsWith(this.dialect.sep, at));
  }

  private pastSpaces(from: number): number {
    let at = from;
    while (!this.endsCell(at) && this.text.charCodeAt(at) <= SPACE) at++;
    return at;
  }

  private plain(start: number): string {
    let end = start;
    while (!this.endsCell(end)) end++;
    this.end = end;
    while (this.dialect.trimsEnd && end > start && this.text.charCodeAt(end - 1) <= SPACE) end--;
    return this.text.slice(start, end);
  }

  private quoted(start: number): string {
    const { text, quoteCode, escapeCode } = this;
    const { quote, emptyValue } = this.dialect;
    let [value, from] = ["", start];
    for (let at = start; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code !== quoteCode && code !== escapeCode) continue;
      const next = text.charCodeAt(at + 1);
      if (code === escapeCode && (next === quoteCode || next === escapeCode)) {
        value += text.slice(from, at);
        from = ++at;
      } else if (code !== quoteCode && at === text.length - 1) {
        value += text.slice(from, at);
        from = text.length;
      } else if (code === quoteCode && next !== quoteCode) {
        value += text.slice(from, at);
        if (next === escapeCode) return value + this.plain(at);
        const after = this.pastSpaces(at + 1);
        // Text after the closing quote makes the cell a plain one, which keeps its quotes.
        if (!this.endsCell(after)) return quote + value + text.slice(at, after) + this.plain(after);
        this.end = after;
        return value || emptyValue;
      }
    }
    this.end = text.length;
    return start === text.length ? quote : value + text.slice(from) || emptyValue;
  }
}

/** For `multiLine`: a record ends at a line break outside quotes. Each kind of line break becomes a line feed. */
export function byQuotedLines(dialect: CsvDialect, lineSep?: string): Cutter {
  const cells = new CsvCells(dialect);
  return (given, isLast) => {
    const text = given.replaceAll(lineSep ?? (isLast ? /\r\n?/g : /\r\n|\r(?!$)/g), "\n");
    const records: string[] = [];
    let at = 0;
    while (at < text.length) {
      const isComment = text[at] === dialect.comment;
      if (!isComment) cells.row(text, at);
      const end = isComment ? text.indexOf("\n", at) + 1 || text.length + 1 : cells.end + 1;
      if (end > text.length && !isLast) break;
      records.push(text.slice(at, end - 1));
      at = end;
    }
    return { records, rest: text.slice(at) };
  };
}
