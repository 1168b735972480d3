import type { Readings } from "../ranges/parser-port.ts";
import type { Range } from "../ranges/ranges.ts";
import type { Shelf } from "../ranges/shelf.ts";
import type { CellsSpelling, Detected } from "../reading.ts";
import type { DataAccess } from "../source.ts";
import type { CellBlock } from "./cell-block.ts";

/** Spark's column for the text of a row that is malformed. */
export const CORRUPT_RECORD = "_corrupt_record";

/** A file whose rows are cells of text: CSV, a sheet or JSON. */
export interface CellFile {
  readonly path: string;
  /** The word for a position in it, in messages. */
  readonly unit: "line" | "row";
  /** For JSON records: the key of each column so far. Such a file has no header, titles or notes. */
  readonly keys?: readonly string[];
  /** For JSON: the places at which some record has a string. */
  readonly placesWithStrings?: ReadonlySet<number>;
  /** Parses the file from its start. It may throw `ReadAgain` until one pass has ended, and then always gives the same blocks. */
  blocks(onProgress?: (fraction: number) => void): AsyncGenerator<CellBlock>;
  /** For CSV: the same pass, on every core. */
  ranges?(
    readings: Readings,
    shelf: Shelf,
    access: DataAccess,
    onProgress: (fraction: number) => void,
  ): AsyncGenerator<Range<CellBlock>>;
  /** What the last pass detected. */
  findings(): { detected: Partial<Detected>; notices: string[]; spelling?: Partial<CellsSpelling> };
}

/** A late part of a file proved a guess wrong. The file has taken its next guess, and reading starts over. */
export class ReadAgain extends Error {}
