// What a search found, as plain data that survives JSON.
import type { AutoMLParams, Family, Metric, Task } from "./settings.ts";

/** A score that is no finite number is left out. */
export type Scores = Partial<Record<Metric, number>>;

/** One setting of one kind of model, judged on every fold. */
export interface Trial {
  /** From 1, in the order in which the trials finished. */
  iteration: number;
  /** The last trial is the weighted ensemble of the others. */
  family: Family | "ensemble";
  /** The estimator's class, such as `HistGBTRegressor`. */
  model: string;
  /** The estimator's setting. */
  params: Record<string, number | string | boolean | number[]>;
  /** How many rows it had. Scores from different numbers of rows do not compare. */
  rows: number;
  /** The time that it took. */
  seconds: number;
  /** Its score by each metric. */
  scores: Scores;
  /** Why it failed. It then has no scores. */
  error?: string;
}

/** Something about the data or the result that the user should know. */
export interface Guardrail {
  /** Which check raised it. */
  kind:
    "leak" | "rareClasses" | "missingLabels" | "repeatedRows" | "fewRows" | "noBetterThanGuessing" | "sample";
  /** What was seen. */
  message: string;
  /** Search again with `params` laid over the settings. */
  fix?: { label: string; params: Partial<AutoMLParams> };
}

/** What became of one column. */
export interface ColumnUse {
  /** The column's name. */
  name: string;
  /** How it is read. */
  role: "number" | "category" | "date" | "text" | "unused";
  /** Why it is unused, such as "it has one value". */
  reason?: string;
}

/** How rows were divided between learning and judging. */
export interface Split {
  /** At random, into earlier and later rows, or by the groups of a column. */
  kind: "random" | "time" | "group";
  /** The column of the time or the groups. */
  column?: string;
  /** Whether the search itself chose to split by time. */
  isDetected?: boolean;
  /** What the search found that shaped the split, in sentences. */
  reason?: string;
}

/** The score on held-out rows, which took no part in any choice. */
export interface Headline {
  /** By the search's metric. */
  score: number;
  /** The lower end of a 95% interval. */
  low: number;
  /** The upper end of that interval. */
  high: number;
  /** The score of always guessing the mean, or the classes' shares. */
  baseline: number;
  /** How many rows it is measured on. */
  rows: number;
  /** A class with so few distinct rows among them that the interval is widened. */
  scarce?: { className: string; rows: number };
  /** Every metric, on the same rows. */
  scores: Scores;
}

/** What a search found. */
export interface AutoMLReport {
  /** The column that is predicted. */
  labelCol: string;
  /** Whether the label is a class or an amount. */
  task: Task;
  /** What the search improves. */
  metric: Metric;
  /** In the order of the probabilities. Of two, the second is the positive one. Empty for regression. */
  classes: string[];
  /** The rows that have a label. */
  rows: number;
  /** How trials are judged, in a few words, such as "5 folds". */
  validation: string;
  /** How the rows were divided. Reports stored by the first release lack it. */
  split?: Split;
  /** What became of each column. */
  columns: ColumnUse[];
  /** Its warnings about the data and the result. */
  guardrails: Guardrail[];
  /** Every trial that has finished. */
  trials: Trial[];
  /** How far the work has come. */
  phase: "searching" | "training" | "explaining" | "done";
  /** The time taken so far. */
  seconds: number;
  /** The rest is there once the search is over. */
  endedBy?: "time" | "trials" | "noImprovement" | "stop";
  /** The trials that make up the delivered model. The weights add up to 1. */
  ensemble?: { iteration: number; weight: number }[];
  /** The `VotingClassifier`'s temperature, which calibrates the ensemble's probabilities. */
  temperature?: number;
  /** The score on held-out rows, which took no part in any choice. */
  headline?: Headline;
  /** How many rows the delivered model learned from, and why if it is not the whole ensemble on all of them. */
  delivery?: { rows: number; reason?: string };
  /** For a number: the interval's level, and the share of held-out rows that it held, with its mean width there. */
  interval?: { level: number; coverage: number; meanWidth: number; rows: number };
  /** How far predictions move when a column is shuffled, as shares that add up to 1, the largest first. */
  importances?: {
    column: string;
    importance: number;
    /** For free text: the words that matter most, each with its part of the importance. */
    words?: { word: string; importance: number }[];
  }[];
}

/** The rows behind the headline, and what was predicted for them by models that had not seen them. */
export interface HeldOut {
  /** Each row's place in the frame, from 0. */
  positions: Uint32Array;
  /** The number, or the index of the class. */
  labels: Float64Array;
  weights?: Float64Array;
  /** One column of numbers, or a column of probabilities for each class. */
  predictions: Float64Array[];
}
