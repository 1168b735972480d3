import { aligned } from "../heap.ts";
import { allocateWords, allocateZeros, copyToHeap, type Job } from "../job.ts";
import { MAX_WORKERS } from "../thread-team.ts";
import { isWide, type BinnedMatrix } from "./bins.ts";

const [MIN_CHUNK_ROWS, MAX_CHUNK_ROWS, WANTED_CHUNKS] = [2048, 16_384, 128];
/** About how many additions make another stripe worth its overhead. */
const STRIPE_WORK = 6000;
const SLAB_BYTES = 2 ** 18;

/** Buffers of one size, reused from node to node and from tree to tree. */
class BufferPool {
  inUse = 0;
  private readonly all: number[] = [];
  private readonly free: number[] = [];

  constructor(
    private readonly job: Job,
    readonly bytes: number,
  ) {}

  acquire(): number {
    // When the free list is empty, the buffers in use are exactly the first `inUse` of `all`.
    if (this.free.length === 0 && this.inUse === this.all.length) {
      const count = Math.ceil(SLAB_BYTES / this.bytes);
      const slab = this.job.allocate(count * this.bytes);
      for (let at = 0; at < count; at++) this.all.push(slab + at * this.bytes);
    }
    this.inUse++;
    return this.free.pop() ?? this.all[this.inUse - 1];
  }

  release(address: number): void {
    if (address === 0) return;
    this.inUse--;
    this.free.push(address);
  }

  releaseAll(): void {
    this.inUse = this.free.length = 0;
  }
}

/** The working memory for growing trees. Must agree with workers/kernels/tree-layout.ts, which describes it. */
export class TreeArena {
  readonly address: number;
  readonly chunks: number;
  readonly countBits: number;
  /** A node's buffer holds the range of its rows in each chunk. */
  readonly nodes: BufferPool;
  readonly histograms: BufferPool;
  private readonly requestFields: Uint32Array;
  private readonly workerTable: Uint32Array;
  private lastPass = 0;

  constructor(
    readonly job: Job,
    readonly bins: BinnedMatrix,
    /** 0 for regression trees, which boosting uses too. */
    readonly classes: number,
  ) {
    const { rows } = bins;
    const idealRows = 2 ** Math.ceil(Math.log2(rows / WANTED_CHUNKS));
    const chunkRows = Math.min(Math.max(idealRows, MIN_CHUNK_ROWS), MAX_CHUNK_ROWS);
    this.chunks = Math.ceil(rows / chunkRows);
    // A sample with replacement may hold more rows than the table.
    this.countBits = Math.ceil(Math.log2(rows * 1.1 + 256));
    const binBytes = Math.max(1, Math.ceil(classes / 2)) * 16;
    this.nodes = new BufferPool(job, aligned(this.chunks * 4));
    this.histograms = new BufferPool(job, aligned(Math.max(1, bins.totalBins) * binBytes));
    this.requestFields = allocateWords(job, 5);
    const workerTable = allocateZeros(job, (MAX_WORKERS + 1) * 64);
    this.workerTable = job.heap.words(workerTable, 1);
    const offsets = bins.columns.flatMap((column) => (isWide(column) ? [] : column.firstBin * binBytes));
    const fields = {
      rows,
      chunkRows,
      chunks: this.chunks,
      lists: job.allocate(this.chunks * chunkRows * 4),
      records: job.allocate(rows * 16),
      countBits: this.countBits,
      classes,
      binBytes,
      histogramBytes: this.histograms.bytes,
      byRow: bins.byRow,
      rowBytes: bins.rowBytes,
      // A kernel reads eight offsets at a time.
      rowOffsets: copyToHeap(job, Uint32Array.from([...offsets, ...Array<number>(8).fill(0)])),
      partials: job.allocate((job.workers - 1) * this.histograms.bytes),
      workerTable,
    };
    this.address = copyToHeap(job, Uint32Array.from(Object.values(fields)));
  }

  /** Tells the next pass which histogram to build, from which columns. Returns the request's address. */
  requestHistogram(histogram: number, { isByRow, columnList, columnListLength }: HistogramColumns): number {
    const fields = this.requestFields;
    fields[0] = histogram;
    fields[1] = ++this.lastPass;
    fields[2] = Number(isByRow);
    fields[3] = columnList;
    fields[4] = columnListLength;
    this.workerTable[0] = 0;
    return fields.byteOffset;
  }

  /** How many stripes to use for `work` additions. Histograms hold integers, so no result depends on it. */
  stripesFor(work: number, limit = this.chunks): number {
    const { workers } = this.job;
    return workers === 1 ? 1 : Math.max(1, Math.min(limit, workers * 16, Math.floor(work / STRIPE_WORK)));
  }
}

/** The columns of a histogram: with `isByRow` all the one-byte columns, from the row-major copy, and those listed. */
export interface HistogramColumns {
  isByRow: boolean;
  columnList: number;
  columnListLength: number;
}
