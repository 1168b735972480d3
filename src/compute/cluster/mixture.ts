import { KindlingError } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import type { Job } from "../job.ts";
import { moments, weightTotals } from "../moments.ts";
import { randomBits, randomShare } from "../random.ts";
import { sampleIndices, readRows, selectRows } from "../rows.ts";
import { iterationProgress, type Unlabelled } from "../training.ts";
import type { ClusterFit, KMeansSettings } from "./k-means.ts";
import { lloyd } from "./lloyd.ts";
import { emStep, mixtureScores, type Expectation, type Gaussian } from "./mixture-pass.ts";
import { kMeansParallelInit } from "./initial-centres.ts";

/** Each component's covariance matrix is decomposed at every step, in cubic time. */
const MAX_FEATURES = 500;
const ROWS_PER_START = 5;
const RANDOM_STARTS = 5;
const TRIAL_STEPS = 12;
const TRIAL_ROWS = 4096;

type MixtureSettings = Pick<KMeansSettings, "k" | "maxIter" | "tol" | "seed">;

export interface MixtureFit extends ClusterFit, Expectation {
  gaussians: Gaussian[];
}

export async function fitMixture(job: Job, rows: Unlabelled, settings: MixtureSettings): Promise<MixtureFit> {
  const { features, weights } = rows;
  const { k, maxIter, tol } = settings;
  if (features.slots.length > MAX_FEATURES) {
    throw new KindlingError(
      `GaussianMixture takes up to ${MAX_FEATURES} features, but there are ${features.slots.length}. Reduce them with PCA first, or use KMeans.`,
    );
  }
  const totals = weightTotals(job, features.rows, weights);
  const { variance } = moments(job, features, weights, totals);
  if (sum(variance) === 0 || features.rows < k) {
    throw new KindlingError(
      features.rows < k
        ? `GaussianMixture cannot find ${k} clusters in ${features.rows} rows. Lower k, or check the filters before the fit.`
        : "Every feature is constant, so there are no clusters to find. Choose other features.",
    );
  }
  job.report(() => ({ detail: "Choosing where the components start" }));
  let gaussians = await bestStart(job, rows, variance, settings);
  const losses: number[] = [];
  for (let before = -Infinity; ;) {
    await job.checkpoint();
    const { gaussians: improved, ...expectation } = emStep(job, rows, gaussians);
    losses.push(-expectation.logLikelihood / totals.sum);
    const isLast = losses.length > maxIter || Math.abs(expectation.logLikelihood - before) <= tol;
    job.report(iterationProgress(features, losses, maxIter), isLast);
    if (isLast) {
      const clusterSizes = gaussians.map(() => 0);
      for (const cluster of mixtureScores(job, [features], gaussians)[k]) clusterSizes[cluster]++;
      return { gaussians, ...expectation, clusterSizes, numIter: losses.length - 1 };
    }
    [gaussians, before] = [improved, expectation.logLikelihood];
  }
}

/** Runs a few EM steps from several starts on a sample, and returns the one with the highest likelihood. */
async function bestStart(
  job: Job,
  { features, weights }: Unlabelled,
  variance: Float64Array,
  { k, seed }: MixtureSettings,
): Promise<Gaussian[]> {
  const weighted =
    weights && [...weights.column().entries()].flatMap(([row, weight]) => (weight > 0 ? row : []));
  const drawn = sampleIndices(weighted?.length ?? features.rows, TRIAL_ROWS, seed).map(
    (at) => weighted?.[at] ?? at,
  );
  const sample = {
    features: selectRows(job, features, drawn),
    weights: weights && selectRows(job, weights, drawn),
  };
  const starts = Array.from({ length: RANDOM_STARTS }, (_, at) =>
    randomStart(job, sample, variance, k, randomBits(seed, at)),
  );
  const tries: ReturnType<typeof emStep>[] = [];
  for (const start of [...(await kMeansStart(job, sample, variance, k, seed)), ...starts]) {
    let tried = emStep(job, sample, start);
    for (let step = 1; step < TRIAL_STEPS; step++) {
      await job.checkpoint();
      tried = emStep(job, sample, tried.gaussians);
    }
    tries.push(tried);
  }
  // A component that shrinks onto one row has any likelihood it likes, and describes nothing.
  const sound = tries.filter(({ gaussians }) => gaussians.every(({ weight }) => weight * drawn.length > 1.5));
  return (sound.length > 0 ? sound : tries).reduce((best, next) =>
    next.logLikelihood > best.logLikelihood ? next : best,
  ).gaussians;
}

/** Spark's start: each component has the mean and variance of a few rows, or the overall variance if they are equal. */
function randomStart(
  job: Job,
  { features }: Unlabelled,
  overall: Float64Array,
  k: number,
  seed: number,
): Gaussian[] {
  return Array.from({ length: k }, (_, at) => {
    const draw = (_row: unknown, index: number) =>
      Math.floor(randomShare(seed, at * ROWS_PER_START + index) * features.rows);
    const rows = readRows(job, features, Array.from({ length: ROWS_PER_START }, draw));
    const average = (of: (row: Float64Array) => number) => sum(rows.map(of)) / rows.length;
    const mean = rows[0].map((first, feature) => first + average((row) => row[feature] - first));
    const variance = mean.map((centre, feature) => average((row) => (row[feature] - centre) ** 2));
    return { weight: 1 / k, mean, covariance: diagonal(sum(variance) > 0 ? variance : overall) };
  });
}

/** Spark's starts can merge clusters that k-means separates. Empty if there are too few distinct rows. */
async function kMeansStart(
  job: Job,
  rows: Unlabelled,
  overall: Float64Array,
  k: number,
  seed: number,
): Promise<Gaussian[][]> {
  const space = { ...rows, isCosine: false };
  const start = await kMeansParallelInit(job, space, { k, initSteps: 2, seed });
  const { centres, costs } = await lloyd(job, space, start, { maxIter: TRIAL_STEPS, tol: 0 });
  const meanCost = costs.at(-1)! / weightTotals(job, rows.features.rows, rows.weights).sum;
  const covariance = diagonal(overall.map((variance) => Math.min(variance, meanCost)));
  return centres.length === k && meanCost > 0
    ? [centres.map((mean) => ({ weight: 1 / k, mean, covariance }))]
    : [];
}

function diagonal(values: Float64Array): Float64Array[] {
  return Array.from(values, (value, at) => new Float64Array(values.length).fill(value, at, at + 1));
}
