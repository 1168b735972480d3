import * as v from "valibot";
import { parseReading } from "../../assignments/judge.ts";
import { type Asked, type CellHost, Findings, runThrough } from "../../assignments/run-through.ts";
import { countOf, StoppedError } from "../../core/errors.ts";
import { untilStopped } from "../../core/stop.ts";
import type { Notebook } from "../../notebook/document.ts";
import type { FileContent } from "../../workspace/file-store.ts";
import { MemoryStore } from "../../workspace/memory-store.ts";
import { EngineSet } from "../engines/engine-set.ts";
import { Runtime } from "../runtime/runtime.ts";

const names = { reads: v.array(v.string()), writes: v.array(v.string()) };
/** The notebook's code shares its thread with what answers, and may have changed it. */
const RunResultSchema = v.variant("status", [
  v.object({ status: v.picklist(["ok", "stopped"]), ...names }),
  v.object({
    status: v.literal("failed"),
    error: v.object({ kind: v.literal("error"), name: v.string(), message: v.string() }),
    ...names,
  }),
]);

export interface RunApart {
  findings: Findings;
  /** Why it did not reach its end. */
  ending?: { isTimeout: boolean; text: string };
}

/**
 * Runs a notebook with a runtime, a DuckDB and a pool of its own, on copies of `files` in memory. All of them are ended
 * afterwards, so it can neither see what another notebook has nor leave anything behind. Only Stop, or engines that do not start, reject.
 */
export async function runApart(
  notebook: Notebook,
  asked: readonly Asked[],
  { files, seconds }: { files: readonly FileContent[]; seconds: number },
  signal: AbortSignal,
): Promise<RunApart> {
  if (signal.aborted) throw new StoppedError();
  const store = new MemoryStore();
  for (const { path, bytes } of files) await store.write(path, bytes);
  const engines = new EngineSet(
    () => {},
    () => {},
  );
  const runtime = new Runtime(undefined, undefined, store, engines);
  engines.failed.catch((error: Error) => runtime.end(error));
  const host: CellHost = {
    run: async ({ language, source, resultName }) =>
      v.parse(
        RunResultSchema,
        await runtime.call<unknown>((service) =>
          service.run({ language, source, resultName, notebookLanguage: notebook.language }),
        ),
      ),
    read: async (request) => parseReading(await runtime.call((service) => service.answer(request))),
  };
  const findings = new Findings();
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    // Starting up is not the notebook's time, and failing to is not its fault.
    await untilStopped(signal, () => Promise.all([engines.ready, start(host, notebook)]));
    const late = new Error(`It ran out of time after ${countOf(seconds, "second")}.`);
    timer = setTimeout(() => runtime.end(late), seconds * 1000);
    const ending = await untilStopped(signal, () =>
      runThrough(notebook, asked, host, findings).then(
        () => undefined,
        (error: unknown) => ({
          isTimeout: error === late,
          text: error === late ? late.message : "Its runtime was lost, as happens when memory runs out.",
        }),
      ),
    );
    return { findings, ending };
  } finally {
    clearTimeout(timer);
    runtime.end();
    engines.terminate();
  }
}

async function start(host: CellHost, { cells }: Notebook): Promise<void> {
  const language = cells.some((cell) => cell.language === "python") ? "python" : "typescript";
  const result = await host.run({ language, source: "" });
  if (result.status === "failed") throw new Error(result.error.message);
}
