import { familyAndLink, type Distribution, type Family, type Link } from "../../compute/linear/families.ts";
import type { GeneralizedFit, Goodness } from "../../compute/linear/generalized.ts";
import { KindlingError, listNames } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { DOUBLE } from "../../data/types.ts";
import { featureNames, vectorSize } from "../../data/vector-type.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { alias, cast, columnNamed } from "../../frame/expr/expression.ts";
import { rowFunction } from "../../frame/functions/by-row.ts";
import { select } from "../../frame/plan/plan.ts";
import { testCoefficients, testTable, type CoefficientTests } from "../prediction/coefficients.ts";
import { FeatureModel, type Scored } from "../prediction/feature-model.ts";
import type { PredictorParams, WeightParams } from "../prediction/predictor.ts";

type Params = PredictorParams & WeightParams & Distribution & { fitIntercept: boolean };
type ResidualType = "deviance" | "pearson" | "working" | "response";

const RESIDUALS: Record<ResidualType, (row: number[], family: Family, link: Link) => number> = {
  deviance: ([label, mean, weight], family) =>
    Math.sign(label - mean) * Math.sqrt(Math.max(weight * family.deviance(label, mean), 0)),
  pearson: ([label, mean, weight], family) => (label - mean) * Math.sqrt(weight / family.variance(mean)),
  working: ([label, mean], _, link) => (label - mean) * link.derivative(mean),
  response: ([label, mean]) => label - mean,
};

/** @internal */
export const generalizedSummary = (model: FeatureModel<Params>, frame: DataFrame, fit: GeneralizedFit) =>
  new GeneralizedLinearRegressionTrainingSummary(fit, model.scored(frame, "predictionCol"));

/** How a generalised linear model fits some rows. */
export class GeneralizedLinearRegressionSummary {
  /** The number of rows. */
  readonly numInstances: number;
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
  /** @internal */
  readonly hasKnownScale: boolean;
  /** @internal */
  readonly of: Scored<Params>;
  /** @internal Undefined for a tweedie family. */
  readonly logLikelihood?: number;

  /** @internal */
  constructor(found: Goodness, of: Scored<Params>) {
    this.of = of;
    this.numInstances = found.rows;
    this.rank = vectorSize(of.features) + Number(of.fitIntercept);
    this.degreesOfFreedom = this.residualDegreeOfFreedom = found.rows - this.rank;
    this.residualDegreeOfFreedomNull = found.rows - Number(of.fitIntercept);
    this.deviance = found.deviance;
    this.nullDeviance = found.nullDeviance;
    this.logLikelihood = found.logLikelihood;
    this.hasKnownScale = of.family === "binomial" || of.family === "poisson";
    this.dispersion = this.hasKnownScale ? 1 : found.pearson / this.degreesOfFreedom;
  }

  /** The rows, with the model's predictions. */
  get predictions(): DataFrame {
    return this.of.score();
  }

  /** The column of `predictions` that holds the predicted values. */
  get predictionCol(): string {
    return this.of.predictionCol;
  }

  /** Akaike's criterion. Of two models of the same rows, the lower is better. */
  get aic(): number {
    if (this.logLikelihood === undefined)
      throw new KindlingError("A tweedie family has no AIC. Compare the deviance.");
    return 2 * (this.rank + Number(!this.hasKnownScale) - this.logLikelihood);
  }

  /** Each row's `"deviance"` residual, or its `"pearson"`, `"working"` or `"response"` one, in a column such as `devianceResiduals`. */
  residuals(residualsType: ResidualType = "deviance"): DataFrame {
    const kinds = Object.keys(RESIDUALS);
    requireThat(
      kinds.includes(residualsType),
      "The kind of residuals",
      `one of ${listNames(kinds)}`,
      residualsType,
    );
    const { labelCol, predictionCol, weightCol } = this.of;
    const [residual, distribution] = [RESIDUALS[residualsType], familyAndLink(this.of)];
    const args = [labelCol, predictionCol, weightCol].flatMap((name) =>
      name ? cast(columnNamed(name), DOUBLE) : [],
    );
    const value = rowFunction("residuals", args, DOUBLE, (row) =>
      row.includes(null) ? null : residual([...(row as number[]), 1], ...distribution),
    );
    return new DataFrame(select(this.predictions.plan, [alias(value, `${residualsType}Residuals`)]));
  }

  /** A line that names its main figures. */
  toString(): string {
    return `GeneralizedLinearRegressionSummary: deviance ${this.deviance.toPrecision(6)} against ${this.nullDeviance.toPrecision(6)} with no features`;
  }
}

/** How a generalised linear model fits its training rows. The figures are known when the fit ends. */
export class GeneralizedLinearRegressionTrainingSummary extends GeneralizedLinearRegressionSummary {
  /** How many iterations the fit took. */
  readonly numIterations: number;
  /** How the coefficients were found: by iteratively reweighted least squares. */
  readonly solver: string = "irls";

  /** @internal */
  constructor(
    private readonly fit: GeneralizedFit,
    of: Scored<Params>,
  ) {
    super(fit, of);
    this.numIterations = fit.iterations;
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
  override toString(): string {
    return `${super.toString().replace("Summary", "TrainingSummary")}; see coefficientTable and aic`;
  }

  /** @internal The table that Spark prints, in R's manner. */
  get report(): string {
    const { family, features, featuresCol, fitIntercept } = this.of;
    const { estimates, standardErrors, tValues, pValues } = this.tests();
    const names = featureNames(features).map((name, at) =>
      name === String(at) ? `${featuresCol}_${at}` : name,
    );
    const rows = estimates.map((estimate, at) => [
      names[at] ?? "(Intercept)",
      ...[estimate, standardErrors[at], tValues[at], pValues[at]].map(rounded),
    ]);
    if (fitIntercept) rows.unshift(rows.pop()!);
    const deviances = [
      ["Null deviance:", rounded(this.nullDeviance)],
      ["Residual deviance:", rounded(this.deviance)],
    ];
    return [
      "Coefficients:",
      ...aligned([["Feature", "Estimate", "Std Error", "T Value", "P Value"], ...rows]),
      "",
      `(Dispersion parameter for ${family} family taken to be ${rounded(this.dispersion)})`,
      ...aligned(deviances.map((cells) => [cells.join(" ")])).map(
        (line) => `${line} on ${this.degreesOfFreedom} degrees of freedom`,
      ),
      ...(this.logLikelihood === undefined ? [] : [`AIC: ${rounded(this.aic)}`]),
    ].join("\n");
  }

  private tests(): CoefficientTests {
    return testCoefficients(this.fit, this.dispersion, this.hasKnownScale ? Infinity : this.degreesOfFreedom);
  }
}

const rounded = (value: number) => value.toFixed(4).replace(/^-(?=[0.]+$)/, "");

function aligned(rows: readonly string[][]): string[] {
  const widths = rows[0].map((_, at) => rows.reduce((most, row) => Math.max(most, row[at].length), 0));
  return rows.map((row) => row.map((cell, at) => cell.padStart(widths[at])).join(" "));
}
