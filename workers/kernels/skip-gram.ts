// Skip-gram with a hierarchical softmax: a word's vector learns to predict the turns on the way from the root of a
// tree to each word near it. src/compute/words/skip-gram.ts says how the work is divided.
import { mulAdd } from "./top-scores";

/** Addresses and sizes, in the order in which src/compute/words/skip-gram.ts writes them. */
@unmanaged
class Model {
  /** The text, as a number for each word. */
  text: usize;
  /** Three numbers each: a place in the text, and the start and end of its window. */
  windows: usize;
  /** Where each lane's windows start. */
  lanes: usize;
  vectors: usize;
  nodes: usize;
  /** Each lane's own copy of the upper nodes. */
  copies: usize;
  /** Three numbers a word: where its turns start, where its lower ones start, and the lane of those. */
  paths: usize;
  /** Twice a node's number, and 1 more for a turn to the right. */
  turns: usize;
  sigmoids: usize;
  /** For each place in the text, a byte with the lane of its word's lower turns. */
  branches: usize;
  rowBytes: u32;
  upperNodes: u32;
}

// The scratch memory lists the nodes of one step: each one's address, its visits, and how many of those turned left.
const VISITS: u32 = 512;
const LEFTS: u32 = 1024;
const SLOPES: u32 = 1536;
/** For each upper node, 1 more than its place in that list, or 0. */
const PLACES: u32 = 2048;

// @inline
function sumPairs(a: v128, b: v128): v128 {
  return f32x4.add(v128.shuffle<f32>(a, b, 0, 2, 4, 6), v128.shuffle<f32>(a, b, 1, 3, 5, 7));
}

/** 83 times each of the first two floats, rounded down exactly. Adding 2^52 leaves a whole number in the low bits. */
// @inline
function tablePlaces(values: v128): v128 {
  const scaled = f64x2.mul(f64x2.promote_low_f32x4(values), f64x2.splat(83));
  return f64x2.add(f64x2.floor(scaled), f64x2.splat(4503599627370496));
}

/** Four floats times a double, rounded once, as Spark does. */
// @inline
function scaledExactly(values: v128, factor: f64): v128 {
  const high = f64x2.promote_low_f32x4(v128.shuffle<f32>(values, values, 2, 3, 2, 3));
  const first = f32x4.demote_f64x2_zero(f64x2.mul(f64x2.promote_low_f32x4(values), f64x2.splat(factor)));
  return v128.shuffle<f32>(first, f32x4.demote_f64x2_zero(f64x2.mul(high, f64x2.splat(factor))), 0, 1, 4, 5);
}

/** Moves four values of a node along the word's vector, and returns `pull` with the node's share added. */
// @inline
function exchange(node: usize, values: v128, slope: v128, pull: v128): v128 {
  const before = v128.load(node);
  v128.store(node, mulAdd(slope, values, before));
  return mulAdd(slope, before, pull);
}

/** One step of gradient descent, for a word's vector and the `count` listed nodes. */
function descend(model: Model, vector: usize, list: usize, count: u32, stepSize: f64): void {
  const rowBytes = model.rowBytes;
  const sigmoids = model.sigmoids;
  const end = list + count * 4;
  v128.store(end, i32x4.splat(<i32>vector));
  for (let entry = list; entry < end; entry += 16) {
    const first = <usize>load<u32>(entry);
    const second = <usize>load<u32>(entry, 4);
    const third = <usize>load<u32>(entry, 8);
    const fourth = <usize>load<u32>(entry, 12);
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    let at: u32 = 0;
    do {
      const values = v128.load(vector + at);
      a = mulAdd(values, v128.load(first + at), a);
      b = mulAdd(values, v128.load(second + at), b);
      c = mulAdd(values, v128.load(third + at), c);
      d = mulAdd(values, v128.load(fourth + at), d);
      at += 16;
    } while (at < rowBytes);
    // As in Spark, the sigmoid comes from a table with 83 entries to a unit, and a margin beyond 6 teaches nothing.
    const margins = sumPairs(sumPairs(a, b), sumPairs(c, d));
    const isInside = f32x4.lt(f32x4.abs(margins), f32x4.splat(6));
    const shifted = v128.and(f32x4.add(margins, f32x4.splat(6)), isInside);
    const high = v128.shuffle<f32>(shifted, shifted, 2, 3, 2, 3);
    const places = i32x4.shl(v128.shuffle<f32>(tablePlaces(shifted), tablePlaces(high), 0, 2, 4, 6), 2);
    let chances = v128.load32_zero(sigmoids + i32x4.extract_lane(places, 0));
    chances = v128.load32_lane(sigmoids + i32x4.extract_lane(places, 1), chances, 1);
    chances = v128.load32_lane(sigmoids + i32x4.extract_lane(places, 2), chances, 2);
    chances = v128.load32_lane(sigmoids + i32x4.extract_lane(places, 3), chances, 3);
    const errors = f32x4.sub(v128.load(entry, LEFTS), f32x4.mul(v128.load(entry, VISITS), chances));
    v128.store(entry, v128.and(scaledExactly(errors, stepSize), isInside), SLOPES);
  }

  let at: u32 = 0;
  for (; at + 80 <= rowBytes; at += 80) {
    const own = vector + at;
    const x0 = v128.load(own);
    const x1 = v128.load(own, 16);
    const x2 = v128.load(own, 32);
    const x3 = v128.load(own, 48);
    const x4 = v128.load(own, 64);
    let p0 = f32x4.splat(0);
    let p1 = p0;
    let p2 = p0;
    let p3 = p0;
    let p4 = p0;
    let entry = list;
    do {
      const node = <usize>load<u32>(entry) + at;
      const slope = v128.load32_splat(entry, SLOPES);
      p0 = exchange(node, x0, slope, p0);
      p1 = exchange(node + 16, x1, slope, p1);
      p2 = exchange(node + 32, x2, slope, p2);
      p3 = exchange(node + 48, x3, slope, p3);
      p4 = exchange(node + 64, x4, slope, p4);
      entry += 4;
    } while (entry < end);
    v128.store(own, f32x4.add(x0, p0));
    v128.store(own, f32x4.add(x1, p1), 16);
    v128.store(own, f32x4.add(x2, p2), 32);
    v128.store(own, f32x4.add(x3, p3), 48);
    v128.store(own, f32x4.add(x4, p4), 64);
  }
  for (; at < rowBytes; at += 16) {
    const values = v128.load(vector + at);
    let pull = f32x4.splat(0);
    for (let entry = list; entry < end; entry += 4)
      pull = exchange(<usize>load<u32>(entry) + at, values, v128.load32_splat(entry, SLOPES), pull);
    v128.store(vector + at, f32x4.add(values, pull));
  }
}

/** Lists the nodes of some turns, and returns how many there are. */
// @inline
function listTurns(model: Model, first: u32, end: u32, list: usize): u32 {
  for (let at = first, entry = list; at < end; at++, entry += 4) {
    const turn = load<u32>(model.turns + at * 4);
    store<u32>(entry, model.nodes + (turn >> 1) * model.rowBytes);
    store<f32>(entry, 1, VISITS);
    store<f32>(entry, <f32>(<i32>(~turn & 1)), LEFTS);
  }
  return end - first;
}

// @inline
function vectorAt(model: Model, place: u32): usize {
  return model.vectors + load<u32>(model.text + place * 4) * model.rowBytes;
}

// @inline
function pathAt(model: Model, place: u32): usize {
  return model.paths + load<u32>(model.text + place * 4) * 12;
}

/** Spark's own order, for `count` windows: each word of a window predicts the one in its middle. */
export function skipGramInOrder(
  _stripe: u32,
  scratch: usize,
  _stripes: u32,
  model: Model,
  stepSize: f64,
  count: u32,
): void {
  for (let window = model.windows; window < model.windows + count * 12; window += 12) {
    const middle = load<u32>(window);
    const path = pathAt(model, middle);
    for (let place = load<u32>(window, 4); place < load<u32>(window, 8); place++) {
      const turns = listTurns(model, load<u32>(path), load<u32>(path, 12), scratch);
      if (place !== middle && turns > 0) descend(model, vectorAt(model, place), scratch, turns, stepSize);
    }
  }
}

/** A lane's words predict the upper turns of their neighbours, up to `together` of them in one step. */
export function skipGramUpper(
  lane: u32,
  scratch: usize,
  _lanes: u32,
  model: Model,
  stepSize: f64,
  together: u32,
): void {
  const copy = model.copies + lane * model.upperNodes * model.rowBytes;
  memory.copy(copy, model.nodes, model.upperNodes * model.rowBytes);
  const end = model.windows + load<u32>(model.lanes + lane * 4, 4) * 12;
  for (let window = model.windows + load<u32>(model.lanes + lane * 4) * 12; window < end; window += 12) {
    const middle = load<u32>(window);
    const last = load<u32>(window, 8);
    for (let place = load<u32>(window, 4); place < last;) {
      for (let at: u32 = 0; at < model.upperNodes; at += 16) v128.store(scratch + at, i32x4.splat(0), PLACES);
      let count: u32 = 0;
      for (let taken: u32 = 0; taken < together && place < last; place++) {
        if (place === middle) continue;
        taken++;
        const path = pathAt(model, place);
        for (let at = load<u32>(path); at < load<u32>(path, 4); at++) {
          const turn = load<u32>(model.turns + at * 4);
          const known = <u32>load<u8>(scratch + (turn >> 1), PLACES);
          // No branch, since a processor could not foresee it. The entry after the last is always empty.
          store<f32>(scratch + count * 4, 0, VISITS);
          store<f32>(scratch + count * 4, 0, LEFTS);
          count += u32(known === 0);
          const number = known | (count & -u32(known === 0));
          const entry = scratch + number * 4 - 4;
          store<u8>(scratch + (turn >> 1), number, PLACES);
          store<u32>(entry, copy + (turn >> 1) * model.rowBytes);
          store<f32>(entry, load<f32>(entry, VISITS) + 1, VISITS);
          store<f32>(entry, load<f32>(entry, LEFTS) + <f32>(<i32>(~turn & 1)), LEFTS);
        }
      }
      if (count > 0) descend(model, vectorAt(model, middle), scratch, count, stepSize);
    }
  }
}

/** A lane's words predict the lower turns of those neighbours whose branch is in the lane `shift` further on. */
export function skipGramLower(
  lane: u32,
  scratch: usize,
  lanes: u32,
  model: Model,
  stepSize: f64,
  shift: u32,
): void {
  const wanted = i8x16.splat(<i8>((lane + shift) % lanes));
  const end = model.windows + load<u32>(model.lanes + lane * 4, 4) * 12;
  for (let window = model.windows + load<u32>(model.lanes + lane * 4) * 12; window < end; window += 12) {
    const middle = load<u32>(window);
    const last = load<u32>(window, 8);
    for (let first = load<u32>(window, 4); first < last; first += 16) {
      let places = <u32>i8x16.bitmask(i8x16.eq(v128.load(model.branches + first), wanted));
      places &= (1 << min<u32>(last - first, 16)) - 1;
      places &= ~(u32(middle - first < 16) << (middle - first));
      for (; places !== 0; places &= places - 1) {
        const path = pathAt(model, first + ctz(places));
        const turns = listTurns(model, load<u32>(path, 4), load<u32>(path, 12), scratch);
        if (turns > 0) descend(model, vectorAt(model, middle), scratch, turns, stepSize);
      }
    }
  }
}
