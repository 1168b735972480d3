// Lets tracking, which lies in a higher layer, record every AutoML search.
import type { Plan } from "../frame/plan/plan.ts";
import type { Run, Session } from "../frame/run.ts";
import type { PipelineModel } from "../ml/pipeline.ts";
import type { Estimator } from "../ml/stage.ts";
import type { AutoMLReport, HeldOut } from "./report.ts";
import type { AutoMLParams } from "./settings.ts";

export interface Outcome {
  report: AutoMLReport;
  model: PipelineModel;
  heldOut: HeldOut;
}

export interface StartedSearch {
  automl: Estimator;
  params: AutoMLParams;
  input: Plan;
  run: Run;
}

/** These must not throw. After the first `changed`, the search runs no more queries. */
export interface SearchListener {
  changed(report: AutoMLReport): void;
  finished(outcome: Outcome): Promise<void>;
  failed(error: unknown): Promise<void>;
}

/** What records each session's AutoML searches. */
export const searchObservers = new WeakMap<Session, (search: StartedSearch) => SearchListener>();
