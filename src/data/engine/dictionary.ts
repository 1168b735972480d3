import { VECTOR_ROWS, type EngineMemory } from "./engine-memory.ts";
import { INTERNALS } from "./internals.ts";
import type { PackType } from "./pack.ts";
import { Damage } from "./scan-failure.ts";

/** A short `std::string` is 12 bytes: its characters, a zero, and last of all its length. */
const STRING_BYTES = 12;
/** Entries beyond the last, for the kernels that read a little too far. */
const SPARE_ENTRIES = 32;

let nextId = 0;

/** A column's distinct values, followed by a null. DuckDB hashes and compares each once for all vectors that share them. */
export class Dictionary {
  readonly vector: number;
  readonly values: number;
  /** Where to write the codes for `select`. */
  readonly codes: number;
  private readonly selection: number;
  private readonly id = new Uint8Array(STRING_BYTES);

  constructor(
    private readonly memory: EngineMemory,
    type: PackType,
    readonly size: number,
  ) {
    const { engine } = memory;
    this.vector = engine.duckdb_create_vector(memory.logicalType(type), size + 1 + SPARE_ENTRIES, 0);
    if (!this.vector) throw new Error("Out of memory for a dictionary");
    this.values = memory.valuesOf(this.vector);
    if (type === "VARCHAR" || type === "BLOB")
      memory.bytes.fill(0, this.values + 16 * size, this.values + 16 * (size + 1));
    engine.duckdb_validity_set_row_invalid(memory.validityOf(this.vector), size, 0);
    this.selection = engine.duckdb_create_selection_vector(VECTOR_ROWS + SPARE_ENTRIES, 0);
    this.codes = engine.duckdb_selection_vector_get_data_ptr(this.selection) >>> 0;
    this.id[STRING_BYTES - 1] = new TextEncoder().encodeInto((nextId++).toString(36), this.id).written;
  }

  requireCodes(codes: number, count: number): void {
    if (count > 0 && this.memory.kernels.largest(codes, count) >>> 0 >= this.size)
      throw new Damage("a code lies outside its dictionary");
  }

  /** Makes `vector` the entries that `codes` names. */
  select(vector: number, rows: number): void {
    const { engine, small } = this.memory;
    engine[INTERNALS.selectFromDictionary](vector, this.vector, this.size + 1, 0, this.selection, rows, 0);
    this.memory.bytes.set(this.id, small);
    engine[INTERNALS.setDictionaryId](vector, small);
  }

  free(): void {
    this.memory.destroy("vector", this.vector);
    this.memory.destroy("selection_vector", this.selection);
  }
}

/** Passes on the result of a kernel that makes strings, unless it is a fault. */
export function checkedTexts(result: number): number {
  if (result < 0) throw new Damage(result === -1 ? "a value is cut off" : "its text is not UTF-8");
  return result;
}
