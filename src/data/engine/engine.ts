import type { ScratchDisk } from "../../workspace/scratch-disk.ts";
import type { Capacity } from "../database.ts";
import { SPILL_FOLDER, spillFunctions } from "../scratch/engine-spill.ts";
import { EngineInstance } from "./instance.ts";
import { KERNELS_SECTION } from "./internals.ts";
import { PackScanner } from "./pack-scanner.ts";

const RETRY = 256;
/** Where the web API's connection holds the one that the C API takes. */
const NATIVE_CONNECTION_OFFSET = 8;

export interface EngineModules {
  /** The one that `scripts/build-engine.ts` makes, whose database is open already. */
  duckdb: WebAssembly.Module;
}

/** One DuckDB on this thread. Its calls block. Bytes that it returns are views, which hold until its next call. */
export class Engine extends EngineInstance {
  /** For the host's own statements. */
  statusConnection = 0;
  packs!: PackScanner;
  private response = 0;

  constructor(readonly capacity: Capacity) {
    super();
  }

  static async start(modules: EngineModules, capacity: Capacity, disk?: ScratchDisk): Promise<Engine> {
    const engine = new Engine(capacity);
    await engine.load(modules.duckdb, spillFunctions(engine, disk));
    engine.statusConnection = engine.connect();
    const [kernels] = WebAssembly.Module.customSections(modules.duckdb, KERNELS_SECTION);
    engine.packs = new PackScanner(
      engine,
      engine.native(engine.statusConnection),
      new WebAssembly.Module(kernels),
    );
    const { memory, scratch } = capacity;
    // Pulling a filter up would let the rows that it drops reach a step that fails on them.
    engine.runQuery(
      engine.statusConnection,
      `SET autoinstall_known_extensions = false; SET autoload_known_extensions = false;
       SET GLOBAL temp_directory = '${scratch > 0 ? SPILL_FOLDER : ""}'; SET GLOBAL max_temp_directory_size = '${scratch}B';
       SET GLOBAL memory_limit = '${memory}B'; SET GLOBAL disabled_optimizers = 'filter_pullup'`,
    );
    return engine;
  }

  connect(): number {
    return this.exports.duckdb_web_connect() >>> 0;
  }

  /** A connection as the C API's `duckdb_connection`. */
  native(connection: number): number {
    return connection + NATIVE_CONNECTION_OFFSET;
  }

  disconnect(connection: number): void {
    this.exports.duckdb_web_disconnect(connection);
  }

  /** For short statements only: it cannot be cancelled, and hides an error that comes midway through a result. */
  runQuery(connection: number, sql: string): Uint8Array {
    return this.withCopy(sql, (...text) => this.call("query_run_buffer", connection, ...text))!;
  }

  /** The header of the result as Arrow IPC, or undefined while the statement needs `poll`. */
  startQuery(connection: number, sql: string): Uint8Array | undefined {
    return this.withCopy(sql, (...text) => this.call("pending_query_start_buffer", connection, ...text, 0));
  }

  /** Works on the statement for some tens of milliseconds. */
  poll(connection: number): Uint8Array | undefined {
    return this.call("pending_query_poll", connection);
  }

  cancelQuery(connection: number): void {
    this.exports.duckdb_web_pending_query_cancel(connection);
  }

  /** The next 2,048 rows at most, as an Arrow message. Undefined at the end. */
  fetch(connection: number): Uint8Array | undefined {
    const chunk = this.call("query_fetch_results", connection);
    return chunk?.length ? chunk : undefined;
  }

  insertArrow(
    connection: number,
    ipc: Uint8Array,
    table: { schema: string; name: string; create: boolean },
  ): void {
    this.withCopy(ipc, (...stream) =>
      this.withCopy(JSON.stringify(table), (options) =>
        this.call("insert_arrow_from_ipc_stream", connection, ...stream, options),
      ),
    );
  }

  /** An empty file in memory, which `COPY` can write. */
  createFile(name: string): void {
    this.withCopy(name, (at) => this.call("fs_register_file_buffer", at, this.copyIn("").address, 0));
  }

  readFile(name: string): Uint8Array {
    return this.withCopy(name, (at) => this.call("copy_file_to_buffer", at)) ?? new Uint8Array();
  }

  dropFile(name: string): void {
    this.withCopy(name, (at) => this.call("fs_drop_file", at));
  }

  fileName(id: number): string {
    return JSON.parse(new TextDecoder().decode(this.call("fs_get_file_info_by_id", id, 0))).fileName;
  }

  /** Calls a function of the web API, which answers with three doubles: a status, an address and a length. */
  call(name: string, ...args: number[]): Uint8Array | undefined {
    this.response ||= this.exports.malloc(24) >>> 0;
    for (;;) {
      this.exports.duckdb_web_clear_response();
      this.exports[`duckdb_web_${name}`](this.response, ...args);
      const [status, address, length] = new Float64Array(this.memory.buffer, this.response, 3);
      if (status === 0) return address === 0 ? undefined : this.view(address, length);
      if (status !== RETRY) throw new Error(this.text(address, length));
    }
  }
}
