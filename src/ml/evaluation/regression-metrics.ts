import { doubleLiteral } from "../../data/sql-text.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import {
  comparedQuery,
  requireWeight,
  type ComparedColumns,
  type ComparedValues,
} from "./compared-columns.ts";

/** Weighted sums of the squared and the absolute errors, and of the label's and the prediction's squared distances from the label's mean. Then the residuals' range. */
type Sums = [
  errors: number,
  absoluteErrors: number,
  label: number,
  prediction: number,
  lowest: number,
  highest: number,
];

/** Spark's metrics of predicted numbers, from sums that either a query or a loop computes. */
export class RegressionMetrics {
  readonly squaredErrors: number;
  readonly mse: number;
  readonly rmse: number;
  readonly mae: number;
  readonly var: number;
  readonly residualRange: number[];
  private readonly labelVariance: number;

  private constructor(
    /** As in Spark, a row of no weight is not counted. */
    readonly rows: number,
    private readonly weight: number,
    private readonly squaredWeight: number,
    private readonly labelMean: number,
    [errors, absoluteErrors, label, prediction, ...range]: Sums,
  ) {
    this.squaredErrors = errors;
    this.mse = errors / weight;
    this.rmse = Math.sqrt(this.mse);
    this.mae = absoluteErrors / weight;
    this.var = prediction / weight;
    this.labelVariance = label / weight;
    this.residualRange = range;
  }

  static async of(plan: Plan, columns: ComparedColumns, owner: string, run: Run): Promise<RegressionMetrics> {
    // Two passes, so that a large mean costs no digits.
    const table = await run.scratchTable(await comparedQuery(plan, columns, owner, run));
    const [[all, rows, weight, squaredWeight, mean]] = await run.queries.values<number[]>(
      `SELECT count(*), count(*) FILTER (a2 > 0), sum(a2), sum(a2 * a2), fsum(a2 * a0) / sum(a2) FROM ${table}`,
    );
    requireWeight(all, weight, owner);
    const squares = (gap: string) => `sum(a2 * (${gap}) * (${gap}))`;
    const [sums] = await run.queries.values<Sums>(
      `SELECT ${squares("a0 - a1")}, sum(a2 * abs(a0 - a1)), ${squares(`a0 - ${doubleLiteral(mean)}`)}, ${squares(`a1 - ${doubleLiteral(mean)}`)},
       min((a0 - a1) * sqrt(a2)), max((a0 - a1) * sqrt(a2)) FROM ${table}`,
    );
    return new RegressionMetrics(rows, weight, squaredWeight, mean, sums);
  }

  static ofValues({ values, labels, weights }: ComparedValues): RegressionMetrics {
    let [weight, squaredWeight, sum] = [0, 0, 0];
    for (let row = 0; row < labels.length; row++) {
      weight += weights?.[row] ?? 1;
      squaredWeight += (weights?.[row] ?? 1) ** 2;
      sum += (weights?.[row] ?? 1) * (labels[row] - labels[0]);
    }
    const mean = labels[0] + sum / weight;
    const sums: Sums = [0, 0, 0, 0, Infinity, -Infinity];
    for (let row = 0; row < labels.length; row++) {
      const [own, error] = [weights?.[row] ?? 1, labels[row] - values[row]];
      sums[0] += own * error * error;
      sums[1] += own * Math.abs(error);
      sums[2] += own * (labels[row] - mean) ** 2;
      sums[3] += own * (values[row] - mean) ** 2;
      sums[4] = Math.min(sums[4], error * Math.sqrt(own));
      sums[5] = Math.max(sums[5], error * Math.sqrt(own));
    }
    const rows = weights ? weights.filter((own) => own > 0).length : labels.length;
    return new RegressionMetrics(rows, weight, squaredWeight, mean, sums);
  }

  /** Spark scales the label's sample variance back up by the weights' sum less one. Without weights it equals `r2`. */
  r2AsSpark(throughOrigin: boolean): number {
    const { weight, squaredWeight } = this;
    const freedom = weight - squaredWeight / weight;
    if (throughOrigin || freedom <= 0 || weight === squaredWeight) return this.r2(throughOrigin);
    return 1 - this.mse / ((this.labelVariance * (weight - 1)) / freedom);
  }

  /** As scikit-learn has it. */
  r2(throughOrigin: boolean): number {
    return 1 - this.mse / (this.labelVariance + (throughOrigin ? this.labelMean ** 2 : 0));
  }
}
