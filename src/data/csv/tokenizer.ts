import { CellBlock, PLAIN, QUOTED } from "../cells/cell-block.ts";

const [LF, CR, SPACE] = [10, 13, 32];

export interface Dialect {
  /** One space stands for any run of spaces. */
  sep: string;
  quote: string;
  escape: string;
  /** Takes a cell with misplaced quotes as it is written, as long as it stays on its line. */
  isLenient?: boolean;
  comment?: string;
  skipRows?: number;
  /** Whether an unquoted cell loses the white space at its start, and at its end. */
  trimsStart?: boolean;
  trimsEnd?: boolean;
}

/** A quote that is never closed, or text after a closing one. */
export class BadQuote extends Error {
  constructor(readonly line: number) {
    super();
  }
}

/** Cuts CSV into cells, a piece of text at a time. */
export class Tokenizer {
  /** The start of a row that the last piece cut off. */
  rest = "";
  private text = "";
  private isLast = false;
  private block = new CellBlock();
  private linesInRow = 0;
  private width = 0;

  constructor(
    private readonly dialect: Dialect,
    /** Where the next row starts. */
    public line = 1,
    /** The lines on which quotes were out of place. */
    readonly strays = { count: 0, line: 0 },
  ) {}

  /** The rows that `piece` completes. */
  push(piece: string, isLast: boolean): CellBlock {
    // Joining makes one flat string, which is faster to walk than a sum of two.
    const text = (this.text = [this.rest, piece].join(""));
    const { comment, skipRows = 0 } = this.dialect;
    this.isLast = isLast;
    this.block = new CellBlock(text);
    let at = 0;
    while (at < text.length) {
      this.linesInRow = 1;
      const isSkipped = this.line <= skipRows || (comment && text[at] === comment);
      const end = isSkipped ? this.lineEnd(at) : this.row(at);
      const isCutOff =
        end < 0 || end === text.length || (end === text.length - 1 && text.charCodeAt(end) === CR);
      if (isCutOff && !isLast) break;
      if (!isSkipped) this.block.endRow(this.line, this.width);
      this.line += this.linesInRow;
      at = end + (text.charCodeAt(end) === CR && text.charCodeAt(end + 1) === LF ? 2 : 1);
    }
    this.rest = text.slice(at);
    return this.block.finish();
  }

  /** Adds a row's cells. Returns where its line ends, or -1 when a quote is still open at the end of the text. */
  private row(start: number): number {
    const { text, block } = this;
    const { sep, quote, trimsStart, trimsEnd } = this.dialect;
    const trims = trimsStart || trimsEnd;
    const [sepCode, quoteCode] = [sep.charCodeAt(0), quote ? quote.charCodeAt(0) : -1];
    const { length } = text;
    let at = start;
    for (let place = 0; ; place++) {
      let first = at;
      while (text.charCodeAt(first) === SPACE && (sepCode !== SPACE || sep.length === 1)) first++;
      if (sep === " ") at = first;
      let end = text.charCodeAt(first) === quoteCode ? this.quotedCell(first, place) : 0;
      if (end < 0) return -1;
      if (end === 0) {
        for (end = at; end < length; end++) {
          const code = text.charCodeAt(end);
          if (code === sepCode ? sep.length === 1 || text.startsWith(sep, end) : code === LF || code === CR)
            break;
        }
        if (trims) this.addTrimmed(place, at, end);
        else if (end > at) block.addSlice(place, at, end, PLAIN);
      }
      if (text.charCodeAt(end) !== sepCode) {
        this.width = sep === " " && end === at && place > 0 ? place : place + 1;
        return end;
      }
      at = end + sep.length;
    }
  }

  /** As in Spark, white space is every character up to the space. */
  private addTrimmed(place: number, start: number, end: number): void {
    const { text, dialect } = this;
    while (dialect.trimsStart && start < end && text.charCodeAt(start) <= SPACE) start++;
    while (dialect.trimsEnd && start < end && text.charCodeAt(end - 1) <= SPACE) end--;
    if (end > start) this.block.addSlice(place, start, end, PLAIN);
  }

  /** Adds the cell and returns its end. Returns -1 when more text is needed. */
  private quotedCell(open: number, place: number): number {
    const { text, block } = this;
    const { quote, escape, isLenient } = this.dialect;
    const [quoteCode, escapeCode] = [quote.charCodeAt(0), escape.charCodeAt(0)];
    let [close, lines, hasEscapes] = [open + 1, 0, false];
    for (; close < text.length; close++) {
      const code = text.charCodeAt(close);
      if (
        code === escapeCode &&
        (text.charCodeAt(close + 1) === quoteCode || text.charCodeAt(close + 1) === code)
      ) {
        hasEscapes = true;
        close++;
      } else if (code === quoteCode) break;
      else if (code === LF || (code === CR && text.charCodeAt(close + 1) !== LF)) lines++;
    }
    const end = close < text.length ? this.cellEnd(close + 1) : -1;
    if (end >= 0) {
      this.linesInRow += lines;
      if (hasEscapes) block.add(place, unescaped(text.slice(open + 1, close), quote, escape), QUOTED);
      else block.addSlice(place, open + 1, close, QUOTED);
      return end;
    }
    const lineEnd = this.lineEnd(close);
    if (lineEnd >= text.length - 1 && !this.isLast) return -1;
    if (!isLenient || lines > 0 || close >= text.length) throw new BadQuote(this.line + this.linesInRow - 1);

    if (this.strays.count++ === 0) this.strays.line = this.line;
    for (let at = close + 1; at < lineEnd; at++) {
      if (text[at] !== quote) continue;
      // A quote that opens the next cell does not close this one.
      if (text.endsWith(this.dialect.sep, at)) break;
      if (this.cellEnd(at + 1) < 0) continue;
      block.addSlice(place, open + 1, at, QUOTED);
      return this.cellEnd(at + 1);
    }
    const sepAt = text.indexOf(this.dialect.sep, close);
    const plainEnd = sepAt < 0 ? lineEnd : Math.min(sepAt, lineEnd);
    block.addSlice(place, open, plainEnd, PLAIN);
    return plainEnd;
  }

  /** Where the separator or the line's end is, if only spaces stand before it. Otherwise -1. */
  private cellEnd(from: number): number {
    const { text } = this;
    for (let at = from; ; at++) {
      const code = text.charCodeAt(at);
      if (at >= text.length || code === LF || code === CR || text.startsWith(this.dialect.sep, at)) return at;
      if (code !== SPACE) return -1;
    }
  }

  private lineEnd(from: number): number {
    const { text } = this;
    let at = from;
    while (at < text.length && text.charCodeAt(at) !== LF && text.charCodeAt(at) !== CR) at++;
    return at;
  }
}

function unescaped(text: string, quote: string, escape: string): string {
  if (escape === quote) return text.replaceAll(quote + quote, quote);
  return text
    .split(escape + escape)
    .map((part) => part.replaceAll(escape + quote, quote))
    .join(escape);
}
