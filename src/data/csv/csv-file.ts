import { countOf, KindlingError } from "../../core/errors.ts";
import type { CellBlock } from "../cells/cell-block.ts";
import { ReadAgain, type CellFile } from "../cells/cell-file.ts";
import { cellReader } from "../cells/cell-reader.ts";
import { MAX_NOTE_ROWS, SAMPLE_ROWS } from "../cells/layout.ts";
import type { Input } from "../input.ts";
import { describeBytes, LONGEST_CELL, requireFewColumns } from "../limits.ts";
import type { Readings } from "../ranges/parser-port.ts";
import { rangesOf, type Range, type RangeRules, type Start } from "../ranges/ranges.ts";
import type { Shelf } from "../ranges/shelf.ts";
import type { TableSettings } from "../read-options.ts";
import type { DataAccess } from "../source.ts";
import { TextFile } from "../text-file.ts";
import { detectDialects } from "./dialect.ts";
import { BadQuote, Tokenizer, type Dialect } from "./tokenizer.ts";

const HEAD_CHARACTERS = 2 ** 18;
const LONGEST_ROW = 2 * LONGEST_CELL;
/** The first and last lines go to the tokenizer: those that the layout is found from, and a few in case some are blank. */
const SPARE_LINES = 10;

const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

class NotUtf8 extends Error {}

/** Some programs write two byte order marks. */
function textOf(bytes: Uint8Array, { offset }: Start): string {
  try {
    return offset === 0 ? utf8.decode(bytes).replace(/^\ufeff{1,2}/, "") : utf8.decode(bytes);
  } catch {
    throw new NotUtf8();
  }
}

export class CsvFile implements CellFile {
  readonly unit = "line";
  private strays = { count: 0, line: 0 };

  private constructor(
    readonly path: string,
    private readonly text: TextFile,
    /** The one in use, then those to try if it fails. */
    private readonly dialects: Dialect[],
    private readonly options: TableSettings,
  ) {}

  static async open(input: Input, options: TableSettings): Promise<CsvFile> {
    const text = await TextFile.open(input, options.encoding);
    const head = await text.head(HEAD_CHARACTERS);
    // A very wide table needs more text to show a few rows.
    const hasRows = head.text.slice(0, HEAD_CHARACTERS).split(/[\r\n]+/, 12).length === 12;
    const sample = hasRows ? { text: head.text.slice(0, HEAD_CHARACTERS), isWhole: head.isWhole } : head;
    return new CsvFile(input.path, text, detectDialects(sample, options), options);
  }

  async *blocks(onProgress?: (fraction: number) => void): AsyncGenerator<CellBlock> {
    const tokenizer = new Tokenizer(this.dialects[0]);
    this.strays = tokenizer.strays;
    let waiting = "";
    try {
      for await (const piece of this.text.pieces(onProgress)) {
        // A row that is cut off is parsed again, so a long one waits for as much text again.
        if ((waiting += piece).length < tokenizer.rest.length) continue;
        yield this.checked(tokenizer.push(waiting, false));
        waiting = "";
        this.requireShortRest(tokenizer);
      }
      yield this.checked(tokenizer.push(waiting, true));
    } catch (error) {
      throw this.explained(error);
    }
  }

  async *ranges(
    readings: Readings,
    shelf: Shelf,
    access: DataAccess,
    onProgress: (fraction: number) => void,
  ): AsyncGenerator<Range<CellBlock>> {
    const [dialect] = this.dialects;
    const { skipRows = 0 } = dialect;
    const { nullValue = [], skipFooter = 0 } = this.options;
    const strays = (this.strays = { count: 0, line: 0 });
    const rules: RangeRules<CellBlock> = {
      syntax: { ...dialect, isMultiLine: true, exactTexts: [nullValue].flat() },
      readings,
      edges: [skipRows + SAMPLE_ROWS + SPARE_LINES, skipFooter + MAX_NOTE_ROWS + SPARE_LINES],
      tokenize: (bytes, start, isLast) => {
        const tokenizer = new Tokenizer(dialect, start.line, strays);
        const rows = this.checked(tokenizer.push(textOf(bytes, start), isLast));
        if (!isLast) this.requireShortRest(tokenizer);
        return { rows, rest: tokenizer.rest, line: tokenizer.line };
      },
      tokenizeAgain: (bytes, start) => new Tokenizer(dialect, start.line).push(textOf(bytes, start), true),
      skippedLines: skipRows,
    };
    try {
      yield* rangesOf(this.text.bytes(), rules, shelf, access, onProgress);
    } catch (error) {
      // Decoding the whole text finds the line, and guesses the encoding or says why it cannot.
      if (error instanceof NotUtf8) for await (const _ of this.text.pieces()) await access.yieldToEvents();
      throw this.explained(error);
    }
  }

  findings() {
    const { count, line } = this.strays;
    const stray = `Quotes are out of place in ${countOf(count, "cell")} of "${this.path}", from line ${line} on. They were kept as text.`;
    return {
      detected: { encoding: this.text.encoding, sep: this.dialects[0].sep },
      spelling: { quote: this.dialects[0].quote, escape: this.dialects[0].escape },
      notices: [...this.text.notices, ...(count > 0 ? [stray] : [])],
    };
  }

  private requireShortRest({ rest, line }: Tokenizer): void {
    if (rest.length <= LONGEST_ROW) return;
    throw new KindlingError(
      `Line ${line} of "${this.path}" is over the limit of ${describeBytes(LONGEST_ROW)} a row. Look there for a quote that is never closed.`,
    );
  }

  private explained(error: unknown): unknown {
    if (!(error instanceof BadQuote)) return error;
    if (this.dialects.length > 1 && this.dialects.shift()) return new ReadAgain();
    return new KindlingError(
      `Line ${error.line} of "${this.path}" has a quote that is not closed, or text after a closing quote. ` +
        `Double the quotes inside a cell. If the file uses no quotes, set the "quote" option to "".`,
    );
  }

  private checked(block: CellBlock): CellBlock {
    for (const width of block.widths) requireFewColumns(width, this.path);
    return block;
  }
}

export const openCsv = cellReader(CsvFile.open);
