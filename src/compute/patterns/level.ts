// What the searches for itemsets and for sequences share. Both grow a pattern one item at a time, depth first, and
// look for its extensions only in the rows that hold it.
import { withRoom } from "../recommend/arrays.ts";

/** The frequent extensions of one pattern. A search keeps one for each depth, and reuses its arrays. */
export class Level {
  size = 0;
  /** They rise. */
  items: Int32Array = new Int32Array(16);
  counts: Int32Array = new Int32Array(16);
  /** Where each extension's `places` start. */
  starts: Int32Array = new Int32Array(17);
  /** Where in `rows` to look for what may follow. */
  places: Int32Array = new Int32Array(16);
  rows: Int32Array = new Int32Array(16);

  /** A start whose only extension is found at these places. */
  static over(rows: Int32Array, places: Int32Array): Level {
    return Object.assign(new Level(), { size: 1, rows, places, starts: Int32Array.of(0, places.length) });
  }

  /** Takes the frequent ones among the first `seen` of `tally`'s items, and gives each its slot. It clears the counts. */
  keepFrequent({ touched, counts, slots }: Tally, seen: number, minCount: number): void {
    const items = (this.items = withRoom(this.items, seen));
    let size = 0;
    for (let at = 0; at < seen; at++) {
      slots[touched[at]] = -1;
      if (counts[touched[at]] >= minCount) items[size++] = touched[at];
      else counts[touched[at]] = 0;
    }
    sortRange(items, 0, size);
    this.size = size;
    this.counts = withRoom(this.counts, size);
    this.starts = withRoom(this.starts, size + 2);
    this.starts[0] = this.starts[1] = 0;
    for (let slot = 0; slot < size; slot++) {
      this.counts[slot] = counts[items[slot]];
      counts[items[slot]] = this.starts[slot + 2] = 0;
      slots[items[slot]] = slot;
    }
  }

  /** Given each slot's number of places at `starts[slot + 2]`, makes `starts[slot + 1]` the next one to fill. */
  makeRoom(): Int32Array {
    for (let slot = 0; slot < this.size; slot++) this.starts[slot + 2] += this.starts[slot + 1];
    return (this.places = withRoom(this.places, this.starts[this.size + 1]));
  }
}

/** Working memory, with a place for every item. */
export class Tally {
  readonly counts: Int32Array;
  readonly touched: Int32Array;
  /** Each item's place in the level that is being made, or -1. */
  readonly slots: Int32Array;

  constructor(items: number) {
    [this.counts, this.touched, this.slots] = [0, 1, 2].map(() => new Int32Array(items));
  }
}

export interface Miner {
  /** Fills `into` with what may follow one extension of `from`. Returns about how much work that was. */
  extend(from: Level, slot: number, into: Level): number;
}

export function sortRange(values: Int32Array, first: number, end: number): void {
  if (end - first > 32) return void values.subarray(first, end).sort();
  for (let next = first + 1; next < end; next++) {
    const value = values[next];
    let at = next;
    for (; at > first && values[at - 1] > value; at--) values[at] = values[at - 1];
    values[at] = value;
  }
}
