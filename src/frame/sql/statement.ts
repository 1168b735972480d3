import type { NamedType, SqlType } from "../../data/types.ts";
import type { Expr } from "../expr/expression.ts";
import type { Plan } from "../plan/plan.ts";

export type WhenExists = "error" | "overwrite" | "ignore";

export const TABLE_FORMATS = ["parquet", "csv", "json", "text", "delta"] as const;
export type TableFormat = (typeof TABLE_FORMATS)[number];

/** A version of a Delta table. */
export type AsOf = { versionAsOf: number } | { timestampAsOf: string };

/** What a FROM clause names: a view or saved table, as `table` or `database.table`, or files. */
export type TableName = NamedTable | FileTable;

export interface NamedTable {
  name: string;
  asOf?: AsOf;
  /** Where a name without a database is looked up, if not in the current one. */
  database?: string;
}

export interface FileTable {
  path: string;
  format: TableFormat;
  asOf?: AsOf;
  /** From USING … OPTIONS, or from Python. Such files are read by Spark's rules, with nothing detected. */
  asSpark?: { options?: Record<string, string>; columns?: readonly NamedType[]; root?: string };
}

/** A table that a text names. Its plan is filled in once the whole text has parsed. */
export interface Reference {
  table: TableName;
  plan?: Plan;
}

export type Properties = Record<string, string>;

/** What a table, view or database may say of itself. */
export interface Notes {
  comment?: string;
  properties?: Properties;
}

export interface TableFiles {
  path: string;
  format: TableFormat;
  options: Properties;
}

/** `initial` is the text of its DEFAULT. */
export type ColumnDefinition = NamedType & { initial?: string };

/** The columns in PARTITION, each with its value if it has one. */
export type Partition = readonly (readonly [name: string, value?: Expr])[];

/** A function from CREATE FUNCTION. Each call parses its body again. */
export interface Routine {
  /** As a call's column is named. */
  name: string;
  parameters: readonly ColumnDefinition[];
  /** A value's type, or a table's columns. Without it, they are the body's own. */
  returns?: SqlType | readonly NamedType[];
  isTable: boolean;
  body: string;
  /** The database in which the body's names are looked up. */
  database: string;
  comment?: string;
}

/** A variable from DECLARE. */
export interface SqlVariable {
  type: SqlType;
  value: Expr;
  initial: Expr;
}

/** The names that a session gives to a text, in lower case. A saved function's is `database.name`. */
export interface SessionNames {
  database: string;
  variables: ReadonlyMap<string, SqlVariable>;
  routines: ReadonlyMap<string, Routine>;
}

export interface Bindings {
  parameters: Record<string, Expr>;
  frames: Record<string, Plan>;
  names?: SessionNames;
}

/** A WHEN of MERGE. UPDATE and DELETE are one clause with no source. */
export interface Clause {
  when: "matched" | "notMatched" | "notMatchedBySource";
  condition?: Expr;
  action: "update" | "delete" | "insert";
  /** Without them, each column takes the source's column of its name. A column may be given by its place. */
  assignments?: readonly (readonly [column: readonly string[] | number, value: Expr])[];
}

export interface Change {
  table: TableName;
  alias?: string;
  source?: { plan: Plan; on: Expr };
  clauses: readonly Clause[];
  /** WITH SCHEMA EVOLUTION. */
  addsColumns?: boolean;
}

export interface Insert {
  table: TableName;
  plan: Plan;
  overwrites: boolean;
  columns?: readonly string[] | "byName";
  partition?: Partition;
  /** REPLACE WHERE: the rows that the new ones take the place of. */
  replaces?: Expr;
  /** The new rows need not meet that condition. */
  takesAnyRows?: boolean;
}

export interface NewView extends Notes {
  name: string;
  plan: Plan;
  /** `"alter"` needs the view to exist. */
  whenExists: WhenExists | "alter";
  isTemporary: boolean;
  columns?: readonly { name: string; comment?: string }[];
  /** The query as it was written, and the tables that it names. */
  text: string;
  references: readonly Reference[];
  /** Where the files that it names were found, by their paths as written. */
  located?: ReadonlyMap<string, FileTable>;
  /** The values of its markers. */
  bindings?: Bindings;
  isCached?: boolean;
}

/** It has a query, or another table to be `like`, or `files` to read, or else only `columns`. */
export interface NewTable extends Notes {
  name: string;
  whenExists: WhenExists;
  plan?: Plan;
  like?: string;
  columns?: readonly ColumnDefinition[];
  partitionBy?: readonly string[];
  format?: TableFormat;
  files?: TableFiles;
}

export type Alteration =
  | { change: "rename"; to: string }
  | { change: "addColumns"; columns: readonly ColumnDefinition[] }
  | { change: "renameColumn"; column: string; to: string }
  | { change: "dropColumns"; columns: readonly string[]; ifExists: boolean }
  /** Null takes a comment or default away. */
  | { change: "column"; column: string; type?: SqlType; comment?: string | null; initial?: string | null }
  | { change: "notes"; comment?: string | null; set?: Properties; unset?: readonly string[] }
  | { change: "dropPartitions"; partitions: readonly Partition[]; ifExists: boolean };

/** The statements that only look at the catalog. */
export type Inquiry =
  | { kind: "describeQuery" | "explain"; plan: Plan }
  | { kind: "describe"; table: TableName; isExtended: boolean; column?: string }
  | { kind: "describeDatabase"; name: string; isExtended: boolean }
  | { kind: "describeFunction" | "showColumns" | "showCreate"; name: string }
  | { kind: "showPartitions"; name: string; partition?: Partition }
  | { kind: "showProperties"; name: string; key?: string }
  | { kind: "showTables" | "showViews" | "showDatabases" | "showCatalogs"; database?: string; like?: string }
  | { kind: "showFunctions"; which: "all" | "user" | "system"; like?: string }
  | { kind: "showCurrent" };

export type DeltaCommand =
  | { kind: "delta"; table: TableName; command: "history"; limit?: number }
  | { kind: "delta"; table: TableName; command: "detail" }
  | { kind: "delta"; table: TableName; command: "restore"; asOf: AsOf }
  | { kind: "delta"; table: TableName; command: "vacuum"; hours?: number };

export type Statement =
  /** `check` only refreshes what Kindling does not keep. It still needs its table. */
  | { kind: "query" | "cache" | "uncache" | "check"; plan: Plan }
  | { kind: "inquiry"; inquiry: Inquiry }
  | DeltaCommand
  | ({ kind: "insert" } & Insert)
  | { kind: "truncate"; table: TableName; partition?: Partition }
  | ({ kind: "saveFiles"; files: TableFiles } & Omit<NewTable, "name">)
  /** `texts` has each of its expressions, and its source, as they were written. */
  | ({ kind: "change"; texts: ReadonlyMap<object, string> } & Change)
  | ({ kind: "createView" } & NewView)
  | ({ kind: "createTable"; references: readonly Reference[] } & NewTable)
  | { kind: "alter"; name: string; alteration: Alteration }
  | { kind: "dropView" | "dropTable"; name: string; ifExists: boolean }
  /** `ifNeeded` is IF NOT EXISTS or IF EXISTS. */
  | ({ kind: "createDatabase"; name: string; ifNeeded: boolean } & Notes)
  | ({ kind: "alterDatabase"; name: string } & Notes)
  | { kind: "dropDatabase"; name: string; ifNeeded: boolean; cascades: boolean }
  | { kind: "use" | "uncacheIfExists"; name: string }
  /** Without a value, SET shows a setting, or all of them. */
  | { kind: "set" | "reset"; key?: string; value?: string }
  | { kind: "clearCache" }
  | { kind: "declare"; names: readonly string[]; type?: SqlType; value?: Expr; replaces: boolean }
  /** The plan has a column for each variable, and at most one row. */
  | { kind: "setVariables"; names: readonly string[]; plan: Plan }
  | { kind: "dropVariable"; name: string; ifExists: boolean }
  /** The plan's columns are the text and then the markers' values. */
  | { kind: "execute"; plan: Plan; into?: readonly string[] }
  /** `trial` calls it with nulls, which checks its body. */
  | { kind: "createFunction"; routine: Routine; isTemporary: boolean; whenExists: WhenExists; trial: Plan }
  | { kind: "dropFunction"; name: string; isTemporary: boolean; ifExists: boolean };

export type StatementOf<Kind extends Statement["kind"]> = Statement & { kind: Kind };
