import { analysis, isStopped, KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { untilStopped } from "../../core/stop.ts";
import { latestIn, loadSnapshot, type Snapshot } from "../../data/delta/snapshot.ts";
import { TableFolder } from "../../data/delta/log.ts";
import { SnapshotSource } from "../../data/delta/snapshot-source.ts";
import { allNullable } from "../../data/nullability.ts";
import type { Source } from "../../data/source.ts";
import { sameType, TIMESTAMP } from "../../data/types.ts";
import { isRemotePath } from "../../workspace/remote/address.ts";
import { alias, cast, literal } from "../expr/expression.ts";
import type { ScanFilesRequest } from "../formats/format.ts";
import { withVectorsRestored } from "../io/stored-vectors.ts";
import { ONE_ROW, scan, select, type Plan } from "../plan/plan.ts";
import { asRead } from "../plan/layout.ts";
import { collectRows } from "../results/collect.ts";
import type { Run } from "../run.ts";
import { commitsOf } from "./history.ts";
import { LiveTable } from "./live-table.ts";

/** An earlier state of a table. With neither, it is the latest. */
export interface AsOf {
  versionAsOf?: number | string;
  timestampAsOf?: string | Date;
}

/** A server that refuses to say holds no table that could be read. */
export async function isDeltaTable(path: string, run: Run): Promise<boolean> {
  const listing = untilStopped(run.signal, () => new TableFolder(path, run.files).list());
  return listing.then(
    (found) => latestIn(found) >= 0,
    (error: unknown) => (isRemotePath(path) && !isStopped(error) ? false : Promise.reject(error)),
  );
}

export async function scanDelta({ paths, options, declared }: ScanFilesRequest, run: Run): Promise<Source> {
  requireThat(paths.length === 1, "The path of a Delta table", "one folder", paths);
  const [, path = paths[0], versionAsOf] = /^(.*)@v(\d+)$/.exec(paths[0]) ?? [];
  const opened = await open(path, { ...options, versionAsOf: options.versionAsOf ?? versionAsOf }, run);
  const source = opened instanceof LiveTable ? opened.source() : opened;
  const asStruct = (fields: Source["columns"]) =>
    ({ kind: "struct", fields: fields.map(allNullable) }) as const;
  if (!declared || sameType(asStruct(declared), asStruct(source.columns))) return source;
  throw new KindlingError(
    `"${new TableFolder(path, run.files).name}" is a Delta table, which has its own schema. Leave out the schema, and cast the columns afterwards.`,
    analysis("DELTA_UNSUPPORTED_USER_SPECIFIED_SCHEMA"),
  );
}

/** The same plan for as long as the table's columns stay the same, so that caching it serves every query. */
export async function deltaTable(path: string, asOf: AsOf, run: Run): Promise<Plan> {
  const opened = await open(path, asOf, run);
  const read = { format: "delta", paths: [path] };
  if (!(opened instanceof LiveTable)) return asRead(await withVectorsRestored(scan(opened), run), read);
  const { schemaString: schema } = opened.snapshot.metadata;
  if (opened.shared?.schema === schema) return opened.shared.plan;
  const rows = scan(opened.source());
  const plan = asRead(await withVectorsRestored(rows, run), read);
  // The form of a vector depends on the rows.
  if (plan === rows) opened.shared = { schema, plan };
  return plan;
}

/** A remote table is not followed, since that would cost every action a request. */
function open(path: string, asOf: AsOf, run: Run): Promise<LiveTable | SnapshotSource> {
  const folder = new TableFolder(path, run.files);
  const isLive = !folder.isRemote && asOf.versionAsOf === undefined && asOf.timestampAsOf === undefined;
  return untilStopped<LiveTable | SnapshotSource>(run.signal, async () =>
    isLive ? LiveTable.open(folder, run) : SnapshotSource.open(await snapshotAsOf(folder, asOf, run), run),
  );
}

export async function snapshotAsOf(
  folder: TableFolder,
  { versionAsOf, timestampAsOf }: AsOf,
  run: Run,
): Promise<Snapshot> {
  if (timestampAsOf === undefined) {
    const isWhole = versionAsOf === undefined || /^\d{1,15}$/.test(String(versionAsOf));
    requireThat(isWhole, 'The option "versionAsOf"', "a whole number, 0 or more", versionAsOf);
    return loadSnapshot(folder, run, versionAsOf === undefined ? undefined : Number(versionAsOf));
  }
  if (versionAsOf !== undefined)
    throw new KindlingError("Give versionAsOf or timestampAsOf, but not both.", { kind: "argument" });
  const [{ time }] = await collectRows(
    select(ONE_ROW, [alias(cast(literal(timestampAsOf), TIMESTAMP), "time")]),
    run,
  );
  requireThat(
    time instanceof Date,
    'The option "timestampAsOf"',
    'a time such as "2025-03-01 08:30:00"',
    timestampAsOf,
  );
  const [wanted, commits] = [(time as Date).getTime(), await commitsOf(folder, run)];
  const found = commits.find((commit) => commit.time <= wanted);
  if (found && wanted <= commits[0].time) return loadSnapshot(folder, run, found.version);
  const [latest, earliest] = [commits[0], commits.at(-1)!].map((commit) =>
    new Date(commit.time).toISOString(),
  );
  throw new KindlingError(
    `The Delta table "${folder.name}" has versions from ${earliest} to ${latest}. Give a time between those, or none for the latest version.`,
    analysis(found ? "DELTA_TIMESTAMP_GREATER_THAN_COMMIT" : "DELTA_TIMESTAMP_EARLIER_THAN_COMMIT_RETENTION"),
  );
}
