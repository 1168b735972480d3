import { ROW_ID } from "../../data/source.ts";
import { compute, resolve } from "../expr/resolve.ts";
import { newFieldId } from "../expr/scope.ts";
import { computeBeside, computeInPassing, placeBeside } from "./compute-beside.ts";
import type { MapBatches } from "./plan.ts";
import { inputFor, type Relation, type Step } from "./relation.ts";

const PLAIN_KINDS = ["int", "bigint", "double"];
/** A guess at a computed list's size, such as the places of a short text's words. */
const BYTES_PER_LIST = 128;

/** Nothing runs unless one of the results is demanded. */
export function mapBatchesStep(plan: MapBatches, input: Relation): Step {
  const args = plan.args.map((arg) => compute(input, (scope) => resolve(arg, scope)));
  const outputs = plan.outputs.map((output) => ({ ...output, id: newFieldId() }));
  const lists = outputs.filter(({ type }) => type.kind === "array").length;
  const isOutput = (id: string) => outputs.some((output) => output.id === id);
  const plainIds = new Set(
    input.fields.flatMap(({ id, type }) => (PLAIN_KINDS.includes(type.kind) ? id : [])),
  );
  return {
    fields: [...input.fields, ...outputs],
    hidden: input.hidden,
    epoch: input.epoch,
    async compile(demand, run) {
      if (![...demand.columns].some(isOutput)) return run.compile(input, demand);
      if (demand.parts) demand.parts.bytesAddedPerRow += lists * BYTES_PER_LIST;
      const passed = [...demand.columns].filter((id) => !isOutput(id));
      const isStored = (id: string) => id === ROW_ID || input.fields.some((field) => field.id === id);
      // Only the cache's own table is sure to have its rows in the order of the results.
      if (run.session.caches.has(input.plan) && passed.every(isStored) && demand.firstRows === undefined) {
        const cached = await run.compile(input, { columns: new Set(passed) });
        const results = await plan.computeCached?.(run);
        if (results) return placeBeside(cached, results, { outputs, passed }, run);
      }
      const from = await inputFor(args, input, { ...demand, columns: new Set(passed) }, run);
      const rows = demand.firstRows === undefined ? from : `FROM (${from}) LIMIT ${demand.firstRows}`;
      const arePlain = passed.every((id) => id === ROW_ID || plainIds.has(id));
      return (arePlain && args.length > 0 ? computeInPassing : computeBeside)(
        rows,
        { args: args.map(({ sql }) => sql), outputs, passed, compute: plan.compute },
        run,
      );
    },
  };
}
