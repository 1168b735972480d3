// The initial centres of k-means. With fewer distinct rows than k, there are only that many.
import { sum } from "../../core/numbers.ts";
import type { Job } from "../job.ts";
import { randomBits, randomShare } from "../random.ts";
import { sampleIndices, readRows, selectRows, temporaryMatrix } from "../rows.ts";
import { asCentre, assignRows, type Space } from "./centres.ts";
import { lloyd } from "./lloyd.ts";

/** The limit on centres times slots in one pass. */
const MAX_TABLE_VALUES = 2 ** 22;
const LOCAL_ITERATIONS = 30;

/** Rows that are chosen as centres, with each row's distance to the nearest of them. */
class Candidates {
  readonly rows: number[] = [];
  readonly nearest: Uint32Array;
  readonly distances: Float64Array;
  private readonly weights?: Float64Array;
  private readonly outputs: { nearest: number; distances: number };

  constructor(
    private readonly job: Job,
    private readonly space: Space,
  ) {
    const { rows } = space.features;
    this.nearest = new Uint32Array(rows);
    this.distances = new Float64Array(rows).fill(1);
    this.weights = space.weights?.column();
    this.outputs = { nearest: job.allocate(rows * 4), distances: job.allocate(rows * 8) };
  }

  /** Each row's weighted squared distance. Before any centre is chosen, it is the row's weight. */
  get costs(): Float64Array {
    return this.weights?.map((weight, row) => weight * this.distances[row]) ?? this.distances;
  }

  /** The weight of the rows nearest to each candidate. It is 0 for a duplicate of an earlier one. */
  get clusterWeights(): Float64Array {
    const totals = new Float64Array(this.rows.length);
    for (let row = 0; row < this.nearest.length; row++) totals[this.nearest[row]] += this.weights?.[row] ?? 1;
    return totals;
  }

  get distinct(): number[] {
    const { clusterWeights } = this;
    return this.rows.filter((_, at) => clusterWeights[at] > 0);
  }

  async add(rows: readonly number[]): Promise<void> {
    const batchSize = Math.max(4, Math.floor(MAX_TABLE_VALUES / this.space.features.slotCount));
    for (let first = 0; first < rows.length; first += batchSize) {
      await this.job.checkpoint();
      const [batch, known] = [rows.slice(first, first + batchSize), this.rows.length];
      const distances = this.measure(batch);
      const nearest = this.job.heap.words(this.outputs.nearest, distances.length);
      for (let row = 0; row < distances.length; row++) {
        if (known > 0 && distances[row] >= this.distances[row]) continue;
        this.distances[row] = distances[row];
        this.nearest[row] = known + nearest[row];
      }
      for (const row of batch) this.rows.push(row);
    }
  }

  /** The cost if this row were chosen too. */
  costWith(row: number): number {
    const nearer = (distance: number, at: number) => Math.min(distance, this.distances[at]);
    return sum(this.measure([row]).map((distance, at) => nearer(distance, at) * (this.weights?.[at] ?? 1)));
  }

  private measure(rows: number[]): Float64Array {
    assignRows(this.job, this.space, centresAt(this.job, this.space, rows), this.outputs);
    return this.job.heap.doubles(this.outputs.distances, this.distances.length);
  }
}

function centresAt(job: Job, space: Space, rows: readonly number[]): Float64Array[] {
  // A zero row cannot be normalised. It is kept, and `assignRows` then reports it.
  return readRows(job, space.features, rows).map((row) => asCentre(space, row) ?? row);
}

/** Draws `count` rows with probability proportional to their weights, and drops repeats. Empty if all weights are 0. */
function weightedSample(weights: Float64Array, count: number, seed: number): number[] {
  const total = sum(weights);
  const draws = new Float64Array(count).map((_, at) => randomShare(seed, at) * total).sort();
  const drawn: number[] = [];
  for (let row = 0, cumulative = 0, next = 0; row < weights.length && next < count; row++) {
    cumulative += weights[row];
    if (draws[next] < cumulative) drawn.push(row);
    while (draws[next] < cumulative) next++;
  }
  return drawn;
}

export async function randomInit(job: Job, space: Space, k: number, seed: number): Promise<Float64Array[]> {
  // Usually the drawn rows are distinct, and then no other row has to be read.
  if (!space.weights) {
    const drawn = [...sampleIndices(space.features.rows, k, seed)];
    const centres = centresAt(job, space, drawn);
    const clusters = assignRows(job, { ...space, features: selectRows(job, space.features, drawn) }, centres);
    if (clusters.every(({ rows }) => rows === 1)) return centres;
  }
  const chosen = new Candidates(job, space);
  for (let step = 0, missing = k; missing > 0; missing = k - chosen.distinct.length) {
    const drawn = weightedSample(chosen.costs.map(Math.sign), missing, randomBits(seed, step++));
    if (drawn.length === 0) break;
    await chosen.add(drawn);
  }
  return centresAt(job, space, chosen.distinct);
}

/** k-means|| (Bahmani et al., 2012): each pass samples about 2k rows by their cost, and the sample is clustered. */
export async function kMeansParallelInit(
  job: Job,
  space: Space,
  { k, initSteps, seed }: { k: number; initSteps: number; seed: number },
): Promise<Float64Array[]> {
  const chosen = new Candidates(job, space);
  for (let step = 0; step <= initSteps || chosen.distinct.length < k; step++) {
    const count = step === 0 ? 1 : Math.min(2 * k, space.features.rows);
    const drawn = weightedSample(chosen.costs, count, randomBits(seed, step));
    if (drawn.length === 0) break;
    await chosen.add(drawn);
  }
  const { distinct } = chosen;
  if (distinct.length <= k) return centresAt(job, space, distinct);
  const weights = temporaryMatrix(job, [chosen.clusterWeights]);
  const candidates = { ...space, features: selectRows(job, space.features, chosen.rows), weights };
  const start = await kMeansPlusPlus(job, candidates, k, randomBits(seed, -2));
  return (await lloyd(job, candidates, start, { maxIter: LOCAL_ITERATIONS, tol: 0 })).centres;
}

/** Greedy k-means++ (Arthur and Vassilvitskii, 2007), which takes the best of a few draws at each step. */
async function kMeansPlusPlus(job: Job, space: Space, k: number, seed: number): Promise<Float64Array[]> {
  const chosen = new Candidates(job, space);
  for (let step = 0; step < k; step++) {
    const count = step === 0 ? 1 : 2 + Math.floor(Math.log(k));
    const drawn = weightedSample(chosen.costs, count, randomBits(seed, step));
    if (drawn.length === 0) break;
    const costs = drawn.map((row) => chosen.costWith(row));
    await chosen.add([drawn[costs.indexOf(Math.min(...costs))]]);
  }
  return centresAt(job, space, chosen.rows);
}
