import { KindlingError, listNames } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { typeName } from "../../data/types.ts";
import { noted } from "../../frame/boundary.ts";
import { Column, columnExpr, type ColumnOrName } from "../../frame/column.ts";
import { call, type Expr } from "../../frame/expr/expression.ts";
import type { Typed } from "../../frame/expr/scope.ts";
import { defineResolver } from "../../frame/rules.ts";
import { METRICS, summarise, type Metric } from "./summary-metrics.ts";

/** An aggregate of a vector column, with a weight for each row if one is given. */
export type VectorAggregate = (features: ColumnOrName, weight?: ColumnOrName) => Column;

/** Its arguments are `first(input)`, which make it an aggregate and give the inputs' types. Those decide what to compute. */
const summary = defineResolver(
  "Summarizer",
  (args, _scope, resolve, inputs: Expr[], metrics: Metric[], isStruct: boolean): Typed => {
    const firsts = args.map(resolve);
    const { type } = firsts[0];
    const [features, weight = "1.0"] = firsts.map(({ name }) => name.slice("first(".length, -1));
    if (type.kind !== "vector") {
      throw new KindlingError(
        `Summarizer needs a vector, but "${features}" is ${typeName(type)}. Make one with VectorAssembler, or use F.avg and its kin.`,
      );
    }
    const values = summarise(metrics, type, inputs, resolve);
    if (!isStruct) return { ...values[0], name: `${metrics[0]}(${features})` };
    return {
      sql: `struct_pack(${values.map(({ sql }, at) => `"${metrics[at]}" := ${sql}`).join(", ")})`,
      type: { kind: "struct", fields: values.map((value, at) => ({ name: metrics[at], type: value.type })) },
      name: `aggregate_metrics(${features}, ${weight})`,
    };
  },
);

function aggregate(
  metrics: Metric[],
  isStruct: boolean,
  features: ColumnOrName,
  weight?: ColumnOrName,
): Column {
  const inputs = (weight === undefined ? [features] : [features, weight]).map(columnExpr);
  const firsts = inputs.map((input) => call("first", input));
  return new Column(summary(firsts, inputs, metrics, isStruct));
}

function single(metric: Metric): VectorAggregate {
  return (...args) =>
    noted(undefined, `Summarizer.${metric}`, args, aggregate([metric], false, args[0], args[1]));
}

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
    const areKnown = metrics.every((metric) => METRICS.includes(metric));
    requireThat(isValid && areKnown, "The metrics", `some of ${listNames(METRICS)}`, metrics);
    const builder: { summary: VectorAggregate } = {
      summary: (...args) => noted(builder, "summary", args, aggregate(metrics, true, args[0], args[1])),
    };
    return noted(undefined, "Summarizer.metrics", metrics, builder);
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
