import type { Notebook } from "../../notebook/document.ts";
import { hasChangedFiles, stampedRun, stampsOf } from "../../notebook/named-files.ts";
import type { Store } from "../ui/store.ts";
import { refreshFiles, workspaceFiles } from "../workspace/workspace.ts";
import type { Execution } from "./execution.ts";

const currentStamps = () => stampsOf(workspaceFiles.get().value ?? []);

/** After each run, notes the state of the files that cells name. What the notebook itself writes makes no cell stale. */
export function stampFilesAfterRuns(notebook: Store<Notebook>, execution: Execution): void {
  /** The cells whose files had changed before the run began. */
  let outdated: Set<string> | undefined;
  execution.active.subscribe(async () => {
    const changed = notebook.get().cells.filter((cell) => hasChangedFiles(cell, currentStamps()));
    outdated ??= new Set(changed.map(({ id }) => id));
    if (execution.active.get() !== undefined) return;
    await refreshFiles();
    if (execution.active.get() !== undefined || !outdated) return;
    const [before, skipped] = [notebook.get().cells, outdated];
    outdated = undefined;
    const cells = before.map((cell) => {
      const run = cell.lastRun;
      if (!run || (run.files ? skipped.has(cell.id) : !execution.log.made(cell))) return cell;
      const lastRun = stampedRun(cell, run, currentStamps());
      return lastRun === run ? cell : { ...cell, lastRun };
    });
    if (cells.some((cell, at) => cell !== before[at])) notebook.patch({ cells });
  });
}
