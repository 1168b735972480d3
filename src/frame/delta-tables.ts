// Delta tables, as SQL and the catalog use them. Their code loads when it is first needed.
import { analysis, KindlingError } from "../core/errors.ts";
import type { SaveMode } from "../data/write-parts.ts";
import { joinPath } from "../workspace/paths.ts";
import { isRemotePath } from "../workspace/remote/address.ts";
import type { Plan } from "./plan/plan.ts";
import type { Run } from "./run.ts";
import type { AsOf, DeltaCommand, Properties, TableFiles } from "./sql/statement.ts";
import { fullName } from "./warehouse.ts";

const delta = () => import("./delta/delta.ts");

export async function isDelta(path: string, run: Run): Promise<boolean> {
  if (isRemotePath(path)) return (await delta()).isDeltaTable(path, run);
  return (await run.files.list(joinPath(path, "_delta_log"))).length > 0;
}

/** `options` are those of USING delta, in lower case. */
export async function openDelta(
  path: string,
  asOf: AsOf | undefined,
  run: Run,
  options: Properties = {},
): Promise<Plan> {
  const named = { versionAsOf: options.versionasof, timestampAsOf: options.timestampasof };
  return (await delta()).deltaTable(path, asOf ?? named, run);
}

export const deltaKeys = async (path: string, run: Run): Promise<string[]> =>
  (await delta()).deltaPartitions(path, run);

interface Write {
  mode: SaveMode;
  partitionBy?: readonly string[];
  options?: Properties;
  keepsOtherPartitions?: boolean;
  operation?: string;
  properties?: Properties;
}

export const writeDelta = async (rows: Plan, path: string, write: Write, run: Run): Promise<void> =>
  (await delta()).saveDelta(rows, path, write, run);

export async function runDeltaCommand(
  command: DeltaCommand,
  { path, format, label }: TableFiles & { label: string },
  run: Run,
): Promise<Plan> {
  if (format !== "delta")
    throw new KindlingError(
      `"${label}" is no Delta table, so it keeps no history. Create one with USING delta, or see DESCRIBE EXTENDED.`,
      analysis("DELTA_ONLY_OPERATION"),
    );
  const { deltaDetail, deltaHistory, restoreDelta, vacuumDelta } = await delta();
  switch (command.command) {
    case "history":
      return deltaHistory(path, run, command.limit);
    case "detail":
      return deltaDetail(
        path,
        run,
        "name" in command.table ? `spark_catalog.${fullName(label, run)}` : undefined,
      );
    case "restore":
      return restoreDelta(path, command.asOf, run);
    case "vacuum":
      return vacuumDelta(path, command.hours, run);
  }
}
