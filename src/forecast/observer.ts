// Lets tracking, which lies in a higher layer, record every forecast.
import type { Plan } from "../frame/plan/plan.ts";
import type { Run, Session } from "../frame/run.ts";
import type { ForecastModel } from "./forecast-model.ts";
import type { AutoForecastParams } from "./settings.ts";

export interface StartedForecast {
  /** The estimator's. */
  uid: string;
  params: AutoForecastParams;
  input: Plan;
  run: Run;
  search(): Promise<ForecastModel>;
}

/** What runs and records each session's forecasts. */
export const forecastObservers = new WeakMap<Session, (started: StartedForecast) => Promise<ForecastModel>>();
