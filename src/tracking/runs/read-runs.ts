import { KindlingError, messageOf } from "../../core/errors.ts";
import type { ChartOutput } from "../../core/output.ts";
import type { FileInfo } from "../../workspace/file-store.ts";
import { underThreshold } from "../decisions/decision.ts";
import { mergeTags, readNotes } from "../notes.ts";
import { runPath, RUNS_FOLDER } from "../paths.ts";
import { bySubfolder, readRecord, type RecordFiles, type Unreadable } from "../stored-json.ts";
import { isWriterAlive, HEARTBEAT_FILE, SILENCE_MILLISECONDS, STOPPED_FILE } from "./liveness.ts";
import { mainMetricOf } from "./main-metric.ts";
import type { RunDetails, RunStatus } from "./run-details.ts";
import { StoredChart, StoredNote, StoredRun } from "./run-format.ts";
import { leaksOf, splitOf } from "./score-facts.ts";

export type History = Record<string, [step: number, value: number][]>;

/** A run's stored record, merged with its later notes. */
export interface RunRecord
  extends RunDetails, Pick<StoredRun, "source" | "validation" | "automl" | "forecast" | "tuning"> {
  history: History;
  charts: FileInfo[];
  has: Record<"model" | "rows" | "held-out" | "search", boolean>;
  bytes: number;
  /** Its notes that could not be read. */
  problems: Unreadable[];
}

export interface RunList {
  /** The latest first. */
  runs: RunRecord[];
  unreadable: Unreadable[];
}

export async function listRuns(files: RecordFiles, listing?: readonly FileInfo[]): Promise<RunList> {
  const found: RunList = { runs: [], unreadable: [] };
  await Promise.all(
    [...bySubfolder(listing ?? (await files.list(RUNS_FOLDER)), RUNS_FOLDER)].map(async ([id, own]) => {
      try {
        found.runs.push(await recordOf(files, id, own));
      } catch (error) {
        found.unreadable.push({ path: runPath(id), problem: messageOf(error) });
      }
    }),
  );
  found.runs.sort((a, b) => (a.id < b.id ? 1 : -1));
  return found;
}

export async function readRun(files: RecordFiles, id: string): Promise<RunRecord> {
  const own = /^[\w-]+$/.test(id) ? await files.list(runPath(id)) : [];
  if (own.length > 0) return recordOf(files, id, own);
  throw new KindlingError(`There is no run "${id}". It may have been deleted: list the runs with runs().`);
}

export async function readChart(files: RecordFiles, file: FileInfo): Promise<ChartOutput> {
  return { kind: "chart", ...(await readRecord(files, file, StoredChart)) };
}

async function recordOf(files: RecordFiles, id: string, own: FileInfo[]): Promise<RunRecord> {
  const main = own.find(({ path }) => path === runPath(id, "run.json"));
  if (!main)
    throw new KindlingError(`"${runPath(id)}" has no run.json. Restore it from a backup, or delete it.`);
  const stored = await readRecord(files, main, StoredRun);
  const problems: Unreadable[] = [];
  const notes = await readNotes(files, own, runPath(id), StoredNote, problems);
  const layers = [stored, ...notes];
  const inside = (folder: string) => own.filter(({ path }) => path.startsWith(runPath(id, folder, "")));

  const { status, end } = await stateOf(files, id, stored, main, own);
  const history = mergeHistories(layers.map(({ metrics }) => metrics));
  const has = (folder: string) => inside(folder).length > 0;
  const metrics = Object.fromEntries(
    Object.entries(history).map(([name, steps]) => [name, steps.at(-1)![1]]),
  );
  const threshold = layers.findLast((layer) => layer.threshold !== undefined)?.threshold;
  const decision = notes.findLast((note) => note.decision)?.decision;
  return {
    id,
    experiment: stored.experiment,
    name: layers.findLast(({ name }) => name)?.name ?? id,
    kind: stored.kind,
    status,
    startedAt: stored.startedAt,
    seconds: Math.max(0, end - Date.parse(stored.startedAt)) / 1000,
    error: stored.error,
    params: Object.assign({}, ...layers.map(({ params }) => params)),
    metrics,
    mainMetric: mainMetricOf({ ...stored, metrics }),
    tags: mergeTags(layers.map(({ tags }) => tags)),
    seed: stored.seed,
    data: layers.findLast(({ data }) => data)?.data,
    threshold,
    decision: decision && underThreshold(decision, stored.automl?.report?.classes ?? [], threshold),
    split: splitOf(stored.automl),
    leaks: leaksOf(stored.automl),
    source: stored.source,
    validation: stored.validation,
    automl: stored.automl,
    forecast: stored.forecast,
    tuning: stored.tuning,
    history,
    charts: inside("charts"),
    has: { model: has("model"), rows: has("rows"), "held-out": has("held-out"), search: has("search") },
    bytes: own.reduce((sum, { size }) => sum + size, 0),
    problems,
  };
}

/** A record that says "running" is interrupted if its process or worker has died. */
async function stateOf(
  files: RecordFiles,
  id: string,
  { status, endedAt, updatedAt, automl }: StoredRun,
  main: FileInfo,
  own: FileInfo[],
): Promise<{ status: RunStatus; end: number }> {
  const end = Date.parse(endedAt ?? updatedAt);
  // Earlier releases stored a search that was stopped with a model as finished.
  if (status === "finished" && automl?.report?.endedBy === "stop") return { status: "stopped", end };
  if (status !== "running") return { status, end };
  const [heartbeat, stopped] = [HEARTBEAT_FILE, STOPPED_FILE].map((name) =>
    own.find(({ path }) => path === runPath(id, name)),
  );
  if (stopped) return { status: "stopped", end };
  const isSilent = Date.now() - Math.max(main.modified, heartbeat?.modified ?? 0) > SILENCE_MILLISECONDS;
  return isSilent && !(await isWriterAlive(files, id))
    ? { status: "interrupted", end }
    : { status, end: Date.now() };
}

/** In the order of the steps. Of two values for one step, the later one counts. */
function mergeHistories(layers: readonly History[]): History {
  const names = new Set(layers.flatMap((layer) => Object.keys(layer)));
  return Object.fromEntries(
    [...names].flatMap((name) => {
      const steps = [...new Map(layers.flatMap((layer) => layer[name] ?? []))];
      return steps.length > 0 ? [[name, steps.toSorted(([a], [b]) => a - b)]] : [];
    }),
  );
}

/** The fields of a record that `details()` leaves out. */
const INTERNAL = [
  "source",
  "validation",
  "automl",
  "forecast",
  "tuning",
  "history",
  "charts",
  "has",
  "bytes",
  "problems",
];

/** The public part of a record, as a copy that the caller may change. */
export function detailsOf(record: RunRecord): RunDetails {
  const known = Object.entries(record).filter(
    ([key, value]) => !INTERNAL.includes(key) && value !== undefined,
  );
  return structuredClone(Object.fromEntries(known)) as unknown as RunDetails;
}
