// The forward and backward pass for one row, in f32 or f64. Inputs that are 0 are skipped.
import { BLOCK_ROWS, Matrix, NUMBER_BYTES } from "./matrix";
import { expOfNegative, logOfLarge } from "./vector-math";

// Indices in LOSSES of src/compute/network/layout.ts. The third is the Poisson loss.
const SOFTMAX: u32 = 0;
const SQUARED: u32 = 1;

/** Its weights are [inputs + 1][rowBytes], with the biases last. The other offsets are into a worker's buffer. */
@unmanaged
export class Layer {
  inputs: u32;
  outputs: u32;
  rowBytes: u32;
  weightsAt: u32;
  /** How many inputs are not 0, and then which. */
  listAt: u32;
  valuesAt: u32;
  /** The outputs, which the backward pass replaces with the loss's gradient. */
  outAt: u32;
  padding: u32;
}

@unmanaged
export class Network {
  layers: u32;
  isSigmoid: u32;
  loss: u32;
  /** The address of each slot's feature, which is -1 for a dropped level. */
  featureBySlot: u32;

  // @inline
  layer(index: u32): Layer {
    return changetype<Layer>(changetype<usize>(this) + 16 + index * 32);
  }
}

// @inline
function exp(x: f64): f64 {
  return f64x2.extract_lane(expOfNegative(f64x2.splat(x)), 0);
}

// @inline
function pushInput<T>(layer: Layer, buffer: usize, count: u32, input: i32, value: T): u32 {
  store<u32>(buffer + layer.listAt + count * 4, input, 4);
  store<T>(buffer + layer.valuesAt + count * sizeof<T>(), value);
  return count + ((<u32>(value !== <T>0)) & (<u32>(input >= 0)));
}

function readRow<T>(network: Network, matrix: Matrix, row: u32, buffer: usize): void {
  const first = network.layer(0);
  const features = network.featureBySlot;
  const block = matrix.block(row / BLOCK_ROWS);
  const inBlock = row % BLOCK_ROWS;
  let count: u32 = 0;
  for (let slot: u32 = 0; slot < matrix.numbers; slot++) {
    const value = load<f64>(block + slot * NUMBER_BYTES + inBlock * 8);
    count = pushInput<T>(first, buffer, count, load<i32>(features + slot * 4), <T>value);
  }
  for (let index: u32 = 0; index < matrix.categories; index++) {
    const slot = load<u32>(matrix.category(block, index) + inBlock * 4);
    count = pushInput<T>(first, buffer, count, load<i32>(features + slot * 4), <T>1);
  }
  if (matrix.sparseParts > 0) {
    const sparse = matrix.sparse(block);
    for (let entry = sparse.start(inBlock), end = sparse.start(inBlock + 1); entry < end; entry++) {
      const feature = load<i32>(features + sparse.slot(entry) * 4);
      count = pushInput<T>(first, buffer, count, feature, <T>sparse.value(entry));
    }
  }
  store<u32>(buffer + first.listAt, count);
}

function applyLayer<T>(layer: Layer, weights: usize, buffer: usize): void {
  const rowBytes = layer.rowBytes;
  const list = buffer + layer.listAt;
  const values = buffer + layer.valuesAt;
  const out = buffer + layer.outAt;
  const count = load<u32>(list);
  for (let at: u32 = 0; at < rowBytes; at += 64) {
    const columns = weights + layer.weightsAt + at;
    const biases = columns + layer.inputs * rowBytes;
    let a = v128.load(biases);
    let b = v128.load(biases, 16);
    let c = v128.load(biases, 32);
    let d = v128.load(biases, 48);
    for (let entry: u32 = 0; entry < count; entry++) {
      const row = columns + load<u32>(list + entry * 4, 4) * rowBytes;
      const value = v128.load_splat<T>(values + entry * sizeof<T>());
      a = v128.add<T>(a, v128.mul<T>(value, v128.load(row)));
      b = v128.add<T>(b, v128.mul<T>(value, v128.load(row, 16)));
      c = v128.add<T>(c, v128.mul<T>(value, v128.load(row, 32)));
      d = v128.add<T>(d, v128.mul<T>(value, v128.load(row, 48)));
    }
    v128.store(out + at, a);
    v128.store(out + at, b, 16);
    v128.store(out + at, c, 32);
    v128.store(out + at, d, 48);
  }
}

/** Returns the address of the last layer's outputs. A hidden unit is dropped if its random u32 is below `dropBelow`. */
export function forward<T>(
  network: Network,
  weights: usize,
  matrix: Matrix,
  row: u32,
  buffer: usize,
  dropBelow: u32 = 0,
  seed: u32 = 0,
): usize {
  readRow<T>(network, matrix, row, buffer);
  for (let index: u32 = 0; index < network.layers - 1; index++) {
    const layer = network.layer(index);
    const next = network.layer(index + 1);
    applyLayer<T>(layer, weights, buffer);
    let count: u32 = 0;
    for (let unit: u32 = 0; unit < layer.outputs; unit++) {
      let value = load<T>(buffer + layer.outAt + unit * sizeof<T>());
      if (network.isSigmoid) {
        const power = exp(-abs(<f64>value));
        value = <T>((value > <T>0 ? 1 : power) / (1 + power));
      } else value = <T>((value + abs<T>(value)) * <T>0.5);
      seed = seed * 1664525 + 1013904223;
      count = pushInput<T>(next, buffer, count, unit | -(<u32>(seed < dropBelow)), value);
    }
    store<u32>(buffer + next.listAt, count);
  }
  const last = network.layer(network.layers - 1);
  applyLayer<T>(last, weights, buffer);
  return buffer + last.outAt;
}

/** Replaces the outputs with the gradient of the row's loss, and returns the loss. */
export function lossAndGradient<T>(network: Network, out: usize, label: f64, weight: f64): f64 {
  const first = <f64>load<T>(out);
  if (network.loss === SQUARED) {
    store<T>(out, <T>(weight * (first - label)));
    return 0.5 * weight * (first - label) * (first - label);
  }
  if (network.loss !== SOFTMAX) {
    const mean = first > 0 ? 1 / exp(-min(first, 12.0)) : exp(first);
    store<T>(out, <T>(weight * (mean - label)));
    return weight * (mean - label * first);
  }
  const end = out + network.layer(network.layers - 1).outputs * sizeof<T>();
  const labelOutput = out + <u32>label * sizeof<T>();
  let largest = first;
  for (let at = out; at < end; at += sizeof<T>()) largest = max(largest, <f64>load<T>(at));
  const margin = largest - <f64>load<T>(labelOutput);
  let total: f64 = 0;
  for (let at = out; at < end; at += sizeof<T>()) {
    // The floor keeps subnormal numbers, which are slow, out of an f32.
    const power = exp(max(<f64>load<T>(at) - largest, sizeof<T>() === 4 ? -20.0 : -700.0));
    store<T>(at, <T>power);
    total += power;
  }
  for (let at = out; at < end; at += sizeof<T>())
    store<T>(at, <T>(weight * (<f64>load<T>(at) / total - (at === labelOutput ? 1 : 0))));
  return weight * (margin + f64x2.extract_lane(logOfLarge(f64x2.splat(total)), 0));
}

// @inline
function addScaled<T>(to: usize, factor: v128, from: usize, bytes: u32): void {
  for (let at: u32 = 0; at < bytes; at += 64) {
    const sum = to + at;
    const term = from + at;
    v128.store(sum, v128.add<T>(v128.load(sum), v128.mul<T>(factor, v128.load(term))));
    v128.store(sum, v128.add<T>(v128.load(sum, 16), v128.mul<T>(factor, v128.load(term, 16))), 16);
    v128.store(sum, v128.add<T>(v128.load(sum, 32), v128.mul<T>(factor, v128.load(term, 32))), 32);
    v128.store(sum, v128.add<T>(v128.load(sum, 48), v128.mul<T>(factor, v128.load(term, 48))), 48);
  }
}

// @inline
function dot<T>(left: usize, right: usize, bytes: u32): T {
  let even = v128.splat<T>(<T>0);
  let odd = even;
  for (let at: u32 = 0; at < bytes; at += 32) {
    even = v128.add<T>(even, v128.mul<T>(v128.load(left + at), v128.load(right + at)));
    odd = v128.add<T>(odd, v128.mul<T>(v128.load(left + at, 16), v128.load(right + at, 16)));
  }
  let sum = v128.add<T>(even, odd);
  if (sizeof<T>() === 4) sum = v128.add<T>(sum, i32x4.shuffle(sum, sum, 2, 3, 0, 1));
  return <T>(v128.extract_lane<T>(sum, 0) + v128.extract_lane<T>(sum, 1));
}

/** Call it after `lossAndGradient`. Adds the row's gradient, which has the layout of the weights. */
export function backward<T>(network: Network, weights: usize, gradient: usize, buffer: usize): void {
  for (let index = <i32>network.layers - 1; index >= 0; index--) {
    const layer = network.layer(index);
    const rowBytes = layer.rowBytes;
    const list = buffer + layer.listAt;
    const values = buffer + layer.valuesAt;
    const outputGradients = buffer + layer.outAt;
    const layerGradient = gradient + layer.weightsAt;
    const count = load<u32>(list);
    addScaled<T>(layerGradient + layer.inputs * rowBytes, v128.splat<T>(<T>1), outputGradients, rowBytes);
    for (let entry: u32 = 0; entry < count; entry++) {
      const row = layerGradient + load<u32>(list + entry * 4, 4) * rowBytes;
      addScaled<T>(row, v128.load_splat<T>(values + entry * sizeof<T>()), outputGradients, rowBytes);
    }
    if (index === 0) return;
    const before = network.layer(index - 1);
    const previousOut = buffer + before.outAt;
    for (let at: u32 = 0; at < before.rowBytes; at += 16) v128.store(previousOut + at, v128.splat<T>(<T>0));
    for (let entry: u32 = 0; entry < count; entry++) {
      const unit = load<u32>(list + entry * 4, 4);
      const value = load<T>(values + entry * sizeof<T>());
      const inputGradient = dot<T>(weights + layer.weightsAt + unit * rowBytes, outputGradients, rowBytes);
      store<T>(
        previousOut + unit * sizeof<T>(),
        network.isSigmoid ? <T>(inputGradient * value * (<T>1 - value)) : inputGradient,
      );
    }
  }
}
