import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { transfer } from "comlink";
import { PoolHost } from "../compute/pool/pool-host.ts";
import { connectTo, type Thread } from "../core/threads.ts";
import type { EngineModules } from "../data/engine/engine.ts";
import { EngineHost, type DatabaseThread, type EnginePorts } from "./engine-host.ts";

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

/** What the database's thread exposes. */
export type ServeDatabase = (
  modules: EngineModules,
  limits: MemoryLimits,
  port: MessagePort,
) => Promise<void>;

let compiled: Promise<EngineModules> | undefined;

/** Once a process, so that all its engines share their machine code. */
async function compileEngine(): Promise<EngineModules> {
  const compile = async (name: string) => WebAssembly.compile(await readFile(require.resolve(name)));
  return { duckdb: await compile("#lib/duckdb.wasm") };
}

/** DuckDB and the pool on worker threads, none of which holds the process open. */
export function startNodeEngines(
  workers: number,
  limits: MemoryLimits = {},
): { ports: EnginePorts; close(): Promise<void> } {
  const modules = (compiled ??= compileEngine());
  const startDatabase = (): DatabaseThread => {
    const { endpoint, terminate } = spawn("#lib/duckdb.js");
    const serve = connectTo<ServeDatabase>(endpoint);
    let onAdmitted!: (admitted: Promise<void>) => void;
    const started = new Promise<void>((resolve) => (onAdmitted = resolve));
    return {
      started,
      admit(_, port) {
        onAdmitted(modules.then((own) => serve(own, limits, transfer(port, [port]))));
        return started;
      },
      // The one runtime ends with the thread.
      evict: async () => {},
      // Reading any property is a round trip.
      ping: async () => serve.length,
      terminate,
    };
  };
  const pool = new PoolHost(() => spawn("#lib/compute.js"), workers, modules, limits.pool);
  const host = new EngineHost(startDatabase(), startDatabase, pool);
  const { ports } = host.lease();
  return {
    ports,
    async close() {
      for (const port of Object.values(ports)) port.close();
      host.terminate();
    },
  };
}
