import type { FileOptions } from "./read-options.ts";
import type { NamedType } from "./types.ts";

/** How the user chose to read a file, in place of what is detected. */
export interface ReadChoices extends FileOptions {
  format?: string;
}

/** The settings that a read used, of those that its format has. Of several files, it describes the first. */
export interface Detected extends Pick<
  FileOptions,
  "encoding" | "sep" | "header" | "skipRows" | "skipFooter" | "decimal" | "dayFirst" | "sheet" | "member"
> {
  format: string;
  packing?: "gzip" | "zip";
  /** A workbook that is not .xlsx. */
  workbook?: "xls" | "ods";
  /** A workbook's sheets, for `sheet`. */
  sheets?: string[];
  /** An archive's data files, for `member`. */
  members?: string[];
  /** The texts that were found and read as missing values, such as `NA`. */
  missingMarks?: string[];
  /** A value as the file spells it, for each column of dates or times that came from text. */
  dateSpellings?: { column: string; example: string; readAs: string }[];
  /** How many rows of totals were left out, in all the files. */
  totals?: number;
  /** How many of the rows in `skipFooter` are totals. */
  totalsBelow?: number;
  /** For each file, the lines that are left out besides those of `skipRows` and `skipFooter`. `lastLine` is its last filled one. */
  leftOut?: { path: string; lines: number[]; lastLine: number }[];
  /** In a sheet: the value at `place` of row `first`, counted from 1, was copied down to row `last`. */
  mergedLabels?: { place: number; first: number; last: number }[];
  /** Questions for the user, where the file is ambiguous. */
  questions?: Question[];
  /** What its own values, or the user's choices, prove about how it is written. */
  proven?: Convention & { columns: string[] };
}

/** How a table writes the values that could be read in two ways. */
export type Convention = Pick<FileOptions, "dayFirst" | "decimal">;

export interface Question {
  text: string;
  /** The notice that this question replaces on the Data screen. */
  notice?: string;
  /** The first is how the file was read. */
  answers: { label: string; choices: ReadChoices }[];
}

/** How a file of text spells its values, for another program that must read it alike. */
export interface CellsSpelling {
  columns: ColumnSpelling[];
  quote?: string;
  escape?: string;
  /** A record may take several lines. */
  isMultiLine?: boolean;
  /** JSON whose rows are arrays, or lie inside an object. */
  isWrapped?: boolean;
  /** Rows of separators alone were left out. */
  dropsBlankRows: boolean;
}

export interface ColumnSpelling extends NamedType {
  nullTexts: string[];
  /** It holds markers, such as NA, that are null in other columns but text in this one. */
  keepsMarks: boolean;
  isSpaced: boolean;
  trims?: boolean;
  /** Set when its numbers have a decimal comma, thousands marks or a unit. */
  decimal?: "." | ",";
  /** One for each way in which its dates or times are written. */
  timeExamples: string[];
  dayFirst?: boolean;
  /** The first year of the 100-year window for two-digit years. */
  firstYear?: number;
  /** It was read by the user's dateFormat or timestampFormat. */
  hasPattern: boolean;
}

/** What a preview shows about how a file was read. It is plain data, so it crosses threads. */
export interface FileReading extends Detected {
  /** The choices that are remembered with the file. They are part of the settings above. */
  chosen: ReadChoices;
  notices: string[];
}
