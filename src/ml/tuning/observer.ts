// Lets tracking, which lies in a higher layer, record every search for parameters.
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run, Session } from "../../frame/run.ts";
import type { Estimator, Transformer } from "../stage.ts";
import type { Scoreboard } from "./scoreboard.ts";

export interface Tuning {
  validator: Estimator;
  /** What is being tuned. */
  estimator: Estimator;
  input: Plan;
  seed: number;
  /** It fills as the search goes on. */
  board: Scoreboard;
  run: Run;
}

/** These must not throw. */
export interface TuningListener {
  changed(): void;
  finished(bestModel: Transformer): Promise<void>;
  failed(error: unknown): Promise<void>;
}

/** What records each session's searches for parameters. */
export const tuningObservers = new WeakMap<Session, (tuning: Tuning) => TuningListener>();
