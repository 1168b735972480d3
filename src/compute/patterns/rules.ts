import { KindlingError } from "../../core/errors.ts";
import type { Job } from "../job.ts";
import { avalanche } from "../murmur.ts";
import { withRoom } from "../recommend/arrays.ts";
import { MOST_PATTERNS, type Patterns } from "./search.ts";

/** Three itemsets a rule, by their numbers: its antecedent, its consequent of one item, and the two together. */
export type Rules = Int32Array;

/** Finds an itemset by the sum of its items' hashes, from which one item is easily taken. */
class ItemsetTable {
  readonly hashes: Int32Array;
  private readonly cells: Int32Array;

  constructor(private readonly itemsets: Patterns) {
    const { starts, items, counts } = itemsets;
    this.hashes = new Int32Array(counts.length);
    this.cells = new Int32Array(2 ** (33 - Math.clz32(counts.length))).fill(-1);
    const mask = this.cells.length - 1;
    for (let set = 0; set < counts.length; set++) {
      for (let at = starts[set]; at < starts[set + 1]; at++) this.hashes[set] += avalanche(items[at] + 1);
      let cell = this.hashes[set] & mask;
      while (this.cells[cell] >= 0) cell = (cell + 1) & mask;
      this.cells[cell] = set;
    }
  }

  /** The itemset that is `whole` without the item at `skipped`, or -1. All itemsets list their items in one order. */
  without(whole: number, skipped: number): number {
    const { starts, items } = this.itemsets;
    const [hash, mask] = [(this.hashes[whole] - avalanche(items[skipped] + 1)) | 0, this.cells.length - 1];
    for (let cell = hash & mask; this.cells[cell] >= 0; cell = (cell + 1) & mask) {
      const set = this.cells[cell];
      if (this.hashes[set] !== hash) continue;
      let isSame = starts[set + 1] - starts[set] === starts[whole + 1] - starts[whole] - 1;
      for (let at = starts[whole], own = starts[set]; isSame && at < starts[whole + 1]; at++)
        isSame = at === skipped || items[at] === items[own++];
      if (isSame) return set;
    }
    return -1;
  }
}

export async function findRules(
  job: Job,
  _matrices: unknown,
  { minConfidence, ...itemsets }: Patterns & { minConfidence: number },
): Promise<Rules> {
  const { starts, items, counts } = itemsets;
  const [table, alone] = [new ItemsetTable(itemsets), [] as number[]];
  for (let set = 0; set < counts.length; set++)
    if (starts[set + 1] - starts[set] === 1) alone[items[starts[set]]] = set;
  let [rules, length]: [Int32Array, number] = [new Int32Array(0), 0];
  for (let whole = 0; whole < counts.length; whole++) {
    for (let at = starts[whole]; at < starts[whole + 1]; at++) {
      const antecedent = table.without(whole, at);
      if (antecedent < 0 || counts[whole] / counts[antecedent] < minConfidence) continue;
      rules = withRoom(rules, length + 3);
      rules[length++] = antecedent;
      rules[length++] = alone[items[at]];
      rules[length++] = whole;
    }
    if (length > 3 * MOST_PATTERNS) {
      throw new KindlingError(
        `There are too many rules: over ${MOST_PATTERNS.toLocaleString("en-US")} have a confidence of ${minConfidence} or more. ` +
          `Raise minConfidence, or fit again with a higher minSupport.`,
      );
    }
    if (whole % 4096 > 0) continue;
    job.report(() => ({ fraction: whole / counts.length }));
    await job.checkpoint();
  }
  return rules.slice(0, length);
}
