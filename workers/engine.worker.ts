// DuckDB's own worker script, with a place to spill to.
import engineScript from "@duckdb/duckdb-wasm/dist/duckdb-browser-eh.worker.js?url";
import { signalLife } from "../src/core/life.ts";
import { deliverToEngine } from "../src/data/engine-inserts.ts";
import { spillTo } from "../src/data/scratch/engine-spill.ts";
import { confineEngine } from "../src/studio/engines/confine-engine.ts";
import { browserScratchDisk } from "../src/workspace/browser/scratch-disk.ts";

signalLife();
confineEngine();
// DuckDB leaves a module that failed to load unanswered.
addEventListener("unhandledrejection", ({ reason }) => reportError(reason));
spillTo(browserScratchDisk());
const early: MessageEvent[] = [];
self.onmessage = (event) => early.push(event);
import(/* @vite-ignore */ new URL(engineScript, location.href).href).then(() => {
  const handle = self.onmessage!.bind(self);
  self.onmessage = (event) => deliverToEngine(event, handle);
  for (const event of early) self.onmessage(event);
}, reportError);
