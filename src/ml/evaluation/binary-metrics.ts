import { transfer } from "comlink";
import { binaryCurve, type BinaryCurve } from "../../compute/binary-curve.ts";
import { countOf, KindlingError } from "../../core/errors.ts";
import { handOver } from "../../data/queries.ts";
import { DOUBLE, isNumeric, typeName } from "../../data/types.ts";
import type { Expr } from "../../frame/expr/expression.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import {
  BINARY_LABEL,
  noRows,
  checkedColumn,
  defineColumn,
  partOf,
  requireField,
  type NumberRule,
} from "../columns.ts";
import { poolOf } from "../pool.ts";
import { truthColumns, type ComparedValues } from "./compared-columns.ts";

/** Spark's default for how finely a curve is drawn. */
export const DEFAULT_BINS = 1000;

export interface ScoredColumns {
  /** A number, or a vector whose second value is the score of class 1. */
  scoreCol: string;
  labelCol: string;
  weightCol?: string;
}

/** Points (x, y) in the order in which they are joined. */
export type Curve = [x: number[], y: number[]];

const SCORE: NumberRule = {
  holds: (value) => `NOT isnan(${value})`,
  explain: (column, rows) =>
    `The score "${column}" is null or NaN in ${rows}. Filter out the rows whose features are missing.`,
};

const secondValue = defineColumn("secondValue", (vector) => ({
  sql: partOf(vector, 1),
  type: DOUBLE,
  name: vector.name,
}));

/** The curves of a binary classifier's scores, by Spark's rules. */
export class BinaryMetrics {
  private constructor(private readonly counts: BinaryCurve) {}

  static async of(
    plan: Plan,
    columns: ScoredColumns,
    numBins: number,
    owner: string,
    run: Run,
  ): Promise<BinaryMetrics> {
    const { sql } = await run.select(select(plan, await scoredItems(plan, columns, owner, run)));
    const ipc = await run.queries.ipc(sql);
    const counts = await poolOf(run).onAny(run.signal, (worker) =>
      worker.binaryCurve(handOver(ipc), numBins),
    );
    if (counts.thresholds.length === 0) throw noRows(owner);
    const [positives, negatives] = [counts.truePositives.at(-1)!, counts.falsePositives.at(-1)!];
    if (positives > 0 && negatives > 0) return new BinaryMetrics(counts);
    const rows = columns.weightCol
      ? "every row with a weight"
      : `all ${countOf(positives + negatives, "row")}`;
    throw new KindlingError(
      `The label "${columns.labelCol}" has only one class: it is ${positives > 0 ? 1 : 0} in ${rows}. ` +
        `${owner} compares the scores of both classes, so give it more rows, or another split.`,
    );
  }

  /** Undefined unless both classes have some weight. */
  static ofValues({ values, labels, weights }: ComparedValues, numBins: number): BinaryMetrics | undefined {
    return BinaryMetrics.ofBothClasses(binaryCurve(values, labels, weights, numBins));
  }

  /** The same on a worker of the pool, to which the values and labels are transferred. */
  static async inPool({ values, labels, weights }: ComparedValues, numBins: number, run: Run) {
    const moved = (array: Float64Array) => transfer(array, [array.buffer as ArrayBuffer]);
    return BinaryMetrics.ofBothClasses(
      await poolOf(run).onAny(run.signal, (worker) =>
        worker.curveOf(moved(values), moved(labels), weights, numBins),
      ),
    );
  }

  private static ofBothClasses(counts: BinaryCurve): BinaryMetrics | undefined {
    if (counts.truePositives.at(-1)! > 0 && counts.falsePositives.at(-1)! > 0)
      return new BinaryMetrics(counts);
  }

  get areaUnderROC(): number {
    return areaUnder([rates(this.counts.falsePositives), rates(this.counts.truePositives)]);
  }

  /** By trapezoids, as in Spark. */
  get areaUnderPR(): number {
    return areaUnder(this.pr);
  }

  /** The area under the same curve by steps, as in scikit-learn. */
  get averagePrecision(): number {
    const { recall, precision } = this;
    return recall.reduce((area, own, at) => area + (own - (at > 0 ? recall[at - 1] : 0)) * precision[at], 0);
  }

  get thresholds(): number[] {
    return [...this.counts.thresholds];
  }

  get recall(): number[] {
    return [...rates(this.counts.truePositives).subarray(1, -1)];
  }

  get precision(): number[] {
    const { truePositives: hits, falsePositives: misses } = this.counts;
    return Array.from(hits, (own, at) => (own + misses[at] === 0 ? 1 : own / (own + misses[at])));
  }

  get fMeasure(): number[] {
    const { recall } = this;
    return this.precision.map((precision, at) =>
      precision + recall[at] === 0 ? 0 : (2 * precision * recall[at]) / (precision + recall[at]),
    );
  }

  get roc(): Curve {
    return [[...rates(this.counts.falsePositives)], [...rates(this.counts.truePositives)]];
  }

  get pr(): Curve {
    const { precision } = this;
    return [
      [0, ...this.recall],
      [precision[0], ...precision],
    ];
  }
}

export function areaUnder([x, y]: readonly ArrayLike<number>[]): number {
  let area = 0;
  for (let at = 1; at < x.length; at++) area += ((x[at] - x[at - 1]) * (y[at] + y[at - 1])) / 2;
  return area;
}

/** Running totals as shares of the last, with the 0 before them and the 1 after them that a ROC curve has. */
function rates(totals: Float64Array): Float64Array {
  const shares = new Float64Array(totals.length + 2).fill(1, -1);
  for (let at = 0; at < totals.length; at++) shares[at + 1] = totals[at] / totals[totals.length - 1];
  return shares;
}

async function scoredItems(plan: Plan, columns: ScoredColumns, owner: string, run: Run): Promise<Expr[]> {
  const [{ fields }, { scoreCol }] = [await run.analyze(plan), columns];
  const { type } = requireField(
    fields,
    scoreCol,
    `${owner} reads the result of a model's transform. Its score column`,
  );
  // There may be a third score, for the unseen labels that a StringIndexer keeps. The labels are checked below.
  const isPair =
    type.kind === "vector" && type.parts.length >= 2 && type.parts.every((part) => part.kind === "number");
  if (!isPair && !isNumeric(type)) {
    throw new KindlingError(
      `${owner} needs a score, or a vector of one for each of two classes, but "${scoreCol}" is ${typeName(type)}. Use "rawPrediction" or "probability".`,
    );
  }
  const truth = truthColumns(fields, columns, BINARY_LABEL, owner).map((column) => checkedColumn(...column));
  return [checkedColumn(isPair ? secondValue(scoreCol) : scoreCol, SCORE), ...truth];
}
