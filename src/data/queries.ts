import { tableFromIPC, type Table } from "apache-arrow";
import { transfer } from "comlink";
import { untilStopped } from "../core/stop.ts";
import { plainValue } from "./arrow-values.ts";
import type { Capacity, Database } from "./database.ts";
import { buffersOf, type Pack } from "./engine/pack.ts";
import { LateValues } from "./late-values.ts";
import { explainDamage } from "./segments/unreadable-column.ts";

/** An engine's packs lie in no schema, so each runtime's names start differently. */
const PACK_PREFIX = `p${Math.random().toString(36).slice(2)}_`;

let nextTable = 1;
let nextOwner = 1;

export function newTableName(): string {
  return `t${nextTable++}`;
}

/** Hands a buffer to another thread without a copy, when the bytes are all that it holds. */
export function handOver(bytes: Uint8Array): Uint8Array {
  const own = bytes.byteLength === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
  return transfer(own, [own.buffer as ArrayBuffer]);
}

/** The database as one run uses it. Its signal cancels its own statements and ends every wait, but clean-ups still run. */
export class Queries {
  private readonly late = new LateValues();
  private readonly owner = nextOwner++;

  constructor(
    private readonly database: Database,
    private readonly signal: AbortSignal,
  ) {}

  capacity(): Promise<Capacity> {
    return untilStopped(this.signal, () => this.database.capacity());
  }

  execute(sql: string): Promise<void> {
    return this.send((macros) => this.database.execute(sql, this.owner, macros));
  }

  /** Arrow IPC streams of about `rows` rows each. There is always one, which may be empty. */
  async *batches(sql: string, rows: number): AsyncGenerator<Uint8Array> {
    const cursor = await this.send((macros) => this.database.open(sql, this.owner, macros));
    const fetch = () => untilStopped(this.signal, () => this.database.next(cursor, rows));
    let coming: ReturnType<typeof fetch> | undefined = fetch();
    try {
      while (coming) {
        const { ipc, last }: Awaited<typeof coming> = await coming;
        // The engine fetches the next batch while the caller works on this one.
        coming = last ? undefined : fetch();
        coming?.catch(() => undefined);
        yield ipc;
      }
    } finally {
      if (coming) void this.database.close(cursor);
    }
  }

  ipc(sql: string): Promise<Uint8Array> {
    return this.send((macros) => this.database.query(sql, this.owner, macros));
  }

  async table(sql: string): Promise<Table> {
    return tableFromIPC(await this.ipc(sql));
  }

  /** A small result of numbers, text and booleans, as arrays of values. */
  async values<Row extends unknown[]>(sql: string): Promise<Row[]> {
    const table = await this.table(sql);
    const columns = table.schema.fields.map((_, index) => table.getChildAt(index)!);
    return Array.from(
      { length: table.numRows },
      (_, row) => columns.map((c) => plainValue(c.get(row))) as Row,
    );
  }

  async rowCount(sql: string): Promise<number> {
    return (await this.values<[number]>(`SELECT count(*) FROM (${sql})`))[0][0];
  }

  insertArrow(table: string, ipc: Uint8Array, create: boolean): Promise<void> {
    return this.cancellable(() => this.database.insertArrow(table, handOver(ipc), create, this.owner));
  }

  /** Hands a pack over, and gives its name and the places of its columns whose times lose digits. */
  async attach(pack: Pack): Promise<{ name: string; truncated: number[] }> {
    const name = PACK_PREFIX + nextTable++;
    try {
      const send = () => this.database.attach(name, transfer(pack, buffersOf(pack)));
      return { name, truncated: await untilStopped(this.signal, send) };
    } catch (error) {
      void this.detach(name);
      return explainDamage(error);
    }
  }

  async detach(name: string): Promise<void> {
    await this.database.detach(name).catch(() => undefined);
  }

  copyOut(query: string, options: string): Promise<Uint8Array> {
    return this.send((macros) => this.database.copyOut(query, options, this.owner, macros));
  }

  /** Makes a table with `fill`, and leaves none behind when that fails. */
  async createTable(fill: string | ((table: string) => Promise<void>)): Promise<string> {
    const table = newTableName();
    try {
      await (typeof fill === "string" ? this.execute(`CREATE TABLE ${table} AS ${fill}`) : fill(table));
      return table;
    } catch (error) {
      void this.drop(table);
      throw error;
    }
  }

  async drop(table: string): Promise<void> {
    // A table that outlives a failed drop goes when its runtime does.
    await this.database.execute(`DROP TABLE IF EXISTS ${table}`).catch(() => undefined);
  }

  /** Sends a statement by a call that `Database` lacks. */
  statement<T>(send: (owner: number, macros: string) => Promise<T>): Promise<T> {
    return this.send((macros) => send(this.owner, macros));
  }

  private send<T>(start: (macros: string) => Promise<T>): Promise<T> {
    return this.late.run((macros) => this.cancellable(() => start(macros))).catch(explainDamage);
  }

  private cancellable<T>(statement: () => Promise<T>): Promise<T> {
    return untilStopped(this.signal, statement, () => void this.database.cancel(this.owner));
  }
}
