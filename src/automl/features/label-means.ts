// Target encoding: the label's smoothed mean for each category or word.
import { classCounts, type Target } from "../target.ts";
import { INNER_FOLDS } from "./inner-folds.ts";

/** A level's mean starts as if it had this many rows of the overall mean. */
const PRIOR_ROWS = 10;
const MOST_RESPONSES = 6;

/** A number to average: the label, or whether it is one class. */
export interface Response {
  name: string;
  of(row: number): number;
}

export function responsesOf(target: Target, rows: Uint32Array): Response[] {
  const { classes, labels } = target;
  if (classes.length <= 2) return [{ name: classes[1] ?? "label", of: (row) => labels[row] }];
  const counts = classCounts(target, rows);
  const commonest = [...classes.keys()].toSorted((a, b) => counts[b] - counts[a]).slice(0, MOST_RESPONSES);
  return commonest.map((own) => ({ name: classes[own], of: (row) => Number(labels[row] === own) }));
}

/** Each level's mean less the overall mean. The first list is from all rows, and each later one leaves out an inner fold. */
export function meanShifts(
  levelCount: number,
  rows: Uint32Array,
  innerFolds: Float64Array,
  response: Response,
  visitLevels: (row: number, visit: (level: number) => void) => void,
): number[][] {
  const stride = INNER_FOLDS + 1;
  const [sums, counts] = [0, 1].map(() => new Float64Array((levelCount + 1) * stride));
  let [fold, value] = [0, 0];
  const visit = (level: number) => {
    if (level < 0) return;
    sums[level * stride] += value;
    sums[level * stride + fold] += value;
    counts[level * stride]++;
    counts[level * stride + fold]++;
  };
  for (const row of rows) {
    fold = innerFolds[row] + 1;
    value = response.of(row);
    visit(levelCount);
    visitLevels(row, visit);
  }
  return Array.from({ length: stride }, (_, without) => {
    const kept = (totals: Float64Array, level: number) =>
      totals[level * stride] - (without && totals[level * stride + without]);
    const overall = kept(sums, levelCount) / (kept(counts, levelCount) || 1);
    return Array.from(
      { length: levelCount },
      (_zero, level) =>
        (kept(sums, level) - overall * kept(counts, level)) / (kept(counts, level) + PRIOR_ROWS),
    );
  });
}
