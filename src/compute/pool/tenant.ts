import { tableFromIPC } from "apache-arrow";
import { releaseProxy, transfer, type Remote } from "comlink";
import { KindlingError, StoppedError } from "../../core/errors.ts";
import type { ProgressChange } from "../../core/progress.ts";
import { discard } from "../../core/threads.ts";
import type { DecodeRequest, ParquetCodec } from "../../data/parquet/codec-port.ts";
import type { VectorPart } from "../../data/vector-type.ts";
import { LEARNERS, SCORERS, type LearnerName, type ScorerName } from "../algorithms.ts";
import { binaryCurve, type BinaryCurve } from "../binary-curve.ts";
import { ERRANDS } from "../errands.ts";
import type { Job } from "../job.ts";
import { Matrix } from "../matrix.ts";
import { byRole, type Report, type TrainingSet } from "../training.ts";
import type { Lead } from "./lead.ts";

const REPORT_MILLISECONDS = 80;

export type Reporter = (change: ProgressChange) => void;

/** What one runtime can ask of one worker. Only the lead holds matrices and runs jobs. */
export class Tenant implements ParquetCodec {
  private readonly matrices = new Map<number, Matrix>();
  private readonly jobs = new Set<Promise<unknown>>();
  private readonly stopsByTicket = new Map<number, AbortController>();

  constructor(
    private readonly codec: ParquetCodec,
    private readonly lead?: Lead,
  ) {}

  decode(request: DecodeRequest): Promise<Uint8Array> {
    return this.codec.decode(request);
  }

  encode(ipc: Uint8Array, metadata?: Record<string, string>): Promise<Uint8Array> {
    return this.codec.encode(ipc, metadata);
  }

  /** From Arrow columns of scores, labels and, if there is a third, weights. */
  binaryCurve(ipc: Uint8Array, numBins: number): BinaryCurve {
    const table = tableFromIPC(ipc);
    const [scores, labels, weights] = [0, 1, 2].map((at) => table.getChildAt(at)?.toArray() as Float64Array);
    return binaryCurve(scores, labels, weights, numBins);
  }

  curveOf(...judged: Parameters<typeof binaryCurve>): BinaryCurve {
    return binaryCurve(...judged);
  }

  createMatrix(id: number, parts: readonly VectorPart[]): void {
    this.matrices.set(id, new Matrix(this.lead!.heap, parts));
  }

  /** The batch has a struct column for each matrix. Returns their rows so far. */
  append(ids: number[], ipc: Uint8Array): number {
    const matrices = ids.map((id) => this.matrix(id));
    appendColumns(matrices, ipc);
    discard([ipc]);
    return matrices[0].rows;
  }

  /** Makes the matrices `ids` from the rows of `sources` that are in a fold, or outside it. Returns their rows. */
  copyFold(
    ticket: number,
    ids: number[],
    sources: number[],
    foldsId: number,
    fold: number,
    isInside: boolean,
  ): Promise<number> {
    return this.run(ticket, async (job) => {
      const folds = this.matrix(foldsId).column();
      const rows = new Uint32Array(folds.length);
      let count = 0;
      for (let row = 0; row < folds.length; row++)
        if ((folds[row] === fold) === isInside) rows[count++] = row;
      for (const [at, id] of ids.entries()) {
        const source = this.matrix(sources[at]);
        this.createMatrix(id, source.parts);
        this.matrix(id).copyRows(job, source, rows.subarray(0, count));
      }
      return count;
    });
  }

  /** The values of a matrix of one number a row. */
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
  giveUp(id: number): void {
    this.matrix(id).isSpare = true;
  }

  /** Runs an algorithm on matrices that were loaded before. */
  async learn(
    ticket: number,
    name: LearnerName,
    ids: Partial<TrainingSet<number>>,
    settings: unknown,
    reporter: Reporter,
  ): Promise<unknown> {
    let lastReport = -Infinity;
    const report: Report = (progress, isLast = false) => {
      if (!isLast && performance.now() - lastReport < REPORT_MILLISECONDS) return;
      lastReport = performance.now();
      delivered = reporter(progress());
    };
    let delivered: unknown;
    try {
      const rows = byRole(ids, (id) => this.matrix(id));
      const result = await this.run<unknown>(ticket, (job) =>
        LEARNERS[name](job, rows as never, settings as never, report),
      );
      await delivered;
      return result;
    } finally {
      (reporter as Remote<Reporter>)[releaseProxy]();
    }
  }

  /** The same on one worker, beside other fits, and with no progress. */
  learnAside(
    ticket: number,
    name: LearnerName,
    ids: Partial<TrainingSet<number>>,
    settings: unknown,
  ): Promise<unknown> {
    const loans = byRole(ids, (id) => this.matrix(id).lend());
    return this.run(ticket, (job) => job.aside("learn", { name, loans, settings }));
  }

  /** Columns of scores for matrices that were loaded before. */
  async scoreLoaded(
    ticket: number,
    name: ScorerName,
    ids: number[],
    model: unknown,
    isAside: boolean,
  ): Promise<Float64Array[]> {
    const input = { name, loans: ids.map((id) => this.matrix(id).lend()), model };
    return handedOver(
      await this.run(ticket, (job) => (isAside ? job.aside("score", input) : ERRANDS.score(job, input))),
    );
  }

  /** Columns of scores for one batch, which has a struct column for each of `layouts`. */
  async score(
    ticket: number,
    name: ScorerName,
    layouts: readonly (readonly VectorPart[])[],
    ipc: Uint8Array,
    model: unknown,
  ): Promise<Float64Array[]> {
    const matrices = layouts.map((parts) => new Matrix(this.lead!.heap, parts));
    try {
      appendColumns(matrices, ipc);
      discard([ipc]);
      return handedOver(await this.run(ticket, async (job) => SCORERS[name](job, matrices, model as never)));
    } finally {
      for (const matrix of matrices) matrix.free();
    }
  }

  /** The job that was started with this ticket ends at its next checkpoint. */
  cancel(ticket: number): void {
    this.stopsByTicket.get(ticket)?.abort();
  }

  async leave(): Promise<void> {
    for (const stop of this.stopsByTicket.values()) stop.abort();
    await Promise.all([...this.matrices.keys()].map((id) => this.freeMatrix(id)));
  }

  private matrix(id: number): Matrix {
    const matrix = this.matrices.get(id);
    if (!matrix) throw new StoppedError();
    return matrix;
  }

  private run<T>(ticket: number, work: (job: Job) => Promise<T>): Promise<T> {
    const stop = new AbortController();
    this.stopsByTicket.set(ticket, stop);
    const job = this.lead!.run(work, stop.signal);
    this.jobs.add(job);
    return job.finally(() => {
      this.jobs.delete(job);
      this.stopsByTicket.delete(ticket);
    });
  }
}

function handedOver(scores: Float64Array[]): Float64Array[] {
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
