import { KindlingError } from "../../core/errors.ts";
import { ROW_ID } from "../../data/source.ts";
import type { Expr } from "../expr/expression.ts";
import { computeExpr, hasAggregate, type Computed } from "../expr/resolve.ts";
import { UnknownColumnError, type Typed, type Visible } from "../expr/scope.ts";
import { applyLayers } from "./layers.ts";
import { handleOf } from "../handle.ts";
import { compile, type Extent, type RowStep } from "./compile.ts";
import { selectFrom, SQL, withDraws, type CachedPlans, type Demand, type Query } from "./fragment.ts";
import type { Plan, PlanOf } from "./plan.ts";
import { limited } from "./stage.ts";

export { cachedColumns, compile, readsCache } from "./compile.ts";

/** A resolved plan node. Its rows always come in the order of `ROW_ID`, which is the same on every action. */
export interface Step extends Visible {
  /** Above a grouping: makes a key or aggregate that was not selected available to a filter or sort. */
  grouped?(expr: Expr): Typed;
  /** Set on a selection whose windows sort the rows. */
  sortsRows?: boolean;
  /** What it does beyond its kind, for `explain`. */
  detail?: string;
  /** Set where the compiler may merge it with its neighbours, and not call `query`. A step that copies its input's is ignored. */
  rowStep?: RowStep;
  /** A query with at least the demanded columns. Other steps call `compile`, which reads a cache instead if it can. */
  query(demand: Demand, caches: CachedPlans): Query;
}

export interface Relation extends Step {
  plan: Plan;
  extent: Extent;
  /** What a rule or a rewrite turned the node into. */
  standsFor?: Relation;
  notices: readonly PlanOf<"notice">[];
}

/** A resolved expression, and the id of the column that holds it. */
export type Named = Computed & { id: string };

export const define = ({ sql, id }: Pick<Named, "sql" | "id">): string => `${sql} AS ${id}`;

/** The columns needed to give `columns` and compute `values`. */
export function needing(columns: Iterable<string>, values: readonly Computed[]): Set<string> {
  return new Set([...columns, ...values.flatMap((value) => [...value.uses])]);
}

/** Whether a value needs nothing but the columns of its own row. */
export const isOfOneRow = ({ layers, draws }: Computed): boolean => layers.length + draws.length === 0;

export function withoutRowId(columns: Iterable<string>): string[] {
  return [...columns].filter((id) => id !== ROW_ID);
}

/** Numbers a query's rows in the order in which they come. */
export function renumbered(query: Query, columns: ReadonlySet<string>): Query {
  if (!columns.has(ROW_ID)) return query;
  return selectFrom([...withoutRowId(columns), `row_number() OVER () - 1 AS ${ROW_ID}`], query);
}

/** A filter's or sort's expression, which may use what the step beneath did not select. */
export function computeAbove(input: Relation, expr: Expr): Computed {
  if (!input.grouped || !hasAggregate(expr)) {
    try {
      return withoutWindow(computeExpr(input, expr, true));
    } catch (error) {
      if (!input.grouped || !(error instanceof UnknownColumnError)) throw error;
    }
  }
  const value = input.grouped(expr);
  return { ...value, uses: new Set([value.sql]), guards: [], layers: [], draws: [] };
}

export function withoutWindow(value: Computed): Computed {
  if (!value.hasWindow) return value;
  throw new KindlingError(
    "A window function can only be selected. Add it as a column first, and then use that column.",
  );
}

/** The order in which Spark's windows leave the rows: each one sorts them in turn, and a coarser one moves ahead of a finer. */
export function orderAfterWindows(values: readonly Computed[]): string[] {
  const inTurn: NonNullable<Computed["windowOrders"]> = [];
  for (const window of values.flatMap(({ windowOrders = [] }) => windowOrders)) {
    if (inTurn.some(({ keys }) => keys === window.keys)) continue;
    const own = window.partitionBy;
    const isFiner = (other: readonly string[]) =>
      other.length > own.length && own.every((key) => other.includes(key));
    inTurn.splice(inTurn.findLastIndex(({ partitionBy }) => !isFiner(partitionBy)) + 1, 0, window);
  }
  return inTurn.map(({ keys }) => keys).toReversed();
}

/** Adds to a query the columns that `values` need, such as their windows, and their guards. After an `order`, renumber it. With `"any"` the rows stay as the layers leave them. */
export function withLayers(
  query: Query,
  values: readonly Computed[],
  caches: CachedPlans,
  order: readonly string[] | "any" = [],
): Query {
  const layers = [...new Set(values.flatMap((value) => value.layers))];
  // Draws that every row takes come first, while the rows are still in order.
  const draws = [...new Set(values.flatMap((value) => value.draws))].filter(({ reach }) => !reach);
  const layered = applyLayers(layers, withDraws(query, draws), caches);
  const input =
    layers.length > 0 && order !== "any"
      ? SQL`FROM (${layered}) ORDER BY ${[...order, ROW_ID].join(", ")}`
      : layered;
  const guards = values.flatMap((value) => value.guards);
  return guards.length > 0 ? { kind: "guarded", input, guards: handleOf(guards) } : input;
}

/** A window sees rows that the steps above never read, and a draw depends on all rows before it, or on their count. */
function hintsBelow(values: readonly Computed[], demand: Demand): Partial<Demand> {
  if (values.some(({ hasWindow }) => hasWindow)) return {};
  const [draw] = values.flatMap(({ draws }) => draws);
  // Layers read the rows' numbers too.
  if (!draw) return values.some(({ uses }) => uses.has(ROW_ID)) ? { ...demand, anyOrder: undefined } : demand;
  return draw.table.mostRows === undefined ? {} : { firstRows: demand.firstRows };
}

/** A query of the input that meets `demand`, and on which `values` can be computed. */
export function inputFor(
  values: readonly Computed[],
  input: Relation,
  demand: Demand,
  caches: CachedPlans,
  order?: readonly string[] | "any",
): Query {
  const hints = hintsBelow(values, demand);
  const query = compile(input, { ...hints, columns: needing(demand.columns, values) }, caches);
  const hasLayers = values.some(({ layers }) => layers.length > 0);
  return withLayers(hasLayers ? limited(query, hints.firstRows) : query, values, caches, order);
}
