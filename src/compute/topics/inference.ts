import { allocateZeros, place, type Job } from "../job.ts";
import { sum } from "../optimize/vectors.ts";
import { digamma } from "../special-functions.ts";
import type { Corpus } from "./corpus.ts";

/** Documents between two checkpoints. */
const MOST_DOCUMENTS = 8192;
const DOCUMENTS_A_STRIPE = 16;

/** A topic's worth must fit in a kernel's scratch memory. */
export const MOST_TOPICS = 10_000;

export interface Topics {
  /** For each topic, the Dirichlet parameter of each feature. */
  lambda: Float64Array[];
  /** The priors of a document's topics, and of a topic's terms. */
  alpha: Float64Array;
  eta: number;
  /** How closely the random starts lie around 1. */
  gammaShape: number;
}

/** E[log x] for x from a Dirichlet distribution. */
export function expectedLogs(parameters: Float64Array): Float64Array {
  const whole = digamma(sum(parameters));
  return parameters.map((value) => digamma(value) - whole);
}

/** Finds documents' topics, with the kernels of workers/kernels/topics.ts. */
export class Inference {
  private readonly stride: number;
  private readonly plan: number;
  private readonly chosen: Uint32Array;
  private readonly table: Float64Array;
  private readonly alpha: Float64Array;
  private readonly firstGamma: Float64Array;
  private readonly gammas: Float64Array;
  private count = 0;

  constructor(
    private readonly job: Job,
    private readonly corpus: Corpus,
    private readonly k: number,
  ) {
    const { features, starts, terms, counts } = corpus;
    const [stride, most] = [k + (k % 2), Math.min(MOST_DOCUMENTS, starts.length)];
    const doubles = (length: number) => job.heap.doubles(allocateZeros(job, length * 8), length);
    this.stride = stride;
    this.chosen = job.heap.words(job.allocate(most * 4), most);
    this.table = doubles(features.length * stride);
    [this.alpha, this.firstGamma, this.gammas] = [stride, stride, most * stride].map(doubles);
    const [ratios, thetas] = [counts.length, most * stride].map(doubles);
    const arrays = [
      starts,
      terms,
      counts,
      ratios,
      this.table,
      this.alpha,
      this.firstGamma,
      this.gammas,
      thetas,
    ];
    this.plan = place(
      job,
      Uint32Array.of(k, stride, features.length, ...arrays.map((own) => own.byteOffset)),
    );
  }

  /** Readies the model for these documents, whose terms are the only ones worked out. */
  async prepare({ lambda, alpha }: Topics, firstGamma: Float64Array, documents: Uint32Array): Promise<void> {
    const { features, starts, terms } = this.corpus;
    const isUsed = new Uint8Array(features.length);
    for (const document of documents)
      for (let entry = starts[document]; entry < starts[document + 1]; entry++) isUsed[terms[entry]] = 1;
    for (const [topic, parameters] of lambda.entries()) {
      await this.job.checkpoint();
      const whole = digamma(sum(parameters));
      for (let term = 0; term < features.length; term++) {
        if (isUsed[term])
          this.table[term * this.stride + topic] = Math.exp(digamma(parameters[features[term]]) - whole);
      }
    }
    this.alpha.set(alpha);
    this.firstGamma.set(firstGamma);
  }

  /** Gives each document's γ to `visit`, which must not keep it. `afterEach` follows each lot of documents. */
  async infer(
    documents: Uint32Array,
    visit: (document: number, gamma: Float64Array) => void,
    afterEach?: () => void,
  ): Promise<void> {
    for (let first = 0; first < documents.length; first += MOST_DOCUMENTS) {
      await this.job.checkpoint();
      const lot = documents.subarray(first, first + MOST_DOCUMENTS);
      this.chosen.set(lot);
      this.count = lot.length;
      const stripes = Math.ceil(lot.length / DOCUMENTS_A_STRIPE);
      this.job.team.pass("inferTopics", stripes, [this.plan, this.chosen.byteOffset, lot.length]);
      lot.forEach((document, at) =>
        visit(document, this.gammas.subarray(at * this.stride, at * this.stride + this.k)),
      );
      afterEach?.();
    }
  }

  /** Writes how much of each term the last lot gave to each topic, topic by topic. */
  countTerms(out: Float64Array): void {
    this.job.team.pass("countTopics", this.k, [
      this.plan,
      this.chosen.byteOffset,
      this.count,
      out.byteOffset,
    ]);
  }
}
