import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { workerData } from "node:worker_threads";
import { expose } from "comlink";
import { PoolWorker } from "../src/compute/pool/pool-worker.ts";
import { reportPanic } from "../src/data/parquet/panics.ts";

process.on("uncaughtException", (error) => {
  if (!reportPanic(error)) throw error;
});
// The decoder prints a stack trace with a panic. The user gets a message instead.
console.error = () => undefined;

const { resolve } = createRequire(import.meta.url);
const compile = async (name: string) => WebAssembly.compile(await readFile(resolve(name)));

expose(
  new PoolWorker({
    kernels: () => compile("#lib/kernels.wasm"),
    csv: () => compile("#lib/csv.wasm"),
    parquet: () => compile("parquet-wasm/esm/parquet_wasm_bg.wasm"),
  }),
  workerData as MessagePort,
);
