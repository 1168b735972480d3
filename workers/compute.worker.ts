import { expose } from "comlink";
import parquetUrl from "parquet-wasm/esm/parquet_wasm_bg.wasm?url";
import csvUrl from "../generated/csv.wasm?url";
import kernelsUrl from "../generated/kernels.wasm?url";
import { PoolWorker } from "../src/compute/pool/pool-worker.ts";
import { signalLife } from "../src/core/life.ts";
import { reportPanic } from "../src/data/parquet/panics.ts";

signalLife();
addEventListener("error", (event) => reportPanic(event.error) && event.preventDefault());
addEventListener("unhandledrejection", (event) => reportPanic(event.reason) && event.preventDefault());

// Not `compileStreaming`, which fails on hosts that serve .wasm with another content type.
const compile = async (url: string) => WebAssembly.compile(await (await fetch(url)).arrayBuffer());

expose(
  new PoolWorker({
    kernels: () => compile(kernelsUrl),
    csv: () => compile(csvUrl),
    parquet: () => compile(parquetUrl),
  }),
);
