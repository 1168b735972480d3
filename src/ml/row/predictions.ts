// What the supervised models have in common, as row expressions.
import { familyAndLink, LINKS_OF, type Distribution } from "../../compute/linear/families.ts";
import type { LinearModel } from "../../compute/linear/margins.ts";
import * as R from "./expr.ts";

export interface RowPrediction {
  /** A score for each class, or a regression's linear predictor. */
  raw?: R.RowExpr;
  probability?: R.RowExpr;
  prediction: R.RowExpr;
}

const LINK_POWERS: Record<string, number> = { identity: 1, log: 0, inverse: -1, sqrt: 0.5 };

export const margin = (features: R.RowExpr, model: LinearModel) => R.element(R.margins(features, [model]), 0);

/** The scores of two classes from one margin. */
export const opposed = (value: R.RowExpr) => R.concat([R.negate(value), value]);

export const shares = (sizes: R.RowExpr) => R.divide(sizes, R.sum(sizes));

export const softmax = (scores: R.RowExpr) => shares(R.exp(R.subtract(scores, R.max(scores))));

export function logSoftmax(scores: R.RowExpr): R.RowExpr {
  const shifted = R.subtract(scores, R.max(scores));
  return R.subtract(shifted, R.log(R.sum(R.exp(shifted))));
}

/** Predicts the class with the best score, or with `thresholds`, the best probability over its threshold. */
export function classified(
  raw: R.RowExpr,
  probability: R.RowExpr,
  thresholds?: readonly number[],
): RowPrediction {
  return { raw, probability, prediction: R.argMax(thresholds ? R.divide(probability, thresholds) : raw) };
}

/** The mean that a linear predictor stands for, within the family's range. */
export function meanOf(predictor: R.RowExpr, distribution: Distribution): R.RowExpr {
  const [low, high] = [-Infinity, Infinity].map(familyAndLink(distribution)[0].clamp);
  return R.clamp(inverseLink(predictor, distribution), low, high);
}

/** The mean of a model with the Poisson loss. */
export const poissonMean = (predictor: R.RowExpr) =>
  meanOf(predictor, { family: "gaussian", link: "log", variancePower: 0 });

function inverseLink(
  predictor: R.RowExpr,
  { family, link: given, linkPower, variancePower }: Distribution,
): R.RowExpr {
  const link = family === "tweedie" ? undefined : (given ?? LINKS_OF[family][0]);
  if (link === "logit") return R.sigmoid(predictor);
  if (link === "probit") return R.normalCdf(predictor);
  if (link === "cloglog") return R.subtract(1, R.exp(R.negate(R.exp(predictor))));
  const power = link ? LINK_POWERS[link] : (linkPower ?? 1 - variancePower);
  return power === 0 ? R.exp(predictor) : R.power(predictor, 1 / power);
}
