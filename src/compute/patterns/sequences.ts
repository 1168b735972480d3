import type { Job } from "../job.ts";
import type { Lists } from "../recommend/arrays.ts";
import { Level, sortRange } from "./level.ts";
import { SEQUENCE_END, SET_END } from "./miners.ts";
import { listingOrder, minCountOf, searchPatterns } from "./search.ts";

/** Lists of sets. Sequence `n` is the lists from `sequences[n]` up to `sequences[n + 1]`. */
export interface Sequences extends Lists {
  sequences: Int32Array;
}

export interface SequenceSearch extends Sequences {
  /** The items are numbers below this. */
  itemCount: number;
  minSupport: number;
  maxPatternLength: number;
}

function countItems({ sequences, starts, items, itemCount }: SequenceSearch): Int32Array {
  const [counts, countedIn] = [new Int32Array(itemCount), new Int32Array(itemCount)];
  for (let next = 1; next < sequences.length; next++) {
    for (let at = starts[sequences[next - 1]]; at < starts[sequences[next]]; at++) {
      if (countedIn[items[at]] !== next) counts[items[at]]++;
      countedIn[items[at]] = next;
    }
  }
  return counts;
}

function startOf({ sequences, starts, items }: Sequences, placeOf: Int32Array): Level {
  const rows = new Int32Array(items.length + starts.length + 2 * sequences.length);
  const places = new Int32Array(sequences.length - 1);
  let used = 0;
  for (let sequence = 0; sequence < places.length; sequence++) {
    places[sequence] = used;
    rows[used++] = SET_END;
    for (let set = sequences[sequence]; set < sequences[sequence + 1]; set++) {
      const first = used;
      for (let at = starts[set]; at < starts[set + 1]; at++)
        if (placeOf[items[at]] >= 0) rows[used++] = placeOf[items[at]];
      sortRange(rows, first, used);
      if (used > first) rows[used++] = SET_END;
    }
    rows[used++] = SEQUENCE_END;
  }
  return Level.over(rows, places);
}

/** The sequences of sets that enough rows hold. As in Spark, each set lists its commonest item first. */
export async function findSequences(
  job: Job,
  _matrices: unknown,
  given: SequenceSearch,
): Promise<Sequences & { counts: Int32Array }> {
  const support = { minSupport: given.minSupport, rows: given.sequences.length - 1 };
  const { order, places } = listingOrder(countItems(given), minCountOf(support), false);
  const search = {
    kind: "sequences",
    items: order.length,
    maxLength: given.maxPatternLength,
    ...support,
  } as const;
  const { starts: bounds, items, counts } = await searchPatterns(job, search, startOf(given, places));
  const [sequences, starts] = [new Int32Array(bounds.length), new Int32Array(items.length + 1)];
  let sets = 0;
  for (let pattern = 0; pattern < counts.length; pattern++) {
    for (let at = bounds[pattern]; at < bounds[pattern + 1]; at++) {
      if (items[at] & 1) starts[sets++] = at;
      items[at] = order[items[at] >> 1];
    }
    sequences[pattern + 1] = sets;
  }
  starts[sets] = items.length;
  return { sequences, starts: starts.slice(0, sets + 1), items, counts };
}
