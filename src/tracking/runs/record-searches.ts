import { searchObservers } from "../../automl/observer.ts";
import { forecastObservers } from "../../forecast/observer.ts";
import type { SessionState } from "../../frame/session-state.ts";
import { tuningObservers } from "../../ml/tuning/observer.ts";
import { recordAutoML } from "./record-automl.ts";
import { recordForecast } from "./record-forecast.ts";
import { recordTuning } from "./record-tuning.ts";

/** Records every search of the session as a run of an experiment. */
export function recordSearches(session: SessionState): void {
  tuningObservers.set(session, recordTuning);
  searchObservers.set(session, recordAutoML);
  forecastObservers.set(session, recordForecast);
}
