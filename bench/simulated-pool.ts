// A pool of any size on one thread. Each worker does its stripes in turn, and the clock says what could have overlapped.
import { readFileSync } from "node:fs";
import { Float64, makeData } from "apache-arrow";
import { asyncBufferFromFile, parquetRead } from "hyparquet";
import { Heap, MAX_PAGES } from "../src/compute/heap.ts";
import type { Job } from "../src/compute/job.ts";
import type { Kernels, ParallelFor } from "../src/compute/kernels.ts";
import { Matrix } from "../src/compute/matrix.ts";
import { runJob } from "../src/compute/pool/run-job.ts";
import { SCRATCH_BYTES } from "../src/compute/thread-team.ts";
import type { TrainingSet } from "../src/compute/training.ts";
import type { VectorPart } from "../src/data/vector-type.ts";

export interface Account {
  /** All the work, in milliseconds. */
  total: number;
  /** What only the lead can do: its own code, and passes of one stripe. */
  serial: number;
}

export class SimulatedPool {
  private readonly heap: Heap;
  private readonly contexts: { kernels: Kernels; scratch: number }[];

  constructor(private readonly workers: number) {
    const memory = new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });
    const module = new WebAssembly.Module(readFileSync("generated/kernels.wasm"));
    this.heap = new Heap(memory);
    this.contexts = Array.from({ length: workers }, (_, index) => {
      const { exports } = new WebAssembly.Instance(module, { env: { memory } });
      (exports.initWorker as (index: number) => void)(index);
      return { kernels: exports as Kernels, scratch: this.heap.allocate(SCRATCH_BYTES) };
    });
  }

  /** The rows of a table from tree-tables.py that are not held out. */
  async load(path: string): Promise<TrainingSet> {
    const columns = new Map<string, unknown[]>();
    await parquetRead({
      file: await asyncBufferFromFile(path),
      onChunk({ columnName, columnData, rowStart }) {
        if (!columns.has(columnName)) columns.set(columnName, []);
        const column = columns.get(columnName)!;
        for (let at = 0; at < columnData.length; at++) column[rowStart + at] = columnData[at];
      },
    });
    const held = columns.get("held")!;
    const matrixOf = (names: string[]): Matrix => {
      const described = names.map((name) => {
        const values = columns.get(name)!.filter((_, row) => !held[row]);
        const levels = typeof values[0] === "string" ? ([...new Set(values)] as string[]) : undefined;
        const data = Float64Array.from(values, (value) => levels?.indexOf(value as string) ?? Number(value));
        return {
          part: { kind: "number", name, levels } as VectorPart,
          data: makeData({ type: new Float64(), data }),
        };
      });
      const matrix = new Matrix(
        this.heap,
        described.map(({ part }) => part),
      );
      matrix.append(
        described.map(({ data }) => data),
        described[0].data.length,
      );
      return matrix;
    };
    const features = [...columns.keys()].filter((name) => name !== "label" && name !== "held");
    return { features: matrixOf(features), labels: matrixOf(["label"]) };
  }

  async account(work: (job: Job) => Promise<unknown>): Promise<Account> {
    let shared = 0;
    const parallelForOf =
      (workers: number): ParallelFor =>
      (kernel, stripes, args) => {
        const start = performance.now();
        for (let stripe = 0; stripe < stripes; stripe++) {
          const { kernels, scratch } = this.contexts[stripe % workers];
          kernels[kernel](stripe, scratch, stripes, ...args);
        }
        if (workers > 1 && stripes > 1) shared += performance.now() - start;
        return [stripes];
      };
    const stopFlag = this.heap.allocate(4);
    this.heap.words(stopFlag, 1).fill(0);
    let queue: Promise<unknown> = Promise.resolve();
    const environment = (workers: number) => ({
      heap: this.heap,
      parallelFor: parallelForOf(workers),
      workers,
      submit,
      stopFlag,
    });
    const submit = ((task, input) =>
      (queue = queue.then(async () => {
        const start = performance.now();
        const result = await runJob<unknown>(environment(1), Infinity, (job) => task.run(job, input));
        shared += performance.now() - start;
        return structuredClone(result);
      }))) as Job["submit"];
    const start = performance.now();
    await runJob(environment(this.workers), Infinity, work);
    const total = performance.now() - start;
    return { total, serial: total - shared };
  }
}
