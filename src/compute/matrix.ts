import type { Data } from "apache-arrow";
import { partSize, vectorSize, type VectorPart } from "../data/vector-type.ts";
import type { Heap } from "./heap.ts";
import { copyToHeap, type Job } from "./job.ts";
import { SparseRows, type Entries } from "./sparse-rows.ts";

/** Must agree with workers/kernels/matrix.ts, which describes the layout. */
export const BLOCK_ROWS = 1024;
const HEADER_WORDS = 4;
const ROW_BYTES: Record<VectorPart["kind"], number> = { number: 8, oneHot: 4, sparse: 0 };

/** Where one part of the vector lies among the slots, and inside a block. */
export interface PartLayout {
  kind: VectorPart["kind"];
  part: number;
  size: number;
  firstSlot: number;
  byteOffset: number;
}

/** What another worker needs to read a matrix. */
export interface MatrixHandle {
  parts: readonly VectorPart[];
  rows: number;
  address: number;
}

/** Consecutive rows that another worker wrote for a matrix. */
export interface MatrixPiece {
  firstRow: number;
  rows: number;
  blocks: number[];
  allocations: number[];
}

/**
 * A vector column in shared memory, stored in blocks of `BLOCK_ROWS` rows. Kernels address features by slot, which is
 * not the vector's order: first the dense numbers, then each one-hot part with an extra slot for its dropped level,
 * then the sparse parts.
 */
export class Matrix {
  rows = 0;
  /** Whether only the current fit needs it, and may free it early. */
  isDisposable = false;
  /** How many dense numbers a row has. They take the first slots. */
  readonly numbers: number;
  readonly firstSparseSlot: number;
  readonly slotCount: number;
  /** The slot of each feature, in the vector's order. */
  readonly slots: Uint32Array;
  /** In the vector's order. */
  readonly layout: readonly PartLayout[];
  private readonly columns: PartLayout[];
  private readonly sparseParts: PartLayout[];
  private readonly columnBytes: number;
  private readonly blocks: number[] = [];
  private readonly allocations: number[] = [];
  /** How many unused blocks the last allocation has. */
  private blocksLeft = 0;
  private featureBySlot?: Int32Array;
  private header = 0;

  constructor(
    private readonly heap: Heap,
    readonly parts: readonly VectorPart[],
  ) {
    const layout = parts.map((part, at) => ({
      kind: part.kind,
      part: at,
      size: partSize(part),
      firstSlot: 0,
      byteOffset: 0,
    }));
    this.layout = layout;
    const ofKind = (wanted: PartLayout["kind"]) => layout.filter(({ kind }) => kind === wanted);
    this.numbers = ofKind("number").length;
    this.columns = [...ofKind("number"), ...ofKind("oneHot")];
    this.sparseParts = ofKind("sparse");
    let [firstSlot, byteOffset] = [0, 0];
    for (const column of [...this.columns, ...this.sparseParts]) {
      Object.assign(column, { firstSlot, byteOffset });
      firstSlot += column.size + Number(column.kind === "oneHot");
      byteOffset += ROW_BYTES[column.kind] * BLOCK_ROWS;
    }
    this.columnBytes = byteOffset;
    this.slotCount = firstSlot;
    this.firstSparseSlot = this.sparseParts[0]?.firstSlot ?? firstSlot;
    this.slots = new Uint32Array(vectorSize(parts));
    let feature = 0;
    for (const column of layout) {
      for (let level = 0; level < column.size; level++) this.slots[feature++] = column.firstSlot + level;
    }
  }

  /** A view of another worker's matrix. Do not free it. */
  static fromHandle(heap: Heap, { parts, rows, address }: MatrixHandle): Matrix {
    const matrix = Object.assign(new Matrix(heap, parts), { rows });
    matrix.header = address;
    const blocks = heap.words(address + HEADER_WORDS * 4, Math.ceil(rows / BLOCK_ROWS));
    for (const block of blocks) matrix.blocks.push(block);
    return matrix;
  }

  /** For writing a piece of a matrix without sparse parts. Its rows lie in their blocks where they will in the whole. */
  static startingAt(heap: Heap, parts: readonly VectorPart[], firstRow: number): Matrix {
    const matrix = Object.assign(new Matrix(heap, parts), { rows: firstRow % BLOCK_ROWS });
    if (matrix.rows > 0) matrix.addBlock(true);
    return matrix;
  }

  piece(firstRow: number): MatrixPiece {
    const { blocks, allocations } = this;
    return { firstRow, rows: this.rows - (firstRow % BLOCK_ROWS), blocks, allocations };
  }

  /** Takes over a piece's memory. Pieces come in any order, and the matrix can be read once it has them all. */
  addPiece({ firstRow, rows, blocks, allocations }: MatrixPiece): void {
    this.dropHeader();
    for (const address of allocations) this.allocations.push(address);
    if (rows === 0) return;
    const firstBlock = Math.floor(firstRow / BLOCK_ROWS);
    for (const [at, block] of blocks.entries()) {
      const kept = (this.blocks[firstBlock + at] ??= block);
      if (kept === block) continue;
      // Two pieces share this block, and each has zeros in the other's rows.
      const [own, added] = [kept, block].map((address) => this.heap.words(address, this.columnBytes / 4));
      for (let word = 0; word < own.length; word++) own[word] |= added[word];
    }
    this.rows = Math.max(this.rows, firstRow + rows);
  }

  handle(): MatrixHandle {
    return { parts: this.parts, rows: this.rows, address: this.address() };
  }

  get blockCount(): number {
    return this.blocks.length;
  }

  /** Adds rows, given one Arrow column a part, with no nulls. */
  append(data: readonly Data[], length: number): void {
    this.dropHeader();
    const sparse = this.sparseParts.map((layout) => ({ ...layout, data: data[layout.part] }));
    for (let done = 0; done < length;) {
      const row = this.rows % BLOCK_ROWS;
      const count = Math.min(length - done, BLOCK_ROWS - row);
      if (row === 0) this.addBlock(count < BLOCK_ROWS);
      const block = this.blocks.at(-1)!;
      for (const { kind, part, size, firstSlot, byteOffset } of this.columns) {
        const values = data[part].values.subarray(done, done + count);
        if (kind === "number") this.heap.doubles(block + byteOffset, BLOCK_ROWS).set(values, row);
        else writeSlots(values, firstSlot, size, this.heap.words(block + byteOffset + row * 4, count));
      }
      this.sparseRows(block)?.append(row, sparse, done, count);
      done += count;
      this.rows += count;
    }
  }

  /** Fills an empty matrix with these rows of another that has the same parts. */
  copyRows(job: Job, source: Matrix, rows: Uint32Array): void {
    const sparseBlocks = source.blocks.map((block) => source.sparseRows(block)!);
    while (this.rows < rows.length) {
      const blockRows = rows.subarray(this.rows, this.rows + BLOCK_ROWS);
      this.addBlock(blockRows.length < BLOCK_ROWS);
      this.sparseRows(this.blocks.at(-1)!)?.copy(blockRows, sparseBlocks, BLOCK_ROWS);
      this.rows += blockRows.length;
    }
    job.scoped((scope) => {
      const list = copyToHeap(scope, rows);
      scope.parallelFor("copyRows", this.blockCount, [this.address(), source.address(), list]);
    });
  }

  /** The first row's value in a dense slot. */
  firstValue(slot: number): number {
    return this.heap.doubles(this.blocks[0] + slot * BLOCK_ROWS * 8, 1)[0];
  }

  /** A view of one block of a one-column matrix. */
  blockValues(block: number): Float64Array {
    return this.heap.doubles(this.blocks[block], this.rowsIn(block));
  }

  /** A view of a row's sparse entries. */
  sparseRow(row: number): Entries {
    return this.sparseRows(this.blocks[Math.floor(row / BLOCK_ROWS)])!.row(row % BLOCK_ROWS);
  }

  /** A copy of the values of a one-column matrix. */
  column(): Float64Array {
    const values = new Float64Array(this.rows);
    for (const block of this.blocks.keys()) values.set(this.blockValues(block), block * BLOCK_ROWS);
    return values;
  }

  /** Replaces the values of a one-column matrix. */
  setColumn(values: Float64Array): void {
    for (const [at, block] of this.blocks.entries()) {
      this.heap.doubles(block, BLOCK_ROWS).set(values.subarray(at * BLOCK_ROWS, (at + 1) * BLOCK_ROWS));
    }
  }

  /** Visits the values that a block stores. Those that it leaves out are 0. */
  visitBlock(index: number, visit: (feature: number, value: number, row: number) => void): void {
    const [block, rows, firstRow] = [this.blocks[index], this.rowsIn(index), index * BLOCK_ROWS];
    const features = (this.featureBySlot ??= invert(this.slots, this.slotCount));
    for (const { kind, firstSlot, byteOffset } of this.columns) {
      if (kind === "number") {
        const values = this.heap.doubles(block + byteOffset, rows);
        for (let row = 0; row < rows; row++) visit(features[firstSlot], values[row], firstRow + row);
      } else {
        const slots = this.heap.words(block + byteOffset, rows);
        for (let row = 0; row < rows; row++)
          if (features[slots[row]] >= 0) visit(features[slots[row]], 1, firstRow + row);
      }
    }
    const sparse = this.sparseRows(block);
    if (!sparse) return;
    const { slots, values } = sparse.entries(rows);
    for (let row = 0, at = 0; row < rows; row++) {
      for (; at < sparse.starts[row + 1]; at++) visit(features[slots[at]], values[at], firstRow + row);
    }
  }

  /** The address of the header that kernels read. */
  address(): number {
    if (this.header === 0) {
      const length = HEADER_WORDS + this.blocks.length;
      this.header = this.heap.allocate(length * 4);
      const words = this.heap.words(this.header, length);
      words.set([this.rows, this.numbers, this.columns.length - this.numbers, this.sparseParts.length]);
      words.set(this.blocks, HEADER_WORDS);
    }
    return this.header;
  }

  /** Writes a value for each feature to `address`, in the order of the slots. */
  writeBySlot(values: ArrayLike<number>, address: number): void {
    const bySlot = this.heap.doubles(address, this.slotCount).fill(0);
    for (let feature = 0; feature < this.slots.length; feature++)
      bySlot[this.slots[feature]] = values[feature];
  }

  free(): void {
    this.dropHeader();
    for (const block of this.blocks.splice(0)) this.sparseRows(block)?.free();
    for (const address of this.allocations.splice(0)) this.heap.free(address);
    this.rows = this.blocksLeft = 0;
  }

  private rowsIn(block: number): number {
    return Math.min(BLOCK_ROWS, this.rows - block * BLOCK_ROWS);
  }

  private sparseRows(block: number): SparseRows | undefined {
    if (this.sparseParts.length > 0) return new SparseRows(this.heap, block + this.columnBytes, BLOCK_ROWS);
  }

  private addBlock(partlyUsed: boolean): void {
    const isSparse = this.sparseParts.length > 0;
    const bytes = this.columnBytes + (isSparse ? SparseRows.bytes(BLOCK_ROWS) : 0);
    const isFresh = this.blocksLeft === 0;
    if (isFresh) {
      // Label blocks are allocated between feature blocks. Doubling their allocations keeps them few, so that freeing
      // the features leaves large free chunks.
      const count = !isSparse && this.columns.length === 1 ? Math.max(1, this.blocks.length) : 1;
      this.allocations.push(this.heap.allocate(count * bytes));
      this.blocksLeft = count;
    }
    const block = isFresh ? this.allocations.at(-1)! : this.blocks.at(-1)! + bytes;
    this.blocksLeft--;
    if (partlyUsed || isSparse) this.heap.words(block, bytes / 4).fill(0);
    this.blocks.push(block);
  }

  private dropHeader(): void {
    this.heap.free(this.header);
    this.header = 0;
  }
}

/** Kernels use slots as addresses without checking, so a level out of range goes to the dropped level's slot. */
function writeSlots(levels: Int32Array, firstSlot: number, size: number, slots: Uint32Array): void {
  for (let row = 0; row < levels.length; row++) slots[row] = firstSlot + Math.min(levels[row] >>> 0, size);
}

/** The feature in each slot, or -1 for a dropped level. */
function invert(slots: Uint32Array, slotCount: number): Int32Array {
  const features = new Int32Array(slotCount).fill(-1);
  slots.forEach((slot, feature) => (features[slot] = feature));
  return features;
}
