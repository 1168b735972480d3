import { ArrowReader } from "./arrow-reader.ts";
import type { EngineMemory } from "./engine-memory.ts";
import type { PackColumn } from "./pack.ts";
import type { PageUnpacker } from "./page-unpacker.ts";
import { ParquetReader } from "./parquet-reader.ts";
import { Damage, damageMessage } from "./scan-failure.ts";

/** Reads one column through several packs, in each of which it has the same type. */
export class ColumnCursor {
  private parquet?: ParquetReader;
  private arrow?: ArrowReader;
  private reader!: ParquetReader | ArrowReader;
  private packIndex = 0;
  private pieceIndex = -1;
  private rowsLeft = 0;

  constructor(
    private readonly memory: EngineMemory,
    private readonly unpacker: PageUnpacker,
    private readonly columns: readonly PackColumn[],
  ) {}

  get hasLostDigits(): boolean {
    return this.parquet?.hasLostDigits ?? false;
  }

  /** The most rows that `read` can give next. There must be one. */
  rowsReady(): number {
    try {
      while (this.rowsLeft === 0) this.nextPiece();
      return this.rowsLeft;
    } catch (error) {
      throw this.explained(error);
    }
  }

  read(vector: number, rows: number): void {
    try {
      this.reader.read(vector, rows);
      this.rowsLeft -= rows;
    } catch (error) {
      throw this.explained(error);
    }
  }

  /** It can be called more than once. */
  free(): void {
    this.parquet?.free();
    this.arrow?.free();
    this.parquet = this.arrow = undefined;
  }

  private nextPiece(): void {
    this.pieceIndex++;
    for (; this.pieceIndex === this.columns[this.packIndex].pieces.length; this.packIndex++)
      this.pieceIndex = 0;
    const { type, pieces } = this.columns[this.packIndex];
    const piece = pieces[this.pieceIndex];
    if ("pages" in piece)
      (this.reader = this.parquet ??= new ParquetReader(this.memory, this.unpacker, type)).start(piece);
    else (this.reader = this.arrow ??= new ArrowReader(this.memory, type)).start(piece);
    this.rowsLeft = piece.rows;
  }

  private explained(error: unknown): unknown {
    if (!(error instanceof Damage)) return error;
    const { name, pieces } = this.columns[this.packIndex];
    const piece = pieces[this.pieceIndex];
    const path = "pages" in piece ? piece.path : undefined;
    return new Error(damageMessage({ column: name, cause: error.message, path }));
  }
}
