import type { Confusion } from "../../tracking/report/held-out.ts";

/** For two classes there is a matrix for each threshold. */
export function confusionAt(confusions: readonly Confusion[], threshold: number): Confusion {
  return confusions[Math.round(threshold * (confusions.length - 1))];
}

/** A threshold from costs or from code may lie between the slider's steps. */
export const isOnSlider = (threshold: number) => threshold === Number(threshold.toFixed(2));

/** By the true class, and then the predicted. */
export function matrixOf(confusion: Confusion, classes: number): number[][] {
  const matrix = Array.from({ length: classes }, () => Array<number>(classes).fill(0));
  for (const [actual, predicted, rows] of confusion) matrix[actual][predicted] = rows;
  return matrix;
}

/** Of two classes. A rate of no rows is NaN. */
export function ratesOf([[rightNo, wrongYes], [wrongNo, rightYes]]: number[][]) {
  return {
    Accuracy: (rightNo + rightYes) / (rightNo + wrongYes + wrongNo + rightYes),
    Precision: rightYes / (rightYes + wrongYes),
    Recall: rightYes / (rightYes + wrongNo),
    F1: (2 * rightYes) / (2 * rightYes + wrongYes + wrongNo),
  };
}
