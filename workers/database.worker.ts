import { expose } from "comlink";
import duckdbUrl from "../generated/duckdb.wasm?url";
import { signalLife } from "../src/core/life.ts";
import { DatabaseHost } from "../src/data/database-host.ts";
import type { EngineModules } from "../src/data/engine/engine.ts";
import { browserScratchBytes, browserScratchDisk } from "../src/workspace/browser/scratch-disk.ts";

const REPORT_BYTES = 2 ** 20;

async function compile(url: string): Promise<WebAssembly.Module> {
  const { body, status } = await fetch(url);
  let [bytesLoaded, reported] = [0, 0];
  const counter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, output) {
      if ((bytesLoaded += chunk.length) > reported + REPORT_BYTES)
        postMessage({ bytesLoaded: (reported = bytesLoaded) });
      output.enqueue(chunk);
    },
  });
  // Some hosts send another type, which the browser refuses to compile.
  const headers = { "Content-Type": "application/wasm" };
  return WebAssembly.compileStreaming(new Response(body!.pipeThrough(counter), { status, headers }));
}

async function compileEngine(): Promise<EngineModules> {
  return { duckdb: await compile(duckdbUrl) };
}

signalLife();
const modules = compileEngine().catch(() => {
  throw new Error("An engine did not start. Check your connection, and reload the page.");
});
expose(new DatabaseHost(modules, browserScratchDisk(), browserScratchBytes()));
