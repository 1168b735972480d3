import { createRequire } from "node:module";
import { workerData } from "node:worker_threads";
import { deliverToEngine } from "../src/data/engine-inserts.ts";
import { spillTo } from "../src/data/scratch/engine-spill.ts";
import { nodeScratchDisk } from "../src/workspace/node/scratch-disk.ts";

// DuckDB's own worker script expects the globals of a web worker.
const port = workerData as MessagePort;
const scope = globalThis as unknown as Pick<MessagePort, "postMessage"> & {
  onmessage(event: MessageEvent): void;
};
scope.postMessage = port.postMessage.bind(port);
// It also logs every failed statement, which would land among the results on standard output.
console.log = () => undefined;
spillTo(nodeScratchDisk());
createRequire(import.meta.url)("@duckdb/duckdb-wasm/dist/duckdb-node-eh.worker.cjs");
port.addEventListener("message", (event) => deliverToEngine(event, scope.onmessage));
