import { addSparse, addTo, Matrix, NUMBER_BYTES, sumLanes, weightsOf } from "./matrix";
import { mulAdd } from "./vector-math";

function subtract(values: usize, centre: f64, out: usize): void {
  for (let at: u32 = 0; at < NUMBER_BYTES; at += 16) {
    v128.store(out + at, f64x2.sub(v128.load(values + at), f64x2.splat(centre)));
  }
}

function dot(a: usize, b: usize): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  for (let at: u32 = 0; at < NUMBER_BYTES; at += 32) {
    even = mulAdd(v128.load(a + at), v128.load(b + at), even);
    odd = mulAdd(v128.load(a + at, 16), v128.load(b + at, 16), odd);
  }
  return sumLanes(f64x2.add(even, odd));
}

/** The products among each row's one-hot and sparse values. `list` needs 16 bytes a slot. */
function addSparsePairs(
  matrix: Matrix,
  data: usize,
  rows: u32,
  weight: usize,
  list: usize,
  out: usize,
  width: u32,
): void {
  const sparse = matrix.sparse(data);
  for (let row: u32 = 0; row < rows; row++) {
    let end = list;
    for (let index: u32 = 0; index < matrix.categories; index++, end += 16) {
      store<u32>(end, load<u32>(matrix.category(data, index) + row * 4));
      store<f64>(end, 1, 8);
    }
    if (matrix.sparseParts > 0) {
      for (let entry = sparse.start(row); entry < sparse.start(row + 1); entry++, end += 16) {
        store<u32>(end, <u32>sparse.slot(entry));
        store<f64>(end, sparse.value(entry), 8);
      }
    }
    for (let first = list; first < end; first += 16) {
      const outRow = out + load<u32>(first) * width * 8;
      const factor = load<f64>(weight + row * 8) * load<f64>(first, 8);
      for (let second = first; second < end; second += 16) {
        addTo(outRow + load<u32>(second) * 8, factor * load<f64>(second, 8));
      }
    }
  }
}

/**
 * XᵀWX as [width][width], where the last slot is the label. Each pair is on only one side of the diagonal. Dense
 * numbers and the label are centred first. Working memory follows in the partial result: a column for each number and
 * the label, then 16 bytes a slot.
 */
export function crossProducts(
  stripe: u32,
  scratch: usize,
  stripes: u32,
  partials: usize,
  partialBytes: u32,
  matrix: Matrix,
  labels: Matrix,
  weights: Matrix,
  centres: usize,
  width: u32,
): void {
  const out = partials + stripe * partialBytes;
  const columns = out + width * width * 8;
  const numbers = matrix.numbers;
  const list = columns + (numbers + 1) * NUMBER_BYTES;
  const weighted = scratch + NUMBER_BYTES;
  memory.fill(out, 0, columns - out);
  const end = matrix.firstBlock(stripe + 1, stripes);
  for (let block = matrix.firstBlock(stripe, stripes); block < end; block++) {
    const data = matrix.block(block);
    const rows = matrix.rowsIn(block);
    const weight = weightsOf(matrix, weights, block, scratch);
    for (let column: u32 = 0; column < numbers; column++) {
      subtract(
        data + column * NUMBER_BYTES,
        load<f64>(centres + column * 8),
        columns + column * NUMBER_BYTES,
      );
    }
    const label = columns + numbers * NUMBER_BYTES;
    if (changetype<usize>(labels) === 0) memory.fill(label, 0, NUMBER_BYTES);
    else subtract(labels.block(block), load<f64>(centres + (width - 1) * 8), label);
    for (let first: u32 = 0; first <= numbers; first++) {
      const outRow = out + (first < numbers ? first : width - 1) * width * 8;
      for (let at: u32 = 0; at < NUMBER_BYTES; at += 16) {
        v128.store(
          weighted + at,
          f64x2.mul(v128.load(columns + first * NUMBER_BYTES + at), v128.load(weight + at)),
        );
      }
      for (let second = first; second <= numbers; second++) {
        addTo(
          outRow + (second < numbers ? second : width - 1) * 8,
          dot(weighted, columns + second * NUMBER_BYTES),
        );
      }
      addSparse(matrix, data, rows, weighted, outRow);
    }
    addSparsePairs(matrix, data, rows, weight, list, out, width);
  }
}
