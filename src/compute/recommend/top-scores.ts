import { allocateWords, copyToHeap, type Job } from "../job.ts";
import type { Factors } from "./als.ts";
import { allocateFloats, floatsAt } from "./arrays.ts";

/** Must agree with workers/kernels/top-scores.ts, which describes the layout. */
const STRIPE_ROWS = 32;
const PANEL = 16;
/** In multiplications. A pass is short enough to be stopped. */
const PASS_WORK = 2 ** 30;

export interface Ranking {
  rank: number;
  /** `rank` values for each row that wants recommendations. */
  rows: Float32Array;
  candidates: Factors;
  /** How many each row gets: at least one, and no more than there are. */
  size: number;
}

/** `size` ids and scores for each row, the best first. */
export interface Ranked {
  ids: Int32Array;
  scores: Float32Array;
}

export async function topScores(job: Job, _matrices: unknown, ranking: Ranking): Promise<Ranked> {
  const { rank, rows, candidates, size } = ranking;
  const [count, panelCount] = [rows.length / rank, Math.ceil(candidates.ids.length / PANEL)];
  const panels = allocateFloats(job, panelCount * PANEL * rank).fill(NaN);
  for (let candidate = 0; candidate < candidates.ids.length; candidate++) {
    const first = (candidate - (candidate % PANEL)) * rank + (candidate % PANEL);
    for (let at = 0; at < rank; at++) panels[first + at * PANEL] = candidates.values[candidate * rank + at];
  }
  const rowWork = panels.length + size * 2000;
  const passRows = STRIPE_ROWS * Math.max(job.workers, Math.floor(PASS_WORK / STRIPE_ROWS / rowWork));
  const [factors, heaps] = [copyToHeap(job, rows), allocateWords(job, 2 * size * Math.min(count, passRows))];
  const heapScores = floatsAt(job, heaps.byteOffset, heaps.length);
  const [ids, scores] = [new Int32Array(count * size), new Float32Array(count * size)];
  for (let first = 0; first < count; first += passRows) {
    const taken = Math.min(passRows, count - first);
    const args = [
      factors + first * rank * 4,
      taken,
      rank,
      panels.byteOffset,
      panelCount,
      size,
      heaps.byteOffset,
    ];
    job.parallelFor("topScores", Math.ceil(taken / STRIPE_ROWS), args);
    for (let at = 0; at < taken * size; at++) {
      scores[first * size + at] = heapScores[2 * at];
      ids[first * size + at] = candidates.ids[heaps[2 * at + 1]];
    }
    job.report(() => ({ fraction: (first + taken) / count }));
    await job.checkpoint();
  }
  return { ids, scores };
}
