import { transfer } from "comlink";
import { KindlingError, messageOf, StoppedError } from "../core/errors.ts";
import { yieldToEventLoop } from "../core/stop.ts";
import { discard } from "../core/threads.ts";
import type { Batch, Capacity, Database } from "./database.ts";
import type { Engine } from "./engine/engine.ts";
import type { Pack } from "./engine/pack.ts";
import { joinBytes } from "./input.ts";

const ROWS_PER_CHUNK = 2048;
/** A long result is fetched in turns of this many chunks, between which others are answered. */
const CHUNKS_PER_TURN = 64;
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

/** One runtime's schema, connections, packs and files in the shared engine. */
export class DuckDbConnection implements Database {
  private readonly idle: Connection[] = [];
  private readonly cursors = new Map<number, Cursor>();
  private readonly files = new Set<string>();
  private readonly packs = new Set<string>();
  private readonly running = new Map<Statement, Promise<unknown>>();
  /** Later statements wait for cancelled ones, so that a DROP cannot run before the CREATE that it undoes. */
  private cancelled: Promise<unknown> = Promise.resolve();
  /** The run that sent the latest statement. */
  private lastOwner = 0;
  private nextId = 1;

  constructor(
    protected readonly engine: Engine,
    private readonly schema: string,
  ) {}

  async capacity(): Promise<Capacity> {
    return this.engine.capacity;
  }

  async execute(sql: string, owner?: number, macros?: string): Promise<void> {
    await this.query(sql, owner, macros);
  }

  async query(sql: string, owner?: number, macros?: string): Promise<Uint8Array> {
    const cursor = await this.open(sql, owner, macros);
    try {
      const { ipc } = await this.next(cursor, Number.MAX_SAFE_INTEGER);
      return transfer(ipc, [ipc.buffer]);
    } finally {
      await this.close(cursor);
    }
  }

  open(sql: string, owner?: number, macros = ""): Promise<number> {
    return this.withConnection({ owner }, macros, async (connection, stopped) => {
      const header = await this.run(connection.id, sql, stopped, owner).catch(async (error: unknown) => {
        if (!isOutOfMemory(error) || this.engine.capacity.scratch === 0) throw error;
        // The engine does not see that a sort of many tables must spill. Always telling it so would slow small queries.
        this.engine.runQuery(connection.id, "SET debug_force_external = true");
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
    for (let wanted = Math.ceil(rows / ROWS_PER_CHUNK); wanted > 0 && !last; wanted--) {
      if (chunks.length % CHUNKS_PER_TURN === 0) await yieldToEventLoop();
      if (!this.cursors.has(id)) throw new StoppedError();
      const chunk = explained(() => this.engine.fetch(cursor.connection.id));
      if (chunk) chunks.push(chunk.slice());
      else last = true;
    }
    if (last && this.cursors.delete(id)) this.putBack(cursor.connection);
    const ipc = joinBytes(chunks);
    discard(chunks.slice(1));
    return transfer({ ipc, last }, [ipc.buffer]);
  }

  async close(id: number): Promise<void> {
    const cursor = this.cursors.get(id);
    // Only disconnecting frees a result that was not read to its end.
    if (this.cursors.delete(id)) this.engine.disconnect(cursor!.connection.id);
  }

  insertArrow(table: string, ipc: Uint8Array, create: boolean, owner?: number): Promise<void> {
    return this.withConnection({ owner }, "", async (connection) => {
      this.engine.insertArrow(connection.id, ipc, { schema: this.schema, name: table, create });
      discard([ipc]);
      this.idle.push(connection);
    });
  }

  async attach(name: string, pack: Pack): Promise<number[]> {
    this.packs.add(name);
    return explained(() => this.engine.packs.attach(name, pack));
  }

  async detach(name: string): Promise<void> {
    await this.cancelled;
    if (this.packs.delete(name)) this.engine.packs.detach(name);
  }

  async copyOut(query: string, options: string, owner?: number, macros?: string): Promise<Uint8Array> {
    const name = `${this.schema}_file_${this.nextId++}`;
    this.files.add(name);
    this.engine.createFile(name);
    try {
      await this.execute(`COPY (${query}) TO '${name}' (${options}, USE_TMP_FILE false)`, owner, macros);
      const bytes = this.engine.readFile(name).slice();
      return transfer(bytes, [bytes.buffer]);
    } finally {
      await this.dropFile(name);
    }
  }

  private async dropFile(name: string): Promise<void> {
    await this.cancelled;
    if (this.files.delete(name)) this.engine.dropFile(name);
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
    await Promise.all([...this.packs].map((name) => this.detach(name)));
    await this.execute(`DROP SCHEMA ${this.schema} CASCADE`);
    for (const { id } of this.idle.splice(0)) this.engine.disconnect(id);
  }

  /** Runs a statement to its end, and returns the header of its result. */
  private async run(connection: number, sql: string, stopped: () => boolean, owner = Infinity) {
    let header = this.engine.startQuery(connection, sql);
    while (!header && !stopped()) {
      const start = performance.now();
      if ((header = this.engine.poll(connection))) break;
      const took = performance.now() - start;
      await yieldToEventLoop();
      // Costly rows make a poll last seconds, which a quick run would wait at each of its round trips. A query gives
      // way only to later runs, so that two slow ones do not both pause.
      if (!stopped() && took > LONG_POLL_MILLISECONDS && this.lastOwner > owner)
        await this.giveWay(Math.min(took, LONGEST_PAUSE_MILLISECONDS));
    }
    if (header && !stopped()) return header.slice();
    this.engine.cancelQuery(connection);
    throw new StoppedError();
  }

  private async giveWay(milliseconds: number): Promise<void> {
    this.lastOwner = 0;
    await new Promise((resolve) => setTimeout(resolve, milliseconds));
  }

  protected putBack(connection: Connection): void {
    if (connection.isSpilling) return this.engine.disconnect(connection.id);
    // Macros serve one run, so only the latest connection that has any is kept.
    const stale = connection.macros ? this.idle.findIndex(({ macros }) => macros) : -1;
    if (stale >= 0) this.engine.disconnect(this.idle.splice(stale, 1)[0].id);
    this.idle.push(connection);
  }

  /** A connection runs one statement at a time. If `work` succeeds, it must put the connection back or keep it in a cursor. */
  protected withConnection<T>(
    statement: Statement,
    macros: string,
    work: (connection: Connection, stopped: () => boolean) => Promise<T>,
  ): Promise<T> {
    const result = this.cancelled.then(async () => {
      const at = this.idle.findLastIndex((idle) => idle.macros === macros);
      const connection = at < 0 ? this.connect(macros) : this.idle.splice(at, 1)[0];
      try {
        return await work(connection, () => statement.isCancelled === true);
      } catch (error) {
        // A statement that names a missing macro never started, and is about to be sent again.
        if (messageOf(error).startsWith("Catalog Error")) this.putBack(connection);
        else this.engine.disconnect(connection.id);
        return explainFailure(error);
      }
    });
    this.lastOwner = statement.owner ?? this.lastOwner;
    this.running.set(statement, result);
    return result.finally(() => this.running.delete(statement));
  }

  private connect(macros: string): Connection {
    const id = this.engine.connect();
    try {
      this.engine.runQuery(
        id,
        `CREATE SCHEMA IF NOT EXISTS ${this.schema}; SET schema = '${this.schema}'; ${macros}`,
      );
    } catch (error) {
      this.engine.disconnect(id);
      explainFailure(error);
    }
    return { id, macros };
  }
}

function explained<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    return explainFailure(error);
  }
}

function isOutOfMemory(error: unknown): boolean {
  return /out of memory|bad_alloc|allocation fail|failed to allocate/i.test(messageOf(error).split("\n")[0]);
}

function explainFailure(error: unknown): never {
  if (error instanceof StoppedError) throw error;
  if (isOutOfMemory(error)) {
    throw new KindlingError(
      "There is not enough memory for this query. Ask for fewer columns or rows at once, " +
        "or free memory with unpersist() or spark.stop().",
    );
  }
  throw Object.assign(new Error(messageOf(error)), { name: "EngineError" });
}
