// The training rows of a Gaussian process, as points with targets.
import { countOf, KindlingError } from "../../core/errors.ts";
import { mean } from "../../core/numbers.ts";
import { everyRow, rowsWhere, take } from "../../data/row-lists.ts";
import { allWeightsZero } from "../moments.ts";
import { shuffle } from "../random.ts";
import type { TrainingSet } from "../training.ts";
import { axesOf, placeOn, type Axis } from "./axes.ts";

export const MOST_AXES = 2000;

export interface Example {
  point: Float64Array;
  /** The label, or the share of each class, less the mean of all examples. */
  targets: Float64Array;
  /** 1 for an ordinary row. */
  weight: number;
}

export interface Examples {
  axes: Axis[];
  /** In random order. */
  examples: Example[];
  means: Float64Array;
  /** What the targets were divided by. */
  unit: number;
}

/** Of a sample of `maxRows`. `classes` is 0 for regression. */
export function examplesOf(rows: TrainingSet, classes: number, maxRows: number, seed: number): Examples {
  const { features } = rows;
  requireFewAxes(features.slots.length);
  const allWeights = rows.weights?.column();
  const counted = rowsWhere(everyRow(features.rows), (row) => allWeights?.[row] !== 0);
  const chosen = shuffle(counted, seed).subarray(0, maxRows);
  if (chosen.length === 0) throw allWeightsZero();
  const places = new Int32Array(features.rows).fill(-1);
  chosen.forEach((row, at) => (places[row] = at));
  const columns = Array.from(features.slots, () => new Float64Array(chosen.length));
  for (let block = 0; block < features.blockCount; block++)
    features.visitBlock(block, (feature, value, row) => {
      if (places[row] >= 0) columns[feature][places[row]] = value;
    });
  const axes = axesOf(features, columns);
  requireFewAxes(axes.length);

  const labels = take(rows.labels.column(), chosen);
  const weights = allWeights ? take(allWeights, chosen) : labels.map(() => 1);
  const [usual, means] = [mean(weights), new Float64Array(classes || 1)];
  // Equal rows become one example. Otherwise each would predict its copies, and the noise would seem to be 0.
  const byValues = new Map<string, Example>();
  for (const [row, label] of labels.entries()) {
    const point = Float64Array.from(axes, (axis) => placeOn(axis, columns[axis.feature][row]));
    const key = String.fromCharCode(...new Uint16Array(point.buffer));
    if (!byValues.has(key)) byValues.set(key, { point, targets: new Float64Array(means.length), weight: 0 });
    const [example, weight] = [byValues.get(key)!, weights[row] / usual];
    const [output, value] = classes ? [label, 1] : [0, label];
    example.targets[output] += weight * value;
    example.weight += weight;
    means[output] += (weight * value) / labels.length;
  }
  const examples = [...byValues.values()];
  for (const { targets, weight } of examples)
    targets.forEach((total, output) => (targets[output] = total / weight - means[output]));
  const largest = examples.reduce((most, { targets }) => Math.max(most, Math.abs(targets[0])), 0);
  const unit = (!classes && largest) || 1;
  for (const { targets } of examples) targets[0] /= unit;
  return { axes, examples, means, unit };
}

function requireFewAxes(count: number): void {
  if (count > MOST_AXES)
    throw new KindlingError(
      `A Gaussian process takes up to ${countOf(MOST_AXES, "feature")}, counting each level of a category, and there are ${count.toLocaleString("en-US")}. Reduce them with PCA, or use a linear model.`,
    );
}
