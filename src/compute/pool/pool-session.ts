import { tableFromIPC } from "apache-arrow";
import { releaseProxy, transfer, type Remote } from "comlink";
import { KindlingError, StoppedError } from "../../core/errors.ts";
import type { ProgressChange } from "../../core/progress.ts";
import { discard } from "../../core/threads.ts";
import type { DecodeRequest, ParquetCodec } from "../../data/parquet/codec-port.ts";
import type { RangeParser } from "../../data/ranges/parser.ts";
import type { RangeReply, RangeRequest } from "../../data/ranges/parser-port.ts";
import type { VectorPart } from "../../data/vector-type.ts";
import { LEARNERS, SCORERS, type LearnerName, type ScorerName } from "../algorithms.ts";
import { binaryCurve, type BinaryCurve } from "../binary-curve.ts";
import { LEARN, SCORE } from "../tasks.ts";
import type { Job } from "../job.ts";
import { Matrix, type MatrixPiece } from "../matrix.ts";
import { mapRoles, type TrainingSet } from "../training.ts";
import type { Scheduler } from "./scheduler.ts";

const REPORT_INTERVAL_MS = 80;

export type Reporter = (change: ProgressChange) => void;

/** What one runtime can ask of one worker. Only the lead worker has a scheduler, holds matrices and runs jobs. */
export class PoolSession implements ParquetCodec {
  private readonly matrices = new Map<number, Matrix>();
  private readonly jobs = new Set<Promise<unknown>>();
  private readonly controllers = new Map<number, AbortController>();

  constructor(
    private readonly codec: ParquetCodec,
    private readonly ranges: RangeParser,
    /** Serves this worker's engine on a port. */
    readonly openDatabase: (port: MessagePort) => Promise<void>,
    private readonly scheduler?: Scheduler,
  ) {}

  decode(request: DecodeRequest): Promise<Uint8Array> {
    return this.codec.decode(request);
  }

  encode(ipc: Uint8Array, metadata?: Record<string, string>): Promise<Uint8Array> {
    return this.codec.encode(ipc, metadata);
  }

  parseRange(request: RangeRequest): Promise<RangeReply> {
    return this.ranges.parse(request);
  }

  /** The ROC and precision-recall counts of Arrow columns: scores, labels and optional weights. */
  binaryCurve(ipc: Uint8Array, numBins: number): BinaryCurve {
    const table = tableFromIPC(ipc);
    const [scores, labels, weights] = [0, 1, 2].map((at) => table.getChildAt(at)?.toArray() as Float64Array);
    return binaryCurve(scores, labels, weights, numBins);
  }

  curveOf(...args: Parameters<typeof binaryCurve>): BinaryCurve {
    return binaryCurve(...args);
  }

  /** The most that the shared memory can hold, which is less where the browser refused 4 GiB. */
  limitBytes(): number {
    return this.scheduler!.heap.limitBytes;
  }

  /** Makes empty matrices, in place of any that had these ids. */
  createMatrices(ids: readonly number[], layouts: readonly (readonly VectorPart[])[]): void {
    for (const [at, id] of ids.entries()) {
      this.matrices.get(id)?.free();
      this.matrices.set(id, new Matrix(this.scheduler!.heap, layouts[at]));
    }
  }

  addPieces(ids: readonly number[], pieces: readonly MatrixPiece[]): void {
    for (const [at, id] of ids.entries()) this.matrix(id).addPiece(pieces[at]);
  }

  /** Appends an Arrow batch with a struct column for each matrix. Returns the number of rows so far. */
  append(ids: number[], ipc: Uint8Array): number {
    const matrices = ids.map((id) => this.matrix(id));
    appendColumns(matrices, ipc);
    discard([ipc]);
    return matrices[0].rows;
  }

  /** Copies the rows of `sources` inside or outside a fold to the new matrices `ids`. Returns how many there are. */
  copyFold(
    jobId: number,
    ids: number[],
    sources: number[],
    foldsId: number,
    fold: number,
    isInside: boolean,
  ): Promise<number> {
    return this.run(jobId, async (job) => {
      const folds = this.matrix(foldsId).column();
      const rows = new Uint32Array(folds.length);
      let count = 0;
      for (let row = 0; row < folds.length; row++)
        if ((folds[row] === fold) === isInside) rows[count++] = row;
      for (const [at, id] of ids.entries()) {
        const source = this.matrix(sources[at]);
        this.createMatrices([id], [source.parts]);
        this.matrix(id).copyRows(job, source, rows.subarray(0, count));
      }
      return count;
    });
  }

  /** The values of a one-column matrix. */
  column(id: number): Float64Array {
    const values = this.matrix(id).column();
    return transfer(values, [values.buffer]);
  }

  async freeMatrix(id: number): Promise<void> {
    const matrix = this.matrices.get(id);
    this.matrices.delete(id);
    // A stopped job may still be in a pass over it.
    await Promise.allSettled(this.jobs);
    matrix?.free();
  }

  /** Lets the next fit free the matrix as soon as it has no more use for it. */
  markDisposable(id: number): void {
    this.matrix(id).isDisposable = true;
  }

  /** Runs an algorithm on loaded matrices. Without a `reporter` it is a task, on one worker beside other fits. */
  async learn(
    jobId: number,
    name: LearnerName,
    ids: Partial<TrainingSet<number>>,
    settings: unknown,
    reporter?: Reporter,
  ): Promise<unknown> {
    if (!reporter) {
      const handles = mapRoles(ids, (id) => this.matrix(id).handle());
      return this.run(jobId, (job) => job.submit(LEARN, { name, handles, settings }));
    }
    let lastReport = -Infinity;
    const report: Job["report"] = (progress, isLast = false) => {
      if (!isLast && performance.now() - lastReport < REPORT_INTERVAL_MS) return;
      lastReport = performance.now();
      delivered = reporter(progress());
    };
    let delivered: unknown;
    try {
      const rows = mapRoles(ids, (id) => this.matrix(id));
      const result = await this.run<unknown>(jobId, (job) =>
        LEARNERS[name]({ ...job, report }, rows as never, settings as never),
      );
      await delivered;
      return result;
    } finally {
      (reporter as Remote<Reporter>)[releaseProxy]();
    }
  }

  /** Columns of scores for matrices that were loaded before. */
  async scoreLoaded(
    jobId: number,
    name: ScorerName,
    ids: number[],
    model: unknown,
    asTask: boolean,
  ): Promise<Float64Array[]> {
    const input = { name, handles: ids.map((id) => this.matrix(id).handle()), model };
    return transferred(
      await this.run(jobId, (job) => (asTask ? job.submit(SCORE, input) : SCORE.run(job, input))),
    );
  }

  /** Columns of scores for one batch, which has a struct column for each of `layouts`. */
  async score(
    jobId: number,
    name: ScorerName,
    layouts: readonly (readonly VectorPart[])[],
    ipc: Uint8Array,
    model: unknown,
  ): Promise<Float64Array[]> {
    const matrices = layouts.map((parts) => new Matrix(this.scheduler!.heap, parts));
    try {
      appendColumns(matrices, ipc);
      discard([ipc]);
      return transferred(await this.run(jobId, async (job) => SCORERS[name](job, matrices, model as never)));
    } finally {
      for (const matrix of matrices) matrix.free();
    }
  }

  /** The job ends at its next checkpoint. */
  cancel(jobId: number): void {
    this.controllers.get(jobId)?.abort();
  }

  async close(): Promise<void> {
    for (const stop of this.controllers.values()) stop.abort();
    await Promise.all([...this.matrices.keys()].map((id) => this.freeMatrix(id)));
  }

  private matrix(id: number): Matrix {
    const matrix = this.matrices.get(id);
    if (!matrix) throw new StoppedError();
    return matrix;
  }

  private run<T>(jobId: number, work: (job: Job) => Promise<T>): Promise<T> {
    const stop = new AbortController();
    this.controllers.set(jobId, stop);
    const job = this.scheduler!.run(work, stop.signal);
    this.jobs.add(job);
    return job.finally(() => {
      this.jobs.delete(job);
      this.controllers.delete(jobId);
    });
  }
}

function transferred(scores: Float64Array[]): Float64Array[] {
  return transfer(scores, [...new Set(scores.map(({ buffer }) => buffer as ArrayBuffer))]);
}

function appendColumns(matrices: readonly Matrix[], ipc: Uint8Array): void {
  for (const { data, numRows } of tableFromIPC(ipc).batches) {
    if (data.children.some(({ nullCount }) => nullCount > 0)) {
      throw new KindlingError(
        "The vector of features is null in some rows. Filter them out with isNotNull().",
      );
    }
    for (const [at, matrix] of matrices.entries()) matrix.append(data.children[at].children, numRows);
  }
}
