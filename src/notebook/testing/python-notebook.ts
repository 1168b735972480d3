import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import * as api from "../../api/index.ts";
import { openNodeSession } from "../../api/node-session.ts";
import type { StartPython } from "../../python/hosts/python.ts";
import { CellRunner } from "../cell-runner.ts";
import type { CodeLanguage } from "../document.ts";
import { OutputRelay } from "../output-relay.ts";
import { type CellOutput, appendOutput } from "../outputs.ts";
import { plainText } from "../plain-text.ts";

/** A Python notebook on real engines, for a whole test file. */
export function usePythonNotebook(pythonIn: (workspace: string) => StartPython) {
  const workspace = mkdtempSync(join(tmpdir(), "kindling-"));
  let shown: CellOutput[] = [];
  const listeners = new Set<() => void>();
  const outputs = new OutputRelay((output) => {
    if (output.kind === "progress") return;
    shown = appendOutput(shown, output);
    for (const listener of listeners) listener();
  });
  const session = openNodeSession({ workspace, workers: 2, emit: outputs.emit });
  const counts = { starts: 0 };
  const startPython: StartPython = (options) => (counts.starts++, pythonIn(workspace)(options));
  const runner = new CellRunner({ api, session, outputs, startPython });
  afterAll(async () => {
    await runner.close();
    await session.close();
    rmSync(workspace, { recursive: true, force: true });
  });

  async function run(source: string, language: CodeLanguage = "python", resultName?: string) {
    shown = [];
    const result = await runner.run({ language, source, resultName, notebookLanguage: "python" });
    const error = result.status === "failed" ? result.error : undefined;
    return { ...result, error, outputs: shown, text: shown.map(plainText).join("\n") };
  }

  /** What the cell shows. It throws if the cell fails. */
  async function text(...cell: Parameters<typeof run>): Promise<string> {
    const result = await run(...cell);
    if (result.error) throw new Error(`${plainText(result.error)}\nin: ${cell[0]}`);
    return result.text;
  }

  const nextOutput = () => new Promise<void>((resolve) => listeners.add(resolve));
  return { runner, workspace, counts, run, text, nextOutput };
}
