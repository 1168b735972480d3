import type { Pack } from "./engine/pack.ts";

/**
 * A runtime's connection to DuckDB, and the only interface to it. Results cross as Arrow IPC streams. A statement's `owner`
 * is the number of the run that sent it, and its `macros` are the statements that define the macros it may call.
 */
export interface Database {
  capacity(): Promise<Capacity>;
  execute(sql: string, owner?: number, macros?: string): Promise<void>;
  /** A query's whole result. */
  query(sql: string, owner?: number, macros?: string): Promise<Uint8Array>;
  /** Runs a query to its end, and returns a cursor over its result. */
  open(sql: string, owner?: number, macros?: string): Promise<number>;
  /** About `rows` more rows, as a stream with its own schema. The last batch closes the cursor. */
  next(cursor: number, rows: number): Promise<Batch>;
  close(cursor: number): Promise<void>;
  insertArrow(table: string, ipc: Uint8Array, create: boolean, owner?: number): Promise<void>;
  /** Keeps a pack for `scanOfPacks`, under a name that no other runtime uses. See `PackScanner.attach` for the result. */
  attach(name: string, pack: Pack): Promise<number[]>;
  detach(name: string): Promise<void>;
  /** Runs `COPY (query) TO … (options)` and returns what it wrote. */
  copyOut(query: string, options: string, owner?: number, macros?: string): Promise<Uint8Array>;
  /** Ends the owner's statements with a `StoppedError`. Those of others go on. */
  cancel(owner: number): Promise<void>;
  /** Cancels every statement, then drops every table, pack, cursor and file. The connection stays usable. */
  clear(): Promise<void>;
}

/** What the engine may fill, in bytes. What does not fit in its memory spills to scratch storage. */
export interface Capacity {
  memory: number;
  scratch: number;
}

export interface Batch {
  ipc: Uint8Array;
  last: boolean;
}
