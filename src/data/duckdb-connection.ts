import type { AsyncDuckDB } from "@duckdb/duckdb-wasm";
import { transfer } from "comlink";
import { KindlingError, messageOf, StoppedError } from "../core/errors.ts";
import { discard } from "../core/threads.ts";
import type { Batch, Capacity, Database } from "./database.ts";
import { joinBytes } from "./input.ts";

const ROWS_PER_CHUNK = 2048;
const LONG_POLL_MILLISECONDS = 150;
const LONGEST_PAUSE_MILLISECONDS = 500;

interface Connection {
  id: number;
  /** The statements that defined its temporary macros. */
  macros: string;
  /** One that was told to spill is not used again. */
  isSpilling?: boolean;
}

interface Cursor {
  connection: Connection;
  header: Uint8Array;
}

interface Statement {
  owner?: number;
  isCancelled?: boolean;
}

/** One runtime's schema, connections and files in the shared engine. */
export class DuckDbConnection implements Database {
  private readonly idle: Connection[] = [];
  private readonly cursors = new Map<number, Cursor>();
  private readonly files = new Set<string>();
  private readonly running = new Map<Statement, Promise<unknown>>();
  /** Later statements wait for cancelled ones, so that a DROP cannot run before the CREATE that it undoes. */
  private cancelled: Promise<unknown> = Promise.resolve();
  private nextId = 1;

  constructor(
    private readonly engine: AsyncDuckDB,
    private readonly schema: string,
    private readonly started: Promise<Capacity>,
  ) {}

  capacity(): Promise<Capacity> {
    return this.started;
  }

  async execute(sql: string, owner?: number, macros?: string): Promise<void> {
    await this.next(await this.open(sql, owner, macros), Number.MAX_SAFE_INTEGER);
  }

  open(sql: string, owner?: number, macros = ""): Promise<number> {
    return this.withConnection({ owner }, macros, async (connection, stopped) => {
      const header = await this.run(connection.id, sql, stopped, owner).catch(async (error: unknown) => {
        if (!isOutOfMemory(error) || (await this.started).scratch === 0) throw error;
        // The engine does not see that a sort of many tables must spill. Always telling it so would slow small queries.
        await this.engine.runQuery(connection.id, "SET debug_force_external = true");
        connection.isSpilling = true;
        return this.run(connection.id, sql, stopped, owner);
      });
      const id = this.nextId++;
      this.cursors.set(id, { connection, header });
      return id;
    });
  }

  async next(id: number, rows: number): Promise<Batch> {
    const cursor = this.cursors.get(id);
    if (!cursor) throw new StoppedError();
    const chunks = [cursor.header];
    let last = false;
    // Several requests at once hide the latency. Their number doubles, so that a small result wastes few.
    for (let wanted = Math.ceil(rows / ROWS_PER_CHUNK), ahead = 2; wanted > 0 && !last; ahead *= 2) {
      const requests = Array.from({ length: Math.min(ahead, wanted) }, () =>
        this.engine.fetchQueryResults(cursor.connection.id),
      );
      wanted -= requests.length;
      for (const chunk of await Promise.all(requests).catch(explainFailure)) {
        if (chunk?.length === 0) last = true;
        else if (chunk) chunks.push(chunk);
      }
    }
    if (last && this.cursors.delete(id)) this.putBack(cursor.connection);
    const ipc = joinBytes(chunks);
    discard(chunks.slice(1));
    return transfer({ ipc, last }, [ipc.buffer]);
  }

  async close(id: number): Promise<void> {
    const cursor = this.cursors.get(id);
    // Only disconnecting frees a result that was not read to its end.
    if (this.cursors.delete(id)) await this.engine.disconnect(cursor!.connection.id);
  }

  insertArrow(table: string, ipc: Uint8Array, create: boolean, owner?: number): Promise<void> {
    return this.withConnection({ owner }, "", async (connection) => {
      await this.engine.insertArrowFromIPCStream(connection.id, ipc, {
        schema: this.schema,
        name: table,
        create,
      });
      this.idle.push(connection);
    });
  }

  async copyOut(query: string, options: string, owner?: number, macros?: string): Promise<Uint8Array> {
    const name = `${this.schema}_file_${this.nextId++}`;
    await this.started;
    this.files.add(name);
    await this.engine.registerFileBuffer(name, new Uint8Array(0)).catch(explainFailure);
    try {
      await this.execute(`COPY (${query}) TO '${name}' (${options}, USE_TMP_FILE false)`, owner, macros);
      const bytes = await this.engine.copyFileToBuffer(name);
      return transfer(bytes, [bytes.buffer]);
    } finally {
      await this.dropFile(name);
    }
  }

  private async dropFile(name: string): Promise<void> {
    await this.cancelled;
    if (this.files.delete(name)) await this.engine.dropFile(name);
  }

  async cancel(owner?: number): Promise<void> {
    const chosen = [...this.running].filter(
      ([statement]) => owner === undefined || statement.owner === owner,
    );
    for (const [statement] of chosen) statement.isCancelled = true;
    this.cancelled = Promise.allSettled([this.cancelled, ...chosen.map(([, result]) => result)]).then(
      () => {},
    );
    await this.cancelled;
  }

  async clear(): Promise<void> {
    await this.cancel();
    await Promise.all([...this.cursors.keys()].map((id) => this.close(id)));
    await Promise.all([...this.files].map((name) => this.dropFile(name)));
    await this.execute(`DROP SCHEMA ${this.schema} CASCADE`);
    await Promise.all(this.idle.splice(0).map(({ id }) => this.engine.disconnect(id)));
  }

  /** Runs a statement to its end, and returns the header of its result. */
  private async run(connection: number, sql: string, stopped: () => boolean, owner = Infinity) {
    // Never `runQuery`: it hides an error that comes midway through a result, and cannot be cancelled.
    let header = await this.engine.startPendingQuery(connection, sql, false);
    while (!header && !stopped()) {
      const start = performance.now();
      header = await this.engine.pollPendingQuery(connection);
      const took = performance.now() - start;
      // Costly rows make a poll last seconds, which a quick run would wait at each of its round trips. A query gives
      // way only to later runs, so that two slow ones do not both pause.
      const isAwaited = [...this.running.keys()].some((other) => (other.owner ?? 0) > owner);
      if (!header && !stopped() && took > LONG_POLL_MILLISECONDS && isAwaited)
        await new Promise((resolve) => setTimeout(resolve, Math.min(took, LONGEST_PAUSE_MILLISECONDS)));
    }
    if (header && !stopped()) return header;
    await this.engine.cancelPendingQuery(connection);
    throw new StoppedError();
  }

  private putBack(connection: Connection): void {
    if (connection.isSpilling) return void this.engine.disconnect(connection.id);
    // Macros serve one run, so only the latest connection that has any is kept.
    const stale = connection.macros ? this.idle.findIndex(({ macros }) => macros) : -1;
    if (stale >= 0) void this.engine.disconnect(this.idle.splice(stale, 1)[0].id);
    this.idle.push(connection);
  }

  /** A connection runs one statement at a time. If `work` succeeds, it must put the connection back or keep it in a cursor. */
  private withConnection<T>(
    statement: Statement,
    macros: string,
    work: (connection: Connection, stopped: () => boolean) => Promise<T>,
  ): Promise<T> {
    const result = this.cancelled.then(async () => {
      const at = this.idle.findLastIndex((idle) => idle.macros === macros);
      const connection = at < 0 ? await this.connect(macros) : this.idle.splice(at, 1)[0];
      try {
        return await work(connection, () => statement.isCancelled === true);
      } catch (error) {
        // A statement that names a missing macro never started, and is about to be sent again.
        if (messageOf(error).startsWith("Catalog Error")) this.putBack(connection);
        else await this.engine.disconnect(connection.id);
        return explainFailure(error);
      }
    });
    this.running.set(statement, result);
    return result.finally(() => this.running.delete(statement));
  }

  private async connect(macros: string): Promise<Connection> {
    await this.started;
    const id = await this.engine.connectInternal();
    const setUp = `CREATE SCHEMA IF NOT EXISTS ${this.schema}; SET schema = '${this.schema}'; ${macros}`;
    await this.engine.runQuery(id, setUp).catch(async (error: unknown) => {
      await this.engine.disconnect(id);
      explainFailure(error);
    });
    return { id, macros };
  }
}

function isOutOfMemory(error: unknown): boolean {
  return /out of memory|bad_alloc|allocation fail|failed to allocate/i.test(messageOf(error).split("\n")[0]);
}

function explainFailure(error: unknown): never {
  if (error instanceof StoppedError) throw error;
  if (isOutOfMemory(error)) {
    throw new KindlingError(
      "There is not enough memory for this query. Select fewer columns, filter or sample the rows first, " +
        "or free memory with unpersist() or spark.stop().",
    );
  }
  throw Object.assign(new Error(messageOf(error)), { name: "EngineError" });
}
