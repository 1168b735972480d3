// A fitted featuriser as plain data, which is also how it is saved.
import * as v from "valibot";
import { ColumnSummary } from "../../ml/preparation/column-summary.ts";
import type { FoldOfDraw } from "./inner-folds.ts";

export const DATE_PARTS = ["month", "day", "weekday", "dayOfYear", "hour"] as const;

const column = v.string();
const numbers = v.array(v.number());
/** A null is a level like any other. */
const levels = v.array(v.nullable(v.string()));

/** A number made from a row's raw values. It is missing where they are, or where it is not finite. */
const Signal = v.variant("kind", [
  /** A date is its seconds since 1970. */
  v.object({ kind: v.literal("number"), column }),
  /** In UTC. Months and days count from 1, and weekdays from 0 on Monday. The hour has a fraction. */
  v.object({ kind: v.literal("datePart"), column, part: v.picklist(DATE_PARTS) }),
  /** left + factor × right. */
  v.object({ kind: v.literal("sum"), left: column, right: column, factor: v.number() }),
  v.object({ kind: v.literal("ratio"), left: column, right: column }),
  /** The value of the row's level, or `other`. */
  v.object({ kind: v.literal("lookup"), column, levels, values: numbers, other: v.number() }),
  /** The sum of the values of the row's words, over the root of their number. */
  v.object({ kind: v.literal("words"), column, buckets: numbers, values: numbers }),
  v.object({ kind: v.literal("length"), column }),
]);

const NumberFeature = v.object({
  name: v.string(),
  signal: Signal,
  /** What stands for a missing value. */
  fill: v.number(),
  /** Whether a feature follows that is 1 where the value was missing. */
  isFlagged: v.boolean(),
  /** For an index that trees should treat as a category: how many there are. */
  categories: v.optional(v.number()),
  /**
   * How it enters the scaled vector, if it does. First comes (value - mean) / deviation, of the value held between
   * `low` and `high`. Then each knot has a feature that is 1 there, falls evenly to 0 at its neighbours, and stays 1
   * past the first or last knot. The flag is last.
   */
  scaling: v.optional(
    v.object({ low: v.number(), high: v.number(), mean: v.number(), deviation: v.number(), knots: numbers }),
  ),
});

/**
 * The plain vector has the numbers. The scaled one has those with a `scaling`, then a 1 for each category's level
 * (or none, for another level), then for each text's word 1 over the root of the number of its words.
 */
export const FeatureSpec = v.object({
  inputs: v.array(v.object({ name: column, role: v.picklist(["number", "category", "date", "text"]) })),
  numbers: v.array(NumberFeature),
  categories: v.array(v.object({ column, levels })),
  texts: v.array(v.object({ column, buckets: numbers })),
  /** What the inputs held in training. Models saved by the first release lack it. */
  summary: v.optional(v.array(ColumnSummary)),
});

export type Signal = v.InferOutput<typeof Signal>;
export type NumberFeature = v.InferOutput<typeof NumberFeature>;
export type FeatureSpec = v.InferOutput<typeof FeatureSpec>;

/** For each signal that learned from the label: a version of it for each inner fold, made without that fold. */
export type OutOfFold = ReadonlyMap<Signal, readonly Signal[]>;

/** Only `spec` is saved. The rest is for featurising the training rows. */
export interface FittedFeatures {
  spec: FeatureSpec;
  outOfFold: OutOfFold;
  foldOfDraw?: FoldOfDraw;
}

/** Every level of a category in training. `categories` lists only the common ones. */
export function knownLevels(
  { numbers: features }: FeatureSpec,
  name: string,
): readonly (string | null)[] | undefined {
  for (const { signal } of features)
    if (signal.kind === "lookup" && signal.column === name) return signal.levels;
  return undefined;
}
