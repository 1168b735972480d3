import { commonest, isValue, SAMPLE_ROWS, sampleRow, type SampleRow } from "../cells/layout.ts";
import { parseNumber } from "../cells/numbers.ts";
import type { CsvOptions } from "../read-options.ts";
import { BadQuote, Tokenizer, type Dialect } from "./tokenizer.ts";

/** The first wins a tie: commas also stand inside numbers and text. */
const SEPARATORS = ["\t", "\x01", ";", "|", ","];

export interface Head {
  text: string;
  isWhole: boolean;
}

/** The dialects to try with a separator, in order. They differ in how they read quotes. */
function quotings(sep: string, options: CsvOptions): Dialect[] {
  const { quote = '"', escape, comment, skipRows } = options;
  const { ignoreLeadingWhiteSpace: trimsStart, ignoreTrailingWhiteSpace: trimsEnd } = options;
  const escapes = escape ? [escape] : [quote, "\\"];
  const dialects: Dialect[] = [
    ...escapes.map((mark) => ({ sep, quote, escape: mark })),
    // Files with tabs seldom use quotes, so a stray one is just a character.
    sep === "\t" ? { sep, quote: "", escape: "" } : { sep, quote, escape: escapes[0], isLenient: true },
  ];
  return dialects.map((dialect) => ({ ...dialect, comment, skipRows, trimsStart, trimsEnd }));
}

const PIECE_CHARACTERS = 2 ** 13;

/** Throws if a quote anywhere in the head is out of place. */
function firstRows({ text, isWhole }: Head, dialect: Dialect): SampleRow[] {
  const tokenizer = new Tokenizer(dialect);
  const step = dialect.quote && text.includes(dialect.quote) ? text.length : PIECE_CHARACTERS;
  const rows: SampleRow[] = [];
  for (let at = 0; at < text.length && rows.length < SAMPLE_ROWS;) {
    const piece = text.slice(at, (at += Math.max(step, tokenizer.rest.length)));
    const block = tokenizer.push(piece, isWhole && at >= text.length);
    for (let row = 0; row < block.rows && rows.length < SAMPLE_ROWS; row++)
      if (!block.isBlank(row)) rows.push(sampleRow(block, row));
  }
  return rows;
}

/** The first rows, and the dialects that are left once those that fail on them are dropped. */
function trial({ text, isWhole }: Head, dialects: Dialect[]): { rows: SampleRow[]; dialects: Dialect[] } {
  for (const [at, dialect] of dialects.entries()) {
    try {
      return { rows: firstRows({ text, isWhole }, dialect), dialects: dialects.slice(at) };
    } catch (error) {
      if (!(error instanceof BadQuote)) throw error;
    }
  }
  // Every dialect failed. Parsing without quotes still finds the separator, so the error will name the right line.
  return { rows: trial({ text, isWhole }, [{ ...dialects[0], quote: "" }]).rows, dialects };
}

/** The separator that cuts most rows into the same number of cells, with each way to read its quotes. */
export function detectDialects(head: Head, options: CsvOptions): Dialect[] {
  const declared = /^"?sep=(.)"?\r?\n/i.exec(head.text)?.[1];
  const settings = declared ? { skipRows: 1, ...options } : options;
  const given = options.sep ?? declared;
  if (given) return trial(head, quotings(given, settings)).dialects;

  const candidates = SEPARATORS.filter((sep) => sep === "," || head.text.includes(sep)).map((sep) => {
    const { rows, dialects } = trial(head, quotings(sep, settings));
    const widths = rows.map((row) => row.width).filter((width) => width > 1);
    const width = commonest(widths);
    const share = widths.filter((other) => other === width).length / rows.length || 0;
    // Quotes that are out of place show that the cells were cut in the wrong places.
    return { sep, rows, dialects, score: share * (dialects.length === 1 ? 0.9 : 1) };
  });
  const comma = candidates.at(-1)!;
  const best = candidates.reduce((a, b) => (b.score > a.score ? b : a));
  if (best !== comma && best.score > 0.25) return best.dialects;

  const [first, ...rest] = comma.rows;
  const isNumber = ({ cells }: SampleRow) =>
    [".", ","].some((mark) => parseNumber(cells.join(","), mark as "."));
  if (first?.width === 1 && comma.score > 0 && rest.every(isNumber)) return quotings(";", settings);
  if (comma.score > 0) return comma.dialects;
  const spaced = trial(head, quotings(" ", settings));
  const cells = spaced.rows.slice(1).flatMap((row) => row.cells);
  const isGrid = spaced.rows.every(({ width }) => width > 1 && width === spaced.rows[0].width);
  const numbers = cells.filter((cell) => isValue(cell) && parseNumber(cell, "."));
  return isGrid && cells.length > 2 && numbers.length > cells.length / 2 ? spaced.dialects : comma.dialects;
}
