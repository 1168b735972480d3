import { exposeCalls } from "../core/threads.ts";
import type { ScratchDisk } from "../workspace/scratch-disk.ts";
import type { Database } from "./database.ts";
import { DuckDbConnection } from "./duckdb-connection.ts";
import { Engine, type EngineModules } from "./engine/engine.ts";

/** WebAssembly addresses 4 GiB. The rest is left for results and files, which DuckDB does not count. */
const MOST_MEMORY = 3 * 2 ** 30;
/** With room to spill, the engine takes less, so that the whole tab stays under 3 GB. */
const MEMORY_BESIDE_SCRATCH = 1.25 * 2 ** 30;
const AMPLE_SCRATCH = 2 ** 31;

/** The main DuckDB, shared by a tab's runtimes. Each gets a schema of its own, behind a port. */
export class DatabaseHost {
  private readonly engine: Promise<Engine>;
  private readonly tenants = new Map<number, { connection: Database; port: MessagePort }>();

  constructor(
    private readonly compiled: Promise<EngineModules>,
    disk: ScratchDisk,
    scratchBytes: number | Promise<number>,
    memoryLimit?: number,
  ) {
    this.engine = Promise.all([compiled, scratchBytes]).then(([modules, scratch]) => {
      const memory = memoryLimit ?? (scratch >= AMPLE_SCRATCH ? MEMORY_BESIDE_SCRATCH : MOST_MEMORY);
      return Engine.start(modules, { memory, scratch }, disk);
    });
    this.engine.catch(() => undefined);
  }

  async ready(): Promise<void> {
    await this.engine;
  }

  /** For the pool's engines, which then share this one's machine code. */
  modules(): Promise<EngineModules> {
    return this.compiled;
  }

  async admit(id: number, port: MessagePort): Promise<void> {
    const connection = new DuckDbConnection(await this.engine, `runtime_${id}`);
    this.tenants.set(id, { connection, port });
    exposeCalls(connection, port);
  }

  async evict(id: number): Promise<void> {
    const tenant = this.tenants.get(id);
    this.tenants.delete(id);
    tenant?.port.close();
    await tenant?.connection.clear();
  }

  /** What tables and running queries hold now. */
  async memoryBytes(): Promise<number> {
    const engine = await this.engine;
    // The figure is found in the result's raw bytes, so that this worker needs no Arrow reader.
    const sql = "SELECT 'bytes=' || sum(memory_usage_bytes) || ';' AS used FROM duckdb_memory()";
    const result = engine.runQuery(engine.statusConnection, sql);
    return engine.packs.bytes() + Number(/bytes=(\d+);/.exec(new TextDecoder().decode(result))?.[1] ?? 0);
  }
}
