import { param } from "../param-specs.ts";
import type { ParamSpecs } from "../params.ts";

export interface VotingParams {
  /** What to learn. Rows where it is null are left out. Default: `"label"`. */
  labelCol: string;
  /** The predicted value. Default: `"prediction"`. */
  predictionCol: string;
  /** How much each row counts. By default they count alike. */
  weightCol?: string;
  /** How much each estimator counts. By default they count alike. */
  weights?: readonly number[];
}

export interface VotingClassifierParams extends VotingParams {
  /** The probability of each class. Default: `"probability"`. Empty text leaves the column out. */
  probabilityCol: string;
  /** The logarithms of the probabilities. Default: `"rawPrediction"`. Empty text leaves the column out. */
  rawPredictionCol: string;
  /** The labels as text, in the order of the probabilities. Rows with another are left out. By default, all that occur. */
  classes?: readonly string[];
  /** Weights the rows so that each class counts alike. Default: false. */
  balanceClasses: boolean;
  /** Of two classes, the second is predicted where its probability is above this. By default the likelier one is. */
  threshold?: number;
  /** Averages the logarithms of the probabilities, and divides them by this. Below 1 the result is surer. By default the probabilities themselves are averaged. */
  temperature?: number;
}

/** @internal */
export const VOTING_SPECS: ParamSpecs<VotingParams> = {
  labelCol: param.column("label"),
  predictionCol: param.column("prediction"),
  weightCol: param.column(),
  weights: {
    ...param.list(param.number(0), "an array of numbers, 0 or more and not all 0", (all) =>
      all.some(Boolean),
    ),
    meaning: "how much each estimator counts",
  },
};

/** @internal */
export const CLASSES_SPEC = {
  ...param.list(
    param.text(),
    "an array of two or more distinct texts",
    (all) => new Set(all).size === Math.max(2, all.length),
  ),
  meaning: "the labels as text",
};

/** @internal */
export const VOTING_CLASSIFIER_SPECS: ParamSpecs<VotingClassifierParams> = {
  ...VOTING_SPECS,
  probabilityCol: param.column("probability"),
  rawPredictionCol: param.column("rawPrediction"),
  classes: CLASSES_SPEC,
  balanceClasses: { ...param.flag(false), meaning: "whether each class counts alike" },
  temperature: {
    ...param.positive(),
    meaning: "what the mean of the probabilities' logarithms is divided by",
  },
  threshold: {
    ...param.real(0.5, "a number from 0 to 1", (given) => given >= 0 && given <= 1),
    default: undefined,
    meaning: "the probability above which the second of two classes is predicted",
  },
};
