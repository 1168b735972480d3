import { isBuiltin } from "node:module";
import { resolve } from "node:path";
import * as api from "../api/index.ts";
import { openNodeSession } from "../api/node-session.ts";
import { KindlingError, StoppedError } from "../core/errors.ts";
import { CellRunner } from "../notebook/cell-runner.ts";
import { type Cell, type Notebook, isRunnable } from "../notebook/document.ts";
import { notebookParts, notebookWithout } from "../notebook/notebook-secrets.ts";
import { OutputRelay } from "../notebook/output-relay.ts";
import { type ErrorOutput, appendOutput } from "../notebook/outputs.ts";
import { plainText } from "../notebook/plain-text.ts";
import { writeIpynb } from "../notebook/ipynb/write.ts";
import { RunLog } from "../notebook/staleness.ts";
import { listSecrets } from "../workspace/remote/secrets.ts";
import { type SecretOptions, reportSecrets } from "./keep-secrets.ts";
import { readNotebookFile, writeWhole } from "./notebook-file.ts";
import { chosenPython, interruptibly, type PythonChoice } from "./python.ts";
import { Terminal, tell } from "./terminal.ts";
import { workspaceFolder, type WorkspaceOptions } from "./workspace-options.ts";

export interface RunOptions extends WorkspaceOptions, SecretOptions, PythonChoice {
  out?: string;
}

/** Runs a script or a notebook from the top, and ends at the first cell that fails. A quiet run prints no results. */
export async function runFile(
  file: string,
  options: RunOptions,
  isQuiet = false,
): Promise<{ journal: CellRunner["journal"]; cells: Cell[] }> {
  const notebook = await readNotebookFile(file);
  const workspace = await workspaceFolder(options);
  checkOut(file, options.out);
  const terminal = new Terminal();
  const cells = runnableCells(file, notebook.cells);
  for (const cell of cells) Object.assign(cell, { outputs: [], executionCount: null, lastRun: undefined });

  const log = new RunLog();
  let current: Cell;
  const outputs = new OutputRelay((output) => {
    if (!isQuiet || output.kind === "progress" || output.kind === "notice") terminal.print(output);
    if (options.out) current.outputs = appendOutput(current.outputs, output);
    if (output.kind === "table" && output.tableId) outputs.release(output.tableId).catch(() => {});
  });
  const session = openNodeSession({ workspace, workers: options.workers, warmsUp: true, emit: outputs.emit });
  const importModule = (name: string) => (isBuiltin(name) ? import(/* @vite-ignore */ name) : undefined);
  const startPython = chosenPython(options, workspace);
  const runner = new CellRunner({ api, session, outputs, importModule, startPython });
  process.on("unhandledRejection", (error) => runner.reportUncaught(error));
  process.on("uncaughtException", (error) => runner.reportUncaught(error));

  try {
    for (const [index, cell] of cells.entries()) {
      current = cell;
      cell.executionCount = index + 1;
      const running = runner.run({ ...cell, notebookLanguage: notebook.language });
      // A TypeScript cell can block this thread, and only the default action of Ctrl-C ends that.
      const result = await (cell.language === "python"
        ? interruptibly(running, () => runner.stop())
        : running);
      cell.lastRun = log.record(notebook.cells, cell, result, result.status === "stopped");
      if (result.status === "stopped") throw new StoppedError();
      if (result.status !== "failed") continue;
      cell.outputs.push(result.error);
      throw new KindlingError(failureMessage(file, notebook.cells, cell, result.error));
    }
  } finally {
    await runner.close();
    await session.close();
    if (options.out) await writeOut(file, options.out, notebook, options);
  }
  return { journal: runner.journal, cells: notebook.cells };
}

/** A notebook that is saved over itself keeps its text. Any other file is a copy to pass on. */
function writeOut(
  file: string,
  out: string,
  notebook: Notebook,
  options: SecretOptions & WorkspaceOptions,
): Promise<void> {
  if (resolve(out) === resolve(file)) return writeWhole(out, writeIpynb(notebook), options);
  const removed = reportSecrets(listSecrets(notebookParts(notebook)), options);
  return writeWhole(out, writeIpynb(notebookWithout(notebook, removed)), options);
}

function checkOut(file: string, out?: string): void {
  if (out && resolve(out) === resolve(file) && !/\.ipynb$/i.test(file)) {
    throw new KindlingError(`--out writes a notebook, and would replace "${file}". Name an .ipynb file.`);
  }
}

function runnableCells(file: string, cells: Cell[]) {
  const runnable = cells.filter(isRunnable);
  const foreign = cells.filter((cell) => cell.language === "foreign" && cell.foreignLanguage !== "raw");
  if (runnable.length === 0 && foreign.length > 0) {
    throw new KindlingError(
      `"${file}" is a ${foreign[0].foreignLanguage} notebook. Kindling runs Python, TypeScript and SQL cells.`,
    );
  }
  for (const cell of foreign) {
    tell(`Cell ${cells.indexOf(cell) + 1} is skipped: Kindling does not run ${cell.foreignLanguage}.`);
  }
  return runnable;
}

function failureMessage(file: string, cells: Cell[], cell: Cell, error: ErrorOutput): string {
  const place = [file];
  if (cells.length > 1) place.push(`cell ${cells.indexOf(cell) + 1}`);
  if (error.line) place.push(`line ${error.line}`);
  const code = error.line && cell.source.split("\n")[error.line - 1]?.trim();
  // A SQL syntax error shows its line already, with a mark under the place.
  const shows = code && !error.message.endsWith("^");
  return `${place.join(", ")}: ${plainText(error)}${shows ? `\n  ${error.line} | ${code}` : ""}`;
}
