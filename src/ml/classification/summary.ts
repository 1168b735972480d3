import { action } from "../../frame/boundary.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import type { Run } from "../../frame/run.ts";
import { BinaryMetrics, DEFAULT_BINS, type Curve } from "../evaluation/binary-metrics.ts";
import { ClassMetrics } from "../evaluation/class-metrics.ts";
import type { Scored } from "../prediction/feature-model.ts";
import type { ModelColumns } from "../prediction/model-columns.ts";
import type { PredictionModel, PredictorParams, WeightParams } from "../prediction/predictor.ts";
import { smallTable } from "../small-table.ts";

type Summarised = Scored<PredictorParams & WeightParams & { scoreCol: string }>;

type Classifier = PredictionModel<PredictorParams & { rawPredictionCol: string }>;

function summarised(model: Classifier, frame: DataFrame): Summarised {
  const scoreRole = "probabilityCol" in model.kind.specs ? "probabilityCol" : "rawPredictionCol";
  const scored = model.scored(frame, scoreRole, "predictionCol");
  return { ...scored, scoreCol: (scored as ModelColumns)[scoreRole]! };
}

/** @internal */
export const classifierSummary = (model: Classifier, frame: DataFrame) =>
  new ClassificationSummary(summarised(model, frame));

/** @internal */
export const classifierTrainingSummary = (model: Classifier, frame: DataFrame, history: number[] = [0]) =>
  new ClassificationTrainingSummary(summarised(model, frame), history);

/** How a classifier does on some rows. The curves and their area need two classes. Each figure reads them when it is first asked for, so `await` it. */
export class ClassificationSummary {
  private binary?: BinaryMetrics;
  private classes?: ClassMetrics;

  /** @internal */
  constructor(private readonly of: Summarised) {}

  /** The rows, with the model's predictions. */
  get predictions(): DataFrame {
    return this.of.score();
  }

  /** The column of `predictions` that holds the features. */
  get featuresCol(): string {
    return this.of.featuresCol;
  }

  /** The column of `predictions` that holds the true values. */
  get labelCol(): string {
    return this.of.labelCol;
  }

  /** The column of `predictions` that holds the predicted ones. */
  get predictionCol(): string {
    return this.of.predictionCol;
  }

  /** The column of `predictions` that the curves are made from. */
  get scoreCol(): string {
    return this.of.scoreCol;
  }

  /** Another name for `scoreCol`. */
  get probabilityCol(): string {
    return this.scoreCol;
  }

  /** The column of `predictions` that holds the weights. As in Spark, it is `"weightCol"` where there are none. */
  get weightCol(): string {
    return this.of.weightCol || "weightCol";
  }

  /** The ROC curve, in the columns `FPR` and `TPR`. */
  get roc(): DataFrame {
    return this.curve(["FPR", "TPR"], (metrics) => metrics.roc);
  }

  /** The precision-recall curve, in the columns `recall` and `precision`. */
  get pr(): DataFrame {
    return this.curve(["recall", "precision"], (metrics) => metrics.pr);
  }

  /** The columns `threshold` and `precision`. */
  get precisionByThreshold(): DataFrame {
    return this.curve(["threshold", "precision"], (metrics) => [metrics.thresholds, metrics.precision]);
  }

  /** The columns `threshold` and `recall`. */
  get recallByThreshold(): DataFrame {
    return this.curve(["threshold", "recall"], (metrics) => [metrics.thresholds, metrics.recall]);
  }

  /** The columns `threshold` and `F-Measure`. */
  get fMeasureByThreshold(): DataFrame {
    return this.curve(["threshold", "F-Measure"], (metrics) => [metrics.thresholds, metrics.fMeasure]);
  }

  /** The area under the ROC curve: 0.5 is a coin, and 1 is perfect. */
  get areaUnderROC(): Promise<number> {
    return action("areaUnderROC", "Scoring", async (run) => (await this.binaryMetrics(run)).areaUnderROC);
  }

  /** The share of rows whose class is predicted rightly. */
  get accuracy(): Promise<number> {
    return this.figure("accuracy", (metrics) => metrics.accuracy);
  }

  /** The classes, in the order of the figures "by label". */
  get labels(): Promise<number[]> {
    return this.figure("labels", (metrics) => metrics.labels);
  }

  /** For each class, the share of the rows predicted as it that really are. */
  get precisionByLabel(): Promise<number[]> {
    return this.figure("precisionByLabel", (metrics) => metrics.precisionByLabel);
  }

  /** For each class, the share of its rows that were found. */
  get recallByLabel(): Promise<number[]> {
    return this.figure("recallByLabel", (metrics) => metrics.recallByLabel);
  }

  /** Another name for `recallByLabel`. */
  get truePositiveRateByLabel(): Promise<number[]> {
    return this.recallByLabel;
  }

  /** For each class, the share of the other rows that were predicted as it. */
  get falsePositiveRateByLabel(): Promise<number[]> {
    return this.figure("falsePositiveRateByLabel", (metrics) => metrics.falsePositiveRateByLabel);
  }

  /** For each class, the harmonic mean of precision and recall, with recall counting `beta` times as much. */
  fMeasureByLabel(beta = 1): Promise<number[]> {
    return this.figure("fMeasureByLabel", (metrics) => metrics.fMeasureByLabel(beta));
  }

  /** The classes' precisions, weighted by their rows. */
  get weightedPrecision(): Promise<number> {
    return this.figure("weightedPrecision", (metrics) => metrics.weighted(metrics.precisionByLabel));
  }

  /** The classes' recalls, weighted by their rows. */
  get weightedRecall(): Promise<number> {
    return this.figure("weightedRecall", (metrics) => metrics.weighted(metrics.recallByLabel));
  }

  /** Another name for `weightedRecall`. */
  get weightedTruePositiveRate(): Promise<number> {
    return this.weightedRecall;
  }

  /** The classes' false positive rates, weighted by their rows. */
  get weightedFalsePositiveRate(): Promise<number> {
    return this.figure("weightedFalsePositiveRate", (metrics) =>
      metrics.weighted(metrics.falsePositiveRateByLabel),
    );
  }

  /** The classes' F-measures, weighted by their rows. */
  weightedFMeasure(beta = 1): Promise<number> {
    return this.figure("weightedFMeasure", (metrics) => metrics.weighted(metrics.fMeasureByLabel(beta)));
  }

  /** A line that names its main figures. */
  toString(): string {
    return "ClassificationSummary: see areaUnderROC, accuracy, roc and predictions";
  }

  private async binaryMetrics(run: Run): Promise<BinaryMetrics> {
    this.binary ??= await BinaryMetrics.of(this.predictions.plan, this.of, DEFAULT_BINS, "The summary", run);
    return this.binary;
  }

  private curve(names: string[], pick: (metrics: BinaryMetrics) => Curve): DataFrame {
    return smallTable(names, async (run) => pick(await this.binaryMetrics(run)));
  }

  private figure<T>(name: string, pick: (metrics: ClassMetrics) => T): Promise<T> {
    return action(name, "Scoring", async (run) =>
      pick((this.classes ??= await ClassMetrics.of(this.predictions.plan, this.of, "The summary", run))),
    );
  }
}

/** How the fit went, and how the model does on its own training rows. */
export class ClassificationTrainingSummary extends ClassificationSummary {
  /** The loss, with its penalty, at the start and after each iteration. */
  readonly objectiveHistory: readonly number[];

  /** @internal */
  constructor(of: Summarised, objectiveHistory: readonly number[]) {
    super(of);
    this.objectiveHistory = objectiveHistory;
  }

  /** How many iterations the fit took. */
  get totalIterations(): number {
    return this.objectiveHistory.length - 1;
  }
}
