// Columns that a loop adds over one window, such as lags, are computed together. Each step would sort every column again.
import { ROW_ID } from "../../data/source.ts";
import type { Computed } from "../expr/resolve.ts";
import type { Layer } from "../expr/scope.ts";
import { SQL, type CachedPlans } from "./fragment.ts";
import type { Named, Relation } from "./relation.ts";

/** A selection's input and the columns that it computes. */
export interface Selected {
  input: Relation;
  values: readonly Named[];
}

/** Up to this many steps are left as they were written. */
const MOST_UNMERGED = 8;
/** How many of the columns may each read the one before. */
const MOST_IN_TURN = 16;

/**
 * One value whose layers add the `columns` that a run of selections computes, and the input of that run. Undefined
 * unless the run is long. A second sort by the same keys moves no row, so the last step's order serves for all.
 */
export function windowRun(
  last: Selected,
  columns: Iterable<string>,
  selectedBy: (relation: Relation) => Selected | undefined,
  caches: CachedPlans,
): { input: Relation; added: Computed } | undefined {
  const model = last.values.find(({ windowOrders }) => windowOrders?.length)!;
  // For each needed column, how many are computed from it in turn. The keys are always needed, to sort by.
  const turns = new Map([...columns, ...keyColumns(model), ROW_ID].map((id) => [id, 0]));
  const steps: Named[][] = [];
  let [step, input, deepest]: [Selected | undefined, Relation, number] = [last, last.input, 0];
  while (step?.values.every((value) => fits(value, model.windowOrders![0].keys)) && deepest < MOST_IN_TURN) {
    const made = step.values.filter(({ id }) => turns.has(id));
    for (const { id, uses } of made) {
      const turn = turns.get(id)! + 1;
      turns.delete(id);
      for (const used of uses) turns.set(used, Math.max(turn, turns.get(used) ?? 0));
      deepest = Math.max(deepest, turn);
    }
    steps.push(made);
    input = step.input;
    step = caches.has(input.plan) ? undefined : selectedBy(input);
  }
  if (steps.length <= MOST_UNMERGED) return undefined;
  const layers = steps
    .toReversed()
    .flatMap((made) => made.flatMap((value) => [...value.layers, layerOf(value)]));
  return { input, added: { ...model, uses: new Set(turns.keys()), layers } };
}

const keyColumns = ({ uses, windowOrders = [] }: Computed) =>
  (windowOrders[0].keys.match(/\w+/g) ?? []).filter((word) => uses.has(word));

/** Whether it sorts by these keys alone, and reads the rows' numbers only to break ties. */
function fits({ sql, layers, draws, guards, windowOrders = [] }: Computed, keys: string): boolean {
  const texts = [
    sql,
    ...layers.map(({ column }) => column?.sql.replaceAll(`${ROW_ID} ROWS BETWEEN`, "") ?? ROW_ID),
  ];
  return (
    draws.length + guards.length === 0 &&
    windowOrders.length === layers.length &&
    windowOrders.every((order) => order.keys === keys) &&
    !texts.some((text) => text.includes(ROW_ID))
  );
}

function layerOf({ id, sql }: Named): Layer {
  const layer: Layer = (from) => SQL`SELECT *, ${sql} AS ${id} FROM (${from})`;
  return Object.assign(layer, { column: { id, sql } });
}
