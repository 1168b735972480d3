import type { LeastSquaresFit } from "../../compute/linear/least-squares.ts";
import { vectorSize } from "../../data/vector-type.ts";
import { action } from "../../frame/boundary.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { alias, call, columnNamed } from "../../frame/expr/expression.ts";
import { select } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { RegressionMetrics } from "../evaluation/regression-metrics.ts";
import { testCoefficients, testTable, type CoefficientTests } from "../prediction/coefficients.ts";
import type { Scored } from "../prediction/feature-model.ts";
import type { PredictorParams, WeightParams } from "../prediction/predictor.ts";

type Summarised = Scored<PredictorParams & WeightParams & { fitIntercept: boolean }>;

/** How a linear regression does on some rows. Each figure reads them when it is first asked for, so `await` it. */
export class LinearRegressionSummary {
  /** @internal */
  readonly of: Summarised;
  private known?: RegressionMetrics;

  /** @internal */
  constructor(of: Summarised) {
    this.of = of;
  }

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

  /** The label less the prediction, in the column `residuals`. */
  get residuals(): DataFrame {
    const error = call("-", columnNamed(this.of.labelCol), columnNamed(this.of.predictionCol));
    return new DataFrame(select(this.predictions.plan, [alias(error, "residuals")]));
  }

  /** The mean of the squared errors. */
  get meanSquaredError(): Promise<number> {
    return this.figure("meanSquaredError", (metrics) => metrics.mse);
  }

  /** The typical error, in the label's own units. */
  get rootMeanSquaredError(): Promise<number> {
    return this.figure("rootMeanSquaredError", (metrics) => metrics.rmse);
  }

  /** The mean size of the errors. */
  get meanAbsoluteError(): Promise<number> {
    return this.figure("meanAbsoluteError", (metrics) => metrics.mae);
  }

  /** The mean square of the predictions about the label's mean. */
  get explainedVariance(): Promise<number> {
    return this.figure("explainedVariance", (metrics) => metrics.var);
  }

  /** The share of the label's spread that the model explains: 1 is perfect, and 0 is no better than the mean. */
  get r2(): Promise<number> {
    return this.figure("r2", (metrics) => metrics.r2AsSpark(!this.of.fitIntercept));
  }

  /** R², less what that many features would explain by chance. */
  get r2adj(): Promise<number> {
    const { fitIntercept } = this.of;
    return this.figure(
      "r2adj",
      (metrics) =>
        1 -
        ((1 - metrics.r2AsSpark(!fitIntercept)) * (metrics.rows - Number(fitIntercept))) /
          this.freedom(metrics),
    );
  }

  /** The number of rows. */
  get numInstances(): Promise<number> {
    return this.figure("numInstances", (metrics) => metrics.rows);
  }

  /** The number of rows, less one for each coefficient and the intercept. */
  get degreesOfFreedom(): Promise<number> {
    return this.figure("degreesOfFreedom", (metrics) => this.freedom(metrics));
  }

  /** The smallest and the largest residual, each times the root of its row's weight. */
  get devianceResiduals(): Promise<number[]> {
    return this.figure("devianceResiduals", (metrics) => metrics.residualRange);
  }

  /** A line that names its main figures. */
  toString(): string {
    return "LinearRegressionSummary: see r2, rootMeanSquaredError, residuals and predictions";
  }

  /** @internal */
  freedom({ rows }: RegressionMetrics): number {
    return rows - vectorSize(this.of.features) - Number(this.of.fitIntercept);
  }

  /** @internal */
  async metrics(run: Run): Promise<RegressionMetrics> {
    return (this.known ??= await RegressionMetrics.of(this.predictions.plan, this.of, "The summary", run));
  }

  /** @internal */
  figure<T>(name: string, pick: (metrics: RegressionMetrics) => T): Promise<T> {
    return action(name, "Scoring", async (run) => pick(await this.metrics(run)));
  }
}

/** How the fit went, how sure it is of each coefficient, and how the model does on its own training rows. */
export class LinearRegressionTrainingSummary extends LinearRegressionSummary {
  /** The loss, with its penalty, at the start and after each iteration. It is `[0]` for an exact solution. */
  readonly objectiveHistory: readonly number[];

  /** @internal */
  constructor(
    of: Summarised,
    private readonly fit: LeastSquaresFit,
  ) {
    super(of);
    this.objectiveHistory = fit.objectiveHistory;
  }

  /** How many iterations the fit took. */
  get totalIterations(): number {
    return this.objectiveHistory.length - 1;
  }

  /** The standard error of each coefficient, with the intercept's last. It needs the solver `"normal"` and no L1 penalty. */
  get coefficientStandardErrors(): Promise<number[]> {
    return this.figure("coefficientStandardErrors", (metrics) => this.tests(metrics).standardErrors);
  }

  /** Each coefficient over its standard error. */
  get tValues(): Promise<number[]> {
    return this.figure("tValues", (metrics) => this.tests(metrics).tValues);
  }

  /** For each coefficient, the chance of one so far from 0 if its feature had no effect. */
  get pValues(): Promise<number[]> {
    return this.figure("pValues", (metrics) => this.tests(metrics).pValues);
  }

  /** Each `feature` beside its `coefficient`, `standardError`, `tValue` and `pValue`. */
  get coefficientTable(): DataFrame {
    return testTable(this.of.features, async (run) => this.tests(await this.metrics(run)));
  }

  private tests(metrics: RegressionMetrics): CoefficientTests {
    const freedom = this.freedom(metrics);
    return testCoefficients(this.fit, metrics.squaredErrors / freedom, freedom);
  }
}
