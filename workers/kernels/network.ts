import { addTo, BLOCK_ROWS, Matrix } from "./matrix";
import { backward, forward, lossAndGradient, Network } from "./network-rows";
import { hash, workerIndex } from "./worker";

// @inline
function valueAt(column: Matrix, row: u32): f64 {
  return load<f64>(column.block(row / BLOCK_ROWS) + (row % BLOCK_ROWS) * 8);
}

/** Writes a column of `columnBytes` for each output. */
export function networkOutputs(
  stripe: u32,
  _scratch: usize,
  stripes: u32,
  matrix: Matrix,
  network: Network,
  weights: usize,
  buffers: usize,
  bufferBytes: u32,
  workers: u32,
  out: usize,
  columnBytes: u32,
): void {
  const buffer = buffers + (workerIndex % workers) * bufferBytes;
  const outputs = network.layer(network.layers - 1).outputs;
  const end = min(matrix.rows, matrix.firstBlock(stripe + 1, stripes) * BLOCK_ROWS);
  for (let row = matrix.firstBlock(stripe, stripes) * BLOCK_ROWS; row < end; row++) {
    const last = forward<f64>(network, weights, matrix, row, buffer);
    for (let unit: u32 = 0; unit < outputs; unit++)
      store<f64>(out + unit * columnBytes + row * 8, load<f64>(last + unit * 8));
  }
}

/** A stripe's partial result: the loss, padding, then the gradient. Its last `bufferBytes` are working memory. */
export function networkGradient(
  stripe: u32,
  _scratch: usize,
  stripes: u32,
  partials: usize,
  partialBytes: u32,
  matrix: Matrix,
  labels: Matrix,
  network: Network,
  weights: usize,
  bufferBytes: u32,
): void {
  const out = partials + stripe * partialBytes;
  const buffer = out + partialBytes - bufferBytes;
  memory.fill(out, 0, buffer - out);
  const end = min(matrix.rows, matrix.firstBlock(stripe + 1, stripes) * BLOCK_ROWS);
  for (let row = matrix.firstBlock(stripe, stripes) * BLOCK_ROWS; row < end; row++) {
    addTo(
      out,
      lossAndGradient<f64>(
        network,
        forward<f64>(network, weights, matrix, row, buffer),
        valueAt(labels, row),
        1,
      ),
    );
    backward<f64>(network, weights, out + 16, buffer);
  }
}

/** Written by src/compute/network/adam.ts. The f32 weights are followed by the gradient and Adam's two moments. */
@unmanaged
class Training {
  weights: u32;
  weightBytes: u32;
  buffer: u32;
  /** A byte for each feature: whether the batch has it. */
  isUsed: u32;
  labelShift: f64;
  labelScale: f64;
  loss: f64;
}

function adam(training: Training, from: u32, bytes: u32, stepSize: f32, decayFactor: f32): void {
  const stride = training.weightBytes;
  for (let at = training.weights + from, end = at + bytes; at < end; at += 16) {
    // A dead unit's moments would otherwise decay into subnormal numbers, which are slow.
    const gradient = f32x4.add(v128.load(at + stride), f32x4.splat(1e-12));
    let mean = v128.load(at + 2 * stride);
    let square = v128.load(at + 3 * stride);
    mean = f32x4.add(mean, f32x4.mul(f32x4.splat(0.1), f32x4.sub(gradient, mean)));
    square = f32x4.add(
      square,
      f32x4.mul(f32x4.splat(0.01), f32x4.sub(f32x4.mul(gradient, gradient), square)),
    );
    const move = f32x4.div(mean, f32x4.add(f32x4.sqrt(square), f32x4.splat(1e-6)));
    const weight = f32x4.mul(v128.load(at), f32x4.splat(decayFactor));
    v128.store(at, f32x4.sub(weight, f32x4.mul(f32x4.splat(stepSize), move)));
    v128.store(at + stride, f32x4.splat(0));
    v128.store(at + 2 * stride, mean);
    v128.store(at + 3 * stride, square);
  }
}

/** One AdamW step on a mini-batch. The weights of features that it lacks are not updated, so sparse rows are cheap. */
export function networkStep(
  _stripe: u32,
  _scratch: usize,
  _stripes: u32,
  matrix: Matrix,
  labels: Matrix,
  rowWeights: Matrix,
  network: Network,
  training: Training,
  rows: usize,
  count: u32,
  stepSize: f64,
  decayFactor: f64,
  weightScale: f64,
  dropout: f64,
  seed: f64,
): void {
  const first = network.layer(0);
  const weights = training.weights;
  const list = training.buffer + first.listAt;
  for (let at: u32 = 0; at < count; at++) {
    const row = load<u32>(rows + at * 4);
    const label = (valueAt(labels, row) - training.labelShift) / training.labelScale;
    const weight = changetype<usize>(rowWeights) === 0 ? 1 : valueAt(rowWeights, row) * weightScale;
    training.loss += lossAndGradient<f32>(
      network,
      forward<f32>(
        network,
        weights,
        matrix,
        row,
        training.buffer,
        <u32>(dropout * 4294967295),
        hash(<u32>seed + at),
      ),
      label,
      weight,
    );
    backward<f32>(network, weights, weights + training.weightBytes, training.buffer);
    for (let entry: u32 = 0, end = load<u32>(list); entry < end; entry++)
      store<u8>(training.isUsed + load<u32>(list + entry * 4, 4), 1);
  }
  for (let feature: u32 = 0; feature < first.inputs; feature++) {
    if (!load<u8>(training.isUsed + feature)) continue;
    store<u8>(training.isUsed + feature, 0);
    adam(training, feature * first.rowBytes, first.rowBytes, <f32>stepSize, <f32>decayFactor);
  }
  for (let index: u32 = 0; index < network.layers; index++) {
    const layer = network.layer(index);
    const rowsBytes = layer.inputs * layer.rowBytes;
    if (index > 0) adam(training, layer.weightsAt, rowsBytes, <f32>stepSize, <f32>decayFactor);
    adam(training, layer.weightsAt + rowsBytes, layer.rowBytes, <f32>stepSize, 1);
  }
}
