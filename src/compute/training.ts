import { countOf, KindlingError } from "../core/errors.ts";
import type { ProgressChange } from "../core/progress.ts";
import type { Job } from "./job.ts";
import type { Matrix } from "./matrix.ts";
import { allWeightsZero } from "./moments.ts";

export interface TrainingSet<T = Matrix> {
  features: T;
  labels: T;
  weights?: T;
  offsets?: T;
  /** 1 where a lifetime ended, and 0 where it was censored. */
  events?: T;
  /** 1 for a row that is held out for early stopping. */
  validation?: T;
}

export type Unlabelled = Pick<TrainingSet, "features" | "weights">;

export function mapRoles<From, To>(
  set: Partial<TrainingSet<From>>,
  convert: (member: From) => To,
): Partial<TrainingSet<To>> {
  const given = Object.entries(set).filter(([, member]) => member !== undefined);
  return Object.fromEntries(given.map(([role, member]) => [role, convert(member)]));
}

export function iterationProgress(
  { rows, slots }: Matrix,
  loss: number[],
  maxIter: number,
  blocksByWorker?: number[],
): () => ProgressChange {
  return () => ({
    loss,
    fraction: (loss.length - 1) / Math.max(maxIter, loss.length - 1, 1),
    detail: `${countOf(rows, "row")}, ${countOf(slots.length, "feature")}, ${countOf(loss.length - 1, "iteration")}`,
    blocksByWorker,
  });
}

/** Progress, or something to tell the user. */
export type FitReport = ProgressChange & { notice?: string };

/** `classTotals`, with a notice if only one class has any weight. */
export function classWeights(job: Job, rows: TrainingSet, labelCol: string): number[] {
  const totals = classTotals(rows);
  noticeOneClass(job, totals, labelCol, rows.labels.rows);
  return totals;
}

/** The total weight of each class, of which there are at least two. */
export function classTotals({ labels, weights }: TrainingSet): number[] {
  const totals = [0, 0];
  for (let block = 0; block < labels.blockCount; block++) {
    const [label, weight] = [labels.blockValues(block), weights?.blockValues(block)];
    for (let row = 0; row < label.length; row++) {
      const index = label[row] | 0;
      while (totals.length <= index) totals.push(0);
      totals[index] += weight ? weight[row] : 1;
    }
  }
  return totals;
}

/** Spark fits such rows, as it must where a fold or a split lacks a rare class. */
export function noticeOneClass(job: Job, totals: readonly number[], labelCol: string, rows: number): void {
  const notice = oneClassMessage(totals, labelCol, rows);
  if (notice) job.report((): FitReport => ({ notice }), true);
}

export function requireTwoClasses(totals: readonly number[], labelCol: string, rows: number): void {
  const message = oneClassMessage(totals, labelCol, rows);
  if (message) throw new KindlingError(message);
}

function oneClassMessage(totals: readonly number[], labelCol: string, rows: number): string | undefined {
  if (totals.filter((total) => total > 0).length > 1) return undefined;
  const only = totals.findIndex((total) => total > 0);
  if (only < 0) throw allWeightsZero();
  return (
    `The label "${labelCol}" has only one class: it is ${only} in all ${countOf(rows, "training row")}. ` +
    `A classifier needs examples of both 0 and 1. Check how the label is made, and the filters before the fit.`
  );
}
