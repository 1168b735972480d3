import { action } from "../../frame/boundary.ts";
import { DataFrame, planOf } from "../../frame/data-frame.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import type { NumberRule } from "../columns.ts";
import { Saveable } from "../saveable.ts";

export interface EvaluatorParams {
  /** What to measure. */
  metricName: string;
  /** The true value. */
  labelCol?: string;
  /** How much each row counts. */
  weightCol?: string;
}

/** @internal A model's scores or predictions beside the truth, with no NaN. */
export interface Judged {
  values: Float64Array;
  labels: Float64Array;
  weights?: Float64Array;
}

/** @internal How a metric is had from one column as an array, which spares a search the query engine. */
export interface Shortcut {
  column: string;
  label: NumberRule;
  /** Undefined or NaN when something is wrong with the rows. `measure` then says what. */
  measure(judged: Judged, run: Run): Promise<number | undefined>;
}

/** Measures a model's predictions in one number. */
export abstract class Evaluator<P extends EvaluatorParams = EvaluatorParams> extends Saveable<P> {
  /** The metric of a model's predictions. `params` changes parameters for this call only. */
  evaluate(predictions: DataFrame, params: Partial<P> = {}): Promise<number> {
    const plan = planOf(predictions, "evaluate");
    const settings = this.copy(params).params;
    return action("evaluate", "Scoring and evaluating", (run) => this.measure(plan, settings, run));
  }

  /** Whether a larger metric means a better model. */
  abstract isLargerBetter(): boolean;

  /** @internal */
  abstract measure(predictions: Plan, params: P, run: Run): Promise<number>;

  /** @internal */
  abstract get shortcut(): Shortcut | undefined;
}
