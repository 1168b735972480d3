// What a model remembers of a column that it was trained on, as plain data.
import * as v from "valibot";

const shared = { name: v.string(), rows: v.number(), empty: v.number() };

export const ColumnSummary = v.variant("kind", [
  v.object({
    ...shared,
    /** A date is its seconds since 1970. */
    kind: v.picklist(["number", "date"]),
    /** Missing where every row was empty. */
    spread: v.optional(
      v.object({
        min: v.number(),
        max: v.number(),
        median: v.number(),
        /** Whether every value was 0 or 1, as those of a boolean are. */
        isFlag: v.optional(v.boolean()),
        /** Rising values, each with the share of the values that are no larger. */
        cuts: v.array(v.tuple([v.number(), v.number()])),
      }),
    ),
  }),
  v.object({
    ...shared,
    kind: v.literal("category"),
    /** The most common values with their counts, the largest first. */
    levels: v.array(v.tuple([v.string(), v.number()])),
    distinct: v.number(),
    /** How many values came only once, which tells how often a new one is to be expected. */
    singles: v.number(),
  }),
  v.object({ ...shared, kind: v.literal("text"), example: v.optional(v.string()) }),
]);

export type ColumnSummary = v.InferOutput<typeof ColumnSummary>;
export type NumberSummary = Extract<ColumnSummary, { kind: "number" | "date" }>;
export type CategorySummary = Extract<ColumnSummary, { kind: "category" }>;

export const isFlag = (summary?: ColumnSummary) =>
  summary?.kind === "number" && summary.spread?.isFlag === true;
