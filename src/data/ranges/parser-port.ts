/** What the kernel may read a column's cells as, besides text. These are bits. */
export const [POINT_NUMBERS, COMMA_NUMBERS, ISO_TIMES, YEAR_LAST_TIMES] = [1, 2, 4, 8];
export const AS_TEXT = 0;
export const SKIPPED = -1;

/** Each mark is one ASCII character, or empty where it is turned off. */
export interface Syntax {
  sep: string;
  quote: string;
  escape: string;
  comment?: string;
  trimsStart?: boolean;
  trimsEnd?: boolean;
  /** Whether a quoted cell may hold line breaks, and whether CRLF then becomes a line feed. */
  isMultiLine: boolean;
  dropsReturns?: boolean;
  /** Texts with a meaning of their own, such as -999 for null. */
  exactTexts: readonly string[];
}

/** How to read each column, and any beyond those. */
export interface Readings {
  byPlace?: readonly number[];
  others: number;
}

export interface RangeRequest {
  /** UTF-8 that starts a row and ends with a line feed, in parts. Their buffers are transferred, and come back. */
  parts: Uint8Array[];
  syntax: Syntax;
  readings: Readings;
}

export interface ParsedRange {
  rows: number;
  width: number;
  /** What the rows take of the range. Any rest is a row that goes on after it. */
  bytes: number;
  lines: number;
  /** For each row, how many lines stand before it, unless each row is one line. */
  rowLines?: Int32Array;
  /** What `ColumnBlock` reads. */
  columns: ArrayBuffer;
}

export interface RangeReply {
  parts: Uint8Array[];
  /** Nothing if the rows are uneven, a quote is out of place, or the bytes are not UTF-8. */
  parsed?: ParsedRange;
}

/** Turns a range of CSV into columns, on any worker of the pool. */
export type ParseRange = (request: RangeRequest) => Promise<RangeReply>;

export const buffersOf = ({ parts }: { parts: Uint8Array[] }) =>
  parts.map(({ buffer }) => buffer as ArrayBuffer);
