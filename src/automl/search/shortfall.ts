// Holds a model that was trained again to what the folds' models promised. It has seen the rows that they had not,
// so it should do at least as well on them.
import type { Predictions } from "../../ml/voting/member-scores.ts";
import { meanAndError, rowLosses } from "../losses.ts";
import type { Problem } from "../problem.ts";

const SURE_ERRORS = 2;
/** A loss that is larger by less than this share is within what another seed gives. */
const LOSS_SLACK = 0.2;
/** Of the label's variation, or in nats: less is too little to matter. */
const [LEAST_ERROR_GAP, LEAST_LOG_LOSS_GAP] = [1e-4, 0.01];
const THRESHOLDS = Array.from({ length: 19 }, (_, at) => (at + 1) / 20);
/** Rows that share a probability may all slip just under a threshold. */
const THRESHOLD_SLACK = 0.05;
const MOST_LOST_RECALL = 0.2;

/** How `retrained` falls short of `promised` on these rows, or undefined if it does not. */
export function shortfallOf(
  problem: Problem,
  rows: Uint32Array,
  promised: Predictions,
  retrained: Predictions,
): string | undefined {
  if (!retrained.every((column) => column.every(Number.isFinite))) return "some predictions were not finite";
  const [before, after] = [promised, retrained].map((own) => rowLosses(problem, rows, own));
  const gap = meanAndError(after.map((loss, at) => loss - before[at]));
  const slack = Math.max(LOSS_SLACK * meanAndError(before).mean, negligibleLoss(problem, rows));
  if (gap.mean > Math.max(slack, SURE_ERRORS * gap.error)) return "its errors were larger";
  for (const [own, name] of problem.target.classes.entries()) {
    const threshold = THRESHOLDS.find((at) =>
      losesRecall(problem, rows, own, at, promised[own], retrained[own]),
    );
    if (threshold) return `it found far fewer rows of "${name}" at a threshold of ${threshold}`;
  }
  return undefined;
}

function negligibleLoss(problem: Problem, rows: Uint32Array): number {
  const { task, target, trainingWeights } = problem;
  if (task === "classification")
    return (
      LEAST_LOG_LOSS_GAP * meanAndError(Float64Array.from(rows, (row) => trainingWeights?.[row] ?? 1)).mean
    );
  const { mean } = meanAndError(Float64Array.from(rows, (row) => target.labels[row]));
  const guessed = rowLosses(problem, rows, [new Float64Array(rows.length).fill(mean)]);
  return LEAST_ERROR_GAP * meanAndError(guessed).mean;
}

/** Whether many rows of a class no longer pass the threshold, and their labels show that they should. */
function losesRecall(
  { target: { labels }, trainingWeights }: Problem,
  rows: Uint32Array,
  own: number,
  threshold: number,
  promised: Float64Array,
  retrained: Float64Array,
): boolean {
  let [members, lost, surprise, variance] = [0, 0, 0, 0];
  for (let at = 0; at < rows.length; at++) {
    const [isOwn, weight] = [Number(labels[rows[at]] === own), trainingWeights?.[rows[at]] ?? 1];
    members += isOwn * weight;
    if (promised[at] <= threshold && retrained[at] > threshold) lost -= isOwn * weight;
    if (promised[at] <= threshold || retrained[at] > threshold - THRESHOLD_SLACK) continue;
    lost += isOwn * weight;
    surprise += weight * (isOwn - retrained[at]);
    variance += weight ** 2 * retrained[at] * (1 - retrained[at]);
  }
  return lost > MOST_LOST_RECALL * members && surprise > SURE_ERRORS * Math.sqrt(variance);
}
