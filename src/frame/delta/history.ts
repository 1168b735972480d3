// What a Delta table tells of itself.
import { mapSome, TableFolder } from "../../data/delta/log.ts";
import { loadSnapshot, notATable } from "../../data/delta/snapshot.ts";
import { localSource } from "../io/local-rows.ts";
import { scan, type Plan } from "../plan/plan.ts";
import type { Run } from "../run.ts";

/** Delta Lake's columns. */
const HISTORY = `version BIGINT, timestamp TIMESTAMP, userId STRING, userName STRING, operation STRING,
  operationParameters MAP<STRING, STRING>,
  job STRUCT<jobId: STRING, jobName: STRING, jobRunId: STRING, runId: STRING, jobOwnerId: STRING, triggerType: STRING>,
  notebook STRUCT<notebookId: STRING>, clusterId STRING, readVersion BIGINT, isolationLevel STRING, isBlindAppend BOOLEAN,
  operationMetrics MAP<STRING, STRING>, userMetadata STRING, engineInfo STRING`;
const DETAIL = `format STRING, id STRING, name STRING, description STRING, location STRING, createdAt TIMESTAMP,
  lastModified TIMESTAMP, partitionColumns ARRAY<STRING>, clusteringColumns ARRAY<STRING>, numFiles BIGINT, sizeInBytes BIGINT,
  properties MAP<STRING, STRING>, minReaderVersion INT, minWriterVersion INT, tableFeatures ARRAY<STRING>`;
const JOB = ["jobId", "jobName", "jobRunId", "runId", "jobOwnerId", "triggerType"];
/** The features that each version of the protocol adds, before they were listed by name. */
const BY_WRITER_VERSION = [
  [],
  [],
  ["appendOnly", "invariants"],
  ["checkConstraints"],
  ["changeDataFeed", "generatedColumns"],
  ["columnMapping"],
  ["identityColumns"],
];
/** The last that a timestamp can show. */
const LAST_TIME = Date.UTC(9999, 11, 31);

export interface Commit {
  version: number;
  /** Milliseconds since 1970. */
  time: number;
  info: Record<string, unknown>;
}

const isTime = (time: unknown): time is number => typeof time === "number" && time >= 0 && time < LAST_TIME;

/** The latest first. A commit's own time counts before its file's, which a copy of the table loses. */
export async function commitsOf(folder: TableFolder, run: Run, limit = Infinity): Promise<Commit[]> {
  const listed = [...(await folder.list(true)).commits];
  if (listed.length === 0) throw notATable(folder);
  const commits = await mapSome(listed.slice(Math.max(0, listed.length - limit)), async ([version, file]) => {
    await run.yieldToEvents();
    const info = (await folder.commit(version)).find(({ commitInfo }) => commitInfo)?.commitInfo ?? {};
    return { version, time: [info.inCommitTimestamp, info.timestamp].find(isTime) ?? file.modified, info };
  });
  // Writers' clocks differ.
  for (const [at, commit] of commits.entries())
    if (at > 0) commit.time = Math.max(commit.time, commits[at - 1].time + 1);
  return commits.toReversed();
}

const textOf = (value: unknown) =>
  typeof value === "string" ? value : value === undefined || value === null ? null : JSON.stringify(value);
const textsOf = (map: unknown) =>
  map && typeof map === "object"
    ? new Map(Object.entries(map).map(([key, value]) => [key, textOf(value)]))
    : null;
const structOf = (map: unknown, names: string[]) =>
  map ? names.map((name) => textsOf(map)?.get(name) ?? null) : null;

export async function deltaHistory(path: string, run: Run, limit?: number): Promise<Plan> {
  const rows = (await commitsOf(new TableFolder(path, run.files), run, limit)).map(
    ({ version, time, info }) => [
      version,
      new Date(time),
      ...[info.userId, info.userName, info.operation].map(textOf),
      textsOf(info.operationParameters),
      structOf(info.job, JOB),
      structOf(info.notebook, ["notebookId"]),
      textOf(info.clusterId),
      Number.isSafeInteger(info.readVersion) ? Number(info.readVersion) : null,
      textOf(info.isolationLevel),
      typeof info.isBlindAppend === "boolean" ? info.isBlindAppend : null,
      textsOf(info.operationMetrics),
      ...[info.userMetadata, info.engineInfo].map(textOf),
    ],
  );
  return scan(localSource(rows, HISTORY));
}

/** `name` is the table's in the catalog. */
export async function deltaDetail(path: string, run: Run, name?: string): Promise<Plan> {
  const folder = new TableFolder(path, run.files);
  const [{ metadata, protocol, files }, [last]] = [
    await loadSnapshot(folder, run),
    await commitsOf(folder, run, 1),
  ];
  const row = [
    "delta",
    metadata.id,
    name ?? metadata.name,
    metadata.description,
    folder.name,
    isTime(metadata.createdTime) ? new Date(metadata.createdTime) : null,
    new Date(last.time),
    metadata.partitionColumns,
    [],
    files.size,
    [...files.values()].reduce((bytes, { size }) => bytes + size, 0),
    textsOf(metadata.configuration),
    protocol.minReaderVersion,
    protocol.minWriterVersion,
    protocol.minWriterVersion < 7
      ? BY_WRITER_VERSION.slice(0, protocol.minWriterVersion + 1)
          .flat()
          .toSorted()
      : protocol.writerFeatures.toSorted(),
  ];
  return scan(localSource([row], DETAIL));
}

export async function deltaPartitions(path: string, run: Run): Promise<string[]> {
  return (await loadSnapshot(new TableFolder(path, run.files), run)).partitions.map(({ name }) => name);
}
