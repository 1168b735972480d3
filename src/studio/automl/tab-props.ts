import type { AutoMLReport } from "../../automl/report.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import type { ScreenRuntime } from "../data/screen-runtime.ts";

/** What each tab of a finished search's report gets. */
export interface TabProps {
  run: RunRecord;
  report: AutoMLReport;
  runtime: ScreenRuntime;
  /** Whether the search's rows are still available. */
  hasRows: boolean;
}

/** The run's threshold, for the tabs that change it. */
export interface ThresholdProps {
  threshold: number;
  onThreshold(threshold: number): void;
}
