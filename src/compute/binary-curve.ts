import { argsort } from "./order.ts";

/** For each threshold in descending order: the weight of the positives and negatives that score at least that. */
export interface BinaryCurve {
  thresholds: Float64Array;
  truePositives: Float64Array;
  falsePositives: Float64Array;
}

/**
 * The counts behind ROC and precision-recall curves. A label above 0.5 is positive. With `numBins` above 0,
 * neighbouring scores merge as in Spark (on one partition), which leaves up to twice that many thresholds.
 */
export function binaryCurve(
  scores: Float64Array,
  labels: Float64Array,
  weights: Float64Array | undefined,
  numBins: number,
): BinaryCurve {
  if (scores.includes(NaN)) throw new RangeError("A score is NaN.");
  const order = argsort(scores);
  const isLastOfItsScore = (at: number) => at === 0 || scores[order[at - 1]] !== scores[order[at]];
  let distinct = 0;
  for (let at = 0; at < order.length; at++) distinct += Number(isLastOfItsScore(at));
  const group = numBins > 0 ? Math.max(1, Math.floor(distinct / numBins)) : 1;
  const [thresholds, truePositives, falsePositives] = [0, 1, 2].map(
    () => new Float64Array(Math.ceil(distinct / group)),
  );

  const totals = new Float64Array(2);
  for (let at = order.length - 1, inGroup = 0, count = 0; at >= 0; at--) {
    const row = order[at];
    totals[Number(labels[row] > 0.5)] += weights ? weights[row] : 1;
    inGroup += Number(isLastOfItsScore(at));
    if (inGroup < group && at > 0) continue;
    thresholds[count] = scores[row];
    falsePositives[count] = totals[0];
    truePositives[count++] = totals[1];
    inGroup = 0;
  }
  return { thresholds, truePositives, falsePositives };
}
