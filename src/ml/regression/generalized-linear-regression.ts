import {
  LINKS_OF,
  type Distribution,
  type FamilyName,
  type LinkName,
} from "../../compute/linear/families.ts";
import { countOf, KindlingError, listNames } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import type { VectorPart, VectorType } from "../../data/vector-type.ts";
import { actionOn } from "../../frame/boundary.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { FINITE, requireNumber, type NumberRule } from "../columns.ts";
import { learnInPool } from "../learn.ts";
import { numberColumn } from "../matrices.ts";
import type { Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { modelClass, registerPair, withSummary } from "../prediction/model-class.ts";
import { trainingColumns } from "../prediction/model-columns.ts";
import { OPTIMISER_SPECS } from "../prediction/optimiser-params.ts";
import {
  Predictor,
  PREDICTOR_SPECS,
  train,
  type PredictorParams,
  type WeightParams,
} from "../prediction/predictor.ts";
import { plainScore, type Scorer, type Scoring } from "../prediction/scoring.ts";
import { readLinear, SingleLinearModel } from "../prediction/single-linear-model.ts";
import * as R from "../row/expr.ts";
import { margin, meanOf, type RowPrediction } from "../row/predictions.ts";
import { stageClass } from "../stage-class.ts";
import type { Fitting } from "../stage.ts";
import { GeneralizedLinearRegressionSummary, generalizedSummary } from "./generalized-summary.ts";

export interface GeneralizedLinearRegressionParams extends PredictorParams, WeightParams {
  /** How the label is distributed about its mean. Default: `"gaussian"`. */
  family: FamilyName;
  /** The function of the mean that is linear in the features. Default: identity for gaussian, logit for binomial, log for poisson, and inverse for gamma. */
  link?: LinkName;
  /** For tweedie: the power of the mean that the variance grows with, 0 or at least 1. Default: 0. */
  variancePower: number;
  /** For tweedie: the power of the mean that is linear, with 0 for its logarithm. Default: 1 - variancePower. */
  linkPower?: number;
  /** A number that is added to the linear predictor as it is, such as the logarithm of an exposure. */
  offsetCol?: string;
  /** A column to add for the linear predictor. By default there is none. */
  linkPredictionCol?: string;
  /** Whether the model has a constant term. Default: true. */
  fitIntercept: boolean;
  /** How strongly large coefficients are penalised, by L2. Default: 0. */
  regParam: number;
  /** The most iterations. Default: 25. */
  maxIter: number;
  /** The fit stops when no coefficient moves by this much. Default: 1e-6. */
  tol: number;
  /** Iteratively reweighted least squares is the only solver. */
  solver: "irls";
  /** Tunes a cluster, and has no effect here. */
  aggregationDepth: number;
}

const { fitIntercept, regParam, tol, aggregationDepth } = OPTIMISER_SPECS;

const KIND = kindOf<GeneralizedLinearRegressionParams>("regression.GeneralizedLinearRegression", {
  ...PREDICTOR_SPECS,
  family: param.choice("gaussian", "binomial", "poisson", "gamma", "tweedie"),
  link: { ...param.choice(...new Set(Object.values(LINKS_OF).flat())), default: undefined },
  variancePower: param.real(0, "0, or a number from 1 up", (power) => power === 0 || power >= 1),
  linkPower: param.real(),
  offsetCol: param.column(),
  linkPredictionCol: param.column(),
  fitIntercept,
  regParam,
  maxIter: param.count(25),
  tol,
  solver: param.choice("irls"),
  aggregationDepth,
});

/** Rejects a setting that the family ignores. Spark only warns of it. */
function checkDistribution({ family, link, variancePower, linkPower }: Distribution): void {
  if (family === "tweedie")
    return requireThat(link === undefined, "The link of a tweedie family", "given as linkPower", link);
  if (variancePower !== 0 || linkPower !== undefined) {
    throw new KindlingError(
      `variancePower and linkPower belong to the family "tweedie", but the family is "${family}". Change it, or leave them out.`,
    );
  }
  requireThat(
    !link || LINKS_OF[family].includes(link),
    `The link of a ${family} family`,
    `one of ${listNames(LINKS_OF[family])}`,
    link,
  );
}

/** The labels that are valid for a family and its link. */
function labelRule({ family, link, variancePower, linkPower = 1 - variancePower }: Distribution): NumberRule {
  const rule = (range: string, holds: (value: string) => string): NumberRule => ({
    holds: (value) => `${holds(value)} AND isfinite(${value})`,
    explain: (column, rows, example) =>
      `This ${family} model needs a label ${range}, but "${column}" is something else, such as ${example}, in ${rows}. Filter those rows out, or choose another family or link.`,
  });
  if (family === "binomial") return rule("from 0 to 1", (value) => `${value} BETWEEN 0 AND 1`);
  const power = { gaussian: 0, poisson: 1, gamma: 2, tweedie: variancePower }[family];
  if (power >= 1 && power < 2) return rule("of 0 or more", (value) => `${value} >= 0`);
  if (link === "inverse" && power === 0) return rule("other than 0", (value) => `${value} <> 0`);
  const isPlain = power === 0 && (family === "tweedie" ? linkPower === 1 : link !== "log");
  return isPlain ? FINITE : rule("above 0", (value) => `${value} > 0`);
}

/**
 * A linear model for labels that are not normally distributed: counts (poisson), proportions (binomial) or amounts
 * (gamma, tweedie).
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: x * x }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new GeneralizedLinearRegression({ family: "poisson" }).fit(frame);
 * await model.summary.coefficientTable.show();
 */
export class GeneralizedLinearRegression extends stageClass(
  Predictor<GeneralizedLinearRegressionModel, GeneralizedLinearRegressionParams>,
  KIND,
) {
  /** @internal */
  override outputs(fields: readonly Field[], params: GeneralizedLinearRegressionParams): Outlined[] {
    checkDistribution(params);
    return super.outputs(fields, params);
  }

  /** @internal */
  async learn(fitting: Fitting<GeneralizedLinearRegressionParams>) {
    const { params, run } = fitting;
    const fit = await train("fitGeneralized", fitting, labelRule(params), params);
    if (!fit.hasConverged) {
      run.notice(
        `The fit had not settled after ${countOf(fit.iterations, "iteration")}. Raise maxIter or regParam before you rely on its coefficients.`,
      );
    }
    return new GeneralizedLinearRegressionModel(this.origin(fitting), fit, fit);
  }
}

/** A fitted generalised linear model. `transform` adds `prediction`, the label's expected value. */
export class GeneralizedLinearRegressionModel extends modelClass(
  withSummary(SingleLinearModel<GeneralizedLinearRegressionParams>, generalizedSummary),
  KIND,
) {
  /** @internal */
  override checkColumns(fields: readonly Field[], params: GeneralizedLinearRegressionParams): VectorType {
    if (params.offsetCol) requireNumber(fields, params.offsetCol, "The model's offsetCol");
    return super.checkColumns(fields, params);
  }

  /** @internal */
  scorer(params: GeneralizedLinearRegressionParams): Scorer {
    const outputs = [plainScore(params.linkPredictionCol, 1), plainScore(params.predictionCol)];
    return { scorer: "generalizedScores", model: { ...params, ...this.learned }, width: 2, outputs };
  }

  /** @internal */
  override scoring(parts: readonly VectorPart[], params: GeneralizedLinearRegressionParams): Scoring {
    const [scoring, name] = [super.scoring(parts, params), params.offsetCol];
    if (!name) return scoring;
    return {
      ...scoring,
      inputs: [...scoring.inputs, [numberColumn(name, FINITE), [{ kind: "number", name }]]],
    };
  }

  /** @internal */
  predictRow(features: R.RowExpr, params: Distribution, offset?: R.RowExpr): RowPrediction {
    const linear = margin(features, this.learned);
    const raw = offset ? R.add(linear, offset) : linear;
    return { raw, prediction: meanOf(raw, params) };
  }

  /** @internal */
  override get shownFacts(): object {
    const { family, link, variancePower } = this.params;
    const shape = family === "tweedie" ? { variancePower } : { link: link ?? LINKS_OF[family][0] };
    return { family, ...shape, ...super.shownFacts };
  }

  /** The summary's figures for other rows, which must have the features and the label. */
  evaluate(frame: DataFrame): Promise<GeneralizedLinearRegressionSummary> {
    const [{ params, name: stage }, scored] = [this, this.scored(frame, "predictionCol")];
    const { coefficients, intercept } = this.learned;
    return actionOn(this, "evaluate", [frame], "Scoring", async (run) => {
      const { fields } = await run.analyze(frame.plan);
      this.checkFeatures(fields, params);
      for (const role of ["labelCol", "weightCol", "offsetCol"] as const)
        if (params[role]) requireNumber(fields, params[role], `The model's ${role}`);
      const [source, columns] = [
        { input: frame.plan, run, stage },
        trainingColumns(params, labelRule(params)),
      ];
      const found = await learnInPool("measureGeneralized", source, columns, {
        ...params,
        coefficients,
        intercept,
      });
      return new GeneralizedLinearRegressionSummary(found, scored);
    });
  }
}

registerPair(GeneralizedLinearRegression, GeneralizedLinearRegressionModel, readLinear);
