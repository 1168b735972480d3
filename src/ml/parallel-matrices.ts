// Each engine of the pool computes the features of a part of the rows, and writes them where training reads them.
import type { Remote } from "comlink";
import type { PoolDatabase } from "../compute/pool/pool-database.ts";
import { rowsIn } from "../data/source.ts";
import type { VectorPart } from "../data/vector-type.ts";
import type { Part } from "../frame/execute/parallel-scan.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { poolOf } from "./pool.ts";

/** What the engines may hold together, each with two parts' features. */
const MOST_HELD_BYTES = 2 ** 29;

/**
 * Makes the matrices `ids` from a plan with a vector for each, and returns their rows. Undefined where the main
 * engine must do it, and they may then hold some rows.
 */
export async function fillInParallel(
  plan: Plan,
  ids: readonly number[],
  layouts: readonly (readonly VectorPart[])[],
  run: Run,
): Promise<number | undefined> {
  const features = layouts.flatMap((parts, column) =>
    parts.map(
      ({ kind }, at) => `struct_extract(a${column}, 'p${at}')::${kind === "number" ? "DOUBLE" : "INTEGER"}`,
    ),
  );
  const scan = layouts.flat().some(({ kind }) => kind === "sparse")
    ? undefined
    : await run.parallelScan(plan);
  if (!scan) return undefined;
  const partBytes = 8 * features.length * Math.max(...scan.parts.map(rowsIn));
  const mostEngines = Math.floor(MOST_HELD_BYTES / (2 * partBytes));
  if (mostEngines === 0) return undefined;

  const pool = poolOf(run);
  await pool.onLead(run.signal, (lead) => lead.createMatrices(ids, layouts));
  const counted = new Map<number, { part: Part; result: number; rows: number }>();
  const writes: Promise<void>[] = [];
  let [written, total] = [0, 0];
  const engineOf = ({ database }: Part) => database as Remote<PoolDatabase>;
  // These calls cannot be stopped, since the memory that they take must reach the matrices that will free it.
  const write = async (part: Part, result: number, firstRow: number): Promise<void> => {
    const pieces = await engineOf(part).writeFeatures(result, layouts, firstRow);
    await pool.onLead(undefined, (lead) => lead.addPieces(ids, pieces));
  };
  const work = async (part: Part): Promise<void> => {
    const sql = `SELECT ${features.join(", ")} FROM (${part.sql})`;
    const select = (owner: number, macros: string) => engineOf(part).selectFeatures(sql, owner, macros);
    counted.set(part.index, { part, ...(await part.queries.statement(select)) });
    // A part's place is known once those before it have been counted.
    for (let next; (next = counted.get(written)); counted.delete(written++)) {
      writes.push(write(next.part, next.result, total));
      writes.at(-1)!.catch(() => undefined);
      total += next.rows;
    }
  };
  try {
    if (!(await scan.each(run, (query) => run.execute(query), work, mostEngines))) return undefined;
  } finally {
    for (const { part, result } of counted.values())
      engineOf(part)
        .dropFeatures(result)
        .catch(() => undefined);
    await Promise.allSettled(writes);
  }
  return (await Promise.allSettled(writes)).every(({ status }) => status === "fulfilled") ? total : undefined;
}
