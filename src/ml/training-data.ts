import { isStopped } from "../core/errors.ts";
import { taskQueue, type Enqueue } from "../core/task-queue.ts";
import type { VectorPart } from "../data/vector-type.ts";
import type { Field } from "../frame/expr/scope.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import {
  cachedMatrices,
  freeAll,
  loadMatrices,
  vectorColumn,
  type Matrices,
  type MatrixColumn,
  type PoolMatrix,
} from "./matrices.ts";

/** Builds the columns' matrices in the pool. It may build only the first ones, and is then asked for the rest. */
export type MatrixBuilder = (columns: readonly MatrixColumn[], run: Run) => Promise<PoolMatrix[]>;

/** The rows that an estimator learns from. Their matrices are built on first use, and shared by all fits until `free`. */
export class TrainingData {
  /** Whether the matrices belong to a cached frame, and so outlive `free`. */
  isCached = false;
  private matrices: Matrices = new Map();

  constructor(
    /** The rows' plan, or just their columns if they exist only in memory. */
    private readonly source: Plan | { fields: readonly Field[] },
    private readonly build: MatrixBuilder,
    /** Builds take turns in this queue, so that concurrent fits do not build a matrix twice. */
    private readonly enqueue: Enqueue = taskQueue(),
  ) {}

  /** The rows of a plan. A cached frame keeps its matrices for as long as its rows. */
  static ofPlan(plan: Plan, run: Run, enqueue?: Enqueue): TrainingData {
    const data = new TrainingData(plan, (columns, own) => loadMatrices(plan, columns, own), enqueue);
    const cached = cachedMatrices(plan, run);
    if (cached) [data.matrices, data.isCached] = [cached, true];
    return data;
  }

  get hasPlan(): boolean {
    return "kind" in this.source;
  }

  /** For estimators that learn by SQL. Rows in memory only go to those that learn in the pool. */
  get plan(): Plan {
    if ("kind" in this.source) return this.source;
    throw new Error("Rows in memory have no plan.");
  }

  async fields(run: Run): Promise<readonly Field[]> {
    return ("kind" in this.source ? await run.analyze(this.source) : this.source).fields;
  }

  /** The ids of the columns' matrices in the pool, and their number of rows. */
  async load(columns: readonly MatrixColumn[], run: Run): Promise<{ ids: number[]; rows: number }> {
    const distinct = [...new Map(columns.map((column) => [column.key, column])).values()];
    const missing = () => distinct.filter(({ key }) => !this.matrices.has(key));
    while (missing().length > 0) {
      await this.enqueue(async () => {
        const wanted = missing();
        if (wanted.length === 0) return;
        for (const [at, matrix] of (await this.build(wanted, run)).entries()) {
          // Another run may have built the same column of a cached frame meanwhile.
          if (this.matrices.has(wanted[at].key)) matrix.free();
          else this.matrices.set(wanted[at].key, matrix);
        }
      });
    }
    const loaded = columns.map(({ key }) => this.matrices.get(key)!);
    return { ids: loaded.map(({ id }) => id), rows: loaded[0].rows };
  }

  free(): void {
    if (!this.isCached) freeAll(this.matrices);
  }
}

/** Describes a vector column of rows in memory. */
export function vectorField(name: string, parts: readonly VectorPart[]): Field {
  return { id: name, name, type: { kind: "vector", parts, storage: "smaller" } };
}

/** Loads a cached frame's assembled features ahead of any fit. */
export async function loadCachedFeatures(plan: Plan, run: Run): Promise<void> {
  const data = TrainingData.ofPlan(plan, run);
  const assembled = (await data.fields(run)).flatMap(({ name, type }) =>
    type.kind === "vector" && type.storage === "smaller" ? vectorColumn(name) : [],
  );
  try {
    if (assembled.length > 0) await data.load(assembled, run);
  } catch (error) {
    // The rows may count well enough, so leave the error to the action that meets it.
    if (isStopped(error)) throw error;
  } finally {
    data.free();
  }
}
