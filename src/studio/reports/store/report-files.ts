// Reports in the workspace. They are saved as notebooks are, which gives them a history and an identity.
import { KindlingError } from "../../../core/errors.ts";
import { parseReport, type Report, REPORT_VERSION, writeReport } from "../../../reports/format.ts";
import type { NotebookSave, NotebookState } from "../../../workspace/browser/notebook-store.ts";
import { isReportPath, REPORT_EXTENSION } from "../../../workspace/paths.ts";
import { saveOrCopy } from "../../notebook/save-or-copy.ts";
import { freePath, refreshFiles, workspace } from "../../workspace/workspace.ts";
import { isSame } from "./merge.ts";

export interface StoredReport extends NotebookState {
  report: Report;
}

export const UNTITLED = "Untitled report";

export function emptyReport(title = UNTITLED): Report {
  return { version: REPORT_VERSION, title, filters: [], tiles: [] };
}

/** A title as a file's name, without an ending. A leading dot or underscore would hide the file. */
export function fileStem(title: string): string {
  const stem = title.replace(/[\p{Cc}\s/\\:*?"<>|]+/gu, " ").replace(/^[._ ]+/, "");
  return [...stem].slice(0, 100).join("").trim() || UNTITLED;
}

export async function reportPaths(): Promise<string[]> {
  return (await workspace.list("")).map(({ path }) => path).filter(isReportPath);
}

/** Finds a report by its identity, even if it has moved. Failing that, gives whatever is at `path`. */
export async function locate(path: string, identity?: string): Promise<NotebookState | null> {
  const here = await workspace.notebookState(path);
  if (identity === undefined || here?.identity === identity) return here;
  const states = await Promise.all((await reportPaths()).map((other) => workspace.notebookState(other)));
  return states.find((state) => state?.identity === identity) ?? here;
}

export async function loadReport(path: string): Promise<StoredReport> {
  const state = await workspace.notebookState(path);
  if (!state)
    throw new KindlingError(
      `There is no report named "${path}". If it was deleted, the bin on the Storage screen has it.`,
    );
  const text = new TextDecoder().decode(await workspace.read(path));
  // The text must be the one that this version belongs to.
  if ((await workspace.notebookState(path))?.version !== state.version) return loadReport(path);
  return { ...state, report: parseReport(text) };
}

export async function saveReport(path: string, report: Report, save: NotebookSave): Promise<StoredReport> {
  const text = writeReport(report);
  // What could not be opened again must not replace what can.
  parseReport(text);
  return { ...(await workspace.saveNotebook(path, new TextEncoder().encode(text), save)), report };
}

/** Edits the latest version of a report, and starts again if another tab saves meanwhile. */
export async function changeReport(
  path: string,
  edit: (report: Report) => Report,
  writer: string = crypto.randomUUID(),
): Promise<StoredReport> {
  for (;;) {
    const stored = await loadReport(path);
    const report = edit(stored.report);
    if (isSame(report, stored.report)) return stored;
    try {
      return await saveReport(path, report, { base: stored.version, identity: stored.identity, writer });
    } catch (error) {
      if ((error as Error).name !== "ConflictError") throw error;
    }
  }
}

/** Stores a new report under its title, and gives its path. */
export async function createReport(report: Report): Promise<string> {
  const free = await freePath(fileStem(report.title) + REPORT_EXTENSION);
  const { path } = await saveOrCopy(free, writeReport(report), { base: null });
  await refreshFiles();
  return path;
}

export async function copyReport(path: string): Promise<string> {
  const { report } = await loadReport(path);
  return createReport({ ...report, title: `${report.title} (copy)` });
}
