// Delta tables, as SQL and the catalog use them.
import { KindlingError } from "../core/errors.ts";
import type { Plan } from "./plan/plan.ts";
import type { Run } from "./run.ts";

export async function isDelta(path: string, { files }: Run): Promise<boolean> {
  return (await files.list(`${path}/_delta_log`)).length > 0;
}

function refuse(): never {
  throw new KindlingError("Kindling does not support Delta tables. Use Parquet.", { kind: "unsupported" });
}

export const openDelta = (..._: unknown[]): Promise<Plan> => refuse();
export const deltaKeys = (..._: unknown[]): Promise<string[]> => refuse();
export const writeDelta = (..._: unknown[]): Promise<void> => refuse();
export const runDeltaCommand = (..._: unknown[]): Promise<Plan> => refuse();
