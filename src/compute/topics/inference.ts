import { sum } from "../../core/numbers.ts";
import { allocateWords, allocateZeros, copyToHeap, type Job } from "../job.ts";
import { digamma } from "../special-functions.ts";
import type { Corpus } from "./corpus.ts";

/** How many documents one pass takes. */
const MAX_DOCUMENTS = 8192;
const DOCUMENTS_PER_STRIPE = 16;

/** A double for each topic must fit in a worker's scratch memory. */
export const MAX_TOPICS = 10_000;

export interface Topics {
  /** The variational Dirichlet parameters: [topic][feature]. */
  lambda: Float64Array[];
  /** The priors of a document's topics, and of a topic's terms. */
  alpha: Float64Array;
  eta: number;
  /** The shape of the gamma distribution that initial values are drawn from. */
  gammaShape: number;
}

/** E[log x] for x from a Dirichlet distribution. */
export function expectedLogs(parameters: Float64Array): Float64Array {
  const total = digamma(sum(parameters));
  return parameters.map((value) => digamma(value) - total);
}

/** Finds documents' topics, with the kernels of workers/kernels/topics.ts. */
export class Inference {
  private readonly stride: number;
  private readonly address: number;
  private readonly chosen: Uint32Array;
  private readonly table: Float64Array;
  private readonly alpha: Float64Array;
  private readonly initialGamma: Float64Array;
  private readonly gammas: Float64Array;
  private count = 0;

  constructor(
    private readonly job: Job,
    private readonly corpus: Corpus,
    private readonly k: number,
  ) {
    const { features, starts, terms, counts } = corpus;
    const [stride, maxBatch] = [k + (k % 2), Math.min(MAX_DOCUMENTS, starts.length)];
    const doubles = (length: number) => job.heap.doubles(allocateZeros(job, length * 8), length);
    this.stride = stride;
    this.chosen = allocateWords(job, maxBatch);
    this.table = doubles(features.length * stride);
    [this.alpha, this.initialGamma, this.gammas] = [stride, stride, maxBatch * stride].map(doubles);
    const [ratios, thetas] = [counts.length, maxBatch * stride].map(doubles);
    const model = [this.table, this.alpha, this.initialGamma, this.gammas, thetas];
    const addresses = [starts, terms, counts, ratios, ...model].map(({ byteOffset }) => byteOffset);
    this.address = copyToHeap(job, Uint32Array.of(k, stride, features.length, ...addresses));
  }

  /** Computes exp E[log β] for the terms that these documents use. */
  async prepare(
    { lambda, alpha }: Topics,
    initialGamma: Float64Array,
    documents: Uint32Array,
  ): Promise<void> {
    const { features, starts, terms } = this.corpus;
    const isUsed = new Uint8Array(features.length);
    for (const document of documents)
      for (let entry = starts[document]; entry < starts[document + 1]; entry++) isUsed[terms[entry]] = 1;
    for (const [topic, parameters] of lambda.entries()) {
      await this.job.checkpoint();
      const total = digamma(sum(parameters));
      for (let term = 0; term < features.length; term++) {
        if (isUsed[term])
          this.table[term * this.stride + topic] = Math.exp(digamma(parameters[features[term]]) - total);
      }
    }
    this.alpha.set(alpha);
    this.initialGamma.set(initialGamma);
  }

  /** Gives each document's γ to `visit`, which must not keep it. `afterEach` is called after each batch. */
  async infer(
    documents: Uint32Array,
    visit: (document: number, gamma: Float64Array) => void,
    afterEach?: () => void,
  ): Promise<void> {
    for (let first = 0; first < documents.length; first += MAX_DOCUMENTS) {
      await this.job.checkpoint();
      const batch = documents.subarray(first, first + MAX_DOCUMENTS);
      this.chosen.set(batch);
      this.count = batch.length;
      const stripes = Math.ceil(batch.length / DOCUMENTS_PER_STRIPE);
      this.job.parallelFor("inferTopics", stripes, [this.address, this.chosen.byteOffset, batch.length]);
      batch.forEach((document, at) =>
        visit(document, this.gammas.subarray(at * this.stride, at * this.stride + this.k)),
      );
      afterEach?.();
    }
  }

  /** Writes the last batch's expected term counts to `out`: [topic][term]. */
  countTerms(out: Float64Array): void {
    const args = [this.address, this.chosen.byteOffset, this.count, out.byteOffset];
    this.job.parallelFor("countTopics", this.k, args);
  }
}
