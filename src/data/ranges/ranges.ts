// Large CSV is read in ranges of whole rows. The pool's kernel turns the regular ones into columns, and a reader's own
// tokenizer takes the others, and the file's first and last lines.
import { KindlingError } from "../../core/errors.ts";
import { discard } from "../../core/threads.ts";
import { joinBytes, type ReadRange } from "../input.ts";
import type { DataAccess } from "../source.ts";
import { ColumnBlock } from "./column-block.ts";
import { cutsOf, rangeReader, sizeOf, type Cut, type TextBytes } from "./cuts.ts";
import {
  AS_TEXT,
  SKIPPED,
  type ParsedRange,
  type RangeReply,
  type Readings,
  type Syntax,
} from "./parser-port.ts";
import type { Shelf } from "./shelf.ts";

const [LF, CR] = [10, 13];
const BYTES_AHEAD = 24 * 2 ** 20;
/** The kernel needs many times a range's size in addresses. Only a huge cell makes a range this long. */
const MOST_KERNEL_BYTES = 2 ** 24;
/** About what a tokenizer's rows take in memory, for each byte of text. */
const TOKENIZED_BYTES = 8;

export interface Start {
  offset: number;
  line: number;
}

/** How one reader reads one file. `Rows` is what its tokenizer gives. */
export interface RangeRules<Rows> {
  syntax: Syntax;
  readings: Readings;
  /** How many of the first and of the last rows the tokenizer takes in any case. */
  edges: readonly [number, number];
  /** The first lines, which are no rows whatever they hold. */
  skippedLines?: number;
  /** `rest` is the start of a row that the bytes cut off, and `line` is where that starts. */
  tokenize(bytes: Uint8Array, start: Start, isLast: boolean): { rows: Rows; rest: string; line: number };
  /** The same rows, of bytes that have been seen before. */
  tokenizeAgain(bytes: Uint8Array, start: Start): Rows;
}

interface RangedFile<Rows> {
  rules: RangeRules<Rows>;
  read: ReadRange;
  isSeekable: boolean;
  shelf: Shelf;
}

/** Some whole rows of a file. It has its bytes until `release`, and after that it loads what is not on the shelf. */
export class Range<Rows> {
  /** Set while the rows are columns. */
  packed?: { rows: number; width: number; columnBytes: number[] };
  private fresh?: { parts: Uint8Array[]; parsed?: ParsedRange; block?: ColumnBlock; rows?: Rows };
  private lineStarts?: number[];

  constructor(
    private readonly file: RangedFile<Rows>,
    readonly start: Start,
    readonly length: number,
    { parts, parsed, rows }: RangeReply & { rows?: Rows },
  ) {
    const block = parsed && new ColumnBlock(parsed, start.line);
    this.fresh = { parts, parsed, block, rows };
    if (!block) return;
    const columnBytes = Array.from({ length: block.width }, (_, place) => block.column(place).bytes);
    this.packed = { rows: block.rows, width: block.width, columnBytes };
  }

  get isSeekable(): boolean {
    return this.file.isSeekable;
  }

  /** Until `release`. */
  get columns(): ColumnBlock | undefined {
    return this.packed && this.fresh!.block;
  }

  /** Until `release`. */
  rows(): Rows {
    return (this.fresh!.rows ??= this.file.rules.tokenizeAgain(this.bytes(), this.start));
  }

  /** Until `release`: some rows of its columns. */
  rowsBetween(first: number, end: number): Rows {
    const bytes = this.bytes();
    const [from, to] = [first, end].map((row) => this.columns!.lineOf(row) - this.start.line);
    const starts = (this.lineStarts ??= [0]);
    while (starts.length <= to) starts.push(bytes.indexOf(LF, starts.at(-1)) + 1);
    const start = { offset: this.start.offset + starts[from], line: this.start.line + from };
    return this.file.rules.tokenizeAgain(bytes.subarray(starts[from], starts[to]), start);
  }

  /** Leaves the range to the tokenizer from now on. */
  unpack(): void {
    if (this.packed) this.file.shelf.remove(this);
    this.packed = undefined;
  }

  release(): void {
    const { parts, parsed, rows } = this.fresh!;
    if (this.packed) this.file.shelf.put(this, parsed, parsed!.columns.byteLength);
    else if (rows) this.file.shelf.put(this, rows, TOKENIZED_BYTES * this.length);
    this.fresh = this.lineStarts = undefined;
    discard(parts);
  }

  async loadRows(): Promise<Rows> {
    if (this.fresh) return this.rows();
    const { shelf, rules } = this.file;
    const kept = this.packed ? undefined : (shelf.get(this) as Rows | undefined);
    return kept ?? rules.tokenizeAgain(await this.loadBytes(), this.start);
  }

  /** With `places`, the other columns may be missing. */
  async loadColumns(access: DataAccess, places?: readonly number[]): Promise<ColumnBlock> {
    if (this.fresh) return this.fresh.block!;
    const kept = this.file.shelf.get(this) as ParsedRange | undefined;
    if (kept) return new ColumnBlock(kept, this.start.line);
    const { readings } = this.file.rules;
    return this.parseAgain(access, places ? onlyAt(places, readings) : readings);
  }

  /** These columns alone, with nothing converted. */
  loadTexts(access: DataAccess, places: readonly number[]): Promise<ColumnBlock> {
    return this.parseAgain(access, onlyAt(places, { others: AS_TEXT }));
  }

  private async parseAgain(access: DataAccess, readings: Readings): Promise<ColumnBlock> {
    const { syntax } = this.file.rules;
    const { parts, parsed } = await access.parseRange({ parts: [await this.loadBytes()], syntax, readings });
    discard(parts);
    if (parsed?.rows !== this.packed!.rows)
      throw new KindlingError("A file changed while it was being read. Read it again.");
    return new ColumnBlock(parsed, this.start.line);
  }

  private loadBytes(): Promise<Uint8Array> {
    return this.file.read({ offset: this.start.offset, length: this.length });
  }

  private bytes(): Uint8Array {
    const fresh = this.fresh!;
    if (fresh.parts.length !== 1) fresh.parts = [joinBytes(fresh.parts)];
    return fresh.parts[0].subarray(0, this.length);
  }
}

function onlyAt(places: readonly number[], { byPlace, others }: Readings): Readings {
  const chosen: number[] = [];
  for (const place of places) chosen[place] = byPlace?.[place] ?? others;
  return { byPlace: chosen, others: SKIPPED };
}

function suitsKernel({ sep, quote, escape, comment = "" }: Syntax): boolean {
  const areDistinct = sep !== quote && sep !== escape;
  // The kernel looks past the end of a number or a time, where it must not find more of one.
  return (
    areDistinct &&
    (sep === "\x01" || /^[\t!-*,;-@[-`{-~]$/.test(sep)) &&
    [quote, escape, comment].every((mark) => /^[!-~]?$/.test(mark))
  );
}

/** The file's ranges in order. The caller releases each. */
export async function* rangesOf<Rows>(
  text: TextBytes,
  rules: RangeRules<Rows>,
  shelf: Shelf,
  access: DataAccess,
  onProgress?: (fraction: number) => void,
): AsyncGenerator<Range<Rows>> {
  const { syntax, readings } = rules;
  const file = { rules, read: rangeReader(text), isSeekable: text.seekable !== undefined, shelf };
  const usesKernel = suitsKernel(syntax);
  const attempt = ({ parts, isEdge }: Cut): Promise<RangeReply> => {
    const isSuited =
      usesKernel && !isEdge && parts.at(-1)!.at(-1) === LF && sizeOf(parts) <= MOST_KERNEL_BYTES;
    const reply = isSuited ? access.parseRange({ parts, syntax, readings }) : Promise.resolve({ parts });
    reply.catch(() => undefined);
    return reply;
  };

  // Each cut is parsed on the guess that it starts a row. Where a row goes on across it, it is parsed again with that row's start.
  const ahead: { cut: Cut; size: number; reply: Promise<RangeReply> }[] = [];
  const cuts = cutsOf(text, rules.edges, onProgress);
  let start: Start = { offset: 0, line: 1 };
  let rest: Uint8Array[] = [];
  let [bytesAhead, restBytes] = [0, 0];
  for (;;) {
    while (bytesAhead < BYTES_AHEAD) {
      const { value: cut, done } = await cuts.next();
      if (done) break;
      const size = sizeOf(cut.parts);
      bytesAhead += size;
      ahead.push({ cut, size, reply: attempt(cut) });
    }
    const next = ahead.shift();
    if (!next) return;
    bytesAhead -= next.size;
    let reply = await next.reply;
    if (rest.length > 0) {
      rest.push(...reply.parts);
      // So that a long row is not parsed again for every cut, it waits for as much text again.
      if (sizeOf(rest) < 2 * restBytes && !next.cut.isLast) continue;
      reply = await attempt({ ...next.cut, parts: rest });
    }
    const { parts } = reply;
    const parsed = start.line > (rules.skippedLines ?? 0) ? reply.parsed : undefined;
    const size = sizeOf(parts);
    const whole = parsed?.bytes === size ? undefined : parts.length === 1 ? parts[0] : joinBytes(parts);
    const tokenized = parsed ? undefined : rules.tokenize(whole!, start, next.cut.isLast);
    const length = parsed?.bytes ?? startOfRest(whole!, tokenized!.rest);
    restBytes = size - length;
    rest = restBytes > 0 ? [whole!.slice(length)] : [];
    const range = new Range(file, start, length, {
      parts: whole ? [whole] : parts,
      parsed,
      rows: tokenized?.rows,
    });
    start = { offset: start.offset + length, line: tokenized?.line ?? start.line + parsed!.lines };
    if (length > 0 || next.cut.isLast) yield range;
  }
}

/** A tokenizer may have changed the rest's characters, but not its number of line breaks. */
function startOfRest(bytes: Uint8Array, rest: string): number {
  if (rest === "") return bytes.length;
  let breaks = rest.match(/\r\n?|\n/g)?.length ?? 0;
  for (let at = bytes.length - 1; at >= 0; at--)
    if ((bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) && breaks-- === 0) return at + 1;
  return 0;
}
