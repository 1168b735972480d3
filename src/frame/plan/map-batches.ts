import { ROW_ID } from "../../data/source.ts";
import { computeExpr } from "../expr/resolve.ts";
import { newFieldId } from "../expr/scope.ts";
import { withBatchResults } from "./batches.ts";
import type { MapBatches } from "./plan.ts";
import { compile, inputFor, readsCache, type Relation, type Step } from "./relation.ts";
import { limited } from "./stage.ts";

/** These come back from Arrow unchanged. */
const PLAIN_KINDS = ["int", "bigint", "double"];
/** A guess at a computed list's size, such as the places of a short text's words. */
const BYTES_PER_LIST = 128;

/** Nothing runs unless one of the results is demanded. */
export function mapBatchesStep(plan: MapBatches, input: Relation): Step {
  const args = plan.args.map((arg) => ({ ...computeExpr(input, arg), id: newFieldId() }));
  const outputs = plan.outputs.map((output) => ({ ...output, id: newFieldId() }));
  const lists = outputs.filter(({ type }) => type.kind === "array").length;
  const outputIds = new Set(outputs.map(({ id }) => id));
  const isOutput = (id: string) => outputIds.has(id);
  const plainIds = new Set(
    input.fields.flatMap(({ id, type }) => (PLAIN_KINDS.includes(type.kind) ? id : [])),
  );
  return {
    fields: [...input.fields, ...outputs],
    hidden: input.hidden,
    epoch: input.epoch,
    query(demand, caches) {
      if (![...demand.columns].some(isOutput)) return compile(input, demand, caches);
      const passed = [...demand.columns].filter((id) => !isOutput(id));
      const [columns, { firstRows }] = [new Set(passed), demand];
      const streaming = demand.streaming && {
        bytesAddedPerRow: demand.streaming.bytesAddedPerRow + lists * BYTES_PER_LIST,
      };
      const from = limited(
        inputFor(args, input, { ...demand, columns, streaming, anyOrder: undefined }, caches),
        firstRows,
      );
      // Only the cache's own table is sure to have its rows in the order of the results.
      const isCached = firstRows === undefined && readsCache(input, columns, caches);
      const cached = isCached ? compile(input, { columns }, caches) : undefined;
      const isPipelined = args.length > 0 && passed.every((id) => id === ROW_ID || plainIds.has(id));
      return withBatchResults(from, { args, outputs, passed, work: plan.work, isPipelined, cached });
    },
  };
}
