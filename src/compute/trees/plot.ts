import { aligned } from "../heap.ts";
import { allocateZeros, place, type Job } from "../job.ts";
import { MOST_WORKERS } from "../team.ts";
import { isWide, type Bins } from "./bins.ts";

const [LEAST_CHUNK_ROWS, MOST_CHUNK_ROWS, WANTED_CHUNKS] = [2048, 16_384, 128];
/** About how many additions are worth another stripe. */
const STRIPE_WORK = 6000;
const SLAB_BYTES = 2 ** 18;

/** Equal stretches of memory, used again from node to node and from tree to tree. */
class Slots {
  inUse = 0;
  private readonly all: number[] = [];
  private readonly returned: number[] = [];

  constructor(
    private readonly job: Job,
    readonly bytes: number,
  ) {}

  take(): number {
    // With none returned, those in use are exactly the first of all.
    if (this.returned.length === 0 && this.inUse === this.all.length) {
      const count = Math.ceil(SLAB_BYTES / this.bytes);
      const slab = this.job.allocate(count * this.bytes);
      for (let at = 0; at < count; at++) this.all.push(slab + at * this.bytes);
    }
    this.inUse++;
    return this.returned.pop() ?? this.all[this.inUse - 1];
  }

  giveBack(slot: number): void {
    if (slot === 0) return;
    this.inUse--;
    this.returned.push(slot);
  }

  giveBackAll(): void {
    this.inUse = this.returned.length = 0;
  }
}

/** The memory that trees grow in, one after another. workers/kernels/tree-layout.ts describes it. */
export class Plot {
  readonly address: number;
  readonly chunks: number;
  readonly countBits: number;
  readonly nodes: Slots;
  readonly histograms: Slots;
  private readonly census: number;
  private readonly censusFields: Uint32Array;
  private readonly arrivals: Uint32Array;
  private passes = 0;

  constructor(
    readonly job: Job,
    readonly bins: Bins,
    /** 0 for trees that fit a number. */
    readonly classes: number,
  ) {
    const { rows } = bins;
    const evenRows = 2 ** Math.ceil(Math.log2(rows / WANTED_CHUNKS));
    const chunkRows = Math.min(Math.max(evenRows, LEAST_CHUNK_ROWS), MOST_CHUNK_ROWS);
    this.chunks = Math.ceil(rows / chunkRows);
    // A sample with replacement may hold more rows than the table.
    this.countBits = Math.ceil(Math.log2(rows * 1.1 + 256));
    const binBytes = Math.max(1, Math.ceil(classes / 2)) * 16;
    this.nodes = new Slots(job, aligned(this.chunks * 4));
    this.histograms = new Slots(job, aligned(Math.max(1, bins.totalBins) * binBytes));
    this.census = job.allocate(20);
    this.censusFields = job.heap.words(this.census, 5);
    const arrivals = allocateZeros(job, (MOST_WORKERS + 1) * 64);
    this.arrivals = job.heap.words(arrivals, 1);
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
      rowOffsets: place(job, Uint32Array.from([...offsets, ...Array<number>(8).fill(0)])),
      partials: job.allocate((job.workers - 1) * this.histograms.bytes),
      arrivals,
    };
    this.address = place(job, Uint32Array.from(Object.values(fields)));
  }

  /** Says what the next pass counts, and returns the address that the kernel takes. */
  announce(histogram: number, { isByRow, counted, countedLength }: Counted): number {
    const fields = this.censusFields;
    fields[0] = histogram;
    fields[1] = ++this.passes;
    fields[2] = Number(isByRow);
    fields[3] = counted;
    fields[4] = countedLength;
    this.arrivals[0] = 0;
    return this.census;
  }

  /** How many stripes so many additions deserve. No result depends on it. */
  stripesFor(work: number, most = this.chunks): number {
    const { workers } = this.job;
    return workers === 1 ? 1 : Math.max(1, Math.min(most, workers * 16, Math.floor(work / STRIPE_WORK)));
  }
}

/** The columns to count: the narrow ones from the copy by row, or none of them so, and a list of others. */
export interface Counted {
  isByRow: boolean;
  counted: number;
  countedLength: number;
}
