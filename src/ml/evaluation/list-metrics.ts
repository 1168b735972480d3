// Measures of a predicted list against a true one, for rankings and for rows with several labels.
import { tableFromIPC } from "apache-arrow";
import { countOf } from "../../core/errors.ts";
import { typeName } from "../../data/types.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { defineColumn, noRows, requireField, unsuitable } from "../columns.ts";
import type { ComparedColumns } from "./compared-columns.ts";

const BATCH_ROWS = 32_768;

export const RANKING_METRICS = [
  "meanAveragePrecision",
  "meanAveragePrecisionAtK",
  "precisionAtK",
  "ndcgAtK",
  "recallAtK",
] as const;
export type RankingMetric = (typeof RANKING_METRICS)[number];

/** One row's score, of which the metric is the mean. `grades` says how relevant each label is, the most relevant first. */
export function rankingScore(
  metric: RankingMetric,
  k: number,
  predicted: Float64Array,
  labels: Float64Array,
  grades?: Float64Array,
): number {
  const gainAt = (at: number) => (grades ? 2 ** grades[at] - 1 : 1);
  const gains = new Map(Array.from(labels, (label, at) => [label, gainAt(at)]));
  if (gains.size === 0) return 0;
  const cutoff = metric === "meanAveragePrecision" ? Infinity : k;
  let [hits, precisions, gained, ideal] = [0, 0, 0, 0];
  for (let at = 0; at < Math.min(cutoff, predicted.length); at++) {
    const gain = gains.get(predicted[at]);
    if (gain === undefined) continue;
    precisions += ++hits / (at + 1);
    gained += gain / Math.log(at + 2);
  }
  if (metric === "precisionAtK") return hits / k;
  if (metric === "recallAtK") return hits / gains.size;
  if (metric !== "ndcgAtK") return precisions / Math.min(gains.size, cutoff);
  for (let at = 0; at < Math.min(gains.size, k); at++) ideal += gainAt(at) / Math.log(at + 2);
  return ideal === 0 ? 0 : gained / ideal;
}

export const MULTILABEL_METRICS = [
  "f1Measure",
  "subsetAccuracy",
  "accuracy",
  "hammingLoss",
  "precision",
  "recall",
  "precisionByLabel",
  "recallByLabel",
  "f1MeasureByLabel",
  "microPrecision",
  "microRecall",
  "microF1Measure",
] as const;
export type MultilabelMetric = (typeof MULTILABEL_METRICS)[number];

const newCounts = () => ({ hits: 0, predicted: 0, actual: 0 });

/** As in Spark, a label that a row repeats counts each time, and a measure that divides by no labels is NaN. */
export class MultilabelMetrics {
  private rows = 0;
  private readonly sums = { subsetAccuracy: 0, accuracy: 0, precision: 0, recall: 0, f1Measure: 0 };
  private readonly all = newCounts();
  private readonly byLabel = new Map<number, ReturnType<typeof newCounts>>();

  add(predicted: Float64Array, labels: Float64Array): void {
    const { sums, all } = this;
    const unmatched = new Map<number, number>();
    for (const label of labels) {
      unmatched.set(label, (unmatched.get(label) ?? 0) + 1);
      this.countsOf(label).actual++;
    }
    let hits = 0;
    for (const label of predicted) {
      const [counts, left] = [this.countsOf(label), unmatched.get(label)];
      counts.predicted++;
      if (!left) continue;
      unmatched.set(label, left - 1);
      counts.hits++;
      hits++;
    }
    const both = predicted.length + labels.length;
    this.rows++;
    all.hits += hits;
    all.predicted += predicted.length;
    all.actual += labels.length;
    sums.subsetAccuracy += Number(2 * hits === both && labels.every((label, at) => label === predicted[at]));
    sums.accuracy += hits / (both - hits);
    sums.precision += hits / (predicted.length || 1);
    sums.recall += hits / labels.length;
    sums.f1Measure += (2 * hits) / both;
  }

  measure(metric: MultilabelMetric, label = 0): number {
    if (metric in this.sums) return this.sums[metric as keyof typeof this.sums] / this.rows;
    const isByLabel = metric.endsWith("ByLabel");
    const { hits, predicted, actual } = isByLabel ? (this.byLabel.get(label) ?? newCounts()) : this.all;
    if (metric === "hammingLoss") {
      const labels = [...this.byLabel.values()].filter((counts) => counts.actual > 0).length;
      return (predicted + actual - 2 * hits) / (this.rows * labels);
    }
    if (isByLabel && hits === 0) return 0;
    if (/precision/i.test(metric)) return hits / predicted;
    return /recall/i.test(metric) ? hits / actual : (2 * hits) / (predicted + actual);
  }

  private countsOf(label: number): ReturnType<typeof newCounts> {
    if (!this.byLabel.has(label)) this.byLabel.set(label, newCounts());
    return this.byLabel.get(label)!;
  }
}

const wholeLists = defineColumn("wholeLists", ({ sql, type, name }, scope) => ({
  type,
  name,
  sql: scope.guarded(sql, {
    failsWhen: `(len(${sql}) = list_count(${sql})) IS NOT TRUE`,
    explain: (rows) =>
      `"${name}" is null, or holds a null, in ${countOf(rows, "row")}, so those rows cannot be judged. Filter them out, or use an inner join where a left join made them.`,
  }),
}));

/** Visits each row's predicted and true list. Returns the number of rows. */
export async function visitLists(
  plan: Plan,
  columns: ComparedColumns,
  owner: string,
  run: Run,
  visit: (predicted: Float64Array, labels: Float64Array) => void,
): Promise<number> {
  const { fields } = await run.analyze(plan);
  const items = (["predictionCol", "labelCol"] as const).map((role) => {
    const { name, type } = requireField(fields, columns[role], `${owner}'s ${role}`);
    const element = type.kind === "array" ? type.element : undefined;
    if (element?.kind === "double") return wholeLists(columns[role]);
    const member =
      element?.kind === "struct" &&
      `Take the ids out, as in col("${name}.${element.fields[0].name}"), and use`;
    const way = element ? member || "Use" : "Gather each row's list with collect_list, and use";
    throw unsuitable(
      `${owner}'s ${role} must be an array of doubles, but "${name}" is ${typeName(type)}. ${way} cast("array<double>").`,
    );
  });
  let rows = 0;
  for await (const ipc of run.batches(select(plan, items), BATCH_ROWS)) {
    for (const { data, numRows } of tableFromIPC(ipc).batches) {
      const listAt = (column: number, row: number) => {
        const { valueOffsets, children } = data.children[column];
        return (children[0].values as Float64Array).subarray(valueOffsets[row], valueOffsets[row + 1]);
      };
      for (let row = 0; row < numRows; row++) visit(listAt(0, row), listAt(1, row));
      rows += numRows;
    }
  }
  if (rows === 0) throw noRows(owner);
  return rows;
}
