// A pool of any size on one thread. Each seat does its stripes in turn, and the clock says what could have overlapped.
import { readFileSync } from "node:fs";
import { Float64, makeData } from "apache-arrow";
import { asyncBufferFromFile, parquetRead } from "hyparquet";
import { ERRANDS } from "../src/compute/errands.ts";
import { Heap, MOST_PAGES } from "../src/compute/heap.ts";
import type { Job } from "../src/compute/job.ts";
import type { Kernels } from "../src/compute/kernels.ts";
import { Matrix } from "../src/compute/matrix.ts";
import { runJob } from "../src/compute/pool/run-job.ts";
import { SCRATCH_BYTES, type Passes } from "../src/compute/team.ts";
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
  private readonly seats: { kernels: Kernels; scratch: number }[];

  constructor(private readonly workers: number) {
    const memory = new WebAssembly.Memory({ initial: 1, maximum: MOST_PAGES, shared: true });
    const module = new WebAssembly.Module(readFileSync("generated/kernels.wasm"));
    this.heap = new Heap(memory);
    this.seats = Array.from({ length: workers }, (_, index) => {
      const { exports } = new WebAssembly.Instance(module, { env: { memory } });
      (exports.sitAt as (index: number) => void)(index);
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
    const teamOf = (workers: number): Passes => ({
      pass: (kernel, stripes, args) => {
        const start = performance.now();
        for (let stripe = 0; stripe < stripes; stripe++) {
          const { kernels, scratch } = this.seats[stripe % workers];
          kernels[kernel](stripe, scratch, stripes, ...args);
        }
        if (workers > 1 && stripes > 1) shared += performance.now() - start;
        return [stripes];
      },
    });
    const stopFlag = this.heap.allocate(4);
    this.heap.words(stopFlag, 1).fill(0);
    let errands: Promise<unknown> = Promise.resolve();
    const workplace = (workers: number) => ({
      heap: this.heap,
      team: teamOf(workers),
      workers,
      aside,
      stopFlag,
      turnMilliseconds: Infinity,
    });
    const aside = ((name, input) =>
      (errands = errands.then(async () => {
        const start = performance.now();
        const result = await runJob<unknown>(workplace(1), (job) => ERRANDS[name](job, input as never));
        shared += performance.now() - start;
        return structuredClone(result);
      }))) as Job["aside"];
    const start = performance.now();
    await runJob(workplace(this.workers), work);
    const total = performance.now() - start;
    return { total, serial: total - shared };
  }
}
