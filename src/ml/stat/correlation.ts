import { requireThat } from "../../core/options.ts";
import { MATRIX } from "../../data/types.ts";
import { noted } from "../../frame/boundary.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import { requireVector } from "../columns.ts";
import { learnInPool } from "../learn.ts";
import { vectorColumn } from "../matrices.ts";
import { tableOf } from "../small-table.ts";
import { statistic, type Sample } from "./statistic.ts";

export type CorrelationMethod = "pearson" | "spearman";

/**
 * Correlations between the features of a vector.
 * @example
 * const rows = [1, 2, 3, 4].map((x) => ({ v: Vectors.dense(x, 2 * x + (x % 2)) }));
 * const frame = spark.createDataFrame(rows);
 * const matrix = await Correlation.corr(frame, "v");
 * await matrix.show(1, false);
 */
export const Correlation = {
  /** Gives one row with a matrix, in a column such as `pearson(features)`. A constant feature's correlations are NaN. */
  corr(frame: DataFrame, column: string, method: CorrelationMethod = "pearson"): Promise<DataFrame> {
    const result = statistic("Correlation", frame, { column }, async (sample) => {
      const matrix = (await correlationsOf(sample, column, method)).map((row) => [...row]);
      return tableOf({ [`${method}(${column})`]: MATRIX }, [[matrix]]);
    });
    return noted(undefined, "Correlation.corr", [frame, column, method], result);
  },
};

/** @internal */
export function correlationsOf(
  sample: Sample,
  column: string,
  method: CorrelationMethod,
): Promise<Float64Array[]> {
  requireThat(["pearson", "spearman"].includes(method), "The method", '"pearson" or "spearman"', method);
  requireVector(sample.fields, column, `${sample.stage}'s column`);
  return learnInPool("correlationMatrix", sample, { features: vectorColumn(column) }, method);
}
