// Dense f32 matrices, stored by row. Their sizes are multiples of 8, and their strides are in bytes.

/** Must agree with src/compute/gaussian-process/workspace.ts. */
const PANEL: u32 = 64;

// @inline
function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

// @inline
function addEight(to: usize, low: v128, high: v128): void {
  v128.store(to, f32x4.add(v128.load(to), low));
  v128.store(to, f32x4.add(v128.load(to, 16), high), 16);
}

/** Adds a product of [depth][4] and [depth][8] to a block of 4 × 8, which stays in registers. */
// @inline
function addBlock(out: usize, stride: u32, left: usize, right: usize, depth: u32): void {
  let a0 = f32x4.splat(0);
  let a1 = a0;
  let b0 = a0;
  let b1 = a0;
  let c0 = a0;
  let c1 = a0;
  let d0 = a0;
  let d1 = a0;
  for (const end = left + depth * 16; left < end; left += 16, right += 32) {
    const low = v128.load(right);
    const high = v128.load(right, 16);
    let factor = v128.load32_splat(left);
    a0 = addProduct(a0, factor, low);
    a1 = addProduct(a1, factor, high);
    factor = v128.load32_splat(left, 4);
    b0 = addProduct(b0, factor, low);
    b1 = addProduct(b1, factor, high);
    factor = v128.load32_splat(left, 8);
    c0 = addProduct(c0, factor, low);
    c1 = addProduct(c1, factor, high);
    factor = v128.load32_splat(left, 12);
    d0 = addProduct(d0, factor, low);
    d1 = addProduct(d1, factor, high);
  }
  addEight(out, a0, a1);
  addEight(out + stride, b0, b1);
  addEight(out + 2 * stride, c0, c1);
  addEight(out + 3 * stride, d0, d1);
}

/**
 * out += sign × leftᵀ · right, for a depth of one panel at most. With `isUpper`, blocks below the diagonal are skipped.
 * Both factors are first copied to `packed` in the order of their use, which takes a panel of `columns` + 4 values.
 */
function addPanel(
  out: usize,
  left: usize,
  right: usize,
  stride: u32,
  rows: u32,
  columns: u32,
  depth: u32,
  sign: f32,
  isUpper: bool,
  packed: usize,
): void {
  const strips = packed + PANEL * 16;
  for (let step: u32 = 0; step < depth; step++) {
    for (let column: u32 = 0; column < columns; column += 8) {
      const from = right + step * stride + column * 4;
      const to = strips + column * depth * 4 + step * 32;
      v128.store(to, v128.load(from));
      v128.store(to, v128.load(from, 16), 16);
    }
  }
  for (let row: u32 = 0; row < rows; row += 4) {
    for (let step: u32 = 0; step < depth; step++)
      v128.store(packed + step * 16, f32x4.mul(f32x4.splat(sign), v128.load(left + step * stride + row * 4)));
    for (let column: u32 = isUpper ? row & ~7 : 0; column < columns; column += 8)
      addBlock(out + row * stride + column * 4, stride, packed, strips + column * depth * 4, depth);
  }
}

/** out = leftᵀ · right, all with the same stride. With `addsToUpper` it is added, on and above the diagonal only. */
export function transposedProduct(
  _stripe: u32,
  _scratch: usize,
  _stripes: u32,
  out: usize,
  left: usize,
  right: usize,
  stride: u32,
  rows: u32,
  columns: u32,
  depth: u32,
  addsToUpper: bool,
  packed: usize,
): void {
  for (let row: u32 = 0; row < rows && !addsToUpper; row++) memory.fill(out + row * stride, 0, columns * 4);
  for (let first: u32 = 0; first < depth; first += PANEL) {
    const offset = first * stride;
    addPanel(
      out,
      left + offset,
      right + offset,
      stride,
      rows,
      columns,
      min(PANEL, depth - first),
      1,
      addsToUpper,
      packed,
    );
  }
}

/** Factors up to 8 rows, whose earlier rows have all been subtracted. */
function factorRows(corner: usize, stride: u32, columns: u32, leastPivot: f32): void {
  const bytes = columns * 4;
  for (let row: u32 = 0; row < 8; row++) {
    const own = corner + row * stride;
    for (let earlier: u32 = 0; earlier < row; earlier++) {
      const other = corner + earlier * stride;
      const factor = f32x4.splat(-load<f32>(other + row * 4));
      for (let at: u32 = 0; at < bytes; at += 32)
        addEight(
          own + at,
          f32x4.mul(factor, v128.load(other + at)),
          f32x4.mul(factor, v128.load(other + at, 16)),
        );
    }
    const pivot = max(leastPivot, load<f32>(own + row * 4));
    store<f32>(own + row * 4, pivot);
    const scale = f32x4.splat(1 / sqrt(pivot));
    for (let at: u32 = 0; at < bytes; at += 16) v128.store(own + at, f32x4.mul(scale, v128.load(own + at)));
  }
}

/**
 * One panel of the Cholesky factorisation UᵀU, in place, of the upper half of the `rows` × `rows` matrix at `corner`.
 * Any further columns B become U⁻ᵀB. Rounding cannot take a pivot below `leastPivot`.
 */
export function factorPanel(
  _stripe: u32,
  _scratch: usize,
  _stripes: u32,
  corner: usize,
  stride: u32,
  rows: u32,
  columns: u32,
  leastPivot: f64,
  packed: usize,
): void {
  const depth = min(PANEL, rows);
  for (let first: u32 = 0; first < depth; first += 8) {
    const above = corner + first * 4;
    const own = above + first * stride;
    addPanel(own, above, above, stride, 8, columns - first, first, -1, false, packed);
    factorRows(own, stride, columns - first, <f32>leastPivot);
  }
  const panel = corner + depth * 4;
  if (rows > depth)
    addPanel(
      panel + depth * stride,
      panel,
      panel,
      stride,
      rows - depth,
      columns - depth,
      depth,
      -1,
      true,
      packed,
    );
}

/** Solves U · X = B in place, where B is the `columns` that follow U in its rows. X is also left in `packed`. */
export function backSubstitute(
  _stripe: u32,
  _scratch: usize,
  _stripes: u32,
  matrix: usize,
  stride: u32,
  rows: u32,
  columns: u32,
  packed: usize,
): void {
  for (let column: u32 = 0; column < columns; column += 8) {
    for (let row = <i32>rows - 1; row >= 0; row--) {
      const own = matrix + row * stride;
      const out = own + (rows + column) * 4;
      let low = v128.load(out);
      let high = v128.load(out, 16);
      for (let later: u32 = row + 1; later < rows; later++) {
        const factor = v128.load32_splat(own + later * 4);
        low = f32x4.sub(low, f32x4.mul(factor, v128.load(packed + later * 32)));
        high = f32x4.sub(high, f32x4.mul(factor, v128.load(packed + later * 32, 16)));
      }
      const pivot = v128.load32_splat(own + row * 4);
      v128.store(packed + row * 32, f32x4.div(low, pivot));
      v128.store(packed + row * 32, f32x4.div(high, pivot), 16);
      memory.copy(out, packed + row * 32, 32);
    }
  }
}
