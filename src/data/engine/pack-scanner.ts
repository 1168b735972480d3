import { discard } from "../../core/threads.ts";
import { ColumnCursor } from "./column-cursor.ts";
import { EngineMemory, VECTOR_ROWS } from "./engine-memory.ts";
import type { EngineInstance } from "./instance.ts";
import {
  buffersOf,
  bytesOfPack,
  SCAN_FUNCTION,
  type Pack,
  type PackColumn,
  type PackedRows,
  type PackScan,
} from "./pack.ts";
import { PageUnpacker } from "./page-unpacker.ts";

const WORD = 2 ** 32;

/** A call of the table function in a statement. */
interface Binding {
  parts: PackedRows[];
  /** For each place, its column in each part. */
  columns: PackColumn[][];
}

interface Scan {
  parts: PackedRows[];
  /** For each column that the statement uses. The row number has none. */
  cursors: (ColumnCursor | undefined)[];
  part: number;
  row: number;
}

/**
 * Gives one DuckDB a table function that scans packs. They stay outside its memory, and are decoded straight into its
 * vectors.
 */
export class PackScanner {
  private readonly memory: EngineMemory;
  private readonly unpacker: PageUnpacker;
  private readonly packs = new Map<string, Map<number, PackColumn>>();
  /** By the numbers that DuckDB holds in the place of pointers. */
  private readonly bindings = new Map<number, Binding>();
  private readonly scans = new Map<number, Scan>();
  private readonly release: number;
  private nextId = 1;

  /** `connection` is any open one, as the C API takes it. */
  constructor(instance: EngineInstance, connection: number, kernels: WebAssembly.Module) {
    const { exports } = new WebAssembly.Instance(kernels, {
      env: { memory: instance.memory },
      index: {
        onBind: (info: number) => this.reporting("bind", info, () => this.bind(info)),
        onInit: (info: number) => this.reporting("init", info, () => this.init(info)),
        onScan: (info: number, chunk: number) =>
          this.reporting("function", info, () => this.scan(info, chunk)),
        onRelease: (id: number) => this.forget(id),
      },
    });
    const memory = (this.memory = new EngineMemory(instance, exports));
    this.unpacker = new PageUnpacker(memory);
    const pointerTo = (name: string) => {
      // WebKit cannot call a function that is given to `grow` itself.
      const pointer = instance.table.grow(1);
      instance.table.set(pointer, exports[name]);
      return pointer;
    };
    this.release = pointerTo("release");

    const { engine } = memory;
    const made = engine.duckdb_create_table_function();
    memory.instance.withCopy(SCAN_FUNCTION, (name) => engine.duckdb_table_function_set_name(made, name));
    engine.duckdb_table_function_add_parameter(made, memory.logicalType("VARCHAR"));
    engine.duckdb_table_function_supports_projection_pushdown(made, 1);
    engine.duckdb_table_function_set_bind(made, pointerTo("bind"));
    engine.duckdb_table_function_set_init(made, pointerTo("init"));
    engine.duckdb_table_function_set_function(made, pointerTo("scan"));
    const failed = engine.duckdb_register_table_function(connection, made);
    memory.destroy("table_function", made);
    if (failed) throw new Error("The engine refused the function that scans files.");
  }

  /** Gives the places of the columns whose times have digits finer than microseconds, which a scan leaves off. */
  attach(name: string, pack: Pack): number[] {
    const cut = pack.filter((column) => this.losesDigits(column));
    this.packs.set(name, new Map(pack.map((column) => [column.place, column])));
    return cut.map(({ place }) => place);
  }

  detach(name: string): void {
    const buffers = buffersOf([...(this.packs.get(name)?.values() ?? [])]);
    this.packs.delete(name);
    discard(buffers.map((buffer) => new Uint8Array(buffer)));
  }

  /** The memory that the packs may take. */
  bytes(): number {
    return [...this.packs.values()].reduce((sum, pack) => sum + bytesOfPack([...pack.values()]), 0);
  }

  /** An exception must not unwind through DuckDB. */
  private reporting(step: "bind" | "init" | "function", info: number, work: () => void): void {
    try {
      work();
    } catch (error) {
      // What DuckDB's own functions throw here is a failure to allocate.
      const message = error instanceof Error ? error.message : "Out of memory for a scan";
      this.memory.instance.withCopy(message, (text) =>
        this.memory.engine[`duckdb_${step}_set_error`](info, text),
      );
    }
  }

  private bind(info: number): void {
    const { memory } = this;
    const { engine } = memory;
    const argument = engine.duckdb_bind_get_parameter(info, 0, 0);
    const text = engine.duckdb_get_varchar(argument) >>> 0;
    const json = memory.instance.text(text);
    engine.duckdb_free(text);
    memory.destroy("value", argument);
    const { places, parts }: PackScan = JSON.parse(json);
    const columns = places.map((place) => parts.map((part) => this.columnIn(part, place)));

    const addColumn = (name: string, type: PackColumn["type"]) =>
      memory.instance.withCopy(name, (own) =>
        engine.duckdb_bind_add_result_column(info, own, memory.logicalType(type)),
      );
    // A statement that uses no column is given the first, so that is the cheapest.
    addColumn("rowid", "BIGINT");
    for (const [{ place, type }, ...others] of columns) {
      if (others.some((other) => other.type !== type)) throw new Error(`Column ${place} has several types`);
      addColumn(`a${place}`, type);
    }
    const rows = parts.reduce((sum, part) => sum + part.rows, 0);
    engine.duckdb_bind_set_cardinality(info, rows % WORD, Math.floor(rows / WORD), 1);
    this.bindings.set(this.nextId, { parts, columns });
    engine.duckdb_bind_set_bind_data(info, this.nextId++, this.release);
  }

  private columnIn({ packs, rows }: PackedRows, place: number): PackColumn {
    const column = packs.map((name) => this.packs.get(name)?.get(place)).find(Boolean);
    if (!column) throw new Error(`Column ${place} is not attached`);
    if (rowsOf(column) !== rows) throw new Error(`Column ${place} does not have ${rows} rows`);
    return column;
  }

  private init(info: number): void {
    const { engine } = this.memory;
    const { parts, columns } = this.bindings.get(engine.duckdb_init_get_bind_data(info))!;
    const cursors = Array.from({ length: engine.duckdb_init_get_column_count(info) }, (_, at) => {
      const column = columns[engine.duckdb_init_get_column_index(info, at, 0) - 1];
      return column && new ColumnCursor(this.memory, this.unpacker, column);
    });
    this.scans.set(this.nextId, { parts, cursors, part: 0, row: 0 });
    engine.duckdb_init_set_init_data(info, this.nextId++, this.release);
  }

  private scan(info: number, chunk: number): void {
    const { memory } = this;
    const { engine } = memory;
    const scan = this.scans.get(engine.duckdb_function_get_init_data(info))!;
    const { parts, cursors } = scan;
    for (; scan.row === parts[scan.part]?.rows; scan.part++) scan.row = 0;
    // The statement may go on for long, or its result may stay open.
    if (scan.part === parts.length) return cursors.forEach((cursor) => cursor?.free());

    const part = parts[scan.part];
    let rows = Math.min(VECTOR_ROWS, part.rows - scan.row);
    for (const cursor of cursors) if (cursor) rows = Math.min(rows, cursor.rowsReady());
    for (let at = 0; at < cursors.length; at++) {
      const vector = engine.duckdb_data_chunk_get_vector(chunk, at, 0);
      if (cursors[at]) cursors[at]!.read(vector, rows);
      else memory.kernels.countUp(memory.valuesOf(vector), part.firstRow + scan.row, rows);
    }
    scan.row += rows;
    engine.duckdb_data_chunk_set_size(chunk, rows, 0);
  }

  private forget(id: number): void {
    for (const cursor of this.scans.get(id)?.cursors ?? []) cursor?.free();
    this.scans.delete(id);
    this.bindings.delete(id);
  }

  private losesDigits(column: PackColumn): boolean {
    if (!column.pieces.some((piece) => "pages" in piece && piece.stored.form === "nanoseconds")) return false;
    const { memory } = this;
    const cursor = new ColumnCursor(memory, this.unpacker, [column]);
    const vector = memory.engine.duckdb_create_vector(memory.logicalType(column.type), VECTOR_ROWS, 0);
    try {
      for (let left = rowsOf(column); left > 0 && !cursor.hasLostDigits;) {
        const rows = Math.min(VECTOR_ROWS, cursor.rowsReady());
        cursor.read(vector, rows);
        left -= rows;
      }
      return cursor.hasLostDigits;
    } finally {
      cursor.free();
      memory.destroy("vector", vector);
    }
  }
}

function rowsOf({ pieces }: PackColumn): number {
  return pieces.reduce((sum, { rows }) => sum + rows, 0);
}
