import { countOf, KindlingError } from "../../core/errors.ts";
import { featureNames } from "../../data/vector-type.ts";
import { allocateZeros, copyToHeap, type Job } from "../job.ts";
import { BLOCK_ROWS, type Matrix } from "../matrix.ts";
import { randomShare } from "../random.ts";
import { stripesOf } from "../reduction.ts";

/** The kernels identify each by its index here. */
export const COLUMN_KINDS = ["number", "category", "oneHot", "sparse"] as const;
/** The indices of the fields of `Column` in workers/kernels/tree-layout.ts. */
const [KIND, BINS, FIRST_BIN, DATA, BYTE_OFFSET, FIRST_SLOT, EDGES, SAMPLE, SAMPLE_COUNT, HAS_MISSING] = [
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9,
];
const COLUMN_WORDS = 10;
const SAMPLE_ROWS = 100_000;
const MAX_NARROW_BINS = 256;
export const MAX_BINS = 65_535;

export interface BinnedColumn {
  kind: (typeof COLUMN_KINDS)[number];
  /** Its index in the vector. A one-hot column holds one feature for each bin but the last. */
  feature: number;
  /** The number of bins. The last is for missing values. */
  bins: number;
  /** Where its bins start in a histogram. */
  firstBin: number;
  /** The addresses of its `Column`, and of its bin edges (0 for categories). */
  address: number;
  edges: number;
}

/** A matrix with each value replaced by its bin. It is plain data, so any worker can grow trees on it. */
export interface BinnedMatrix {
  rows: number;
  columns: BinnedColumn[];
  totalBins: number;
  /** The address of the row-major copy of the one-byte columns, [rows][rowBytes], or 0. */
  byRow: number;
  rowBytes: number;
}

export interface BinningSettings {
  maxBins: number;
  /** Whether to use Spark's edges and its limits: no missing values, and no more categories than bins. */
  isSparkRule: boolean;
  /** The edges give each bin about the same weight, or without these the same number of rows. */
  weights?: Matrix;
  /** Whether to keep a row-major copy too, from which histograms of all the columns are built faster. */
  isByRow: boolean;
}

interface Source extends Pick<BinnedColumn, "kind" | "feature" | "bins"> {
  byteOffset: number;
  firstSlot: number;
  sample?: number[];
}

export function isWide({ bins }: BinnedColumn): boolean {
  return bins > MAX_NARROW_BINS;
}

function listOf(job: Job, columns: readonly BinnedColumn[]): number {
  const addresses = Uint32Array.from(columns, ({ address }) => address);
  return copyToHeap(job, addresses);
}

export async function binMatrix(job: Job, matrix: Matrix, binning: BinningSettings): Promise<BinnedMatrix> {
  const { heap } = job;
  const sample = stratifiedSample(matrix.rows);
  const sources = await sourcesOf(job, matrix, sample);
  const maxBins = Math.min(binning.maxBins, MAX_BINS, matrix.rows);
  const table = allocateZeros(job, sources.length * COLUMN_WORDS * 4);
  const fieldsOf = ({ address }: BinnedColumn) => heap.words(address, COLUMN_WORDS);
  const columns = sources.map((source, at): BinnedColumn => {
    const { kind, feature, bins, sample: values } = source;
    validateLevels(matrix, source, binning.isSparkRule ? binning.maxBins : MAX_BINS);
    const column = { kind, feature, bins, firstBin: 0, address: table + at * COLUMN_WORDS * 4, edges: 0 };
    const maxEdges = Math.min(maxBins - 1, values?.length ?? Infinity);
    if (bins === 0)
      column.edges = copyToHeap(job, new Float64Array(2 ** (32 - Math.clz32(maxEdges))).fill(Infinity));
    const stored = values ? copyToHeap(job, Float64Array.from(values)) : 0;
    const fields = fieldsOf(column);
    fields[KIND] = COLUMN_KINDS.indexOf(kind);
    fields[BINS] = bins;
    fields[BYTE_OFFSET] = source.byteOffset;
    fields[FIRST_SLOT] = source.firstSlot;
    fields[EDGES] = column.edges;
    fields[SAMPLE] = stored;
    fields[SAMPLE_COUNT] = values?.length ?? 0;
    return column;
  });

  job.scoped((scope) => {
    const numbers = columns.filter(({ bins }) => bins === 0);
    const buffers = scope.allocate(job.workers * sample.length * 16);
    const inputs = [listOf(scope, numbers), matrix.address(), binning.weights?.address() ?? 0];
    const rule = [copyToHeap(scope, sample), sample.length, maxBins, Number(binning.isSparkRule)];
    job.parallelFor("findEdges", numbers.length, [...inputs, ...rule, buffers, job.workers]);
  });
  await job.checkpoint();

  const paddedRows = matrix.blockCount * BLOCK_ROWS;
  const columnBySlot = new Uint32Array(matrix.slotCount);
  let totalBins = 0;
  for (const [at, column] of columns.entries()) {
    column.bins = fieldsOf(column)[BINS];
    column.firstBin = fieldsOf(column)[FIRST_BIN] = totalBins;
    const data = job.allocate(paddedRows * (isWide(column) ? 2 : 1));
    fieldsOf(column)[DATA] = data;
    columnBySlot[sources[at].firstSlot] = column.address;
    totalBins += column.bins;
  }
  const rowBytes = binning.isByRow ? columns.filter((column) => !isWide(column)).length : 0;
  const byRow = rowBytes > 0 ? job.allocate(paddedRows * rowBytes) : 0;
  const inputs = [matrix.address(), listOf(job, columns), columns.length, copyToHeap(job, columnBySlot)];
  job.parallelFor("binBlocks", stripesOf(matrix), [...inputs, byRow, rowBytes]);
  const withMissing = columns.find((column) => fieldsOf(column)[HAS_MISSING]);
  if (withMissing && binning.isSparkRule) throw missingValues(matrix, withMissing);
  return { rows: matrix.rows, columns, totalBins, byRow, rowBytes };
}

/** One random row from each of equal ranges, so that neither sorted nor periodic data biases the edges. */
function stratifiedSample(rows: number): Uint32Array {
  const sample = new Uint32Array(Math.min(rows, SAMPLE_ROWS));
  for (let at = 0, first = 0; at < sample.length; at++) {
    const next = Math.floor(((at + 1) * rows) / sample.length);
    sample[at] = first + Math.floor(randomShare(0, at) * (next - first));
    first = next;
  }
  return sample;
}

/** Numbers have 0 bins until their edges are found. */
async function sourcesOf(job: Job, matrix: Matrix, sample: Uint32Array): Promise<Source[]> {
  const sparseValues = await sampledSparseValues(job, matrix, sample);
  const sources: Source[] = [];
  let feature = 0;
  for (const { kind, part, size, firstSlot, byteOffset } of matrix.layout) {
    const { levels = [] } = matrix.parts[part] as { levels?: readonly string[] };
    const source = { kind, feature, bins: 0, byteOffset, firstSlot };
    if (kind === "oneHot") sources.push({ ...source, bins: size + 1 });
    else if (levels.length > 1) sources.push({ ...source, kind: "category", bins: levels.length + 1 });
    else if (kind === "number") sources.push(source);
    for (let at = 0; kind === "sparse" && at < size; at++) {
      const values = sparseValues.get(firstSlot + at);
      if (values)
        sources.push({ ...source, feature: feature + at, firstSlot: firstSlot + at, sample: values });
    }
    feature += size;
  }
  return sources;
}

/** The sampled values of each sparse slot that are not 0. A feature without any gets no column. */
async function sampledSparseValues(
  job: Job,
  matrix: Matrix,
  sample: Uint32Array,
): Promise<Map<number, number[]>> {
  const bySlot = new Map<number, number[]>();
  if (matrix.firstSparseSlot === matrix.slotCount) return bySlot;
  for (const row of sample) {
    const { slots, values } = matrix.sparseRow(row);
    for (let at = 0; at < slots.length; at++) {
      if (values[at] !== 0 && !bySlot.get(slots[at])?.push(values[at])) bySlot.set(slots[at], [values[at]]);
    }
    await job.checkpoint();
  }
  return bySlot;
}

function validateLevels(matrix: Matrix, { kind, bins, feature }: Source, maxBins: number): void {
  const levels = bins - 1;
  if (levels <= (kind === "category" ? Math.min(maxBins, MAX_BINS) : MAX_BINS)) return;
  const advice =
    levels > MAX_BINS
      ? `trees take at most ${MAX_BINS.toLocaleString("en-US")}. Leave it out, or merge its rare values`
      : `maxBins is ${maxBins}. Set maxBins to ${levels} or more, or leave it out`;
  throw new KindlingError(
    `The feature "${featureNames(matrix.parts)[feature]}" is a category with ${countOf(levels, "value")}, and ${advice}.`,
  );
}

function missingValues(matrix: Matrix, { kind, feature }: BinnedColumn): KindlingError {
  const what = kind === "category" ? "null, NaN or not one of its categories" : "null or NaN";
  return new KindlingError(
    `The feature "${featureNames(matrix.parts)[feature]}" is ${what} in some rows, which Spark's trees cannot learn from. ` +
      `Fill them in with Imputer or filter them out, or use HistGBTClassifier or HistGBTRegressor, which take missing values.`,
  );
}
