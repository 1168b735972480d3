// Passes over a grown tree's leaves. `leaves` lists their nodes. `exactTargets` is [row][2]: the target and the weight.
import { addTo } from "./matrix";
import { hash, rangeStart } from "./worker";
import { countIn, TreeArena, startIn } from "./tree-layout";

/** Adds each leaf's value to the scores of its rows. */
export function addLeafValues(
  stripe: u32,
  _scratch: usize,
  stripes: u32,
  arena: TreeArena,
  leaves: usize,
  count: u32,
  values: usize,
  scores: usize,
): void {
  const end = rangeStart(arena.chunks, stripe + 1, stripes);
  for (let chunk = rangeStart(arena.chunks, stripe, stripes); chunk < end; chunk++) {
    const base = scores + chunk * arena.chunkRows * 8;
    for (let leaf: u32 = 0; leaf < count; leaf++) {
      const node: usize = load<u32>(leaves + leaf * 4);
      const value = load<f64>(values + leaf * 8);
      let at = arena.list(chunk, startIn(node, chunk));
      const last = at + countIn(node, chunk) * 2;
      for (; at + 8 <= last; at += 8) {
        addTo(base + <u32>load<u16>(at) * 8, value);
        addTo(base + <u32>load<u16>(at, 2) * 8, value);
        addTo(base + <u32>load<u16>(at, 4) * 8, value);
        addTo(base + <u32>load<u16>(at, 6) * 8, value);
      }
      for (; at < last; at += 2) addTo(base + <u32>load<u16>(at) * 8, value);
    }
  }
}

/** Writes [stripe][leaf][width] to `out`: the weight of each class, or the weight, the sum and the sum of squares. */
export function leafMoments(
  stripe: u32,
  _scratch: usize,
  stripes: u32,
  arena: TreeArena,
  leaves: usize,
  count: u32,
  exactTargets: usize,
  width: u32,
  out: usize,
): void {
  const base = out + stripe * count * width * 8;
  memory.fill(base, 0, count * width * 8);
  const end = rangeStart(arena.chunks, stripe + 1, stripes);
  for (let chunk = rangeStart(arena.chunks, stripe, stripes); chunk < end; chunk++) {
    const rows = exactTargets + chunk * arena.chunkRows * 16;
    for (let leaf: u32 = 0; leaf < count; leaf++) {
      const node: usize = load<u32>(leaves + leaf * 4);
      const sums = base + leaf * width * 8;
      let at = arena.list(chunk, startIn(node, chunk));
      const last = at + countIn(node, chunk) * 2;
      if (arena.classes > 0) {
        for (; at < last; at += 2) {
          const row = rows + <u32>load<u16>(at) * 16;
          addTo(sums + <u32>load<f64>(row) * 8, load<f64>(row, 8));
        }
        continue;
      }
      let weights: f64 = 0;
      let sum: f64 = 0;
      let squares: f64 = 0;
      for (; at < last; at += 2) {
        const row = rows + <u32>load<u16>(at) * 16;
        const weighted = load<f64>(row) * load<f64>(row, 8);
        weights += load<f64>(row, 8);
        sum += weighted;
        squares += weighted * load<f64>(row);
      }
      addTo(sums, weights);
      addTo(sums + 8, sum);
      addTo(sums + 16, squares);
    }
  }
}

/** One leaf's weighted quantile of the targets. `buffer` has 16 bytes a row, divided among leaves at `starts`. */
export function leafQuantiles(
  leaf: u32,
  _scratch: usize,
  _leafCount: u32,
  arena: TreeArena,
  leaves: usize,
  exactTargets: usize,
  quantile: f64,
  buffer: usize,
  starts: usize,
  out: usize,
): void {
  const node: usize = load<u32>(leaves + leaf * 4);
  const first = buffer + load<u32>(starts + leaf * 4) * 16;
  let end = first;
  let weight: f64 = 0;
  for (let chunk: u32 = 0; chunk < arena.chunks; chunk++) {
    const list = arena.list(chunk, startIn(node, chunk));
    for (let at = list; at < list + countIn(node, chunk) * 2; at += 2) {
      const row = exactTargets + (chunk * arena.chunkRows + load<u16>(at)) * 16;
      if (load<f64>(row, 8) === 0) continue;
      v128.store(end, v128.load(row));
      weight += load<f64>(row, 8);
      end += 16;
    }
  }
  store<f64>(out + leaf * 8, end === first ? 0 : selectByWeight(first, end, quantile * weight));
}

/** Weighted quickselect: the smallest value with at least the weight `wanted` at or below it. */
function selectByWeight(first: usize, end: usize, wanted: f64): f64 {
  let pivot: f64 = 0;
  while (end > first) {
    pivot = load<f64>(first + (hash(<u32>(end - first)) % (<u32>(end - first) / 16)) * 16);
    let below: f64 = 0;
    let upTo: f64 = 0;
    for (let at = first; at < end; at += 16) {
      below += load<f64>(at, 8) * f64(load<f64>(at) < pivot);
      upTo += load<f64>(at, 8) * f64(load<f64>(at) <= pivot);
    }
    const isLower = below >= wanted;
    if (!isLower && upTo >= wanted) return pivot;
    if (!isLower) wanted -= upTo;
    let kept = first;
    for (let at = first; at < end; at += 16) {
      const value = load<f64>(at);
      v128.store(kept, v128.load(at));
      kept += <u32>(isLower ? value < pivot : value > pivot) * 16;
    }
    end = kept;
  }
  return pivot;
}
