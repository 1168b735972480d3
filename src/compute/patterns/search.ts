// The search for frequent patterns. Each task takes the patterns that start with some of the items.
import { countOf, KindlingError } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import { allocateZeros, copyToHeap, type Job, type Task } from "../job.ts";
import { randomShare } from "../random.ts";
import { intsAt, rangeBounds, withRoom, type Lists } from "../recommend/arrays.ts";
import { Level, type Miner } from "./level.ts";
import { MINERS } from "./miners.ts";

export const MOST_PATTERNS = 5_000_000;
const MOST_ITEMS = 2 ** 26;
const MOST_TASKS = 64;
const LEAST_TASK_PLACES = 20_000;
/** Between two checkpoints. */
const SLICE_WORK = 2 ** 18;
const PROBES = 7;
const SHARED = ["items", "counts", "starts", "places", "rows"] as const;

/** Each pattern's items, and how many rows hold it. */
export interface Patterns extends Lists {
  counts: Int32Array;
}

export interface Search {
  kind: keyof typeof MINERS;
  /** How many different items there are, and how many rows. */
  items: number;
  rows: number;
  minSupport: number;
  maxLength: number;
}

interface Share {
  search: Search;
  /** The address and length of each of the first level's arrays. */
  arrays: [number, number][];
  first: number;
  end: number;
  /** The address of the number of patterns that all tasks have found. */
  total: number;
}

export function minCountOf({ minSupport, rows }: Pick<Search, "minSupport" | "rows">): number {
  return Math.max(1, Math.ceil(minSupport * rows));
}

const minerOf = (search: Search): Miner => new MINERS[search.kind](search.items, minCountOf(search));

function tooMany(search: Search): KindlingError {
  const { kind, minSupport, rows } = search;
  const [pattern, row, way] =
    kind === "itemsets"
      ? ["itemset", "basket", "or leave out the items that nearly every basket has"]
      : ["pattern", "sequence", "or lower maxPatternLength"];
  return new KindlingError(
    `There are too many frequent ${pattern}s: millions, or far more. With minSupport ${minSupport}, one needs to be in only ` +
      `${minCountOf(search).toLocaleString("en-US")} of ${countOf(rows, row)}, and every part of a frequent ${pattern} is frequent too, ` +
      `so a long one brings very many. Raise minSupport and come down in steps, ${way}.`,
  );
}

/** Gives each pattern as its length, its last item and its count. The rest of it is in the patterns before. */
export const MINE_PATTERNS: Task<Share, Int32Array> = {
  name: "minePatterns",
  async run(job, { search, arrays, first, end, total }) {
    const root = Object.assign(new Level(), { size: end });
    SHARED.forEach((name, at) => (root[name] = intsAt(job, ...arrays[at])));
    const [miner, levels, next, everyones] = [minerOf(search), [root], [first], intsAt(job, total, 1)];
    const longest = search.kind === "itemsets" ? Math.log2(MOST_PATTERNS) : Infinity;
    let found: Int32Array = new Int32Array(1024);
    let [length, depth] = [0, 0];
    const mineSlice = () => {
      for (let work = 0; work < SLICE_WORK && depth >= 0; work += 8) {
        const [level, slot] = [levels[depth], next[depth]++];
        if (slot >= level.size) {
          depth--;
          continue;
        }
        // Every subset of an itemset is frequent too.
        if (depth + 1 > longest) throw tooMany(search);
        found = withRoom(found, length + 3);
        found[length++] = depth + 1;
        found[length++] = level.items[slot];
        found[length++] = level.counts[slot];
        if (depth + 1 === search.maxLength || level.starts[slot] === level.starts[slot + 1]) continue;
        work += miner.extend(level, slot, (levels[++depth] ??= new Level()));
        next[depth] = 0;
      }
    };
    while (depth >= 0) {
      const before = length;
      mineSlice();
      const added = (length - before) / 3;
      if (Atomics.add(everyones, 0, added) + added > MOST_PATTERNS) throw tooMany(search);
      await job.checkpoint();
    }
    return found.slice(0, length);
  },
};

/**
 * Knuth's estimate of a tree's size: the products of the numbers of choices on a random way down. Its mean is the true
 * size, so most of the probes passing a hundred times the limit by chance is rarer than one in a million.
 */
async function requireFewByProbes(job: Job, search: Search, miner: Miner, root: Level): Promise<void> {
  const levels = [new Level(), new Level()];
  let alarms = 0;
  for (let probe = 0; probe < PROBES && probe - alarms < PROBES / 2; probe++) {
    let [level, ways, estimate] = [root, 1, 0];
    for (let length = 1; level.size > 0; length++) {
      estimate += ways *= level.size;
      if (length === search.maxLength || estimate > 100 * MOST_PATTERNS) break;
      miner.extend(level, Math.floor(randomShare(probe, length) * level.size), levels[length % 2]);
      level = levels[length % 2];
      await job.checkpoint();
    }
    if (estimate > 100 * MOST_PATTERNS && ++alarms > PROBES / 2) throw tooMany(search);
  }
}

/** Every frequent pattern in the rows of `start`, each before its extensions. */
export async function searchPatterns(job: Job, search: Search, start: Level): Promise<Patterns> {
  const [miner, root] = [minerOf(search), new Level()];
  miner.extend(start, 0, root);
  await requireFewByProbes(job, search, miner, root);
  const { size, starts } = root;
  const share = Math.max(LEAST_TASK_PLACES, starts[size] / MOST_TASKS);
  const bounds = rangeBounds(size, share, (slot) => starts[slot + 1] - starts[slot]);
  const arrays = SHARED.map((name): [number, number] => [copyToHeap(job, root[name]), root[name].length]);
  const total = allocateZeros(job, 4);
  let done = 0;
  const parts = await Promise.all(
    bounds.slice(1).map(async (end, at, { length }) => {
      const part = await job.submit(MINE_PATTERNS, { search, arrays, first: bounds[at], end, total });
      done++;
      job.report(() => ({
        fraction: done / length,
        detail: `${countOf(search.rows, "row")}, ${countOf(intsAt(job, total, 1)[0], "pattern")}`,
      }));
      return part;
    }),
  );
  return spelledOut(parts, search);
}

function spelledOut(parts: Int32Array[], search: Search): Patterns {
  const count = sum(parts.map(({ length }) => length / 3));
  const [starts, counts] = [new Int32Array(count + 1), new Int32Array(count)];
  let pattern = 0;
  for (const part of parts) {
    for (let at = 0; at < part.length; at += 3, pattern++) {
      starts[pattern + 1] = starts[pattern] + part[at];
      counts[pattern] = part[at + 2];
      if (starts[pattern + 1] > MOST_ITEMS) throw tooMany(search);
    }
  }
  const items = new Int32Array(starts[count]);
  pattern = 0;
  for (const part of parts) {
    for (let at = 0; at < part.length; at += 3, pattern++) {
      const last = starts[pattern + 1] - 1;
      for (let place = starts[pattern]; place < last; place++)
        items[place] = items[place - starts[pattern] + starts[pattern - 1]];
      items[last] = part[at + 1];
    }
  }
  return { starts, items, counts };
}

/**
 * The frequent items in the order in which a pattern lists them, and each item's place in that, or -1.
 * Of two that are as frequent, the one that was seen later comes first.
 */
export function listingOrder(counts: Int32Array, minCount: number, isRarestFirst: boolean) {
  const order = counts
    .map((_, item) => item)
    .filter((item) => counts[item] >= minCount)
    .sort((a, b) => (isRarestFirst ? 1 : -1) * (counts[a] - counts[b]) || b - a);
  const places = new Int32Array(counts.length).fill(-1);
  order.forEach((item, place) => (places[item] = place));
  return { order, places };
}
