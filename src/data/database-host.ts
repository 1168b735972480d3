import type { AsyncDuckDB } from "@duckdb/duckdb-wasm";
import { exposeCalls, inBackground } from "../core/threads.ts";
import type { Capacity, Database } from "./database.ts";
import { DuckDbConnection } from "./duckdb-connection.ts";
import { SPILL_FOLDER } from "./scratch/engine-spill.ts";

/** WebAssembly addresses 4 GiB. The rest is left for results and files, which DuckDB does not count. */
const MOST_MEMORY = 3 * 2 ** 30;
/** With room to spill, the engine takes less, so that the whole tab stays under 3 GB. */
const MEMORY_BESIDE_SCRATCH = 1.25 * 2 ** 30;
const AMPLE_SCRATCH = 2 ** 31;

/** One DuckDB, shared by a tab's runtimes. Each gets a schema of its own, behind a port. */
export class DatabaseHost {
  /** Hears how many bytes of the engine have arrived. */
  onLoaded?: (bytes: number) => void;
  private readonly started: Promise<Capacity>;
  private readonly tenants = new Map<number, { connection: Database; port: MessagePort }>();
  private statusConnection = 0;

  constructor(
    private readonly engine: AsyncDuckDB,
    moduleLocation: string,
    scratchBytes: number | Promise<number>,
    memoryLimit?: number,
  ) {
    this.started = this.start(moduleLocation, scratchBytes, memoryLimit);
    this.started.catch(() => undefined);
  }

  async ready(): Promise<void> {
    await this.started;
  }

  admit(id: number, port: MessagePort): void {
    const connection = new DuckDbConnection(this.engine, `runtime_${id}`, this.started);
    this.tenants.set(id, { connection, port });
    exposeCalls(connection, port);
    inBackground(port);
  }

  async evict(id: number): Promise<void> {
    const tenant = this.tenants.get(id);
    this.tenants.delete(id);
    tenant?.port.close();
    await tenant?.connection.clear();
  }

  /** What tables and running queries hold now. */
  async memoryBytes(): Promise<number> {
    await this.started;
    // The figure is found in the result's raw bytes, so that this worker needs no Arrow reader.
    const sql = "SELECT 'bytes=' || sum(memory_usage_bytes) || ';' AS used FROM duckdb_memory()";
    const result = await this.engine.runQuery(this.statusConnection, sql);
    return Number(/bytes=(\d+);/.exec(new TextDecoder().decode(result))?.[1] ?? 0);
  }

  private async start(
    moduleLocation: string,
    scratchBytes: number | Promise<number>,
    memoryLimit?: number,
  ): Promise<Capacity> {
    await this.engine.instantiate(moduleLocation, null, ({ bytesLoaded }) => this.onLoaded?.(bytesLoaded));
    const scratch = await scratchBytes;
    const memory = memoryLimit ?? (scratch >= AMPLE_SCRATCH ? MEMORY_BESIDE_SCRATCH : MOST_MEMORY);
    // Without direct I/O, the engine reads stale pages of what it has spilled.
    await this.engine.open({ useDirectIO: true, query: { queryPollingInterval: 30 } });
    this.statusConnection = await this.engine.connectInternal();
    // Pulling a filter up would let the rows that it drops reach a step that fails on them.
    await this.engine.runQuery(
      this.statusConnection,
      `SET autoinstall_known_extensions = false; SET autoload_known_extensions = false;
       SET GLOBAL temp_directory = '${scratch > 0 ? SPILL_FOLDER : ""}'; SET GLOBAL max_temp_directory_size = '${scratch}B';
       SET GLOBAL memory_limit = '${memory}B'; SET GLOBAL disabled_optimizers = 'filter_pullup'`,
    );
    return { memory, scratch };
  }
}
