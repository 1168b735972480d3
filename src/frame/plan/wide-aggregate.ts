// The engine's time and memory grow with the square of a grouping's aggregates, so very many are computed in batches.
import type { AggregateCall } from "../expr/scope.ts";
import { SQL, type Query } from "./fragment.ts";
import { balanced } from "./stage.ts";

/** One that needs its values sorted or distinct has tables of its own, and counts as several. */
const SORTED_WEIGHT = 8;
/** Each aggregate with a FILTER has buffers for the arguments of all. */
const MOST_IN_BATCH = { weight: 300, buffers: 2500 };
/** A grouping is left whole up to this many times a batch's size. */
const WHOLE_BATCHES = 2;

class Load {
  private calls = 0;
  private filters = 0;
  private weight = 0;

  add(calls: readonly AggregateCall[]): this {
    for (const { distinct, order, filter } of calls) {
      this.calls++;
      this.filters += filter ? 1 : 0;
      this.weight += distinct || order ? SORTED_WEIGHT : 1;
    }
    return this;
  }

  get batches(): number {
    return Math.max(this.weight / MOST_IN_BATCH.weight, (this.filters * this.calls) / MOST_IN_BATCH.buffers);
  }
}

/** The `columns` of a grouping. `query` gives some of them, and always the same groups in the same order. */
export function inBatches(
  columns: ReadonlySet<string>,
  callsOf: (id: string) => readonly AggregateCall[],
  query: (columns: ReadonlySet<string>) => Query,
): Query {
  const [batches, whole] = [[new Set<string>()], new Load()];
  let load = new Load();
  for (const id of columns) {
    const calls = callsOf(id);
    if (calls.length > 0 && load.batches >= 1) {
      batches.push(new Set());
      load = new Load();
    }
    // Keys and the rows' numbers join whichever batch is being filled.
    batches.at(-1)!.add(id);
    load.add(calls);
    whole.add(calls);
  }
  if (whole.batches <= WHOLE_BATCHES) return query(columns);
  return balanced(batches.map(query), (first, second) => SQL`FROM (${first}) POSITIONAL JOIN (${second})`);
}
