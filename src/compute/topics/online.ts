import { countOf, KindlingError } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import { allocateDoubles, type Job } from "../job.ts";
import { addScaled } from "../optimize/vectors.ts";
import { randomBits } from "../random.ts";
import { sampleIndices } from "../rows.ts";
import { trigamma } from "../special-functions.ts";
import type { Unlabelled } from "../training.ts";
import { readCorpus, requireWords } from "./corpus.ts";
import { gammaDraws } from "./gamma-draws.ts";
import { expectedLogs, Inference, type Topics } from "./inference.ts";

const GAMMA_SHAPE = 100;
/** The most that a saved model can hold. */
const MAX_VALUES = 2 ** 26;

interface OnlineSettings {
  alpha: Float64Array;
  eta: number;
  maxIter: number;
  subsamplingRate: number;
  learningOffset: number;
  learningDecay: number;
  optimizeDocConcentration: boolean;
  seed: number;
}

/** Online variational Bayes (Hoffman, Blei and Bach, 2010): each iteration updates the topics from a mini-batch. */
export async function fitTopics(
  job: Job,
  { features: matrix }: Unlabelled,
  settings: OnlineSettings,
): Promise<Topics> {
  const { alpha, eta, maxIter, seed } = settings;
  const [k, size] = [alpha.length, matrix.slots.length];
  if (k * size > MAX_VALUES) {
    throw new KindlingError(
      `${k} topics of ${countOf(size, "term")} are too many to hold. Use fewer topics, or a smaller vocabulary.`,
    );
  }
  const corpus = await readCorpus(job, matrix);
  requireWords(corpus);
  const { features, nonEmpty } = corpus;
  const topics: Topics = { lambda: [], alpha, eta, gammaShape: GAMMA_SHAPE };
  for (let topic = 0; topic < k; topic++) {
    await job.checkpoint();
    topics.lambda.push(gammaDraws(size, GAMMA_SHAPE, randomBits(seed, -2 - topic)));
  }
  const inference = new Inference(job, corpus, k);
  const counted = allocateDoubles(job, k * features.length);
  const batchSize = Math.ceil(settings.subsamplingRate * nonEmpty.length);

  for (let iteration = 1; iteration <= maxIter; iteration++) {
    const draw = randomBits(seed, iteration);
    const batch = sampleIndices(nonEmpty.length, batchSize, draw).map((at) => nonEmpty[at]);
    const step = (settings.learningOffset + iteration) ** -settings.learningDecay;
    await inference.prepare(topics, gammaDraws(k, GAMMA_SHAPE, draw), batch);
    for (const values of topics.lambda)
      for (let at = 0; at < size; at++) values[at] += step * (eta - values[at]);

    const [meanLogs, gain] = [new Float64Array(k), (step * nonEmpty.length) / batchSize];
    const note = (_: number, gamma: Float64Array) => addScaled(meanLogs, 1 / batchSize, expectedLogs(gamma));
    await inference.infer(batch, note, () => {
      inference.countTerms(counted);
      for (const [topic, values] of topics.lambda.entries()) {
        for (let term = 0; term < features.length; term++)
          values[features[term]] += gain * counted[topic * features.length + term];
      }
    });
    if (settings.optimizeDocConcentration) topics.alpha = newtonStep(topics.alpha, meanLogs, step);
    job.report(() => ({
      fraction: iteration / maxIter,
      detail: `${countOf(nonEmpty.length, "document")}, ${countOf(features.length, "term")}, ${countOf(iteration, "iteration")}`,
    }));
  }
  return topics;
}

/** A Newton step for the Dirichlet prior. It is skipped if it would make a parameter negative. */
function newtonStep(alpha: Float64Array, meanLogs: Float64Array, step: number): Float64Array {
  const gradient = expectedLogs(alpha).map((expected, at) => meanLogs[at] - expected);
  const inverses = alpha.map((value) => -1 / trigamma(value));
  const shared =
    sum(gradient.map((value, at) => value * inverses[at])) / (1 / trigamma(sum(alpha)) + sum(inverses));
  const next = alpha.map((value, at) => value - step * (gradient[at] - shared) * inverses[at]);
  return next.every((value) => value > 0) ? next : alpha;
}
