import { KindlingError } from "../../core/errors.ts";
import { copyToHeap, type Job } from "../job.ts";
import { allWeightsZero } from "../moments.ts";
import { randomShare } from "../random.ts";
import type { TrainingSet } from "../training.ts";

/** What a fit must know of the labels before its first tree. Validation rows count only in `validationWeight`. */
export interface LabelSummary {
  weight: number;
  mean: number;
  deviation: number;
  /** Empty for regression. */
  classWeights: number[];
  /** The address of a byte a row, with 1 for a validation row. 0 when there are none. */
  isValidation: number;
  validationWeight: number;
}

export function summarizeLabels(
  job: Job,
  rows: TrainingSet,
  areClasses: boolean,
  { holdOutFraction = 0, seed }: { holdOutFraction?: number; seed: number },
): LabelSummary {
  const flags = rows.validation?.column();
  const isValidation = flags || holdOutFraction > 0 ? new Uint8Array(rows.labels.rows) : undefined;
  for (let row = 0; isValidation && row < isValidation.length; row++)
    isValidation[row] = flags ? flags[row] : Number(randomShare(~seed, row) < holdOutFraction);

  const classWeights: number[] = [];
  const first = rows.labels.firstValue(0);
  let [weight, sum, squares, validationWeight] = [0, 0, 0, 0];
  for (let block = 0, row = 0; block < rows.labels.blockCount; block++) {
    const [labels, weights] = [rows.labels.blockValues(block), rows.weights?.blockValues(block)];
    for (let at = 0; at < labels.length; at++, row++) {
      const label = labels[at];
      let rowWeight = weights ? weights[at] : 1;
      if (isValidation?.[row]) [validationWeight, rowWeight] = [validationWeight + rowWeight, 0];
      weight += rowWeight;
      sum += rowWeight * (label - first);
      squares += rowWeight * (label - first) * (label - first);
      if (!areClasses) continue;
      while (classWeights.length <= label) classWeights.push(0);
      classWeights[label] += rowWeight;
    }
  }
  if (isValidation && (weight === 0 || validationWeight === 0)) {
    throw new KindlingError(
      `Early stopping needs rows to train on and rows to validate with, but there are none to ${weight === 0 ? "train on" : "validate with"}. ` +
        (flags
          ? "Check the validationIndicatorCol."
          : "Change validationFraction, or leave earlyStoppingRounds at 0."),
    );
  }
  if (weight === 0) throw allWeightsZero();
  const deviation = Math.sqrt(Math.max(0, squares / weight - (sum / weight) ** 2));
  return {
    weight,
    mean: first + sum / weight,
    deviation,
    classWeights,
    isValidation: isValidation ? copyToHeap(job, isValidation) : 0,
    validationWeight,
  };
}
