import type { NamedType } from "../../data/types.ts";
import type { Expr } from "../expr/expression.ts";
import type { Plan } from "../plan/plan.ts";

export type WhenExists = "error" | "overwrite" | "ignore";

/** A table's `name` is `table` or `database.table`. */
export type Statement =
  | { kind: "query" | "showColumns" | "explain" | "cache" | "uncache"; plan: Plan }
  /** A statement that only refreshes what Kindling does not keep. It still needs its table. */
  | { kind: "check"; plan: Plan }
  | { kind: "describe"; plan: Plan; name?: string }
  | {
      kind: "insert";
      name: string;
      plan: Plan;
      overwrites: boolean;
      /** TRUNCATE, which empties every partition whatever the settings. */
      truncates?: boolean;
      columns?: readonly string[];
      /** The columns in PARTITION, each with its value if it has one. */
      partition?: readonly (readonly [name: string, value?: Expr])[];
    }
  | { kind: "createView"; name: string; plan: Plan; whenExists: WhenExists; isCached?: boolean }
  /** It has a query, or `files` to read, or else only `columns`. */
  | {
      kind: "createTable";
      name: string;
      whenExists: WhenExists;
      plan?: Plan;
      columns?: readonly NamedType[];
      partitionBy?: readonly string[];
      files?: { path: string; format: "parquet" | "csv" | "json"; options: Record<string, string> };
    }
  | { kind: "dropView" | "dropTable"; name: string; ifExists: boolean }
  /** `ifNeeded` is IF NOT EXISTS or IF EXISTS. */
  | { kind: "createDatabase" | "dropDatabase"; name: string; ifNeeded: boolean; cascades?: boolean }
  | { kind: "use" | "showPartitions" | "uncacheIfExists"; name: string }
  | { kind: "showTables" | "showViews" | "showDatabases"; database?: string; like?: string }
  | { kind: "showFunctions"; like?: string }
  /** Without a value, SET shows a setting, or all of them. */
  | { kind: "set" | "reset"; key?: string; value?: string }
  | { kind: "clearCache" };
