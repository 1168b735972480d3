import { allocateWords, allocateZeros, type Job } from "../job.ts";
import { randomShare } from "../random.ts";
import { isWide, type BinnedColumn, type BinnedMatrix } from "./bins.ts";
import type { HistogramColumns } from "./tree-arena.ts";

const INSERTION_SORT_LIMIT = 32;

/** The columns that a node may be split on: all of them, or those of a random sample of the features. */
export class ColumnSampler implements HistogramColumns {
  columns: readonly BinnedColumn[] = [];
  binCount = 0;
  /** The address of the `columns`' addresses, for the split search. */
  readonly list: number;
  /** The address of a byte for each bin, with 1 for the sampled features of one-hot columns. 0 allows them all. */
  allowed = 0;
  isByRow = false;
  readonly columnList: number;
  columnListLength = 0;
  /** For each feature: its column, and its bin in a histogram. */
  private readonly features: [BinnedColumn, number][];
  private readonly order: Uint32Array;
  private readonly maskBytes: Uint8Array;
  private readonly listWords: Uint32Array;
  private readonly columnListWords: Uint32Array;

  constructor(
    job: Job,
    private readonly bins: BinnedMatrix,
  ) {
    this.maskBytes = job.heap.bytes(allocateZeros(job, bins.totalBins), bins.totalBins);
    this.listWords = allocateWords(job, bins.columns.length);
    this.columnListWords = allocateWords(job, bins.columns.length);
    [this.list, this.columnList] = [this.listWords.byteOffset, this.columnListWords.byteOffset];
    this.features = bins.columns.flatMap((column) =>
      Array.from(
        { length: column.kind === "oneHot" ? column.bins - 1 : 1 },
        (_, at): [BinnedColumn, number] => [column, column.firstBin + at],
      ),
    );
    this.order = Uint32Array.from(this.features.keys());
    this.use(bins.columns);
  }

  get featureCount(): number {
    return this.features.length;
  }

  /** The sorted indices of `count` random features, by a partial Fisher-Yates shuffle that depends only on the seed. */
  draw(count: number, seed: number): number[] {
    const { order } = this;
    const drawn: number[] = [];
    for (let at = 0; at < count; at++) {
      const other = at + Math.floor(randomShare(seed, at) * (order.length - at));
      drawn.push(order[other]);
      order[other] = order[at];
    }
    // Undoes the shuffle, which wrote only the first `count` entries and those of the drawn features.
    for (let at = 0; at < count; at++) {
      order[at] = at;
      order[drawn[at]] = drawn[at];
    }
    return count > INSERTION_SORT_LIMIT ? drawn.sort((a, b) => a - b) : insertionSorted(drawn);
  }

  sample(count: number, seed: number): void {
    if (count >= this.featureCount) return;
    const { features } = this;
    const chosen = this.draw(count, seed);
    const mask = this.maskBytes;
    const columns: BinnedColumn[] = [];
    for (const feature of chosen) {
      const [column, bin] = features[feature];
      if (column !== columns.at(-1)) {
        columns.push(column);
        if (column.kind === "oneHot") mask.fill(0, column.firstBin, column.firstBin + column.bins);
      }
      mask[bin] = 1;
    }
    this.allowed = mask.byteOffset;
    this.use(columns);
  }

  private use(columns: readonly BinnedColumn[]): void {
    this.columns = columns;
    this.binCount = columns.reduce((sum, { bins }) => sum + bins, 0);
    this.isByRow = this.bins.rowBytes > 0 && columns.length * 3 > this.bins.columns.length;
    const columnList = this.isByRow ? columns.filter(isWide) : columns;
    this.columnListLength = columnList.length;
    for (let at = 0; at < columns.length; at++) this.listWords[at] = columns[at].address;
    for (let at = 0; at < columnList.length; at++) this.columnListWords[at] = columnList[at].address;
  }
}

function insertionSorted(values: number[]): number[] {
  for (let next = 1; next < values.length; next++) {
    const value = values[next];
    let at = next;
    for (; at > 0 && values[at - 1] > value; at--) values[at] = values[at - 1];
    values[at] = value;
  }
  return values;
}
