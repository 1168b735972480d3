import { KEYS } from "../../assignments/format.ts";
import type { Cell, CodeLanguage, Notebook } from "../../notebook/document.ts";
import type { CellOutput } from "../../notebook/outputs.ts";
import type { RunResult } from "../../notebook/staleness.ts";
import type { Runtime } from "../runtime/runtime.ts";
import type { Store } from "../ui/store.ts";

export interface CellRunning {
  notebook: Store<Notebook>;
  cell: Cell & { language: CodeLanguage };
  runtime: Runtime;
  emit(output: CellOutput): void;
  /** The runtime does not have the user's workspace. */
  isApart?: boolean;
}

/** Runs a cell. An assignment's data is put in place before it, and an exercise's verdict comes after it. */
export async function withChecks(running: CellRunning, run: () => Promise<RunResult>): Promise<RunResult> {
  const { notebook, cell } = running;
  const isAssigned =
    KEYS.handout in notebook.get().metadata ||
    KEYS.exercise in cell.metadata ||
    KEYS.question in cell.metadata;
  return isAssigned ? (await import("./check-cell.ts")).runAssigned(running, run) : run();
}
