import { TILE_BYTES } from "../cluster/centres.ts";
import { allocateDoubles, allocateZeros, type Job } from "../job.ts";
import { BLOCK_ROWS, type Matrix } from "../matrix.ts";
import { placeOn, type Axis } from "./axes.ts";

const TILE = TILE_BYTES / 8;
/** A tile's sums must fit in a worker's scratch memory, beside its covariances. */
export const MOST_OUTPUTS = 180;
/** Added to each squared distance. A root near 0 would magnify rounding, and so the gap between exports. */
export const LEAST_SQUARE = 1e-5;

/** A row's scores are the biases, plus its covariance with each point times that point's coefficients. */
export interface Process {
  axes: Axis[];
  smoothness: number;
  /** [point][axis]. */
  points: Float64Array;
  /** [point][output]. */
  coefficients: Float64Array;
  biases: Float64Array;
}

/** A column for the prediction, or for each class's score. */
export function processScores(job: Job, [matrix]: Matrix[], process: Process): Float64Array[] {
  const { axes, biases, smoothness } = process;
  const outputs = 4 * Math.ceil(biases.length / 4);
  const scores = Array.from(biases, () => new Float64Array(matrix.rows));
  job.scoped((scope) => {
    const [model, chunks] = packModel(scope, process, outputs);
    const places = allocateDoubles(scope, BLOCK_ROWS * axes.length + 1);
    const sums = allocateDoubles(scope, BLOCK_ROWS * outputs);
    const zeros = allocateZeros(scope, 8 * outputs);
    const values = new Float64Array(BLOCK_ROWS * matrix.slots.length);
    for (let block = 0, first = 0; block < matrix.blockCount; block++, first += BLOCK_ROWS) {
      const rows = Math.min(BLOCK_ROWS, matrix.rows - first);
      values.fill(0);
      matrix.visitBlock(block, (feature, value, row) => (values[feature * BLOCK_ROWS + row - first] = value));
      const tiles = Math.ceil(rows / TILE);
      for (const [at, axis] of axes.entries())
        for (let row = 0; row < tiles * TILE; row++)
          places[inTiles(row, at, axes.length)] = placeOn(axis, values[axis.feature * BLOCK_ROWS + row]);
      sums.fill(0);
      const tables = [model, chunks, outputs, smoothness, zeros, sums.byteOffset];
      job.parallelFor("processSums", tiles, [places.byteOffset, tiles, axes.length, ...tables]);
      for (const [output, column] of scores.entries())
        for (let row = 0; row < rows; row++)
          column[first + row] = biases[output] + sums[inTiles(row, output, outputs)];
    }
  });
  return scores;
}

const inTiles = (row: number, column: number, columns: number) =>
  (row & -TILE) * columns + column * TILE + (row % TILE);

/** In the layout of `processSums`. Returns its address, and its number of chunks. */
function packModel(job: Job, { axes, points, coefficients, biases }: Process, outputs: number): number[] {
  const count = coefficients.length / biases.length;
  const [chunks, width] = [Math.ceil(count / TILE), 1 + axes.length + outputs];
  const model = allocateDoubles(job, chunks * TILE * width).fill(0);
  for (let point = 0; point < count; point++) {
    for (let axis = 0; axis < axes.length; axis++) {
      const place = points[point * axes.length + axis];
      model[inTiles(point, 0, width)] += place * place;
      model[inTiles(point, 1 + axis, width)] = -2 * place;
    }
    const start = inTiles(point & -TILE, 1 + axes.length, width) + (point % TILE) * outputs;
    model.set(coefficients.subarray(point * biases.length, (point + 1) * biases.length), start);
  }
  return [model.byteOffset, chunks];
}
