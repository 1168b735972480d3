import { actionOn } from "../../frame/boundary.ts";
import { DataFrame, planOf } from "../../frame/data-frame.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import type { NumberRule } from "../columns.ts";
import { Saveable } from "../saveable.ts";
import type { ComparedValues } from "./compared-columns.ts";

export interface EvaluatorParams {
  /** What to measure. */
  metricName: string;
  /** The true value. */
  labelCol?: string;
  /** How much each row counts. */
  weightCol?: string;
}

/** @internal Computes a metric from one column as an array, which saves a search a query for each trial. */
export interface ArrayMetric {
  column: string;
  label: NumberRule;
  /** Undefined or NaN if the rows are invalid. The evaluator's `measure` then says why. */
  measure(rows: ComparedValues, run: Run): Promise<number | undefined>;
}

/** Measures a model's predictions in one number. */
export abstract class Evaluator<P extends EvaluatorParams = EvaluatorParams> extends Saveable<P> {
  /** The metric of a model's predictions. `params` changes parameters for this call only. */
  evaluate(predictions: DataFrame, params: Partial<P> = {}): Promise<number> {
    const plan = planOf(predictions, "evaluate");
    const settings = this.copy(params).params;
    return actionOn(this, "evaluate", [predictions, params], "Scoring and evaluating", (run) =>
      this.measure(plan, settings, run),
    );
  }

  /** Whether a larger metric means a better model. */
  abstract isLargerBetter(): boolean;

  /** @internal */
  abstract measure(predictions: Plan, params: P, run: Run): Promise<number>;

  /** @internal */
  arrayMetric?(params: P): ArrayMetric | undefined;
}
