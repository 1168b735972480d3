import { normalCdf, normalDensity, normalQuantile } from "../distributions.ts";
import { logGamma } from "../special-functions.ts";

export type FamilyName = "gaussian" | "binomial" | "poisson" | "gamma" | "tweedie";
export type LinkName = "identity" | "log" | "inverse" | "sqrt" | "logit" | "probit" | "cloglog";

/** A family and its link. A Tweedie family is defined by the two powers alone. */
export interface Distribution {
  family: FamilyName;
  link?: LinkName;
  variancePower: number;
  linkPower?: number;
}

/** Maps the mean to the linear predictor. */
export interface Link {
  apply(mean: number): number;
  derivative(mean: number): number;
  invert(predictor: number): number;
}

export interface Family {
  /** The mean that the fit starts from. */
  initialMean(label: number, weight: number): number;
  variance(mean: number): number;
  /** A row's deviance at weight 1. */
  deviance(label: number, mean: number): number;
  /** Moves a mean into the family's range. */
  clamp(mean: number): number;
  /** A row's log likelihood, given the fit's deviance divided by its rows and by its total weight. */
  logLikelihood?(
    label: number,
    mean: number,
    weight: number,
    deviance: { perRow: number; perWeight: number },
  ): number;
}

/** The first of each is the family's default. */
export const LINKS_OF: Record<Exclude<FamilyName, "tweedie">, readonly LinkName[]> = {
  gaussian: ["identity", "log", "inverse"],
  binomial: ["logit", "probit", "cloglog"],
  poisson: ["log", "identity", "sqrt"],
  gamma: ["inverse", "identity", "log"],
};

const TINY = 1e-16;
/** Replaces a count of 0, whose logarithm is infinite. */
const SMALL_COUNT = 0.1;

const between = (low: number, high: number) => (value: number) => Math.min(Math.max(value, low), high);
const positive = between(TINY, Number.MAX_VALUE);
const yLogRatio = (y: number, mean: number) => (y === 0 ? 0 : y * Math.log(y / mean));

function powerLink(power: number): Link {
  if (power === 0) return { apply: Math.log, derivative: (mean) => 1 / mean, invert: Math.exp };
  return {
    apply: (mean) => mean ** power,
    derivative: (mean) => power * mean ** (power - 1),
    invert: (predictor) => predictor ** (1 / power),
  };
}

const LINKS: Record<LinkName, Link> = {
  identity: powerLink(1),
  log: powerLink(0),
  inverse: powerLink(-1),
  sqrt: powerLink(0.5),
  logit: {
    apply: (mean) => Math.log(mean / (1 - mean)),
    derivative: (mean) => 1 / (mean * (1 - mean)),
    invert: (predictor) => 1 / (1 + Math.exp(-predictor)),
  },
  probit: {
    apply: normalQuantile,
    derivative: (mean) => 1 / normalDensity(normalQuantile(mean)),
    invert: normalCdf,
  },
  cloglog: {
    apply: (mean) => Math.log(-Math.log1p(-mean)),
    derivative: (mean) => 1 / ((mean - 1) * Math.log1p(-mean)),
    invert: (predictor) => 1 - Math.exp(-Math.exp(predictor)),
  },
};

const FAMILIES: Record<keyof typeof LINKS_OF, Family> = {
  gaussian: {
    initialMean: (label) => label,
    variance: () => 1,
    deviance: (label, mean) => (label - mean) ** 2,
    clamp: between(-Number.MAX_VALUE, Number.MAX_VALUE),
    logLikelihood: (_label, _mean, weight, { perRow }) => (Math.log(weight / (2 * Math.PI * perRow)) - 1) / 2,
  },
  binomial: {
    initialMean: (label, weight) => (weight * label + 0.5) / (weight + 1),
    variance: (mean) => mean * (1 - mean),
    deviance: (label, mean) => 2 * (yLogRatio(label, mean) + yLogRatio(1 - label, 1 - mean)),
    clamp: between(TINY, 1 - TINY),
    logLikelihood(label, mean, weight) {
      const [trials, successes] = [Math.round(weight), Math.round(label * weight)];
      const logChoose = logGamma(trials + 1) - logGamma(successes + 1) - logGamma(trials - successes + 1);
      return logChoose + successes * Math.log(mean) + (trials - successes) * Math.log1p(-mean);
    },
  },
  poisson: {
    initialMean: (label) => Math.max(label, SMALL_COUNT),
    variance: (mean) => mean,
    deviance: (label, mean) => 2 * (yLogRatio(label, mean) - (label - mean)),
    clamp: positive,
    logLikelihood: (label, mean, weight) =>
      weight * (Math.trunc(label) * Math.log(mean) - mean - logGamma(Math.trunc(label) + 1)),
  },
  gamma: {
    initialMean: (label) => label,
    variance: (mean) => mean * mean,
    deviance: (label, mean) => -2 * (Math.log(label / mean) - (label - mean) / mean),
    clamp: positive,
    logLikelihood(label, mean, weight, { perWeight }) {
      const [shape, scale] = [1 / perWeight, mean * perWeight];
      return (
        weight * ((shape - 1) * Math.log(label) - label / scale - logGamma(shape) - shape * Math.log(scale))
      );
    },
  },
};

function tweedie(power: number): Family {
  return {
    initialMean: (label) => label || SMALL_COUNT,
    variance: (mean) => mean ** power,
    deviance(label, mean) {
      const powerDifference = (value: number, exponent: number) =>
        (value ** exponent - mean ** exponent) / exponent;
      return (
        2 *
        (label * powerDifference(power < 2 ? Math.max(label, SMALL_COUNT) : label, 1 - power) -
          powerDifference(label, 2 - power))
      );
    },
    clamp: positive,
  };
}

export function familyAndLink({ family, link, variancePower, linkPower }: Distribution): [Family, Link] {
  if (family !== "tweedie") return [FAMILIES[family], LINKS[link ?? LINKS_OF[family][0]]];
  const named = [FAMILIES.gaussian, FAMILIES.poisson, FAMILIES.gamma][variancePower];
  return [named ?? tweedie(variancePower), powerLink(linkPower ?? 1 - variancePower)];
}
