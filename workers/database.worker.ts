import { expose } from "comlink";
import duckdbParts from "../generated/duckdb.wasm?parts";
import { signalLife } from "../src/core/life.ts";
import { DatabaseHost } from "../src/data/database-host.ts";
import type { EngineModules } from "../src/data/engine/engine.ts";
import { fetchParts } from "../src/studio/offline/fetch-parts.ts";
import { browserScratchBytes, browserScratchDisk } from "../src/workspace/browser/scratch-disk.ts";

const REPORT_BYTES = 2 ** 20;

async function compile(parts: string[]): Promise<WebAssembly.Module> {
  let [bytesLoaded, reported] = [0, 0];
  const counter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, output) {
      if ((bytesLoaded += chunk.length) > reported + REPORT_BYTES)
        postMessage({ bytesLoaded: (reported = bytesLoaded) });
      output.enqueue(chunk);
    },
  });
  const headers = { "Content-Type": "application/wasm" };
  return WebAssembly.compileStreaming(new Response(fetchParts(parts).pipeThrough(counter), { headers }));
}

async function compileEngine(): Promise<EngineModules> {
  return { duckdb: await compile(duckdbParts) };
}

signalLife();
const modules = compileEngine().catch(() => {
  throw new Error("An engine did not start. Check your connection, and reload the page.");
});
expose(new DatabaseHost(modules, browserScratchDisk(), browserScratchBytes()));
