import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import type * as DuckDb from "@duckdb/duckdb-wasm";
import { expose } from "comlink";
import { PoolHost, type PoolAccess } from "../compute/pool/pool-host.ts";
import { inBackground, type Thread } from "../core/threads.ts";
import { DatabaseHost } from "../data/database-host.ts";
import { nodeScratchBytes } from "../workspace/node/scratch-disk.ts";
import type { EnginePorts } from "./session.ts";

const require = createRequire(import.meta.url);

export interface MemoryLimits {
  database?: number;
  /** The disk space that the database may spill to. */
  scratch?: number;
  pool?: number;
}

function spawn(script: string): Thread & { endpoint: MessagePort } {
  const { port1, port2 } = new MessageChannel();
  // The parent's Node flags, such as a TypeScript loader, would only slow a worker that runs built code.
  const worker = new Worker(require.resolve(script), {
    workerData: port2,
    transferList: [port2 as never],
    execArgv: [],
  });
  const failed = new Promise<never>((_, reject) => worker.once("error", reject));
  failed.catch(() => undefined);
  worker.unref();
  return { endpoint: port1, failed, terminate: () => void worker.terminate() };
}

/** Calls `start` when the first message comes, and keeps that message for whoever then listens. */
function onFirstMessage(port: MessagePort, start: () => void): void {
  const wake = (event: MessageEvent): void => {
    start();
    port.dispatchEvent(new MessageEvent("message", { data: event.data }));
  };
  port.addEventListener("message", wake, { once: true });
  inBackground(port);
}

/** DuckDB and the pool on worker threads. Each starts when it is first used, and none holds the process open. */
export function startNodeEngines(
  workers: number,
  limits: MemoryLimits = {},
): { ports: EnginePorts; close(): Promise<void> } {
  const [database, poolAccess] = [new MessageChannel(), new MessageChannel()];
  let engineThread: Thread | undefined;
  let pool: PoolHost | undefined;
  let isClosed = false;

  onFirstMessage(database.port1, () => {
    const { AsyncDuckDB, VoidLogger } = require("@duckdb/duckdb-wasm") as typeof DuckDb;
    const thread = (engineThread = spawn("#lib/duckdb.js"));
    // Actions drop their scratch tables without waiting, so some may be under way at the close. They go with the
    // engine's memory, but DuckDB's client would warn of them on hearing that its thread has ended.
    thread.endpoint.addEventListener("close", (event) => isClosed && event.stopImmediatePropagation());
    const engine = new AsyncDuckDB(new VoidLogger(), thread.endpoint as unknown as globalThis.Worker);
    inBackground(thread.endpoint);
    new DatabaseHost(
      engine,
      require.resolve("@duckdb/duckdb-wasm/dist/duckdb-eh.wasm"),
      limits.scratch ?? nodeScratchBytes(),
      limits.database,
    ).admit(1, database.port1);
  });
  onFirstMessage(poolAccess.port1, () => {
    pool = new PoolHost(() => spawn("#lib/compute.js"), workers, limits.pool);
    expose(pool.access() satisfies PoolAccess, poolAccess.port1);
    inBackground(poolAccess.port1);
  });

  return {
    ports: { database: database.port2, pool: poolAccess.port2 },
    async close() {
      isClosed = true;
      for (const { port1 } of [database, poolAccess]) port1.close();
      engineThread?.terminate();
      await pool?.terminate();
    },
  };
}
