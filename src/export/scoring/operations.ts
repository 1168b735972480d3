// A fitted model as plain operations on a row's columns. The scorer for apps runs them, and ONNX is written from them.
import type { FeatureSpec } from "../../automl/features/feature-spec.ts";
import type { Gaussian } from "../../compute/cluster/mixture-pass.ts";
import type { Network } from "../../compute/network/layout.ts";
import type { LinearModel } from "../../compute/linear/margins.ts";
import type { Distribution } from "../../compute/linear/families.ts";
import type { BayesModel } from "../../compute/naive-bayes.ts";
import type { TreeSum } from "../../compute/trees/packed.ts";
import type { SqlType } from "../../data/types.ts";
import type { HandleInvalid } from "../../ml/feature/string-indexer.ts";
import type { CategoryMaps } from "../../ml/feature/vector-indexer.ts";
import type { Term } from "./terms.ts";

/** A raw column that a model reads. */
export interface ModelColumn {
  name: string;
  /** A category is text or a number. `words` is an array of text, and `vector` one of numbers. */
  type: "number" | "category" | "text" | "date" | "words" | "vector";
}

/** A column that a step reads has its type in training, and text may have the type that the step makes of it. */
export interface RawColumn extends ModelColumn {
  sqlType?: SqlType;
  parsedAs?: SqlType;
}

/** What each operation does, by its kind. */
export interface Actions {
  /** Gives a category its spelling in training. Other text stays. */
  respell: { levels: readonly string[] };
  index: { labels: readonly string[]; invalid: HandleInvalid };
  label: { labels: readonly string[] };
  oneHot: { categories: number; size: number; invalid: HandleInvalid };
  bucket: { splits: readonly number[]; invalid: HandleInvalid };
  fill: { missing: number; value: number };
  binarize: { threshold: number };
  assemble: { invalid: HandleInvalid };
  scale: { centres?: readonly number[]; factors: readonly number[]; offsets?: readonly number[] };
  normalize: { p: number };
  slice: { features: readonly number[] };
  polynomial: { degree: number };
  /** For each feature of each input: how many categories it stands for, or 0 for an amount. */
  interact: { categories: readonly (readonly number[])[] };
  reindex: { categoryMaps: CategoryMaps; invalid: HandleInvalid };
  project: { axes: readonly LinearModel[] };
  /** It gives the raw prediction, the probability and the prediction. */
  predict: { predictor: Predictor; size: number };
  /** It gives the plain vector and the scaled one. */
  featurize: { spec: FeatureSpec };
  /** Each member has an input of its own. The outputs are those of `predict`, but the prediction is the label itself. */
  vote: {
    members: readonly (Actions["predict"] & { weight: number })[];
    labels?: readonly (string | number | boolean)[];
    /** Of two classes, the second wins where its probability is above this. */
    threshold?: number;
  };
  /** A row goes to the nearest child until it is at a leaf, whose number it gets. */
  cluster: { root: Centre; isCosine: boolean };
  /** It gives the probability and the prediction. */
  mixture: { components: readonly Gaussian[] };
  tokenize: { pattern: string; gaps: boolean; minTokenLength: number; toLowercase: boolean };
  removeWords: { stopWords: readonly string[]; caseSensitive: boolean };
  nGram: { n: number };
  hashWords: { numFeatures: number; binary: boolean };
  countWords: { vocabulary: readonly string[]; minTF: number; binary: boolean };
  hashColumns: { numFeatures: number; names: readonly string[]; categorical: readonly boolean[] };
  /**
   * It gives a column for each term. Without outputs, it keeps the rows where its one term is true. As in the engine,
   * what the terms mean depends on the types in which the inputs come.
   */
  sql: {
    columns: readonly { sqlType: SqlType; parsedAs?: SqlType }[];
    termsFor(types: readonly SqlType[]): Term[];
  };
}

export type Operation<Kind extends keyof Actions = keyof Actions> = {
  [Own in Kind]: Actions[Own] & {
    kind: Own;
    /** The stage's class, for messages. */
    stage: string;
    /** Columns are named in lower case. An output that is not wanted is "". */
    inputs: readonly string[];
    outputs: readonly string[];
  };
}[Kind];

export interface Centre {
  centre: Float64Array;
  children: readonly Centre[];
}

export type Scores =
  /** Naive Bayes takes only counts, or only 0 and 1. */
  | { kind: "linear"; models: readonly LinearModel[]; takes?: "counts" | "bits" }
  | { kind: "trees"; sum: TreeSum }
  | { kind: "network"; network: Network }
  | { kind: "gaussian"; tables: BayesModel };

export interface ClassEnding {
  kind: "classes";
  /** One margin stands for two classes, as -m and m. */
  isOpposed?: boolean;
  /** The probabilities are the shares of the scores, or the softmax of the scores times this. */
  probability?: "shares" | number;
  /** The raw scores are the logarithms of the probabilities. */
  isLogged?: boolean;
  /** The second class wins where the margin is above this. */
  threshold?: number;
  thresholds?: readonly number[];
}

export interface Predictor {
  scores: Scores;
  ending: ClassEnding | { kind: "value"; distribution?: Distribution };
}

export interface Program {
  inputs: RawColumn[];
  operations: Operation[];
  /** As the model spells them. */
  outputs: string[];
  /** The labels, in the order of the probabilities. */
  classes?: string[];
}
