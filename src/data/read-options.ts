import { requireKnownOptions, requireThat } from "../core/options.ts";

/** Options for any table of cells. Those left out are detected from the files. */
export interface TableOptions {
  /** Whether the table's first row holds the column names. */
  header?: boolean;
  /** How many lines stand above the table, such as titles. */
  skipRows?: number;
  /** How many rows at the end are no part of the table, such as notes. Empty ones do not count. */
  skipFooter?: number;
  /** With `true`, rows of totals and subtotals stay in the table. */
  keepTotals?: boolean;
  /** A language tag such as `"en-GB"`. Its way of writing dates and numbers is taken where the file leaves a doubt. */
  locale?: string;
  /** With `false`, every column is text. */
  inferSchema?: boolean;
  /** The columns that stay text, as they are spelled, while the types of the others are detected. */
  textColumns?: readonly string[];
  /** The decimal mark in numbers. */
  decimal?: "." | ",";
  /** Whether 01/02/2025 is in February. */
  dayFirst?: boolean;
  /** Text that stands for a missing value in every column, or a list of such texts. */
  nullValue?: string | readonly string[];
  /** A Java pattern such as `"dd/MM/yyyy"`. */
  dateFormat?: string;
  /** A Java pattern such as `"MM/dd/yyyy h:mm:ss a"`. */
  timestampFormat?: string;
  /** In a zip archive: the file to read, or a glob. */
  member?: string;
  /** The folder above the partition folders, such as `year=2018`, when the paths name some of those. */
  basePath?: string;
}

/** The options of `TableOptions` that say how cells are read. */
export const TABLE_OPTIONS = [
  "header",
  "skipRows",
  "skipFooter",
  "keepTotals",
  "inferSchema",
  "textColumns",
  "decimal",
  "dayFirst",
  "nullValue",
  "dateFormat",
  "timestampFormat",
] as const;

/** Spark's CSV options, and a few more. Those left out are detected from the files. */
export interface CsvOptions extends TableOptions {
  /** The text between cells. */
  sep?: string;
  /** Another name for `sep`. */
  delimiter?: string;
  /** A label such as `"utf-8"`, `"utf-16le"` or `"windows-1252"`. */
  encoding?: string;
  /** The character around a cell that holds separators or line breaks, or `""` for none. Default: `"`. */
  quote?: string;
  /** The character before a quote inside a quoted cell: the quote itself, or a backslash. */
  escape?: string;
  /** Lines that start with this character are left out. */
  comment?: string;
  /** Accepted for Spark's sake. Line breaks inside a cell or a JSON value are always read. */
  multiLine?: boolean;
  /**
   * What to do with a row that has too few or too many cells, a broken line of JSON, or a value that does not fit the
   * schema. `"PERMISSIVE"` keeps it. `"DROPMALFORMED"` leaves it out, and says how many there were. `"FAILFAST"` stops.
   */
  mode?: MalformedMode;
  /**
   * The column that keeps the text of broken records. With it, or with `_corrupt_record` in the schema, the files are read
   * by Spark's rules and nothing is detected. A CSV's schema must have the column.
   */
  columnNameOfCorruptRecord?: string;
  /** Whether spaces at the start of a cell are left out. Those inside quotes always stay. */
  ignoreLeadingWhiteSpace?: boolean;
  /** Whether spaces at the end of a cell are left out. Those inside quotes always stay. */
  ignoreTrailingWhiteSpace?: boolean;
}

export type MalformedMode = "PERMISSIVE" | "DROPMALFORMED" | "FAILFAST";

export interface ExcelOptions extends TableOptions {
  /** The sheet's name. Default: the first that holds a table. */
  sheet?: string;
  /** What to do with a row that does not fit the schema, as for CSV. */
  mode?: MalformedMode;
}

export type JsonOptions = Pick<
  CsvOptions,
  | "encoding"
  | "multiLine"
  | "dateFormat"
  | "timestampFormat"
  | "dayFirst"
  | "member"
  | "basePath"
  | "mode"
  | "columnNameOfCorruptRecord"
  | "decimal"
  | "nullValue"
>;

export type RebaseMode = "EXCEPTION" | "CORRECTED" | "LEGACY";

/** Spark's Parquet options. */
export interface ParquetOptions {
  /** Accepted for Spark's sake. The columns of all the files are always merged. */
  mergeSchema?: boolean;
  /** The calendar of dates before 1582 and times before 1900, in files that do not say which they use. */
  datetimeRebaseMode?: RebaseMode;
  /** The same, for times that are stored as INT96. */
  int96RebaseMode?: RebaseMode;
}

export interface FileOptions extends CsvOptions, ExcelOptions, ParquetOptions {}

/** The options of the reader, for any format. */
export interface ReadOptions extends FileOptions {
  /** For LIBSVM: the size of the vectors. Default: the largest index. */
  numFeatures?: number;
  /** For Delta: the version of the table to read. Default: the latest. */
  versionAsOf?: number | string;
  /** For Delta: read the table as it was at this time. */
  timestampAsOf?: string | Date;
}

export interface TableSettings extends FileOptions {
  /** The names of the schema's columns, if there is one. */
  names?: readonly string[];
  /** The caller named the format, as in `spark.read.csv`, so Spark's rules apply where `load` has friendlier ones. */
  asSpark?: boolean;
}

type Rule = [expected: string, holds: (value: unknown) => boolean];
const isText = (value: unknown): value is string => typeof value === "string";
const FLAG: Rule = ["true or false", (value) => typeof value === "boolean"];
const COUNT: Rule = ["a whole number, 0 or more", (value) => Number.isInteger(value) && Number(value) >= 0];
const TEXT: Rule = ["text that is not empty", (value) => isText(value) && value !== ""];
const SEPARATOR: Rule = ["text on one line", (value) => isText(value) && /^[^\r\n]+$/.test(value)];
const CHARACTER: Rule = ["one character", (value) => isText(value) && value.length <= 1];
const LOCALE: Rule = [
  'a language tag such as "en-GB"',
  (value) => isText(value) && /^[a-z]{2,3}(-[a-z]{4})?(-[a-z]{2}|-\d{3})?$/i.test(value),
];
const MODE: Rule = [
  '"PERMISSIVE", "DROPMALFORMED" or "FAILFAST"',
  (value) => isText(value) && /^(PERMISSIVE|DROPMALFORMED|FAILFAST)$/.test(value),
];
const REBASE: Rule = [
  '"EXCEPTION", "CORRECTED" or "LEGACY"',
  (value) => isText(value) && /^(EXCEPTION|CORRECTED|LEGACY)$/.test(value),
];

const RULES: Record<keyof FileOptions, Rule> = {
  header: FLAG,
  columnNameOfCorruptRecord: TEXT,
  sep: SEPARATOR,
  delimiter: SEPARATOR,
  inferSchema: FLAG,
  textColumns: ["a list of column names", (value) => Array.isArray(value) && value.every(isText)],
  encoding: TEXT,
  quote: CHARACTER,
  escape: CHARACTER,
  comment: CHARACTER,
  nullValue: ["text, or a list of texts", (value) => [value].flat().every(isText)],
  dateFormat: TEXT,
  timestampFormat: TEXT,
  multiLine: FLAG,
  mode: MODE,
  ignoreLeadingWhiteSpace: FLAG,
  ignoreTrailingWhiteSpace: FLAG,
  skipRows: COUNT,
  skipFooter: COUNT,
  keepTotals: FLAG,
  locale: LOCALE,
  decimal: ['"." or ","', (value) => value === "." || value === ","],
  dayFirst: FLAG,
  sheet: TEXT,
  member: TEXT,
  basePath: TEXT,
  mergeSchema: FLAG,
  datetimeRebaseMode: REBASE,
  int96RebaseMode: REBASE,
};

/** The options that are set, under one name each. Spark also takes a flag or a count as text. */
export function checkFileOptions(options: FileOptions): FileOptions {
  requireKnownOptions(options, Object.keys(RULES), "The reader");
  const checked: Record<string, unknown> = {};
  for (const [name, given] of Object.entries(options)) {
    if (given === undefined) continue;
    const rule = RULES[name as keyof FileOptions];
    let value: unknown = given;
    if (rule === FLAG && /^(true|false)$/i.test(given)) value = /^true$/i.test(given);
    if (rule === COUNT && /^\d+$/.test(given)) value = Number(given);
    if ((rule === MODE || rule === REBASE) && isText(given)) value = given.toUpperCase();
    if (rule === SEPARATOR && given === "\\t") value = "\t";
    requireThat(rule[1](value), `The option "${name}"`, rule[0], value);
    checked[name === "delimiter" ? "sep" : name] = value;
  }
  return checked;
}
