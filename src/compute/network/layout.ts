import { countOf, KindlingError } from "../../core/errors.ts";
import { copyToHeap, type Job } from "../job.ts";
import { BLOCK_ROWS, type Matrix } from "../matrix.ts";
import { stripesOf } from "../reduction.ts";

/** The kernel identifies each by its index here. */
const LOSSES = ["softmax", "squared", "poisson"] as const;
export type NetworkLoss = (typeof LOSSES)[number];
/** The kernels process four SIMD vectors at a time. */
const CHUNK_BYTES = 64;
const MAX_WEIGHTS = 2 ** 23;

export interface Shape {
  /** The number of features, of each hidden layer's units, and of outputs. */
  layers: readonly number[];
  activation: "sigmoid" | "relu";
}

export interface Network extends Shape {
  /** In Spark's order. For each layer: the weights from each input to every unit, and then the biases. */
  weights: Float64Array;
}

export function weightCount(layers: readonly number[]): number {
  return layers.slice(1).reduce((count, units, at) => count + (layers[at] + 1) * units, 0);
}

export function weightsBy(
  layers: readonly number[],
  weightOf: (index: number, layer: number, isBias: boolean) => number,
): Float64Array {
  const count = weightCount(layers);
  if (count > MAX_WEIGHTS) {
    throw new KindlingError(
      `The network would have ${countOf(count, "weight")}, and ${MAX_WEIGHTS.toLocaleString("en-US")} is the most. Give it fewer features or smaller layers.`,
    );
  }
  const weights = new Float64Array(count);
  for (let layer = 0, index = 0; layer < layers.length - 1; layer++) {
    const biases = index + layers[layer] * layers[layer + 1];
    for (; index < biases + layers[layer + 1]; index++)
      weights[index] = weightOf(index, layer, index >= biases);
  }
  return weights;
}

const padded = (bytes: number) => Math.ceil(bytes / CHUNK_BYTES) * CHUNK_BYTES;

/** A network as workers/kernels/network-rows.ts reads it, with each row of weights padded. */
export class Layout {
  readonly address: number;
  readonly weightBytes: number = 0;
  /** The working memory that one worker needs for a row's activations. */
  readonly bufferBytes: number = 0;
  private readonly paddedIndex: Uint32Array;

  constructor(job: Job, { layers, activation }: Shape, matrix: Matrix, size: 4 | 8, loss: NetworkLoss) {
    const features = new Uint32Array(matrix.slotCount).fill(-1);
    matrix.slots.forEach((slot, feature) => (features[slot] = feature));
    const words = [
      layers.length - 1,
      Number(activation === "sigmoid"),
      LOSSES.indexOf(loss),
      copyToHeap(job, features),
    ];
    this.paddedIndex = new Uint32Array(weightCount(layers));
    for (let layer = 0, index = 0; layer < layers.length - 1; layer++) {
      const [inputs, outputs] = layers.slice(layer);
      const rowBytes = padded(outputs * size);
      const valuesAt = this.bufferBytes + padded((inputs + 2) * 4);
      const outAt = valuesAt + padded((inputs + 1) * size);
      words.push(inputs, outputs, rowBytes, this.weightBytes, this.bufferBytes, valuesAt, outAt, 0);
      this.bufferBytes = outAt + rowBytes;
      for (let row = 0; row <= inputs; row++, this.weightBytes += rowBytes) {
        for (let unit = 0; unit < outputs; unit++) this.paddedIndex[index++] = this.weightBytes / size + unit;
      }
    }
    this.address = copyToHeap(job, Uint32Array.from(words));
  }

  pack(weights: Float64Array, into: Float32Array | Float64Array): void {
    into.fill(0);
    for (let at = 0; at < weights.length; at++) into[this.paddedIndex[at]] = weights[at];
  }

  unpack(from: Float32Array | Float64Array): Float64Array {
    const weights = new Float64Array(this.paddedIndex.length);
    for (let at = 0; at < weights.length; at++) weights[at] = from[this.paddedIndex[at]];
    return weights;
  }
}

/** A column for each of the last layer's outputs, before any softmax. */
export function networkScores(job: Job, [matrix]: Matrix[], network: Network): Float64Array[] {
  return job.scoped((scope) => {
    const layout = new Layout(scope, network, matrix, 8, "squared");
    const weights = scope.allocate(layout.weightBytes);
    layout.pack(network.weights, job.heap.doubles(weights, layout.weightBytes / 8));
    const [outputs, columnBytes] = [network.layers.at(-1)!, matrix.blockCount * BLOCK_ROWS * 8];
    const out = scope.allocate(outputs * columnBytes);
    const buffers = [scope.allocate(job.workers * layout.bufferBytes), layout.bufferBytes, job.workers];
    const args = [matrix.address(), layout.address, weights, ...buffers, out, columnBytes];
    job.parallelFor("networkOutputs", stripesOf(matrix), args);
    return Array.from({ length: outputs }, (_, at) =>
      job.heap.doubles(out + at * columnBytes, matrix.rows).slice(),
    );
  });
}
