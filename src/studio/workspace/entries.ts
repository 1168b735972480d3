import { isTrackingPath } from "../../tracking/paths.ts";
import type { FileInfo } from "../../workspace/file-store.ts";
import { isNotebookPath, isReportPath, isSidecarPath, WAREHOUSE_FOLDER } from "../../workspace/paths.ts";

export type EntryKind = "notebook" | "report" | "file" | "folder" | "table" | "model";

/** What the user thinks of as one thing: a file, or a folder of parts. */
export interface Entry {
  path: string;
  kind: EntryKind;
  files: FileInfo[];
  size: number;
  modified: number;
}

export const isDocument = ({ kind }: Entry) => kind === "notebook" || kind === "report";
export const isScript = ({ kind, path }: Entry) => kind === "file" && /\.(py|sql)$/i.test(path);
export const isTable = (entry: Entry) => !isDocument(entry) && !isScript(entry) && entry.kind !== "model";

const MODEL_MARK = "/metadata/part-00000";
const LOGGED_TABLE = /^(.+?)\/(_delta_log|\.hoodie)\//;
export const WAREHOUSE = `${WAREHOUSE_FOLDER}/`;
/** What marks a database, or describes a table, holds no rows to open. */
const DESCRIPTION = /^spark-warehouse\/.*\/_(database|table)\.json$/;

/** Groups files into entries, the latest first. */
export function entriesOf(files: readonly FileInfo[]): Entry[] {
  // Shortest first, so that a pipeline takes in the models of its stages.
  const models = files
    .filter(({ path }) => path.endsWith(MODEL_MARK))
    .map(({ path }) => path.slice(0, -MODEL_MARK.length))
    .toSorted((a, b) => a.length - b.length);

  // A table's log is part of it, and so is every folder beside the log.
  const logged = [...new Set(files.flatMap(({ path }) => LOGGED_TABLE.exec(path)?.[1] ?? []))];

  const entries = new Map<string, Entry>();
  for (const file of files) {
    if (isSidecarPath(file.path) || isTrackingPath(file.path) || DESCRIPTION.test(file.path)) continue;
    const [kind, path] = classify(file.path, models, logged);
    const entry = entries.get(path) ?? { path, kind, files: [], size: 0, modified: 0 };
    entry.files.push(file);
    entry.size += file.size;
    entry.modified = Math.max(entry.modified, file.modified);
    entries.set(path, entry);
  }
  return [...entries.values()].toSorted((a, b) => b.modified - a.modified);
}

function classify(path: string, models: string[], logged: string[]): [EntryKind, string] {
  if (isNotebookPath(path)) return ["notebook", path];
  if (isReportPath(path)) return ["report", path];
  const model = models.find((folder) => path.startsWith(`${folder}/`));
  if (model) return ["model", model];
  const folders = path.split("/").slice(0, -1);
  if (folders.length === 0) return ["file", path];
  const depth = folders[1]?.endsWith(".db") ? 3 : 2;
  if (path.startsWith(WAREHOUSE) && folders.length >= depth)
    return ["table", folders.slice(0, depth).join("/")];
  const table = logged.find((folder) => path.startsWith(`${folder}/`));
  if (table) return ["folder", table];
  // Hive partitions, such as year=2024, are parts of the folder above them.
  while (folders.length > 1 && folders.at(-1)!.includes("=")) folders.pop();
  return ["folder", folders.join("/")];
}
