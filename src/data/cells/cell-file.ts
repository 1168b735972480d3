import type { CellsSpelling, Detected } from "../reading.ts";
import type { CellBlock } from "./cell-block.ts";

/** Spark's column for the text of a row that is malformed. */
export const CORRUPT_RECORD = "_corrupt_record";

/** A file whose rows are cells of text: CSV, a sheet or JSON. */
export interface CellFile {
  readonly path: string;
  /** What a place in it is called. */
  readonly unit: "line" | "row";
  /** For records that name their own cells: the name of each place so far. They have no header, titles or notes. */
  readonly keys?: readonly string[];
  /** For JSON: the places at which some record has a string. */
  readonly placesWithStrings?: ReadonlySet<number>;
  /** The same blocks every time, once a reading has come to the end. It may throw `ReadAgain`. */
  blocks(onProgress?: (fraction: number) => void): AsyncGenerator<CellBlock>;
  /** What the last reading found. */
  findings(): { detected: Partial<Detected>; notices: string[]; spelling?: Partial<CellsSpelling> };
}

/** A late part of a file proved a guess wrong. The file has taken its next guess, and reading starts over. */
export class ReadAgain extends Error {}
