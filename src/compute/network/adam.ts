import { centralMoment, mean } from "../../core/numbers.ts";
import { allocateZeros, copyToHeap, type Job } from "../job.ts";
import type { Matrix } from "../matrix.ts";
import { allWeightsZero } from "../moments.ts";
import { randomBits, randomShare, shuffle } from "../random.ts";
import { classTotals, iterationProgress, requireTwoClasses, type TrainingSet } from "../training.ts";
import { Layout, weightsBy, type Network, type NetworkLoss } from "./layout.ts";
import { notFinite } from "./perceptron.ts";

/** The learning rate rises for this fraction of the training, and then falls to 0. */
const WARM_UP = 0.1;
/** The index of the loss among the doubles of `Training` in workers/kernels/network.ts. */
const LOSS = 4;

export interface AdamSettings {
  hiddenLayers: readonly number[];
  lossType: NetworkLoss;
  maxIter: number;
  batchSize: number;
  stepSize: number;
  weightDecay: number;
  dropout: number;
  seed: number;
  knownClasses: number;
  labelCol: string;
}

/** A ReLU network, fitted by AdamW on small batches. Each step needs the last, so it runs on one worker. */
export async function fitNetwork(job: Job, rows: TrainingSet, settings: AdamSettings): Promise<Network> {
  const { hiddenLayers, lossType, maxIter, batchSize, dropout, seed } = settings;
  const { features } = rows;
  const { biases, shift, scale, meanWeight } = labelScaling(rows, settings);
  const layers = [features.slots.length, ...hiddenLayers, biases.length];
  const sizes = [meanSquaredLength(features), ...hiddenLayers];
  const start = weightsBy(layers, (at, layer, isBias) => {
    const gain = layer === hiddenLayers.length ? 0.1 : 1;
    return isBias ? 0 : gain * (2 * randomShare(seed, at) - 1) * Math.sqrt(3 / sizes[layer]);
  });
  start.set(biases, start.length - biases.length);
  const layout = new Layout(job, { layers, activation: "relu" }, features, 4, lossType);
  const state = allocateZeros(job, 4 * layout.weightBytes);
  const { buffer, byteOffset } = job.heap.bytes(state, layout.weightBytes);
  const weights = new Float32Array(buffer, byteOffset, layout.weightBytes / 4);
  layout.pack(start, weights);

  const training = job.allocate(8 * (LOSS + 1));
  const [activations, isUsed] = [job.allocate(layout.bufferBytes), allocateZeros(job, layers[0])];
  job.heap.words(training, 4).set([state, layout.weightBytes, activations, isUsed]);
  const doubles = job.heap.doubles(training, LOSS + 1);
  doubles.set([shift, scale, 0], 2);
  const allRows = new Uint32Array(features.rows).map((_, row) => row);
  const list = copyToHeap(job, allRows);
  const matrices = [features.address(), rows.labels.address(), rows.weights?.address() ?? 0];
  const fixed = [...matrices, layout.address, training];

  const steps = maxIter * Math.ceil(features.rows / batchSize);
  const history: number[] = [];
  for (let epoch = 0, step = 0; epoch < maxIter; epoch++) {
    shuffle(job.heap.words(list, features.rows), randomBits(seed, -1 - epoch));
    for (let first = 0; first < features.rows; first += batchSize) {
      const done = (step++ + 0.5) / steps;
      const rate = settings.stepSize * Math.min(done / WARM_UP, (1 - done) / (1 - WARM_UP));
      const batch = [list + 4 * first, Math.min(batchSize, features.rows - first)];
      const decayFactor = Math.max(0, 1 - rate * settings.weightDecay);
      const drops = [dropout, randomBits(seed + 1, step)];
      job.parallelFor("networkStep", 1, [...fixed, ...batch, rate, decayFactor, 1 / meanWeight, ...drops]);
      await job.checkpoint();
    }
    if (!Number.isFinite(doubles[LOSS])) throw notFinite();
    history.push(doubles[LOSS] / features.rows);
    doubles[LOSS] = 0;
    job.report(iterationProgress(features, history, maxIter), epoch === maxIter - 1);
  }

  const learned = layout.unpack(weights);
  // In use no unit is dropped, so each counts for its share of the training.
  const kept = weightsBy(layers, (_, layer, isBias) => (layer > 0 && !isBias ? 1 - dropout : 1));
  for (let at = 0; at < learned.length; at++) learned[at] *= kept[at];
  if (lossType === "poisson") learned[learned.length - 1] += Math.log(scale);
  if (lossType === "squared") {
    for (let at = learned.length - 1 - layers.at(-2)!; at < learned.length; at++) learned[at] *= scale;
    learned[learned.length - 1] += shift;
  }
  return { layers, activation: "relu", weights: learned };
}

/** The network is trained on standardised labels, and their scale is then folded into its last layer. */
function labelScaling(rows: TrainingSet, { lossType, knownClasses, labelCol }: AdamSettings) {
  const labels = rows.labels.column();
  const meanWeight = rows.weights ? mean(rows.weights.column()) : 1;
  if (meanWeight === 0) throw allWeightsZero();
  const terms = { biases: [0], shift: 0, scale: 1, meanWeight };
  if (lossType === "softmax")
    return { ...terms, biases: classBiases(rows, knownClasses, labelCol, meanWeight) };
  if (lossType === "poisson") return { ...terms, scale: mean(labels) || 1 };
  return { ...terms, shift: mean(labels), scale: Math.sqrt(centralMoment(labels, 2)) || 1 };
}

/**
 * The output biases start at the log class frequencies. From equal biases, the first steps would turn every unit
 * towards the commonest class and kill the rest, so that a rare class could never be learned.
 */
function classBiases(
  rows: TrainingSet,
  knownClasses: number,
  labelCol: string,
  meanWeight: number,
): number[] {
  const totals = classTotals(rows);
  requireTwoClasses(totals, labelCol, rows.labels.rows);
  const logs = Array.from({ length: Math.max(knownClasses, totals.length) }, (_, at) =>
    Math.log((totals[at] ?? 0) / meanWeight + 1),
  );
  const centre = mean(logs);
  return logs.map((log) => log - centre);
}

/** Sparse rows have a smaller norm than their number of features suggests, and need larger initial weights. */
function meanSquaredLength(features: Matrix): number {
  let [squares, rows] = [0, 1];
  features.visitBlock(0, (_, value, row) => {
    squares += value * value;
    rows = Math.max(rows, row + 1);
  });
  return squares / rows || 1;
}
