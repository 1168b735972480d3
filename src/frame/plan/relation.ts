import { KindlingError } from "../../core/errors.ts";
import { ROW_ID } from "../../data/source.ts";
import type { Expr } from "../expr/expression.ts";
import { compute, hasAggregate, resolve, type Computed } from "../expr/resolve.ts";
import { UnknownColumnError, type Typed, type Visible } from "../expr/scope.ts";
import type { Run } from "../run.ts";
import type { Plan, PlanOf } from "./plan.ts";
import type { Parts } from "./streaming.ts";

/** What the step above needs from a relation. */
export interface Demand {
  /** Field ids, and `ROW_ID` where the rows' numbers matter. */
  columns: ReadonlySet<string>;
  /** A hint that only this many rows will be read. */
  firstRows?: number;
  /** Hints that rows outside these limits will be dropped. */
  limits?: readonly { id: string; lowest: number; highest: number }[];
  /** Only steps that treat each row on its own may pass it on. */
  parts?: Parts;
}

/** A resolved plan node. Its rows always come in the order of `ROW_ID`, which is the same on every action. */
export interface Step extends Visible {
  /** Above a grouping: makes a key or aggregate that was not selected available to a filter or sort. */
  grouped?(expr: Expr): Typed;
  /** What it does beyond its kind, for `explain`. */
  detail?: string;
  standsFor?: Relation;
  /** A query with at least the demanded columns. Reach inputs through `run.compile`, which knows the caches. */
  compile(demand: Demand, run: Run): Promise<string>;
}

export interface Relation extends Step {
  plan: Plan;
  notices: readonly PlanOf<"notice">[];
}

/** A select list of ids. SQL needs one column even when only the number of rows matters. */
export function selectList(columns: Iterable<string>): string {
  return [...columns].join(", ") || "1 AS unit";
}

/** The columns needed to give `columns` and compute `values`. */
export function needing(columns: Iterable<string>, values: readonly Computed[]): Set<string> {
  return new Set([...columns, ...values.flatMap((value) => [...value.uses])]);
}

export function withoutRowId(columns: Iterable<string>): string[] {
  return [...columns].filter((id) => id !== ROW_ID);
}

/** A filter's or sort's expression, which may use what the step beneath did not select. */
export function computeAbove(input: Relation, expr: Expr): Computed {
  if (!input.grouped || !hasAggregate(expr)) {
    try {
      return withoutWindow(compute(input, (scope) => resolve(expr, scope), true));
    } catch (error) {
      if (!input.grouped || !(error instanceof UnknownColumnError)) throw error;
    }
  }
  const value = input.grouped(expr);
  return { ...value, uses: new Set([value.sql]), guards: [], layers: [] };
}

export function withoutWindow(value: Computed): Computed {
  if (!value.hasWindow) return value;
  throw new KindlingError(
    "A window function can only be selected. Add it as a column first, and then use that column.",
  );
}

/** Adds what `values` need to a query, such as their windows, and watches their guards. */
export async function withLayers(query: string, values: readonly Computed[], run: Run): Promise<string> {
  let from = query;
  for (const layer of new Set(values.flatMap(({ layers }) => layers))) from = await layer(from, run);
  if (from !== query) from = `FROM (${from}) ORDER BY ${ROW_ID}`;
  run.watch(values, from);
  return from;
}

/** A query of the input that meets `demand`, and on which `values` can be computed. */
export async function inputFor(
  values: readonly Computed[],
  input: Relation,
  demand: Demand,
  run: Run,
): Promise<string> {
  // A window sees rows that the steps above never read, so their hints do not hold for it.
  const hints = values.some(({ hasWindow }) => hasWindow) ? {} : demand;
  const query = await run.compile(input, { ...hints, columns: needing(demand.columns, values) });
  const isCut =
    "firstRows" in hints && hints.firstRows !== undefined && values.some(({ layers }) => layers.length > 0);
  return withLayers(isCut ? `FROM (${query}) LIMIT ${demand.firstRows}` : query, values, run);
}
