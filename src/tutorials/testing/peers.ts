// A Python notebook on Kindling, with the peers' CPython, and the job that it exports on real Spark.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { peerEnvironment, peerPython } from "../../../scripts/peers.ts";
import * as api from "../../api/index.ts";
import { readShippedFile } from "../../api/node-session.ts";
import { startSession } from "../../api/testing/session.ts";
import { CellRunner } from "../../notebook/cell-runner.ts";
import { type Cell, isRunnable } from "../../notebook/document.ts";
import { OutputRelay } from "../../notebook/output-relay.ts";
import type { CellOutput } from "../../notebook/outputs.ts";
import { standInFiles } from "../../notebook/python/stand-in.ts";
import { localPython } from "../../python/hosts/local.ts";
import { linesOf } from "./python.ts";

export function emptyFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "kindling-tutorial-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export const printedIn = (outputs: CellOutput[]): string[] =>
  linesOf(outputs.flatMap((output) => (output.kind === "text" ? output.text : [])).join("\n"));

/** The cells that ran, with their outputs, and the job. */
export async function onKindling(title: string, cells: Cell[]): Promise<{ ran: Cell[]; job: string }> {
  const shown: CellOutput[] = [];
  const outputs = new OutputRelay((output) => void shown.push(output));
  const session = startSession({ emit: outputs.emit });
  const runner = new CellRunner({
    api,
    session,
    outputs,
    startPython: localPython(peerPython(), session.workspace),
  });
  const ran: Cell[] = [];
  try {
    for (const cell of cells.filter(isRunnable)) {
      const result = await runner.run({ ...cell, notebookLanguage: "python" });
      expect(result.status === "failed" ? `${result.error.message}\n${cell.source}` : result.status).toBe(
        "ok",
      );
      ran.push({ ...cell, outputs: shown.splice(0) });
    }
    return { ran, job: runner.journal.export(ran, { title, format: "py" }).text };
  } finally {
    await runner.close();
    await session.close();
  }
}

/** A folder with the job, and the stand-in beside it. */
export async function jobFolder(name: string, job: string): Promise<string> {
  const folder = emptyFolder();
  for (const { path, bytes } of [{ path: name, bytes: job }, ...(await standInFiles(job, readShippedFile))]) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), bytes);
  }
  return folder;
}

export function onSpark(args: string[], cwd: string): { printed: string; error?: string } {
  const settings = "--master local[1] --conf spark.ui.enabled=false --conf spark.sql.shuffle.partitions=1";
  const env = {
    ...peerEnvironment(),
    TZ: "UTC",
    MPLBACKEND: "agg",
    PYSPARK_SUBMIT_ARGS: `${settings} pyspark-shell`,
  };
  const { status, stdout, stderr } = spawnSync(peerPython(), args, {
    cwd,
    env,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  return { printed: stdout, error: status === 0 ? undefined : stderr.slice(-3000) };
}
