// A tile is a few rows of a block, copied so that all their columns stay in the L1 cache.
import { NUMBER_BYTES } from "./matrix";
import { mulAdd } from "./vector-math";

/** Must agree with src/compute/cluster/centres.ts. */
export const TILE_ROWS: u32 = 64;
export const TILE_BYTES: u32 = TILE_ROWS * 8;

/** Copies columns that lie `step` bytes apart, each less its origin. */
export function copyTile(from: usize, step: u32, columns: u32, origins: usize, tile: usize): void {
  for (let column: u32 = 0; column < columns; column++) {
    const origin = v128.load64_splat(origins + column * 8);
    const source = from + column * step;
    const target = tile + column * TILE_BYTES;
    for (let at: u32 = 0; at < TILE_BYTES; at += 64) {
      const x = source + at;
      const y = target + at;
      v128.store(y, f64x2.sub(v128.load(x), origin));
      v128.store(y, f64x2.sub(v128.load(x, 16), origin), 16);
      v128.store(y, f64x2.sub(v128.load(x, 32), origin), 32);
      v128.store(y, f64x2.sub(v128.load(x, 48), origin), 48);
    }
  }
}

export function copyNumbers(block: usize, firstRow: u32, columns: u32, origins: usize, tile: usize): void {
  copyTile(block + firstRow * 8, NUMBER_BYTES, columns, origins, tile);
}

/** Each row's sum of squares. */
export function rowSquares(tile: usize, columns: u32, out: usize): void {
  for (let at: u32 = 0; at < TILE_BYTES; at += 64) {
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (let x = tile + at, end = x + columns * TILE_BYTES; x < end; x += TILE_BYTES) {
      s0 = mulAdd(v128.load(x), v128.load(x), s0);
      s1 = mulAdd(v128.load(x, 16), v128.load(x, 16), s1);
      s2 = mulAdd(v128.load(x, 32), v128.load(x, 32), s2);
      s3 = mulAdd(v128.load(x, 48), v128.load(x, 48), s3);
    }
    v128.store(out + at, s0);
    v128.store(out + at, s1, 16);
    v128.store(out + at, s2, 32);
    v128.store(out + at, s3, 48);
  }
}

/**
 * out = starts + tile · table, where `table` is [columns][stride] and `stride` is a multiple of 4. Each 4 × 4 block of
 * the result stays in registers.
 */
export function multiplyTile(
  tile: usize,
  columns: u32,
  table: usize,
  stride: u32,
  starts: usize,
  out: usize,
): void {
  const rowBytes = stride * 8;
  for (let first: u32 = 0; first < stride; first += 4) {
    for (let at: u32 = 0; at < TILE_BYTES; at += 32) {
      let a0 = v128.load64_splat(starts + first * 8);
      let b0 = v128.load64_splat(starts + first * 8, 8);
      let c0 = v128.load64_splat(starts + first * 8, 16);
      let d0 = v128.load64_splat(starts + first * 8, 24);
      let a1 = a0;
      let b1 = b0;
      let c1 = c0;
      let d1 = d0;
      let tableRow = table + first * 8;
      for (let x = tile + at, end = x + columns * TILE_BYTES; x < end; x += TILE_BYTES) {
        const low = v128.load(x);
        const high = v128.load(x, 16);
        let factor = v128.load64_splat(tableRow);
        a0 = mulAdd(low, factor, a0);
        a1 = mulAdd(high, factor, a1);
        factor = v128.load64_splat(tableRow, 8);
        b0 = mulAdd(low, factor, b0);
        b1 = mulAdd(high, factor, b1);
        factor = v128.load64_splat(tableRow, 16);
        c0 = mulAdd(low, factor, c0);
        c1 = mulAdd(high, factor, c1);
        factor = v128.load64_splat(tableRow, 24);
        d0 = mulAdd(low, factor, d0);
        d1 = mulAdd(high, factor, d1);
        tableRow += rowBytes;
      }
      const y = out + first * TILE_BYTES + at;
      v128.store(y, a0);
      v128.store(y, a1, 16);
      v128.store(y, b0, TILE_BYTES);
      v128.store(y, b1, TILE_BYTES + 16);
      v128.store(y, c0, 2 * TILE_BYTES);
      v128.store(y, c1, 2 * TILE_BYTES + 16);
      v128.store(y, d0, 3 * TILE_BYTES);
      v128.store(y, d1, 3 * TILE_BYTES + 16);
    }
  }
}
