// What fitted topics say about documents.
import { sum } from "../../core/numbers.ts";
import type { Job } from "../job.ts";
import type { Matrix } from "../matrix.ts";
import { logGamma } from "../special-functions.ts";
import type { Unlabelled } from "../training.ts";
import { readCorpus, type Corpus } from "./corpus.ts";
import { gammaDraws } from "./gamma-draws.ts";
import { expectedLogs, Inference, type Topics } from "./inference.ts";

/** Spark starts every document from the draws of this seed: Java's hash of its model's class name. */
const SPARK_SEED = [..."org.apache.spark.ml.clustering.LocalLDAModel"].reduce(
  (hash, letter) => (Math.imul(hash, 31) + letter.charCodeAt(0)) | 0,
  0,
);

async function inferAll(job: Job, corpus: Corpus, topics: Topics, visit: Parameters<Inference["infer"]>[1]) {
  const k = topics.alpha.length;
  const inference = new Inference(job, corpus, k);
  await inference.prepare(topics, gammaDraws(k, topics.gammaShape, SPARK_SEED), corpus.nonEmpty);
  await inference.infer(corpus.nonEmpty, visit);
}

/** The topic distributions: [topic][document]. An empty document's are all 0, as in Spark. */
export async function topicScores(job: Job, [features]: Matrix[], topics: Topics): Promise<Float64Array[]> {
  const columns = Array.from(topics.alpha, () => new Float64Array(features.rows));
  await inferAll(job, await readCorpus(job, features), topics, (document, gamma) => {
    const total = sum(gamma);
    gamma.forEach((value, topic) => (columns[topic][document] = value / total));
  });
  return columns;
}

/** The variational lower bound of the documents' log likelihood, and how many words they have. */
export async function topicBound(
  job: Job,
  { features: matrix }: Unlabelled,
  topics: Topics,
): Promise<{ bound: number; words: number }> {
  const corpus = await readCorpus(job, matrix);
  const { features, starts, terms, counts } = corpus;
  const termLogs: Float64Array[] = [];
  const termPrior = dirichletBound(new Float64Array(matrix.slots.length).fill(topics.eta));
  const topicPrior = dirichletBound(topics.alpha);
  let bound = 0;
  for (const lambda of topics.lambda) {
    await job.checkpoint();
    termLogs.push(expectedLogs(lambda));
    bound += termPrior(lambda, termLogs.at(-1)!);
  }
  const joint = new Float64Array(topics.alpha.length);
  await inferAll(job, corpus, topics, (document, gamma) => {
    const topicLogs = expectedLogs(gamma);
    bound += topicPrior(gamma, topicLogs);
    for (let entry = starts[document]; entry < starts[document + 1]; entry++) {
      for (let at = 0; at < joint.length; at++)
        joint[at] = topicLogs[at] + termLogs[at][features[terms[entry]]];
      bound += counts[entry] * logSumOfExps(joint);
    }
  });
  return { bound, words: sum(counts) };
}

/** E[log p - log q] for two Dirichlet distributions, given q's parameters and expected logarithms. */
function dirichletBound(prior: Float64Array): (posterior: Float64Array, logs: Float64Array) => number {
  const constant = logGamma(sum(prior)) - sum(prior.map(logGamma));
  return (posterior, logs) =>
    constant -
    logGamma(sum(posterior)) +
    sum(posterior.map((value, at) => (prior[at] - value) * logs[at] + logGamma(value)));
}

function logSumOfExps(values: Float64Array): number {
  let [largest, total] = [-Infinity, 0];
  for (const value of values) largest = Math.max(largest, value);
  for (const value of values) total += Math.exp(value - largest);
  return largest + Math.log(total);
}
