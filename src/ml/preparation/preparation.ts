// How a raw row becomes the one that a model's fitted stages read, as plain data.
import * as v from "valibot";
import { ColumnSummary } from "./column-summary.ts";

/** Columns that operations make for each other start with this. They are no part of the result. */
export const HELPER_PREFIX = "__summary";

const Column = v.object({ name: v.string(), type: v.string() });
/** The step that an operation comes from: its kind, and its description on the Data screen. */
const step = v.object({ kind: v.string(), text: v.string() });

const Operation = v.variant("kind", [
  /** It replaces a column that already has the name `to`. */
  v.object({ kind: v.literal("rename"), step, from: v.string(), to: v.string() }),
  /** Adds or replaces a column. `sql` is a Spark SQL expression over one row, and `type` its type in training. */
  v.object({ kind: v.literal("formula"), step, name: v.string(), sql: v.string(), type: v.string() }),
  /**
   * A left join with a table that has each key once. A row holds the keys and then the columns, as text to cast to
   * their types. A null key matches nothing, unless `matchesNull` is set.
   */
  v.object({
    kind: v.literal("lookup"),
    step,
    keys: v.array(Column),
    columns: v.array(Column),
    rows: v.array(v.array(v.nullable(v.string()))),
    matchesNull: v.optional(v.boolean()),
  }),
]);

export const Preparation = v.object({
  /** Every raw column that the model needs. Text with `parsedAs` is read as that type by a "retype" step. */
  inputs: v.array(v.object({ ...Column.entries, parsedAs: v.optional(v.string()) })),
  operations: v.array(Operation),
  /** The columns that the fitted stages read. */
  outputs: v.array(Column),
  /** The descriptions of all the training table's steps, including those that the model leaves out. */
  recipe: v.array(v.string()),
  /** The description of the last step that cannot be applied to a single row. The inputs are the columns after it. */
  startsAfter: v.optional(v.string()),
  /** The reader's options for the training file. */
  reading: v.record(v.string(), v.unknown()),
  /** What the inputs held in the training table. */
  summary: v.optional(v.array(ColumnSummary)),
});

export type Operation = v.InferOutput<typeof Operation>;
export type Preparation = v.InferOutput<typeof Preparation>;
