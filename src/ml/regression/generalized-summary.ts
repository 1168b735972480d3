import type { FamilyName } from "../../compute/linear/families.ts";
import type { GeneralizedFit } from "../../compute/linear/generalized.ts";
import { KindlingError } from "../../core/errors.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { testCoefficients, testTable, type CoefficientTests } from "../prediction/coefficients.ts";
import { FeatureModel, type Scored } from "../prediction/feature-model.ts";
import type { PredictorParams } from "../prediction/predictor.ts";

type Params = PredictorParams & { family: FamilyName; fitIntercept: boolean };

/** @internal */
export const generalizedSummary = (model: FeatureModel<Params>, frame: DataFrame, fit: GeneralizedFit) =>
  new GeneralizedLinearRegressionTrainingSummary(fit, model.scored(frame, "predictionCol"));

/** How a generalised linear model fits its training rows. The figures are known when the fit ends. */
export class GeneralizedLinearRegressionTrainingSummary {
  /** The number of rows. */
  readonly numInstances: number;
  /** How many iterations the fit took. */
  readonly numIterations: number;
  /** The number of coefficients, with the intercept. */
  readonly rank: number;
  /** The number of rows less the rank. */
  readonly degreesOfFreedom: number;
  /** Another name for `degreesOfFreedom`. */
  readonly residualDegreeOfFreedom: number;
  /** The degrees of freedom of a model with no features. */
  readonly residualDegreeOfFreedomNull: number;
  /** How far the model is from a perfect one. For the gaussian family it is the sum of squared errors. */
  readonly deviance: number;
  /** The deviance of a model with no features. */
  readonly nullDeviance: number;
  /** The scale of the errors: 1 for binomial and poisson, and otherwise from the Pearson residuals. */
  readonly dispersion: number;
  private readonly hasKnownScale: boolean;

  /** @internal */
  constructor(
    private readonly fit: GeneralizedFit,
    private readonly of: Scored<Params>,
  ) {
    this.numInstances = fit.rows;
    this.numIterations = fit.iterations;
    this.rank = fit.coefficients.length + Number(of.fitIntercept);
    this.degreesOfFreedom = this.residualDegreeOfFreedom = fit.rows - this.rank;
    this.residualDegreeOfFreedomNull = fit.rows - Number(of.fitIntercept);
    this.deviance = fit.deviance;
    this.nullDeviance = fit.nullDeviance;
    this.hasKnownScale = of.family === "binomial" || of.family === "poisson";
    this.dispersion = this.hasKnownScale ? 1 : fit.pearson / this.degreesOfFreedom;
  }

  /** The rows, with the model's predictions. */
  get predictions(): DataFrame {
    return this.of.score();
  }

  /** Akaike's criterion. Of two models of the same rows, the lower is better. */
  get aic(): number {
    const { logLikelihood } = this.fit;
    if (logLikelihood === undefined)
      throw new KindlingError("A tweedie family has no AIC. Compare the deviance.");
    return 2 * (this.rank + Number(!this.hasKnownScale) - logLikelihood);
  }

  /** The standard error of each coefficient, with the intercept's last. */
  get coefficientStandardErrors(): number[] {
    return this.tests().standardErrors;
  }

  /** Each coefficient over its standard error. */
  get tValues(): number[] {
    return this.tests().tValues;
  }

  /** For each coefficient, the chance of one so far from 0 if its feature had no effect. */
  get pValues(): number[] {
    return this.tests().pValues;
  }

  /** Each `feature` beside its `coefficient`, `standardError`, `tValue` and `pValue`. */
  get coefficientTable(): DataFrame {
    return testTable(this.of.features, () => this.tests());
  }

  /** A line that names its main figures. */
  toString(): string {
    return `GeneralizedLinearRegressionTrainingSummary: deviance ${this.deviance.toPrecision(6)} against ${this.nullDeviance.toPrecision(6)} with no features; see coefficientTable and aic`;
  }

  private tests(): CoefficientTests {
    return testCoefficients(this.fit, this.dispersion, this.hasKnownScale ? Infinity : this.degreesOfFreedom);
  }
}
