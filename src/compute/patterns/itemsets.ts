import type { Job } from "../job.ts";
import type { Lists } from "../recommend/arrays.ts";
import { Level, sortRange } from "./level.ts";
import { SET_END } from "./miners.ts";
import { listingOrder, minCountOf, searchPatterns, type Patterns } from "./search.ts";

export interface Baskets extends Lists {
  /** The items are numbers below this, and none is twice in a basket. */
  itemCount: number;
  minSupport: number;
}

function countItems({ items, itemCount }: Baskets): Int32Array {
  const counts = new Int32Array(itemCount);
  for (let at = 0; at < items.length; at++) counts[items[at]]++;
  return counts;
}

function startOf({ starts, items }: Baskets, placeOf: Int32Array): Level {
  const [rows, places] = [
    new Int32Array(items.length + starts.length),
    new Int32Array(2 * starts.length - 2),
  ];
  for (let basket = 0, used = 0; basket + 1 < starts.length; basket++) {
    const first = (places[2 * basket] = used);
    places[2 * basket + 1] = 1;
    for (let at = starts[basket]; at < starts[basket + 1]; at++)
      if (placeOf[items[at]] >= 0) rows[used++] = placeOf[items[at]];
    sortRange(rows, first, used);
    rows[used++] = SET_END;
  }
  return Level.over(rows, places);
}

/** The sets of items that enough baskets hold. As in Spark, each lists its rarest item first. */
export async function findItemsets(job: Job, _matrices: unknown, baskets: Baskets): Promise<Patterns> {
  const support = { minSupport: baskets.minSupport, rows: baskets.starts.length - 1 };
  const { order, places } = listingOrder(countItems(baskets), minCountOf(support), true);
  const search = { kind: "itemsets", items: order.length, maxLength: Infinity, ...support } as const;
  const found = await searchPatterns(job, search, startOf(baskets, places));
  for (let at = 0; at < found.items.length; at++) found.items[at] = order[found.items[at]];
  return found;
}
