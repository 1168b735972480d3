// Alternating least squares: with the users' factors held still, each item's are a small linear system, and the reverse.
import { countOf, KindlingError } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import { normals, xorShift } from "../../frame/execute/spark-random.ts";
import { allocateDoubles, allocateWords, copyToHeap, type Job } from "../job.ts";
import { MAX_WORKERS } from "../thread-team.ts";
import { allocateFloats, rangeBounds, withoutPadding } from "./arrays.ts";
import { groupRatings, type RatingBatch, type RatingsBy } from "./ratings.ts";

export interface AlsSettings {
  rank: number;
  maxIter: number;
  regParam: number;
  implicitPrefs: boolean;
  alpha: number;
  nonnegative: boolean;
  numUserBlocks: number;
  numItemBlocks: number;
  seed: number;
}

/** The users or the items of a model: their rising ids, and a row of `rank` values for each. */
export interface Factors {
  ids: Int32Array;
  values: Float32Array;
}

export interface Factorization {
  rank: number;
  users: Factors;
  items: Factors;
}

/** Must agree with workers/kernels/als.ts, which describes the layout. */
const CHUNK = 64;
/** In multiplications. A pass is short enough to be stopped. */
const STRIPE_WORK = 2 ** 20;
const PASS_STRIPES = 128;
const MOST_PARTIAL_BYTES = 2 ** 25;

/** Scala's `byteswap64`, by which Spark makes a seed for each block. */
function scrambled(seed: bigint): bigint {
  const [bytes, odd] = [new DataView(new ArrayBuffer(8)), 0x9e3775cd9e3775cdn];
  bytes.setBigInt64(0, seed * odd);
  return BigInt.asIntN(64, bytes.getBigInt64(0, true) * odd);
}

/** Spark's very start: random rows of length 1, drawn in the order of the ids, with a generator for each block of them. */
async function randomise(
  job: Job,
  rows: Float32Array,
  ids: Int32Array,
  rank: number,
  blocks: number,
  seed: bigint,
): Promise<void> {
  const generators = new Map<number, () => number>();
  for (const [at, id] of ids.entries()) {
    const block = ((id % blocks) + blocks) % blocks;
    if (!generators.has(block)) generators.set(block, normals(scrambled(seed ^ BigInt(block))));
    const [next, first] = [generators.get(block)!, at * (rows.length / ids.length)];
    let squares = 0;
    for (let place = first; place < first + rank; place++) {
      rows[place] = next();
      squares += rows[place] * rows[place];
    }
    const scale = Math.fround(1 / Math.fround(Math.sqrt(squares)));
    for (let place = first; place < first + rank; place++) rows[place] *= scale;
    if (at % 1024 === 0) await job.checkpoint();
  }
}

/** Working memory for each worker, as a table of addresses by its index. */
function workerBuffers(job: Job, bytes: number): number {
  const buffers = Array.from({ length: job.workers }, () => job.allocate(bytes));
  return copyToHeap(
    job,
    Uint32Array.from({ length: MAX_WORKERS }, (_, worker) => buffers[worker % job.workers]),
  );
}

export async function fitFactors(
  job: Job,
  _matrices: unknown,
  { batches, ...settings }: AlsSettings & { batches: RatingBatch[] },
): Promise<Factorization> {
  const { rank, maxIter, regParam, implicitPrefs, alpha, nonnegative } = settings;
  const rows = sum(batches.map(({ ratings }) => ratings.length));
  const width = (rank + 4) & ~3;
  const buffers = workerBuffers(job, 2 * (CHUNK + width) * width * 8);
  const [common, failed] = [allocateDoubles(job, width * width), allocateWords(job, 1).fill(0)];
  const sideOf = (ratings: RatingsBy) => {
    const { ids, starts } = ratings;
    const workOf = (row: number) => ((starts[row + 1] - starts[row] + width / 2 + 8) * width * width) / 2;
    const bounds = rangeBounds(ids.length, STRIPE_WORK, workOf);
    const factors = allocateFloats(job, ids.length * width);
    return {
      ...ratings,
      factors,
      stripes: bounds.length - 1,
      bounds: copyToHeap(job, Uint32Array.from(bounds)),
    };
  };
  const [users, items] = (await groupRatings(job, batches.splice(0), rows)).map(sideOf);

  const draw = xorShift(BigInt(settings.seed));
  const nextLong = () => (BigInt(draw(32)) << 32n) + BigInt(draw(32));
  await randomise(job, users.factors, users.ids, rank, settings.numUserBlocks, nextLong());
  // The first iteration replaces the items' start without reading it.
  if (maxIter === 0) await randomise(job, items.factors, items.ids, rank, settings.numItemBlocks, nextLong());

  const sumProducts = ({ ids: { length }, factors }: typeof users) =>
    job.scoped((scope) => {
      const stripes = Math.ceil(Math.min(length / 512, 64, MOST_PARTIAL_BYTES / common.byteLength));
      const partials = allocateDoubles(scope, stripes * common.length);
      job.parallelFor("factorProducts", stripes, [
        buffers,
        factors.byteOffset,
        length,
        rank,
        partials.byteOffset,
      ]);
      common.fill(0);
      for (let first = 0; first < partials.length; first += common.length)
        for (let at = 0; at < common.length; at++) common[at] += partials[first + at];
    });
  const size = `${countOf(rows, "rating")}, ${countOf(users.ids.length, "user")}, ${countOf(items.ids.length, "item")}`;
  for (let half = 0; half < 2 * maxIter; half++) {
    const [source, target] = half % 2 === 0 ? [users, items] : [items, users];
    if (implicitPrefs) sumProducts(source);
    for (let first = 0; first < target.stripes; first += PASS_STRIPES) {
      job.parallelFor("solveFactors", Math.min(PASS_STRIPES, target.stripes - first), [
        buffers,
        target.bounds + first * 4,
        ...[target.starts, target.entries, source.factors, target.factors].map(
          ({ byteOffset }) => byteOffset,
        ),
        rank,
        implicitPrefs ? common.byteOffset : 0,
        alpha,
        regParam,
        Number(nonnegative),
        failed.byteOffset,
      ]);
      if (failed[0]) throw unsolvable(settings);
      job.report(() => ({
        fraction: (half + first / target.stripes) / (2 * maxIter),
        detail: `${size}, ${countOf(half >> 1, "iteration")}`,
      }));
      await job.checkpoint();
    }
  }
  const [userFactors, itemFactors] = [users, items].map(({ ids, factors }) => {
    if (!factors.every(Number.isFinite)) throw unsolvable(settings);
    return { ids, values: withoutPadding(factors, width, rank) };
  });
  return { rank, users: userFactors, items: itemFactors };
}

function unsolvable({ rank, regParam }: AlsSettings): KindlingError {
  return new KindlingError(
    `With regParam ${regParam}, the ratings of some user or item do not settle all its ${countOf(rank, "factor")}. ` +
      `That happens when it has fewer ratings than that, or when ratings are huge. Raise regParam, as to 0.1, lower rank, or scale the ratings down.`,
  );
}
