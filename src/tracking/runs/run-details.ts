import type { Split } from "../../automl/report.ts";
import type { Decision } from "../decisions/decision.ts";
import type { Tags } from "../notes.ts";

/** `interrupted` is a run whose tab or process ended before it did. */
export type RunStatus = "running" | "finished" | "stopped" | "failed" | "interrupted";

/** A value that JSON keeps as it is. */
type Plain = string | number | boolean | null;
/** A run's settings, by name. */
export type RunParams = Record<string, Plain | Plain[]>;

/** The rows that a run used. */
export interface DataSummary {
  /** The same for the same columns, and the same rows in the same order. */
  fingerprint: string;
  /** How many there were. */
  rows: number;
  /** How many of the first rows the fingerprint covers. It is all of them, unless the table is large. */
  hashedRows: number;
  /** Each column, with Spark's name for its type. */
  columns: { name: string; type: string }[];
}

/** What is on record about a run. */
export interface RunDetails {
  /** Identifies it in the workspace. */
  id: string;
  /** The name of its experiment. */
  experiment: string;
  /** What it is called in lists. */
  name: string;
  /** What made it: AutoML, a forecast, a search for parameters, another estimator, or `startRun`. */
  kind: "automl" | "forecast" | "tuning" | "fit" | "custom";
  /** Whether and how it ended. */
  status: RunStatus;
  /** As ISO 8601 text. */
  startedAt: string;
  /** How long it ran. */
  seconds: number;
  /** Why it failed. */
  error?: string;
  /** Its settings. */
  params: RunParams;
  /** Each metric's value at its last step. */
  metrics: Record<string, number>;
  /** What a search improved. Of a run that a cell logged, it is the first usual score that is not from training, or else the first metric. */
  mainMetric?: { name: string; value: number };
  /** Texts to find it by. */
  tags: Tags;
  /** Where its random numbers started. */
  seed?: number;
  /** The rows that it used. */
  data?: DataSummary;
  /** Its model predicts the second of two classes above this probability. Absent unless one was set. */
  threshold?: number;
  /** What an action costs and a success is worth, and on which rows to act. Absent unless costs were set. */
  decision?: Decision;
  /** How an AutoML run divided its rows to measure its scores. */
  split?: Split;
  /** Columns that its model uses, and that seem to give the label away. The scores are then too good to be true. */
  leaks?: string[];
}
