import { withRoom } from "../recommend/arrays.ts";
import { Tally, type Level, type Miner } from "./level.ts";

export const SET_END = -1;
export const SEQUENCE_END = -2;

/**
 * A row is a basket's rising items, then `SET_END`. A place is where the rest of a basket starts, then how many baskets
 * it stands for. As in an FP-tree, each level keeps only the frequent items, and merges the baskets that are then equal.
 */
class ItemsetMiner implements Miner {
  private readonly tally: Tally;
  /** A hash table of the merged baskets, and the start and weight of each. */
  private table: Int32Array = new Int32Array(0);
  private merged: Int32Array = new Int32Array(0);

  constructor(
    items: number,
    private readonly minCount: number,
  ) {
    this.tally = new Tally(items);
  }

  extend({ rows, places, starts }: Level, slot: number, into: Level): number {
    const { counts, touched } = this.tally;
    const [first, end] = [starts[slot], starts[slot + 1]];
    let [seen, read] = [0, 0];
    for (let place = first; place < end; place += 2) {
      const weight = places[place + 1];
      let at = places[place];
      for (let item = rows[at]; item >= 0; item = rows[++at]) {
        if (counts[item] === 0) touched[seen++] = item;
        counts[item] += weight;
      }
      read += at - places[place] + 1;
    }
    into.keepFrequent(this.tally, seen, this.minCount);
    if (into.size > 1) {
      into.rows = withRoom(into.rows, read);
      this.index(into, this.merge(rows, places, first, end, into));
    }
    return read;
  }

  /** Copies the frequent items of each basket that has two or more. Returns the length of `merged`. */
  private merge(rows: Int32Array, places: Int32Array, first: number, end: number, into: Level): number {
    const [{ slots }, { rows: out, starts }] = [this.tally, into];
    const shift = Math.clz32(end - first);
    const mask = -1 >>> shift;
    const table = (this.table = withRoom(this.table, mask + 1)).fill(-1, 0, mask + 1);
    const merged = (this.merged = withRoom(this.merged, end - first));
    let [length, used] = [0, 0];
    for (let place = first; place < end; place += 2) {
      let [next, hash] = [used, 0];
      for (let at = places[place], item = rows[at]; item >= 0; item = rows[++at]) {
        if (slots[item] < 0) continue;
        out[next++] = item;
        hash = Math.imul(hash ^ (hash >>> 15) ^ (item + 1), 0x9e3779b1);
      }
      if (next - used < 2) continue;
      out[next++] = SET_END;
      let cell = hash >>> shift;
      while (table[cell] >= 0 && !isRepeated(out, merged[table[cell]], used, next)) cell = (cell + 1) & mask;
      if (table[cell] >= 0) {
        merged[table[cell] + 1] += places[place + 1];
        continue;
      }
      table[cell] = length;
      merged[length++] = used;
      merged[length++] = places[place + 1];
      for (; used < next - 2; used++) starts[slots[out[used]] + 2] += 2;
      used = next;
    }
    return length;
  }

  private index(level: Level, length: number): void {
    const [{ slots }, { merged }, { rows, starts }, places] = [this.tally, this, level, level.makeRoom()];
    for (let basket = 0; basket < length; basket += 2) {
      for (let at = merged[basket] + 1; rows[at] >= 0; at++) {
        const slot = slots[rows[at - 1]] + 1;
        places[starts[slot]++] = at;
        places[starts[slot]++] = merged[basket + 1];
      }
    }
  }
}

function isRepeated(rows: Int32Array, earlier: number, first: number, end: number): boolean {
  for (let at = first; at < end; at++) if (rows[at] !== rows[earlier++]) return false;
  return true;
}

/**
 * A row is `SET_END`, then each set's rising items with `SET_END` after them, then `SEQUENCE_END`. The places are just
 * after each match of a pattern's last item. An extension is twice its item, and 1 more if it starts a new set.
 */
class SequenceMiner implements Miner {
  private readonly tally: Tally;
  /** The end of the last sequence that counted for each extension. */
  private readonly countedIn: Int32Array;
  /** Each extension that was found, then its place. */
  private found: Int32Array = new Int32Array(0);

  constructor(
    items: number,
    private readonly minCount: number,
  ) {
    this.tally = new Tally(2 * items);
    this.countedIn = new Int32Array(2 * items);
  }

  extend({ rows, places, starts }: Level, slot: number, into: Level): number {
    const [{ counts, touched, slots }, countedIn] = [this.tally, this.countedIn];
    let [found, length, seen] = [this.found, 0, 0];
    for (let place = starts[slot], last = starts[slot + 1]; place < last;) {
      let [at, end] = [places[place], places[place]];
      while (rows[end] !== SEQUENCE_END) end++;
      found = withRoom(found, length + 4 * (end - at));
      const before = length;
      // A new set may come anywhere after the first match, and each match's own set may grow.
      while (rows[at] >= 0) at++;
      for (; at < end; at++) {
        if (rows[at] < 0) continue;
        found[length++] = 2 * rows[at] + 1;
        found[length++] = at + 1;
      }
      for (at = -1; place < last && places[place] < end; place++) {
        // As in Spark, a set may repeat an item. Its first match leaves the most to follow.
        if (places[place] <= at) continue;
        for (at = places[place]; rows[at] >= 0; at++) {
          found[length++] = 2 * rows[at];
          found[length++] = at + 1;
        }
      }
      for (at = before; at < length; at += 2) {
        const item = found[at];
        if (counts[item] === 0) touched[seen++] = item;
        else if (countedIn[item] === end) continue;
        countedIn[item] = end;
        counts[item]++;
      }
    }
    this.found = found;
    into.rows = rows;
    into.keepFrequent(this.tally, seen, this.minCount);
    const next = into.starts;
    for (let at = 0; at < length; at += 2) if (slots[found[at]] >= 0) next[slots[found[at]] + 2]++;
    const out = into.makeRoom();
    for (let at = 0; at < length; at += 2)
      if (slots[found[at]] >= 0) out[next[slots[found[at]] + 1]++] = found[at + 1];
    return length;
  }
}

export const MINERS = { itemsets: ItemsetMiner, sequences: SequenceMiner };
