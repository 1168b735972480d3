// The nearest Spark stage to each of Kindling's own.
import { listNames } from "../../core/errors.ts";
import { valueOf } from "./calls.ts";
import { descentStage } from "./helpers.ts";
import type { Py } from "./code.ts";
import { helper, imported } from "./python.ts";

type Settings = Record<string, unknown>;

export interface SparkStage {
  /** The class. */
  code: Py;
  /** The settings under Spark's names, less those that it lacks. */
  adapt(given: Settings): Settings;
  /** Kindling's defaults that are not the substitute's. */
  differing: readonly string[];
  /** What the user should know of the substitute. */
  note?(given: Settings): string;
}

const SHARED =
  "featuresCol labelCol predictionCol weightCol leafCol validationIndicatorCol maxIter stepSize maxBins seed minInstancesPerNode subsamplingRate".split(
    " ",
  );

function boostingSettings({ numLeaves, maxDepth, lossType, ...rest }: Settings): Settings {
  const depths = [Math.ceil(Math.log2(valueOf(numLeaves) as number)), valueOf(maxDepth) as number].filter(
    (depth) => depth > 0,
  );
  return {
    ...Object.fromEntries(Object.entries(rest).filter(([name]) => SHARED.includes(name))),
    ...(depths.length > 0 && { maxDepth: Math.min(...depths) }),
    ...((lossType === "squared" || lossType === "absolute") && { lossType }),
  };
}

const classOf = (path: string) =>
  imported(`pyspark.ml${path.replace(/\.?\w+$/, "").replace(/^./, ".$&")}`, path.split(".").at(-1)!);
const asGiven = (given: Settings) => given;
const FOR_EXACT = "To score with the very model, export it to ONNX.";

/** The class that stands for this one in PySpark, if there is one. */
export function sparkStage(className: string): SparkStage | undefined {
  const [, path] = /^org\.apache\.spark\.ml\.(.*)/.exec(className) ?? [];
  if (className.endsWith("TruncatedSVD")) return undefined;
  if (path) return { code: classOf(path), adapt: asGiven, differing: [] };
  const name = className.split(".").at(-1)!;
  const [, family, task] = /^(HistGBT|ExtraTrees)(Classif\w+|Regress\w+)$/.exec(name) ?? [];
  const module = task?.startsWith("C") ? "classification" : "regression";
  if (family === "HistGBT") {
    const note = (given: Settings) => {
      const lost = Object.keys(given).filter(
        (own) => own !== "numLeaves" && !(own in boostingSettings(given)),
      );
      const limits = [
        lost.length > 0 && `, has no ${listNames(lost)}`,
        module === "classification" && ", takes two classes only",
      ];
      return `Spark has no ${name}. GBT${task} stands in: it grows trees by depth${limits.filter(Boolean).join("")}, and scores otherwise. ${FOR_EXACT}`;
    };
    return {
      code: classOf(`${module}.GBT${task}`),
      adapt: boostingSettings,
      differing: ["maxIter", "numLeaves", "maxBins", "minInstancesPerNode"],
      note,
    };
  }
  if (family === "ExtraTrees") {
    const note = () =>
      `Spark has no ${name}. RandomForest${task} stands in: it searches for each threshold. ${FOR_EXACT}`;
    return {
      code: classOf(`${module}.RandomForest${task}`),
      adapt: asGiven,
      differing: ["numTrees", "maxDepth", "maxBins", "bootstrap"],
      note,
    };
  }
  const [, kind] = /^(Linear|Logistic)RegressionWithSGD$/.exec(name) ?? [];
  if (!kind) return undefined;
  const note = () =>
    `Spark has ${name} only in its older library, pyspark.mllib, which needs RDDs. The job wraps it as a stage.`;
  return { code: helper(descentStage(kind as "Linear")), adapt: asGiven, differing: [], note };
}

const NEAREST: [RegExp, string][] = [
  [/^AutoML/, "a CrossValidator over a few models"],
  [/^(AutoForecast|ForecastModel)/, "to total the rows by period in Spark, and forecast those totals here"],
  [/^AutoFeaturizer/, "Imputer, StringIndexer and OneHotEncoder"],
  [/^PredictionInterval/, "to add quantiles of the errors on held-out rows to the prediction"],
  [/^Voting/, "to fit each member, and average their columns"],
  [/^NeuralNetworkC/, "MultilayerPerceptronClassifier"],
  [/^(NeuralNetwork|GaussianProcess)R/, "GBTRegressor"],
  [/^GaussianProcessC/, "RandomForestClassifier"],
];

/** What to say of a stage that the job cannot make. */
export function withoutCounterpart(name: string): string {
  if (name.startsWith("TruncatedSVD"))
    return "Spark has no TruncatedSVD stage. Save the fitted model, which Spark loads as a PCAModel, or use RowMatrix.computeSVD.";
  const [, nearest] = NEAREST.find(([pattern]) => pattern.test(name)) ?? [];
  return `${nearest ? `Spark has no ${name}. Its nearest way is ${nearest}.` : `Spark cannot make this ${name}.`} ${FOR_EXACT}`;
}
