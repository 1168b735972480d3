import { handOver } from "../data/queries.ts";
import type { VectorPart, VectorType } from "../data/vector-type.ts";
import { columnNamed, type Expr } from "../frame/expr/expression.ts";
import type { FrameCache } from "../frame/frame-cache.ts";
import { requireRowsFit } from "../frame/plan/known-rows.ts";
import type { Plan } from "../frame/plan/plan.ts";
import { defineExpr } from "../frame/rules.ts";
import type { Run } from "../frame/run.ts";
import { checkedColumn, packVector, type NumberRule } from "./columns.ts";
import { fillInParallel } from "./parallel-matrices.ts";
import { poolOf } from "./pool.ts";

const BATCH_ROWS = 65_536;
/** Training needs the rest of the pool's memory. */
const MATRIX_SHARE = 0.75;
/** A cached frame with fewer of its files' rows than this is worth a table, since queries would read too much. */
const LEAST_SHARE_READ = 0.25;

/** A vector expression to be written into shared memory. Equal keys mean equal values. */
export interface MatrixColumn {
  name: string;
  key: string;
  value: Expr;
}

export interface PoolMatrix {
  id: number;
  rows: number;
  free(): void;
}

/** By their columns' keys. */
export type Matrices = Map<string, PoolMatrix>;

const kept = new WeakMap<FrameCache, Matrices>();
let nextId = 1;

export function vectorColumn(name: string): MatrixColumn {
  return { name, key: `vector/${name.toLowerCase()}`, value: columnNamed(name) };
}

/** A double as a vector of one, which is how the pool takes labels and weights. */
export const asMatrix = defineExpr("asMatrix", ([{ sql, name }]) =>
  packVector([{ kind: "number", name }], [sql], "dense"),
);

export function numberColumn(name: string, rule: NumberRule): MatrixColumn {
  const key = `${rule.holds("number")}/${name.toLowerCase()}`;
  return { name, key, value: asMatrix([checkedColumn(name, rule)]) };
}

export function freeAll(matrices: Matrices): void {
  for (const matrix of matrices.values()) matrix.free();
  matrices.clear();
}

/** The matrices that a cached frame keeps. Undefined for any other plan. */
export function cachedMatrices(plan: Plan, { session }: Run): Matrices | undefined {
  const cache = session.caches.get(plan);
  if (!cache) return undefined;
  if (!kept.has(cache)) {
    const matrices: Matrices = new Map();
    kept.set(cache, matrices);
    cache.onRelease.push(() => freeAll(matrices));
  }
  return kept.get(cache)!;
}

/** The matrices of these columns, if a cached frame has them all in the pool. */
export function keptMatrices(
  plan: Plan,
  columns: readonly MatrixColumn[],
  run: Run,
): PoolMatrix[] | undefined {
  const matrices = columns.map(({ key }) => cachedMatrices(plan, run)?.get(key));
  return matrices.every((matrix) => matrix !== undefined) ? matrices : undefined;
}

export async function loadMatrices(
  plan: Plan,
  columns: readonly MatrixColumn[],
  run: Run,
): Promise<PoolMatrix[]> {
  const selected: Plan = { kind: "select", input: plan, items: columns.map(({ value }) => value) };
  const layouts = (await run.analyze(selected)).fields.map(({ type }) => (type as VectorType).parts);
  const rowBytes = layouts.flat().reduce((bytes, { kind }) => bytes + (kind === "oneHot" ? 4 : 8), 0);
  const poolBytes = await poolOf(run).onLead(run.signal, (lead) => lead.limitBytes());
  requireRowsFit(selected, (MATRIX_SHARE * poolBytes) / rowBytes, "train on");
  await spareTable(plan, run);
  const report = (rows: number) =>
    run.report({ detail: `Building features: ${rows.toLocaleString("en-US")} rows` });
  return newMatrices(
    layouts.length,
    run,
    async (ids) =>
      (await fillInParallel(selected, ids, layouts, run)) ??
      appendBatches(ids, layouts, run.batches(selected, BATCH_ROWS), run, report),
  );
}

/** A large cached frame would hold its features twice, so it does without a table if its files are as quick to read. */
async function spareTable(plan: Plan, run: Run): Promise<void> {
  const cache = run.session.caches.get(plan);
  if (!cache || cache.hasTable || cache.readsFiles) return;
  let isSpared = false;
  cache.readsFiles = true;
  try {
    const scan = await run.parallelScan(plan);
    isSpared = scan?.isRepeatable === true && (await run.count(plan)) >= LEAST_SHARE_READ * scan.rows;
  } finally {
    cache.readsFiles = isSpared;
  }
}

/** Matrices from Arrow batches, each with a struct column for each of `layouts`. */
export function matricesFrom(
  layouts: readonly (readonly VectorPart[])[],
  batches: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  run: Run,
): Promise<PoolMatrix[]> {
  return newMatrices(layouts.length, run, (ids) => appendBatches(ids, layouts, batches, run));
}

async function appendBatches(
  ids: number[],
  layouts: readonly (readonly VectorPart[])[],
  batches: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  run: Run,
  onRows?: (rows: number) => void,
): Promise<number> {
  const pool = poolOf(run);
  await pool.onLead(run.signal, (lead) => lead.createMatrices(ids, layouts));
  let rows = 0;
  for await (const batch of batches) {
    rows = await pool.onLead(run.signal, (lead) => lead.append(ids, handOver(batch)));
    onRows?.(rows);
  }
  return rows;
}

/** `fill` makes the matrices with these ids in the pool, and returns their rows. */
export async function newMatrices(
  count: number,
  run: Run,
  fill: (ids: number[]) => Promise<number>,
): Promise<PoolMatrix[]> {
  const pool = poolOf(run);
  const matrices = Array.from({ length: count }, () => {
    const [id, release] = [nextId++, pool.hold()];
    return {
      id,
      free: () => void pool.onLead(undefined, (lead) => lead.freeMatrix(id)).then(release, release),
    };
  });
  try {
    const rows = await fill(matrices.map(({ id }) => id));
    return matrices.map((matrix) => ({ ...matrix, rows }));
  } catch (error) {
    for (const matrix of matrices) matrix.free();
    throw error;
  }
}
