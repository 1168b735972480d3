import type { Data } from "apache-arrow";
import { StoppedError } from "../../core/errors.ts";
import { yieldToEventLoop } from "../../core/stop.ts";
import { DuckDbConnection } from "../../data/duckdb-connection.ts";
import type { Engine } from "../../data/engine/engine.ts";
import type { VectorPart } from "../../data/vector-type.ts";
import type { Heap } from "../heap.ts";
import { Matrix, type MatrixPiece } from "../matrix.ts";

const TIME_SLICE_MS = 30;
const [RESULT_BYTES, PENDING_ERROR] = [64, 2];

/** A runtime's connection to the engine of one pool worker, which can also write rows straight into the shared memory. */
export class PoolDatabase extends DuckDbConnection {
  /** The addresses of results that wait to be written. */
  private readonly results = new Set<number>();

  constructor(
    engine: Engine,
    schema: string,
    private readonly heap: Heap,
  ) {
    super(engine, schema);
  }

  /** Runs a query with a DOUBLE for each number of some vectors, and an INTEGER for each category. */
  selectFeatures(sql: string, owner: number, macros: string): Promise<{ result: number; rows: number }> {
    return this.withConnection({ owner }, macros, async (connection, stopped) => {
      const result = await this.runNatively(connection.id, sql, stopped);
      this.putBack(connection);
      this.results.add(result);
      return { result, rows: this.engine.exports.duckdb_row_count(result) };
    });
  }

  /** Writes a result as the rows from `firstRow` on of a matrix for each layout, which must then take them. */
  writeFeatures(
    result: number,
    layouts: readonly (readonly VectorPart[])[],
    firstRow: number,
  ): MatrixPiece[] {
    if (!this.results.has(result)) throw new StoppedError();
    const { exports } = this.engine;
    const matrices = layouts.map((parts) => Matrix.startingAt(this.heap, parts, firstRow));
    try {
      for (let chunk: number; (chunk = exports.duckdb_fetch_chunk(result));) {
        try {
          const rows = exports.duckdb_data_chunk_get_size(chunk);
          let column = 0;
          for (const matrix of matrices)
            matrix.append(
              matrix.parts.map(({ kind }) => this.valuesOf(chunk, column++, kind, rows)),
              rows,
            );
        } finally {
          this.destroy("data_chunk", chunk);
        }
      }
      return matrices.map((matrix) => matrix.piece(firstRow));
    } catch (error) {
      for (const matrix of matrices) matrix.free();
      throw error;
    } finally {
      this.dropFeatures(result);
    }
  }

  dropFeatures(result: number): void {
    if (this.results.delete(result)) this.freeResult(result);
  }

  override async clear(): Promise<void> {
    await super.clear();
    for (const result of this.results) this.dropFeatures(result);
  }

  private freeResult(result: number): void {
    this.engine.exports.duckdb_destroy_result(result);
    this.engine.exports.free(result);
  }

  private valuesOf(chunk: number, column: number, kind: VectorPart["kind"], rows: number): Data {
    const { exports, memory } = this.engine;
    const vector = exports.duckdb_data_chunk_get_vector(chunk, column, 0);
    const validity = exports.duckdb_vector_get_validity(vector) >>> 0;
    for (let row = 0; validity !== 0 && row < rows; row += 8) {
      const all = rows - row >= 8 ? 255 : (1 << (rows - row)) - 1;
      if ((this.engine.bytes[validity + (row >> 3)] & all) !== all) throw new Error("A feature is null.");
    }
    const Values = kind === "number" ? Float64Array : Int32Array;
    return { values: new Values(memory.buffer, exports.duckdb_vector_get_data(vector) >>> 0, rows) } as Data;
  }

  /** Through the C API, whose results are the engine's own vectors. */
  private async runNatively(connection: number, sql: string, stopped: () => boolean): Promise<number> {
    const { engine } = this;
    const { exports } = engine;
    const result = engine.copyIn(new Uint8Array(RESULT_BYTES)).address;
    let [prepared, pending] = [0, 0];
    try {
      prepared = this.created((out) =>
        engine.withCopy(sql, (text) => exports.duckdb_prepare(engine.native(connection), text, out)),
      );
      const mistake = exports.duckdb_prepare_error(prepared);
      if (mistake) throw new Error(engine.text(mistake));
      pending = this.created((out) => exports.duckdb_pending_prepared(prepared, out));
      for (let yielded = performance.now(); ;) {
        const state = exports.duckdb_pending_execute_task(pending);
        if (state === PENDING_ERROR) throw new Error(engine.text(exports.duckdb_pending_error(pending)));
        if (exports.duckdb_pending_execution_is_finished(state)) break;
        if (performance.now() < yielded + TIME_SLICE_MS) continue;
        await yieldToEventLoop();
        if (stopped()) throw new StoppedError();
        yielded = performance.now();
      }
      if (exports.duckdb_execute_pending(pending, result) === 0) return result;
      throw new Error(engine.text(exports.duckdb_result_error(result)));
    } catch (error) {
      this.freeResult(result);
      throw error;
    } finally {
      this.destroy("pending", pending);
      this.destroy("prepare", prepared);
    }
  }

  /** The handle that a call writes to the address that it is given. */
  private created(call: (out: number) => unknown): number {
    return this.engine.withCopy(new Uint8Array(4), (out) => {
      call(out);
      return new Uint32Array(this.engine.memory.buffer, out, 1)[0];
    });
  }

  private destroy(kind: string, handle: number): void {
    const destroy = this.engine.exports[`duckdb_destroy_${kind}`];
    this.engine.withCopy(new Uint8Array(Uint32Array.of(handle).buffer), (address) => destroy(address));
  }
}
