// What each fitted stage reads and does.
import type { FeatureSpec } from "../../automl/features/feature-spec.ts";
import { isNumeric } from "../../data/types.ts";
import { featureNames, partSize, type VectorPart } from "../../data/vector-type.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { columnPairs, settingsByColumn } from "../../ml/feature/column-pairs.ts";
import { ScalingModel } from "../../ml/feature/scaling.ts";
import { PredictionModel } from "../../ml/prediction/predictor.ts";
import type { Transformer } from "../../ml/stage.ts";
import type { VotingClassificationModel } from "../../ml/voting/voting-model.ts";
import type { Actions, ModelColumn, Operation, RawColumn } from "./operations.ts";
import { predictorOf } from "./predictors.ts";

/** Each entry below knows its own stage's members and parameters. */
// oxlint-disable-next-line typescript/no-explicit-any
type Stage = Transformer<any> & Record<string, any>;

/** An operation whose settings may depend on its input columns. */
export interface Pending {
  kind: keyof Actions;
  inputs: RawColumn[];
  outputs: string[];
  settings(fields: Field[]): object;
}

type Settings<Kind extends keyof Actions> = Omit<Operation<Kind>, "kind" | "stage" | "inputs" | "outputs">;

function pending<Kind extends keyof Actions>(
  kind: Kind,
  inputs: ModelColumn[],
  outputs: string[],
  settings: (fields: Field[]) => Settings<Kind>,
): Pending {
  return { kind, inputs, outputs, settings };
}

const all = (names: readonly string[], type: ModelColumn["type"]) => names.map((name) => ({ name, type }));

/** An operation for each of the stage's input columns. */
function each<Kind extends keyof Actions>(
  kind: Kind,
  type: ModelColumn["type"],
  settings: (stage: Stage, at: number, field: Field) => Settings<Kind>,
) {
  return (stage: Stage) =>
    columnPairs(stage.params, stage.name).map(({ input, output }, at) =>
      pending(kind, [{ name: input, type }], [output], ([field]) => settings(stage, at, field)),
    );
}

function byColumn<T>(stage: Stage, one: string, several: string, at: number): T {
  return settingsByColumn<T>(
    stage.params[one],
    stage.params[several],
    columnPairs(stage.params, stage.name).length,
    several,
  )[at];
}

const partsOf = ({ type, name, levels }: Field): readonly VectorPart[] =>
  type.kind === "vector" ? type.parts : [{ kind: "number", name, levels }];
const asGiven = ({ params }: Stage) => params;

const scoreColumns = ({ params }: Stage): string[] =>
  [params.rawPredictionCol ?? params.linkPredictionCol, params.probabilityCol, params.predictionCol].map(
    (name) => name ?? "",
  );

function voting(stage: Stage): Pending[] {
  const { models, weights, classes, labelKind } = stage as unknown as VotingClassificationModel;
  const members = models.map((model, at) => ({
    predictor: predictorOf(model as never)!,
    size: model.numFeatures,
    weight: weights[at],
  }));
  const labelOf = (text: string) =>
    labelKind === "boolean" ? text === "true" : isNumeric({ kind: labelKind }) ? Number(text) : text;
  const inputs = all(
    models.map(({ params }) => params.featuresCol),
    "vector",
  );
  return [
    pending("vote", inputs, scoreColumns(stage), () => ({
      members,
      labels: classes?.map(labelOf),
      threshold: stage.params.threshold,
    })),
  ];
}

const projecting = each("project", "vector", ({ vectors }) => ({
  axes: vectors.map((coefficients: Float64Array) => ({ coefficients, intercept: 0 })),
}));

function selecting({ params, selectedFeatures }: Stage): Pending[] {
  const features = (selectedFeatures as number[]).toSorted((a, b) => a - b);
  return [pending("slice", all([params.featuresCol], "vector"), [params.outputCol], () => ({ features }))];
}

function clustering(stage: Stage): Pending[] {
  const { centres, root, isCosine } = stage.scoring(stage.params).model;
  const tree = root ?? {
    centre: centres[0],
    children: centres.map((centre: Float64Array) => ({ centre, children: [] })),
  };
  return [
    pending("cluster", all([stage.params.featuresCol], "vector"), [stage.params.predictionCol], () => ({
      root: tree,
      isCosine,
    })),
  ];
}

const BY_CLASS: Record<string, (stage: Stage) => Pending[]> = {
  StringIndexerModel: (stage) =>
    each("index", "category", (_, at) => ({
      labels: stage.labelsArray[at],
      invalid: stage.params.handleInvalid,
    }))(stage).map((own) =>
      stage.numberColumns.includes(own.inputs[0].name)
        ? { ...own, inputs: all([own.inputs[0].name], "number") }
        : own,
    ),
  IndexToString: each("label", "number", ({ params }, _, field) => ({
    labels: params.labels ?? field.levels,
  })),
  OneHotEncoderModel: each(
    "oneHot",
    "number",
    ({ categorySizes, params: { handleInvalid, dropLast } }, at) => ({
      categories: categorySizes[at],
      size: categorySizes[at] + Number(handleInvalid === "keep") - Number(dropLast),
      invalid: handleInvalid,
    }),
  ),
  Bucketizer: each("bucket", "number", (stage, at) => ({
    splits: byColumn(stage, "splits", "splitsArray", at),
    invalid: stage.params.handleInvalid,
  })),
  ImputerModel: each("fill", "number", (stage, at) => {
    const { input } = columnPairs(stage.params, stage.name)[at];
    return { missing: stage.params.missingValue, value: stage.fillerOf(input) };
  }),
  Binarizer: each("binarize", "number", (stage, at) => ({
    threshold: byColumn(stage, "threshold", "thresholds", at),
  })),
  Normalizer: each("normalize", "vector", asGiven),
  PolynomialExpansion: each("polynomial", "vector", asGiven),
  VectorSlicer: each("slice", "vector", ({ params }, _, field) => ({
    features: [
      ...params.indices,
      ...params.names.map((name: string) => featureNames(partsOf(field)).indexOf(name)),
    ],
  })),
  VectorIndexerModel: each("reindex", "vector", ({ categoryMaps, params }) => ({
    categoryMaps,
    invalid: params.handleInvalid,
  })),
  VectorAssembler: ({ params }) => [
    pending("assemble", all(params.inputCols, "number"), [params.outputCol], () => ({
      invalid: params.handleInvalid,
    })),
  ],
  Interaction: ({ params }) => [
    pending("interact", all(params.inputCols, "number"), [params.outputCol], (fields) => ({
      categories: fields.map((field) =>
        partsOf(field).flatMap((part) =>
          part.kind === "number" ? (part.levels?.length ?? 0) : Array<number>(partSize(part)).fill(0),
        ),
      ),
    })),
  ],
  Tokenizer: each("tokenize", "text", () => ({
    pattern: "\\s",
    gaps: true,
    minTokenLength: 0,
    toLowercase: true,
  })),
  RegexTokenizer: each("tokenize", "text", asGiven),
  StopWordsRemover: each("removeWords", "words", asGiven),
  NGram: each("nGram", "words", asGiven),
  HashingTF: each("hashWords", "words", asGiven),
  CountVectorizerModel: each("countWords", "words", ({ params, vocabulary }) => ({ ...params, vocabulary })),
  FeatureHasher: ({ params: { inputCols, categoricalCols = [], outputCol, numFeatures } }) => [
    // Spark hashes a category's spelling, and a JavaScript number does not tell 2 from 2.0.
    pending(
      "hashColumns",
      inputCols.map((name: string) => ({ name, type: categoricalCols.includes(name) ? "text" : "category" })),
      [outputCol],
      () => ({
        numFeatures,
        names: inputCols,
        categorical: inputCols.map((name: string) => categoricalCols.includes(name)),
      }),
    ),
  ],
  AutoFeaturizerModel: ({ spec, params }) => {
    const inputs = (spec as FeatureSpec).inputs.map(({ name, role }) => ({ name, type: role }));
    return [pending("featurize", inputs, [params.featuresCol, params.scaledFeaturesCol], () => ({ spec }))];
  },
  VotingClassificationModel: voting,
  VotingRegressionModel: voting,
  PCAModel: projecting,
  TruncatedSVDModel: projecting,
  UnivariateFeatureSelectorModel: selecting,
  VarianceThresholdSelectorModel: selecting,
  KMeansModel: clustering,
  BisectingKMeansModel: clustering,
  GaussianMixtureModel: (stage) => {
    const { featuresCol, probabilityCol, predictionCol } = stage.params;
    const components = stage.scoring(stage.params).model;
    return [
      pending("mixture", all([featuresCol], "vector"), [probabilityCol, predictionCol], () => ({
        components,
      })),
    ];
  },
  // These only rename and drop columns.
  VectorAttributeRewriter: () => [],
  ColumnPruner: () => [],
};

/** Undefined for a stage that has no operations. */
export function operationsOf(given: Transformer): Pending[] | undefined {
  const stage = given as Stage;
  const { params, name } = stage;
  if (given.isUsersOwn) return undefined;
  if (Object.hasOwn(BY_CLASS, name)) return BY_CLASS[name](stage);
  if (given instanceof ScalingModel) return each("scale", "vector", () => given.scaling(params))(stage);
  const predictor = given instanceof PredictionModel && predictorOf(given as never);
  if (!predictor) return undefined;
  const inputs = [
    ...all([params.featuresCol], "vector"),
    ...all(params.offsetCol ? [params.offsetCol] : [], "number"),
  ];
  return [pending("predict", inputs, scoreColumns(stage), () => ({ predictor, size: stage.numFeatures }))];
}
