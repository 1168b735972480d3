// RESTORE and VACUUM.
import { KindlingError } from "../../core/errors.ts";
import type { Add, Remove } from "../../data/delta/actions.ts";
import { vectorFile } from "../../data/delta/deletion-vectors.ts";
import { requireWritable } from "../../data/delta/features.ts";
import { mapSome, TableFolder } from "../../data/delta/log.ts";
import { loadSnapshot, type Snapshot } from "../../data/delta/snapshot.ts";
import { isHiddenPath, normalizePath } from "../../workspace/paths.ts";
import { requireLocal } from "../../workspace/remote/address.ts";
import { localSource } from "../io/local-rows.ts";
import { scan, type Plan } from "../plan/plan.ts";
import type { Run } from "../run.ts";
import { settingOf } from "../settings.ts";
import { sqlState } from "../sql-state.ts";
import { requireAllowed, Transaction } from "./commit.ts";
import { snapshotAsOf, type AsOf } from "./read.ts";

const HOURS: Record<string, number> = { second: 1 / 3600, minute: 1 / 60, hour: 1, day: 24, week: 168 };
const RETENTION_CHECK = "spark.databricks.delta.retentionDurationCheck.enabled";

const sizeOf = (files: readonly Add[]) => files.reduce((bytes, { size }) => bytes + size, 0);
const onlyIn = (one: Snapshot, other: Snapshot) =>
  [...one.files].flatMap(([key, add]) => (other.files.has(key) ? [] : add));

/** The data file that an action names, and its deletion vector's. */
function filesOf({ path, deletionVector }: Add | Remove, folder: TableFolder): string[] {
  const vector = deletionVector && vectorFile(deletionVector, folder);
  return [folder.inside(path), ...(vector ? [vector] : [])];
}

/** Makes an earlier version the latest, by a new commit. */
export async function restoreDelta(path: string, asOf: AsOf, run: Run): Promise<Plan> {
  const folder = new TableFolder(requireLocal(path), run.files);
  const [base, old] = [await loadSnapshot(folder, run), await snapshotAsOf(folder, asOf, run)];
  const [added, removed] = [onlyIn(old, base), onlyIn(base, old)];
  requireAllowed(base, "RESTORE", removed.length > 0);
  await mapSome(
    added.flatMap((add) => filesOf(add, folder)),
    (inside) => folder.stat(inside),
  );
  const metrics = {
    tableSizeAfterRestore: sizeOf([...old.files.values()]),
    numOfFilesAfterRestore: old.files.size,
    numRemovedFiles: removed.length,
    numRestoredFiles: added.length,
    removedFilesSize: sizeOf(removed),
    restoredFilesSize: sizeOf(added),
  };
  await new Transaction(folder, base, run).perform(async () => ({
    operation: "RESTORE",
    parameters: { version: String(old.version) },
    metrics,
    first: [{ metaData: { ...old.metadata, format: { provider: "parquet", options: {} } } }],
    added,
    removed,
  }));
  const columns = Object.keys(metrics).map((name) => `${name.replace(/[A-Z]/g, "_$&").toLowerCase()} BIGINT`);
  return scan(localSource([Object.values(metrics)], columns.join(", ")));
}

/** Removes the files that no version of the last `hours` has used. They go to the bin. */
export async function vacuumDelta(path: string, hours: number | undefined, run: Run): Promise<Plan> {
  const folder = new TableFolder(requireLocal(path), run.files);
  const { protocol, metadata, fields, files, removed } = await loadSnapshot(folder, run);
  requireWritable(folder.name, protocol, metadata, fields);
  const retention = metadata.configuration["delta.deletedFileRetentionDuration"] ?? "1 week";
  const [, count, unit] =
    /^(?:interval )?(\d+) (second|minute|hour|day|week)s?$/.exec(retention.toLowerCase()) ?? [];
  if (!unit)
    throw new KindlingError(
      `Kindling cannot read the table's delta.deletedFileRetentionDuration, "${retention}". Run VACUUM in Spark.`,
    );
  const least = Number(count) * HOURS[unit];
  if (
    hours !== undefined &&
    !(hours >= least) &&
    !(hours >= 0 && /^false$/i.test(settingOf(sqlState(run.session), RETENTION_CHECK) ?? ""))
  )
    throw new KindlingError(
      `With under ${least} hours, VACUUM may remove files that another reader or writer is using. If there is none, set ${RETENTION_CHECK} to false.`,
      { kind: "argument" },
    );
  const since = Date.now() - (hours ?? least) * 3_600_000;
  const recent = [...removed.values()].filter(({ deletionTimestamp }) => deletionTimestamp > since);
  // In lower case, as a disk may list a folder in another case than the log has it.
  const keyOf = (inside: string) => normalizePath(inside).normalize().toLowerCase();
  const kept = new Set(
    [...files.values(), ...recent].flatMap((action) => filesOf(action, folder)).map(keyOf),
  );
  const listed = await run.files.list(folder.pathOf(""));
  const log = listed.map((file) => file.path.indexOf("_delta_log/")).filter((at) => at >= 0);
  const top = log.reduce((least, at) => Math.min(least, at));
  for (const { path: own, modified } of listed) {
    const inside = own.slice(top);
    const isData = /(\.parquet|(^|\/)deletion_vector_[^/]*\.bin)$/.test(inside) && !isHiddenPath(inside);
    if (isData && modified <= since && !kept.has(keyOf(inside))) await run.files.remove(own);
  }
  return scan(localSource([[folder.name]], "path STRING"));
}
