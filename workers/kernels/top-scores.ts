// For each row of factors, the candidates with the largest dot products. Each product is summed in order in floats, so
// it has the very bits of that pair's prediction. Candidates lie in panels: for each factor, its values in 16 of them.
// A row's result is a heap of (score, candidate), with the worst on top until it is sorted.

/** Must agree with src/compute/recommend/top-scores.ts. */
const STRIPE_ROWS: u32 = 32;
const PANEL: u32 = 16;
/** Panels of this many bytes stay in the nearest cache while all the stripe's rows pass over them. */
const BLOCK_BYTES: u32 = 24_576;

/** Of equal scores, the later candidate is the better. */
// @inline
function isWorse(score: f32, candidate: u32, entry: usize): bool {
  return score < load<f32>(entry) || (score === load<f32>(entry) && candidate < load<u32>(entry, 4));
}

function replaceWorst(heap: usize, size: u32, score: f32, candidate: u32): void {
  let at: u32 = 0;
  for (let child: u32 = 1; child < size; child = 2 * at + 1) {
    const left = heap + child * 8;
    if (child + 1 < size && isWorse(load<f32>(left, 8), load<u32>(left, 12), left)) child++;
    if (isWorse(score, candidate, heap + child * 8)) break;
    store<u64>(heap + at * 8, load<u64>(heap + child * 8));
    at = child;
  }
  store<f32>(heap + at * 8, score);
  store<u32>(heap + at * 8, candidate, 4);
}

/** The last panel is filled up with NaN, which passes no comparison. */
// @inline
function offer(heap: usize, size: u32, first: u32, a: v128, b: v128, c: v128, d: v128, scratch: usize): void {
  const worst = v128.load32_splat(heap);
  const low = v128.or(f32x4.ge(a, worst), f32x4.ge(b, worst));
  if (!v128.any_true(v128.or(low, v128.or(f32x4.ge(c, worst), f32x4.ge(d, worst))))) return;
  v128.store(scratch, a);
  v128.store(scratch, b, 16);
  v128.store(scratch, c, 32);
  v128.store(scratch, d, 48);
  for (let at: u32 = 0; at < PANEL; at++) {
    const score = load<f32>(scratch + at * 4);
    if (score >= load<f32>(heap) && !isWorse(score, first + at, heap))
      replaceWorst(heap, size, score, first + at);
  }
}

// @inline
export function mulAdd(a: v128, b: v128, c: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), c);
}

/** Writes the best `size` candidates of each of `rows` rows to `out`, the best first. */
export function topScores(
  stripe: u32,
  scratch: usize,
  _stripes: u32,
  factors: usize,
  rows: u32,
  rank: u32,
  panels: usize,
  panelCount: u32,
  size: u32,
  out: usize,
): void {
  const first = stripe * STRIPE_ROWS;
  const end = min(first + STRIPE_ROWS, rows);
  for (let entry = out + first * size * 8; entry < out + end * size * 8; entry += 8) {
    store<f32>(entry, -Infinity);
    store<u32>(entry, 0, 4);
  }
  const panelBytes = rank * PANEL * 4;
  const blockPanels = max<u32>(1, BLOCK_BYTES / panelBytes);
  for (let block: u32 = 0; block < panelCount; block += blockPanels) {
    for (let row = first; row < end; row += 2) {
      const own = factors + row * rank * 4;
      const next = row + 1 < end ? own + rank * 4 : own;
      for (let panel = block; panel < min(block + blockPanels, panelCount); panel++) {
        let a0 = f32x4.splat(0);
        let a1 = a0;
        let a2 = a0;
        let a3 = a0;
        let b0 = a0;
        let b1 = a0;
        let b2 = a0;
        let b3 = a0;
        let values = panels + panel * panelBytes;
        for (let at: u32 = 0; at < rank * 4; at += 4, values += PANEL * 4) {
          const a = v128.load32_splat(own + at);
          const b = v128.load32_splat(next + at);
          let four = v128.load(values);
          a0 = mulAdd(a, four, a0);
          b0 = mulAdd(b, four, b0);
          four = v128.load(values, 16);
          a1 = mulAdd(a, four, a1);
          b1 = mulAdd(b, four, b1);
          four = v128.load(values, 32);
          a2 = mulAdd(a, four, a2);
          b2 = mulAdd(b, four, b2);
          four = v128.load(values, 48);
          a3 = mulAdd(a, four, a3);
          b3 = mulAdd(b, four, b3);
        }
        offer(out + row * size * 8, size, panel * PANEL, a0, a1, a2, a3, scratch);
        if (next !== own) offer(out + (row + 1) * size * 8, size, panel * PANEL, b0, b1, b2, b3, scratch);
      }
    }
  }
  for (let heap = out + first * size * 8; heap < out + end * size * 8; heap += size * 8) {
    for (let left = size - 1; left > 0; left--) {
      const worst = load<u64>(heap);
      replaceWorst(heap, left, load<f32>(heap + left * 8), load<u32>(heap + left * 8, 4));
      store<u64>(heap + left * 8, worst);
    }
  }
}
