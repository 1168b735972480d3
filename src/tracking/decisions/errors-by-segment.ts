// Errors by segment, of a model on rows that it has not seen, or of a run on its held-out rows.
import { KindlingError } from "../../core/errors.ts";
import { requireKnownOptions, requireThat } from "../../core/options.ts";
import { takeRows } from "../../data/memory-columns.ts";
import { everyRow, rowsWhere, take } from "../../data/row-lists.ts";
import { BIGINT, BOOLEAN, DOUBLE, STRING, type SqlType } from "../../data/types.ts";
import { action } from "../../frame/boundary.ts";
import { planOf, type DataFrame } from "../../frame/data-frame.ts";
import type { Run } from "../../frame/run.ts";
import { tableOf } from "../../ml/small-table.ts";
import type { Transformer } from "../../ml/stage.ts";
import type { RunRecord } from "../runs/read-runs.ts";
import {
  judgedByModel,
  judgedInRun,
  JUDGING_OPTIONS,
  requireModel,
  type JudgedRows,
  type JudgingOptions,
} from "./judged-rows.ts";
import { segmentsOf, type Segment } from "./segments.ts";

export interface SegmentOptions extends JudgingOptions {
  /** The columns to divide the rows by. Default: every column of numbers, dates or categories. */
  columns?: readonly string[];
}

/** @internal */
export interface SegmentReport {
  /** Whether an error is the share of wrong classes, or else the mean absolute error. */
  isRate: boolean;
  rows: number;
  error: number;
  segments: Segment[];
}

function reportOn({ classes, labels, predictions, weights, groups, columns }: JudgedRows): SegmentReport {
  const kept = rowsWhere(everyRow(labels.length), (row) => !Number.isNaN(predictions[row]));
  if (kept.length === 0)
    throw new KindlingError(
      "The model skips every one of these rows. Check them for missing or unknown values.",
    );
  const [actual, predicted, isRate] = [take(labels, kept), take(predictions, kept), classes.length > 0];
  const errors = actual.map((own, row) =>
    isRate ? Number(own !== predicted[row]) : Math.abs(own - predicted[row]),
  );
  const sides = { actual: isRate ? actual.map((own) => Number(own === 1)) : actual, predicted };
  const found = segmentsOf(
    {
      errors,
      isRate,
      sides: classes.length > 2 ? undefined : sides,
      weights: take(weights, kept),
      groups: groups && Int32Array.from(kept, (row) => groups[row]),
    },
    columns.map((column) => ({ ...column, values: takeRows(column.values, kept) })),
  );
  return { isRate, rows: kept.length, ...found };
}

/** @internal */
export async function segmentsOfRun(record: RunRecord, run: Run, threshold?: number): Promise<SegmentReport> {
  return reportOn(await judgedInRun(record, run, { withColumns: true, threshold }));
}

const COLUMNS: [name: string, type: SqlType, member: keyof Segment][] = [
  ["column", STRING, "column"],
  ["segment", STRING, "segment"],
  ["weak", BOOLEAN, "isWeak"],
  ["rows", BIGINT, "rows"],
  ["error", DOUBLE, "error"],
  ["error_lower", DOUBLE, "low"],
  ["error_upper", DOUBLE, "high"],
  ["error_elsewhere", DOUBLE, "otherError"],
  ["mean_actual", DOUBLE, "actual"],
  ["mean_predicted", DOUBLE, "predicted"],
];

/** @internal */
export function segmentTable({ segments }: SegmentReport): DataFrame {
  return tableOf(
    Object.fromEntries(COLUMNS.map(([name, type]) => [name, type])),
    segments.map((segment) => COLUMNS.map(([, , member]) => segment[member])),
  );
}

/**
 * The model's error in each category and range of each column, on rows that it has not seen. `error` is the mean
 * absolute error, or the share of wrong classes, with its 95% interval. The `weak` segments come first: their error is
 * at least a fifth larger than elsewhere, and larger than chance explains among so many segments. A segment of under
 * 20 rows is left out. Of two classes, `mean_actual` and `mean_predicted` are shares of the second. An AutoML run has
 * its own `errorsBySegment`, on its held-out rows.
 * @example
 * const trips = spark.range(900).selectExpr("IF(id % 3 = 0, 'night', 'day') AS shift", "id % 10 AS miles", "2 * (id % 10) + IF(id % 3 = 0, 6, 1) * randn(1) AS fare");
 * const [train, test] = trips.randomSplit([0.6, 0.4], 1);
 * const model = await new AutoML({ labelCol: "fare", models: ["linear"], maxTrials: 1 }).fit(train);
 * const segments = await errorsBySegment(model, test);
 * await segments.select("column", "segment", "weak", "error", "error_elsewhere").show(3);
 */
export function errorsBySegment(
  model: Transformer,
  frame: DataFrame,
  options: SegmentOptions = {},
): Promise<DataFrame> {
  requireModel(model);
  const plan = planOf(frame, "errorsBySegment");
  requireKnownOptions(options, [...JUDGING_OPTIONS, "columns"], "errorsBySegment");
  requireThat(Array.isArray(options.columns ?? []), "columns", "a list of names", options.columns);
  return action("errorsBySegment", "Measuring the errors", async (run) =>
    segmentTable(reportOn(await judgedByModel(model, plan, { ...options, caller: "errorsBySegment" }, run))),
  );
}
