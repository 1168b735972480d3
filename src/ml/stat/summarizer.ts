import { KindlingError, listNames } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { typeName } from "../../data/types.ts";
import { Column, columnExpr, type ColumnOrName } from "../../frame/column.ts";
import { call, type Expr } from "../../frame/expr/expression.ts";
import type { Typed } from "../../frame/expr/scope.ts";
import { METRICS, summarise, type Metric } from "./summary-metrics.ts";

/** An aggregate of a vector column, with a weight for each row if one is given. */
export type VectorAggregate = (features: ColumnOrName, weight?: ColumnOrName) => Column;

/** `finish` is given the metrics' values, and the names of the features and of the weight. */
function aggregate(
  metrics: readonly Metric[],
  finish: (values: Typed[], names: string[]) => Typed,
): VectorAggregate {
  return (features, weight) => {
    const inputs = (weight === undefined ? [features] : [features, weight]).map(columnExpr);
    const value: Expr = {
      kind: "custom",
      // These aggregates tell the types, and with them which others are needed.
      args: inputs.map((input) => call("first", input)),
      build(firsts, _, resolve) {
        const [{ type }, names] = [firsts[0], firsts.map(({ name }) => name.slice("first(".length, -1))];
        if (type.kind !== "vector") {
          throw new KindlingError(
            `Summarizer needs a vector, but "${names[0]}" is ${typeName(type)}. Make one with VectorAssembler, or use F.avg and its kin.`,
          );
        }
        return finish(summarise(metrics, type, inputs, resolve), names);
      },
    };
    return new Column(value);
  };
}

const single = (metric: Metric) =>
  aggregate([metric], ([value], [name]) => ({ ...value, name: `${metric}(${name})` }));

/**
 * Aggregates of each feature of a vector, for `select` and `agg`. Rows of weight 0 are left out.
 * @example
 * const frame = spark.createDataFrame([{ v: Vectors.dense(1, -20) }, { v: Vectors.dense(3, 40) }]);
 * await frame.select(Summarizer.mean("v"), Summarizer.max("v")).show();
 */
export const Summarizer = {
  /** Several at once, as a struct: `df.select(Summarizer.metrics("mean", "std").summary(col("features")))`. */
  metrics(...metrics: Metric[]): { summary: VectorAggregate } {
    const isValid = metrics.length > 0 && new Set(metrics).size === metrics.length;
    requireThat(
      isValid && metrics.every((metric) => METRICS.includes(metric)),
      "The metrics",
      `some of ${listNames(METRICS)}`,
      metrics,
    );
    return {
      summary: aggregate(metrics, (values, [features, weight = "1.0"]) => ({
        sql: `struct_pack(${values.map(({ sql }, at) => `"${metrics[at]}" := ${sql}`).join(", ")})`,
        type: { kind: "struct", fields: values.map(({ type }, at) => ({ name: metrics[at], type })) },
        name: `aggregate_metrics(${features}, ${weight})`,
      })),
    };
  },
  /** Each feature's mean. */
  mean: single("mean"),
  /** Each feature's sum. */
  sum: single("sum"),
  /** Each feature's sample variance. */
  variance: single("variance"),
  /** Each feature's sample standard deviation. */
  std: single("std"),
  /** The number of rows, whatever they weigh. */
  count: single("count"),
  /** For each feature, the number of rows where it is not 0. */
  numNonZeros: single("numNonZeros"),
  /** Each feature's largest value. */
  max: single("max"),
  /** Each feature's smallest value. */
  min: single("min"),
  /** The sum of each feature's absolute values. */
  normL1: single("normL1"),
  /** The root of the sum of each feature's squares. */
  normL2: single("normL2"),
};
