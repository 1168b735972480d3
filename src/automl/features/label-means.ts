// Signals that learn from the label. A training row gets its value from a version that has not seen it.
import { DOUBLE } from "../../data/types.ts";
import type { Expr } from "../../frame/expr/expression.ts";
import { classCounts, type Target } from "../target.ts";

const INNER_FOLDS = 5;
/** Apart from those of `rand`, `sample` and a search's folds, which may be given the same seed. */
const DRAW_STREAM = 101;
/** A level's mean starts as if it had this many rows of the overall mean. */
const PRIOR_ROWS = 10;
const MOST_AIMS = 6;

/** Each row's inner fold. */
export function innerFoldExpr(seed: number): Expr {
  return {
    kind: "custom",
    args: [],
    build: (_, scope) => ({
      sql: `floor(${scope.uniform(seed, DRAW_STREAM)} * ${INNER_FOLDS})`,
      type: DOUBLE,
      name: "fold",
    }),
  };
}

/** A number to average: the label, or whether it is one class. */
export interface Aim {
  name: string;
  of(row: number): number;
}

export function aimsOf(target: Target, rows: Uint32Array): Aim[] {
  const { classes, labels } = target;
  if (classes.length <= 2) return [{ name: classes[1] ?? "label", of: (row) => labels[row] }];
  const counts = classCounts(target, rows);
  const commonest = [...classes.keys()].toSorted((a, b) => counts[b] - counts[a]).slice(0, MOST_AIMS);
  return commonest.map((own) => ({ name: classes[own], of: (row) => Number(labels[row] === own) }));
}

/** For each level, how far its mean lies from the overall one. The first list is from all rows, and then one leaves out each inner fold. */
export function meanShifts(
  levelCount: number,
  rows: Uint32Array,
  innerFolds: Float64Array,
  aim: Aim,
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
    value = aim.of(row);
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
