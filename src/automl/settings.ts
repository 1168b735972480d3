import type { DataFrame } from "../frame/data-frame.ts";

/** Whether the label is a class or an amount. */
export type Task = "classification" | "regression";

export const FAMILIES = ["linear", "forest", "extraTrees", "boosting", "network", "kernel"] as const;
/** A kind of model that the search may try. */
export type Family = (typeof FAMILIES)[number];

export const METRICS = {
  classification: ["auc", "logLoss", "accuracy", "balancedAccuracy", "f1", "areaUnderPR"],
  regression: ["rmse", "mae", "r2"],
} as const;
/** What a search may improve. */
export type Metric = (typeof METRICS)[Task][number];

export const METRIC_NAMES: Record<Metric, string> = {
  auc: "AUC",
  logLoss: "log loss",
  accuracy: "accuracy",
  balancedAccuracy: "balanced accuracy",
  f1: "F1",
  areaUnderPR: "average precision",
  rmse: "RMSE",
  mae: "MAE",
  r2: "R²",
};

export function isLargerBetter(metric: Metric): boolean {
  return metric !== "logLoss" && metric !== "rmse" && metric !== "mae";
}

/** The setting that names the columns of each role. */
export const ROLE_SETTINGS = {
  number: "numberCols",
  category: "categoryCols",
  date: "dateCols",
  text: "textCols",
  unused: "excludeCols",
} as const;
export type ColumnRole = keyof typeof ROLE_SETTINGS;
type RoleParams = Partial<Pick<AutoMLParams, (typeof ROLE_SETTINGS)[ColumnRole]>>;
export const COLUMN_ROLES = Object.keys(ROLE_SETTINGS) as ColumnRole[];

/** Undefined for a column whose role is to be detected. */
export function chosenRole(params: RoleParams, column: string): ColumnRole | undefined {
  return COLUMN_ROLES.findLast((role) => params[ROLE_SETTINGS[role]]?.includes(column));
}

/** The settings in which the column has this role and no other. */
export function withRole<P extends RoleParams>(params: P, column: string, role: ColumnRole | undefined): P {
  const lists = COLUMN_ROLES.map((own) => {
    const names = (params[ROLE_SETTINGS[own]] ?? []).filter((name) => name !== column);
    if (own === role) names.push(column);
    return [ROLE_SETTINGS[own], names.length > 0 ? names : undefined];
  });
  return { ...params, ...Object.fromEntries(lists) };
}

/** What to predict, and how to search. All of it is plain data. */
export interface AutoMLParams {
  /** The column to predict. Default: `"label"`. */
  labelCol: string;
  /** By default it is detected from the label. */
  task?: Task;
  /** What the search improves. Default: `"auc"` for two classes, `"logLoss"` for more, `"rmse"` for numbers. */
  metric?: Metric;
  /** For everything, the delivered model's training included. Default: 60. */
  timeLimitSeconds: number;
  /** A trial that takes longer is given up. Default: a third of the time limit. */
  trialTimeLimitSeconds?: number;
  /** The search ends after this many trials. By default there is no such limit. */
  maxTrials?: number;
  /** By default 5, and fewer for a large table. There are never more than the rarest class can fill. */
  numFolds?: number;
  /** With `"auto"`, dated rows are split by time if later ones are harder to predict. `"random"` never does so. Default: `"auto"`. */
  split?: "auto" | "random";
  /** Judges each model on rows that are later than those it learned from. */
  timeCol?: string;
  /** Keeps the rows that share a value, such as a customer's, on one side of every split. */
  groupCol?: string;
  /** How much each row counts. */
  weightCol?: string;
  /** Columns that the model may not use. */
  excludeCols: string[];
  /** Columns to use as numbers, even if they look like ids. */
  numberCols?: string[];
  /** Columns to use as categories, such as codes that are written as numbers. */
  categoryCols?: string[];
  /** Columns to use as dates. */
  dateCols?: string[];
  /** Columns to use as free text. */
  textCols?: string[];
  /** The kinds of model to try. Default: all of them. */
  models: Family[];
  /** Ends the search once the score has stopped improving. Default: true. */
  earlyStopping: boolean;
  /** Weights the rows so that each class counts alike. Default: false. */
  balanceClasses: boolean;
  /** Leaves out the classes that have fewer rows. Default: 1. */
  minClassRows: number;
  /** Rows with no label never take part. This says that it is meant, and ends the warning. Default: false. */
  dropMissingLabels: boolean;
  /** Uses only the first of rows that are equal in every column. Default: false. */
  dropRepeatedRows: boolean;
  /** Whether to work out how much each column matters. Default: true. */
  explain: boolean;
  /** For a number: the share of new rows whose label lies from `prediction_lower` to `prediction_upper`. 0 leaves those columns out. Default: 0.9. */
  intervalLevel?: number;
  /** Where the random numbers start. Default: 0. */
  seed: number;
}

export interface AutoMLOptions extends Partial<AutoMLParams> {
  /** Rows to judge the trials on, in place of folds. */
  validationFrame?: DataFrame;
}
