// Checks a refitted model against the folds' models. It has trained on the holdout rows and they have not, so it should
// do at least as well there.
import { mean, standardError } from "../../core/numbers.ts";
import { take } from "../../data/row-lists.ts";
import type { Predictions } from "../../ml/trial.ts";
import { rowLosses } from "../metrics.ts";
import type { Problem } from "../problem.ts";

const SURE_ERRORS = 2;
/** A change of seed alone can raise the loss by this share. */
const LOSS_SLACK = 0.2;
/** Smaller gaps do not matter. The first is a share of the label's variance, and the second is in nats. */
const [LEAST_ERROR_GAP, LEAST_LOG_LOSS_GAP] = [1e-4, 0.01];
const THRESHOLDS = Array.from({ length: 19 }, (_, at) => (at + 1) / 20);
/** Rows that share a probability may all slip just under a threshold. */
const THRESHOLD_SLACK = 0.05;
const MOST_LOST_RECALL = 0.2;

/** In what way `refitted` is worse than `expected` on these rows, or undefined if it is not. */
export function findDegradation(
  problem: Problem,
  rows: Uint32Array,
  expected: Predictions,
  refitted: Predictions,
): string | undefined {
  if (!refitted.every((column) => column.every(Number.isFinite))) return "some predictions were not finite";
  const [before, after] = [expected, refitted].map((own) => rowLosses(problem, rows, own));
  const gaps = after.map((loss, at) => loss - before[at]);
  const slack = Math.max(LOSS_SLACK * mean(before), negligibleLoss(problem, rows));
  if (mean(gaps) > Math.max(slack, SURE_ERRORS * standardError(gaps))) return "its errors were larger";
  for (const [own, name] of problem.target.classes.entries()) {
    const threshold = THRESHOLDS.find((at) =>
      losesRecall(problem, rows, own, at, expected[own], refitted[own]),
    );
    if (threshold) return `it found far fewer rows of "${name}" at a threshold of ${threshold}`;
  }
  return undefined;
}

function negligibleLoss(problem: Problem, rows: Uint32Array): number {
  const { task, target, trainingWeights } = problem;
  if (task === "classification")
    return LEAST_LOG_LOSS_GAP * (trainingWeights ? mean(take(trainingWeights, rows)) : 1);
  const guesses = new Float64Array(rows.length).fill(mean(take(target.labels, rows)));
  return LEAST_ERROR_GAP * mean(rowLosses(problem, rows, [guesses]));
}

/** Whether many rows of a class no longer pass the threshold, and their labels show that they should. */
function losesRecall(
  { target: { labels }, trainingWeights }: Problem,
  rows: Uint32Array,
  own: number,
  threshold: number,
  expected: Float64Array,
  refitted: Float64Array,
): boolean {
  let [members, lost, surprise, variance] = [0, 0, 0, 0];
  for (let at = 0; at < rows.length; at++) {
    const [isOwn, weight] = [Number(labels[rows[at]] === own), trainingWeights?.[rows[at]] ?? 1];
    members += isOwn * weight;
    if (expected[at] <= threshold && refitted[at] > threshold) lost -= isOwn * weight;
    if (expected[at] <= threshold || refitted[at] > threshold - THRESHOLD_SLACK) continue;
    lost += isOwn * weight;
    surprise += weight * (isOwn - refitted[at]);
    variance += weight ** 2 * refitted[at] * (1 - refitted[at]);
  }
  return lost > MOST_LOST_RECALL * members && surprise > SURE_ERRORS * Math.sqrt(variance);
}
