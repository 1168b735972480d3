// oxlint-disable import/default -- Vite makes the exports
import moduleUrl from "pyodide/pyodide.asm.wasm?url";
import standardLibraryUrl from "pyodide/python_stdlib.zip?url";
import snapshotParts from "../../../generated/python/snapshot.bin?parts";
import sourcesUrl from "../../../generated/python/sources.zip?url";
import type { PythonParts } from "../../../workers/python.worker.ts";
import scriptUrl from "../../../workers/python.worker.ts?worker&url";
import { KindlingError } from "../../core/errors.ts";
import { whenDead } from "../../core/life.ts";
import { fetchParts } from "../offline/fetch-parts.ts";
import { startConfinedWorker } from "../runtime/start-worker.ts";

const bytesAt = async (parts: string[]) =>
  new Uint8Array(await new Response(fetchParts(parts)).arrayBuffer());

/** Runs Pyodide in a worker that is as confined as a runtime, until it dies or `signal` is raised. */
export async function runPython(port: MessagePort, signal: AbortSignal): Promise<void> {
  const loading = Promise.all([[moduleUrl], [standardLibraryUrl], [sourcesUrl], snapshotParts].map(bytesAt));
  loading.catch(() => {});
  let worker: Worker | undefined;
  try {
    worker = await startConfinedWorker(scriptUrl);
    const dead = whenDead(worker);
    const files = await loading;
    if (signal.aborted) return;
    const [module, standardLibrary, sources, snapshot] = files;
    const parts: PythonParts = { port, module, standardLibrary, sources, snapshot };
    worker.postMessage(parts, [port, ...files.map(({ buffer }) => buffer as ArrayBuffer)]);
    await Promise.race([dead, new Promise((resolve) => signal.addEventListener("abort", resolve))]);
  } catch (cause) {
    throw new KindlingError("Python could not be loaded. Check your connection, and run the cell again.", {
      cause,
    });
  } finally {
    worker?.terminate();
  }
}
