import { taskQueue } from "../../../core/task-queue.ts";
import type { Rename } from "../../../recipe/renames.ts";
import type { Report } from "../../../reports/format.ts";
import { withColumnsRenamed, withTableRenamed } from "../../../reports/references.ts";
import type { Move } from "../../../workspace/browser/changes.ts";
import { setSaveState } from "../../workspace/save-states.ts";
import { changeReport, reportPaths } from "./report-files.ts";

/** Renames must be followed in the order in which they happened. */
const enqueue = taskQueue();

/** A report that does not open is left as it is, and says why on its own screen. */
function changeAllReports(edit: (report: Report) => Report): Promise<void> {
  setSaveState(edit, {});
  return enqueue(async () => {
    await Promise.allSettled((await reportPaths()).map((path) => changeReport(path, edit)));
  }).finally(() => setSaveState(edit, "saved"));
}

export function followColumns(table: string, rename: Rename): Promise<void> {
  return changeAllReports((report) => withColumnsRenamed(report, table, rename));
}

export function followMove({ from, to }: Move): Promise<void> {
  return changeAllReports((report) => withTableRenamed(report, from, to));
}
