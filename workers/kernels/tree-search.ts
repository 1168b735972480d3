import { hash, rangeStart } from "./worker";
import { Column, TreeArena } from "./tree-layout";
import { SplitInfo, SPLIT_INFO_BYTES, RANK_BYTES, Rules } from "./tree-split-info";
import { searchClasses } from "./tree-search-classes";
import { searchGradients } from "./tree-search-gradients";

/**
 * For each listed column: adds the workers' partial histograms to `built`, and subtracts that from `sibling`, which
 * holds the parent's histogram until then. It writes their best splits to `splitInfos`, [column][2]. Bit 0 of `wanted`
 * asks for the split of `built`, and bit 1 for that of `sibling`. `order` receives the order of categories.
 */
export function searchSplits(
  stripe: u32,
  scratch: usize,
  stripes: u32,
  arena: TreeArena,
  rules: Rules,
  list: usize,
  columns: u32,
  allowed: usize,
  built: usize,
  sibling: usize,
  wanted: u32,
  splitInfos: usize,
  order: usize,
  seed: u32,
): void {
  const partials = load<u32>(arena.workerTable) - 1;
  const end = rangeStart(columns, stripe + 1, stripes);
  for (let index = rangeStart(columns, stripe, stripes); index < end; index++) {
    const column = Column.at(list, index);
    const offset = column.firstBin * arena.binBytes;
    const bytes = column.bins * arena.binBytes;
    for (let partial: u32 = 0; partial < partials; partial++)
      combine(built + offset, arena.partials + partial * arena.histogramBytes + offset, bytes, false);
    if ((wanted & 2) !== 0) combine(sibling + offset, built + offset, bytes, true);

    for (let child: u32 = 0; child < 2; child++) {
      if ((wanted & (1 << child)) === 0) continue;
      const address = splitInfos + (index * 2 + child) * SPLIT_INFO_BYTES;
      for (let at: u32 = 0; at < SPLIT_INFO_BYTES; at += 16) v128.store(address + at, f64x2.splat(0));
      const info = changetype<SplitInfo>(address);
      const bins = (child === 0 ? built : sibling) + offset;
      const columnOrder = order + (column.firstBin * 2 + child * column.bins) * RANK_BYTES;
      const mask: usize = allowed === 0 ? 0 : allowed + column.firstBin;
      const random = hash(hash(seed + child) + column.firstBin);
      if (arena.classes > 0)
        searchClasses(info, column, bins, columnOrder, mask, rules, arena, random, scratch);
      else searchGradients(info, column, bins, columnOrder, mask, rules, arena.countBits, random);
    }
  }
}

// @inline
function combine(target: usize, other: usize, bytes: u32, isSubtracted: bool): void {
  for (let at: u32 = 0; at < bytes; at += 16) {
    const columnOrder = v128.load(target + at);
    const change = v128.load(other + at);
    v128.store(target + at, isSubtracted ? i64x2.sub(columnOrder, change) : i64x2.add(columnOrder, change));
  }
}
