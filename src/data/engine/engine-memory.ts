import type { EngineInstance } from "./instance.ts";
import type { PackType } from "./pack.ts";

type Calls<Name extends string> = Record<Name, (...values: number[]) => number>;

/** DuckDB's C functions. A 64-bit argument is passed as its low and high halves. */
type EngineCalls = Calls<"malloc" | "free" | `duckdb_${string}` | `_ZN${string}`>;

/** See workers/scan. */
type Kernels = Calls<
  | "countUp"
  | "crc32"
  | "fromBigEndian"
  | "fromInt96"
  | "fromMilliseconds"
  | "fromNanoseconds"
  | "gather"
  | "largest"
  | "markNulls"
  | "pointNullsAt"
  | "readDeltas"
  | "readRuns"
  | "resize"
  | "skipOnes"
  | "spread"
  | "startBits"
  | "startDeltas"
  | "startRuns"
  | "textsByLengths"
  | "textsByOffsets"
  | "unsnappy"
  | "writeCrcTables"
>;

export const VECTOR_ROWS = 2048;
/** The size of the state of a reader of runs or of deltas. */
export const RUNS_BYTES = 64;
/** The kernels read and write in whole vectors, a little past the end. */
const SPARE_BYTES = 128;

/** Each type's number in the C API, and the bytes that a value takes. */
const TYPES: Record<string, [id: number, width: number]> = {
  BOOLEAN: [1, 1],
  TINYINT: [2, 1],
  SMALLINT: [3, 2],
  INTEGER: [4, 4],
  BIGINT: [5, 8],
  UTINYINT: [6, 1],
  USMALLINT: [7, 2],
  UINTEGER: [8, 4],
  UBIGINT: [9, 8],
  FLOAT: [10, 4],
  DOUBLE: [11, 8],
  TIMESTAMP: [12, 8],
  DATE: [13, 4],
  VARCHAR: [17, 16],
  BLOB: [18, 16],
  TIMESTAMP_S: [20, 8],
  TIMESTAMP_MS: [21, 8],
};

const digitsOf = (decimal: PackType) => decimal.match(/\d+/g)!.map(Number);

export function widthOf(type: PackType): number {
  if (type in TYPES) return TYPES[type][1];
  const [precision] = digitsOf(type);
  return precision <= 4 ? 2 : precision <= 9 ? 4 : precision <= 18 ? 8 : 16;
}

/** DuckDB's memory, with the code that works in it. Addresses pass 2 GiB, so one that a call returns needs `>>> 0`. */
export class EngineMemory {
  readonly engine: EngineCalls;
  readonly kernels: Kernels;
  /** Room for a word for each row of a vector. Any call may overwrite them. */
  readonly levels: number;
  readonly codes: number;
  /** Room for the values of a vector of any type. */
  readonly values: number;
  /** Room for the state of a reader of runs, and for a few arguments. */
  readonly small: number;
  private readonly types = new Map<PackType, number>();
  private wordView: Uint32Array = new Uint32Array(0);

  constructor(
    readonly instance: EngineInstance,
    kernels: WebAssembly.Exports,
  ) {
    this.engine = instance.exports as EngineCalls;
    this.kernels = kernels as Kernels;
    this.levels = this.allocate(4 * VECTOR_ROWS);
    this.codes = this.allocate(4 * VECTOR_ROWS + 4);
    this.values = this.allocate(16 * VECTOR_ROWS);
    this.small = this.allocate(RUNS_BYTES);
  }

  /** A view lasts only until the memory grows, which empties it. */
  get bytes(): Uint8Array {
    return this.instance.bytes;
  }

  get words(): Uint32Array {
    return this.wordView.length > 0 ? this.wordView : (this.wordView = new Uint32Array(this.bytes.buffer));
  }

  allocate(bytes: number): number {
    const address = bytes < 2 ** 31 ? this.engine.malloc(bytes + SPARE_BYTES) >>> 0 : 0;
    if (address === 0) throw new Error("Out of memory for a scan");
    return address;
  }

  /** The C API's destructors take the address of a handle. */
  destroy(kind: "value" | "vector" | "selection_vector" | "table_function", handle: number): void {
    this.words[this.small >>> 2] = handle;
    this.engine[`duckdb_destroy_${kind}`](kind === "selection_vector" ? handle : this.small);
  }

  logicalType(type: PackType): number {
    if (!this.types.has(type)) {
      const { duckdb_create_logical_type: simple, duckdb_create_decimal_type: decimal } = this.engine;
      this.types.set(type, type in TYPES ? simple(TYPES[type][0]) : decimal(...digitsOf(type)));
    }
    return this.types.get(type)!;
  }

  valuesOf(vector: number): number {
    return this.engine.duckdb_vector_get_data(vector) >>> 0;
  }

  /** The address of a vector's bitmap, in which every row is valid at first. */
  validityOf(vector: number): number {
    this.engine.duckdb_vector_ensure_validity_writable(vector);
    return this.engine.duckdb_vector_get_validity(vector) >>> 0;
  }
}

/** A buffer that is used again and again, since the first touch of fresh memory costs more than decoding into it. */
export class Room {
  private address = 0;
  private size = -1;

  constructor(private readonly memory: EngineMemory) {}

  /** Its address, with room for this many bytes. What it held may be lost. */
  fit(bytes: number): number {
    if (bytes <= this.size) return this.address;
    this.free();
    // Pages differ a little in size.
    const size = bytes + (bytes >>> 3);
    this.address = this.memory.allocate(size);
    this.size = size;
    return this.address;
  }

  put(bytes: Uint8Array): number {
    const address = this.fit(bytes.length);
    this.memory.bytes.set(bytes, address);
    return address;
  }

  free(): void {
    if (this.address) this.memory.engine.free(this.address);
    this.address = 0;
    this.size = -1;
  }
}
