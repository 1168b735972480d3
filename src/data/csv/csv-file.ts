import { countOf, KindlingError } from "../../core/errors.ts";
import type { CellBlock } from "../cells/cell-block.ts";
import { ReadAgain, type CellFile } from "../cells/cell-file.ts";
import { cellReader } from "../cells/cell-reader.ts";
import type { Input } from "../input.ts";
import { describeBytes, LONGEST_CELL, requireFewColumns } from "../limits.ts";
import type { CsvOptions } from "../read-options.ts";
import { TextFile } from "../text-file.ts";
import { detectDialects } from "./dialect.ts";
import { BadQuote, Tokenizer, type Dialect } from "./tokenizer.ts";

const HEAD_CHARACTERS = 2 ** 18;
const LONGEST_ROW = 2 * LONGEST_CELL;

export class CsvFile implements CellFile {
  readonly unit = "line";
  private strays = { count: 0, line: 0 };

  private constructor(
    readonly path: string,
    private readonly text: TextFile,
    /** The one in use, then those to try if it fails. */
    private readonly dialects: Dialect[],
  ) {}

  static async open(input: Input, options: CsvOptions): Promise<CsvFile> {
    const text = await TextFile.open(input, options.encoding);
    const head = await text.head(HEAD_CHARACTERS);
    // A very wide table needs more text to show a few rows.
    const hasRows = head.text.slice(0, HEAD_CHARACTERS).split(/[\r\n]+/, 12).length === 12;
    const sample = hasRows ? { text: head.text.slice(0, HEAD_CHARACTERS), isWhole: head.isWhole } : head;
    return new CsvFile(input.path, text, detectDialects(sample, options));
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
        if (tokenizer.rest.length > LONGEST_ROW) {
          throw new KindlingError(
            `Line ${tokenizer.line} of "${this.path}" is over the limit of ${describeBytes(LONGEST_ROW)} a row. Look there for a quote that is never closed.`,
          );
        }
      }
      yield this.checked(tokenizer.push(waiting, true));
    } catch (error) {
      if (!(error instanceof BadQuote)) throw error;
      if (this.dialects.length > 1 && this.dialects.shift()) throw new ReadAgain();
      throw new KindlingError(
        `Line ${error.line} of "${this.path}" has a quote that is not closed, or text after a closing quote. ` +
          `Double the quotes inside a cell. If the file uses no quotes, set the "quote" option to "".`,
      );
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

  private checked(block: CellBlock): CellBlock {
    for (const width of block.widths) requireFewColumns(width, this.path);
    return block;
  }
}

export const openCsv = cellReader(CsvFile.open);
