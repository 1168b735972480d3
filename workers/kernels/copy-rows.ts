import { BLOCK_ROWS, Matrix, NUMBER_BYTES } from "./matrix";

/** Fills one block's numbers and categories from the listed rows of a matrix with the same parts. */
export function copyRows(
  block: u32,
  _scratch: usize,
  _blocks: u32,
  target: Matrix,
  source: Matrix,
  list: usize,
): void {
  const data = target.block(block);
  for (let at: u32 = 0, rows = target.rowsIn(block); at < rows; at++) {
    const row = load<u32>(list + (block * BLOCK_ROWS + at) * 4);
    const from = source.block(row / BLOCK_ROWS);
    const sourceRow = row % BLOCK_ROWS;
    for (let column: u32 = 0; column < source.numbers; column++) {
      const offset = column * NUMBER_BYTES;
      store<u64>(data + offset + at * 8, load<u64>(from + offset + sourceRow * 8));
    }
    for (let column: u32 = 0; column < source.categories; column++) {
      store<u32>(
        target.category(data, column) + at * 4,
        load<u32>(source.category(from, column) + sourceRow * 4),
      );
    }
  }
}
