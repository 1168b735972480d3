// The compiler. It works from the last step to the first with a queue, so it meets every user of a step before the step
// itself, and a plan's depth costs no stack.
import { ROW_ID } from "../../data/source.ts";
import type { Visible } from "../expr/scope.ts";
import {
  drawnFrom,
  selectList,
  SQL,
  type CachedPlans,
  type Demand,
  type Query,
  type Stage,
} from "./fragment.ts";
import type { Plan } from "./plan.ts";
import { merged, nested, staged, type Level } from "./row-steps.ts";
import { limited, newStage, readBy, storing } from "./stage.ts";

/** What the compiler needs of a resolved plan. */
export interface Compilable extends Visible {
  plan: Plan;
  extent: Extent;
  rowStep?: RowStep;
  query(demand: Demand, caches: CachedPlans): Query;
}

export interface Extent {
  /** Higher than that of every plan that it reads. */
  serial: number;
  /** The steps in its query, with a repeated part counted each time, and those of them that combine rows. */
  steps: number;
  combining: number;
  /** The rows of the largest file, list or range beneath it. */
  largestTable: number;
  /** It reads the rows of a query around it, and so cannot be run on its own. */
  isCorrelated: boolean;
}

/** A selection or filter that treats each row on its own, and so can be merged with its neighbours. */
export interface RowStep extends Level {
  input: Compilable;
  limits?: Demand["limits"];
}

/** A SELECT nests one deeper than its input, and a step such as a join about this many. */
const STEP_DEPTH = 3;
/** The engine refuses a depth near 500. */
const MOST_DEPTH = 240;
/** Its planning slows long before that, so on a small table a plan of very many steps is cut into shallow stages. */
const LONG_PLAN = { steps: 100, combining: 30, depth: 30 };
const MOST_LEVELS = 90;
/** Levels of selections times their columns, past which a small table is quicker in stages. */
const MOST_CELLS = 4000;
/** A repeated part is stored once its copies come to this many steps. Of a large table's, only those that combine rows count. */
const MOST_REPEATED = { small: 200, large: 32 };
const COMBINING_WEIGHT = 8;
/** A guess at the rows of a small table that has been joined or grouped. */
const USUAL_ROWS = 2000;

/** Where a query goes, once it is written. */
interface Place {
  hole: Query[];
  /** How deep it lies in its statement, and the stage that the statement fills. */
  depth: number;
  reader?: Stage;
}

/** A demand on its way down through row steps, which it takes along. */
interface Request extends Place {
  demand: Demand;
  /** The last first. */
  steps: Level[];
  /** Whether one of them reads the query around it. */
  isCorrelated?: boolean;
  /** What those steps need of the one beneath them. */
  below: Demand & { columns: Set<string>; limits: NonNullable<Demand["limits"]>[number][] };
}

class Compilation implements CachedPlans {
  private readonly requests = new Map<Compilable, Request[]>();
  /** By rising serial number. */
  private readonly queue: Compilable[] = [];
  /** The step whose query is being written. */
  private current: Omit<Place, "hole"> & { relation?: Compilable } = { depth: 0 };

  constructor(
    private readonly caches: CachedPlans,
    private readonly isLong = false,
  ) {}

  has(plan: Plan): boolean {
    return this.caches.has(plan);
  }

  /** A query that stays empty until `finish`. */
  ask(relation: Compilable, demand: Demand): Query {
    const { depth, reader } = this.current;
    const request = requestOf(demand, { hole: [], depth, reader });
    this.enqueue(relation, request);
    return request.hole;
  }

  store(query: Query): Query {
    if (this.current.relation?.extent.isCorrelated) return query;
    const stage = newStage({});
    stage.input.push(query);
    return SQL`FROM ${readBy(this.current.reader, stage)}`;
  }

  finish(): void {
    for (let relation = this.queue.pop(); relation; relation = this.queue.pop()) {
      const requests = this.requests.get(relation)!;
      this.requests.delete(relation);
      for (const request of this.isWorthSharing(relation, requests) ? [share(relation, requests)] : requests)
        this.serve(relation, request);
    }
  }

  private enqueue(relation: Compilable, request: Request): void {
    const { requests, queue } = this;
    if (requests.has(relation)) return void requests.get(relation)!.push(request);
    requests.set(relation, [request]);
    queue.splice(
      queue.findLastIndex(({ extent }) => extent.serial < relation.extent.serial) + 1,
      0,
      relation,
    );
  }

  private isWorthSharing({ plan, small, extent }: Compilable, requests: readonly Request[]): boolean {
    if (extent.isCorrelated || this.has(plan)) return false;
    const size = small ? extent.steps + COMBINING_WEIGHT * extent.combining : extent.combining;
    return requests.length > 1 && (requests.length - 1) * size > MOST_REPEATED[small ? "small" : "large"];
  }

  private serve(relation: Compilable, request: Request): void {
    const { rowStep, extent, small } = relation;
    const isCached = readsCache(relation, request.below.columns, this);
    // The filter that starts a streamed scan has a fragment of its own.
    if (!isCached && rowStep && (!rowStep.isFilter || request.below.streaming)) {
      takeAlong(rowStep, request);
      request.isCorrelated ||= extent.isCorrelated;
      return this.enqueue(rowStep.input, request);
    }
    let { demand, hole, depth, reader } = settle(relation, request);
    if (isCached)
      return void hole.push(
        SQL`SELECT ${selectList(demand.columns)} FROM ${{ kind: "cache", plan: relation.plan }}`,
      );
    if (
      depth > (small && this.isLong ? LONG_PLAN.depth : MOST_DEPTH) &&
      extent.steps > 2 * STEP_DEPTH &&
      !extent.isCorrelated
    ) {
      const stage = newStage(demand);
      hole.push(SQL`FROM ${readBy(reader, stage)}`);
      ({ demand, hole, depth, reader } = into(stage, demand, demand.columns.size));
    }
    this.current = { relation, depth: depth + STEP_DEPTH, reader };
    hole.push(relation.query(demand, this));
  }
}

function requestOf(demand: Demand, { hole, depth, reader }: Place): Request {
  const below = { ...demand, columns: new Set(demand.columns), limits: [...(demand.limits ?? [])] };
  return { hole, depth, reader, demand, steps: [], below };
}

function takeAlong({ values: all, isFilter, limits = [] }: RowStep, { steps, below }: Request): void {
  const values = isFilter ? all : all.filter(({ id }) => below.columns.delete(id));
  for (const { uses } of values) for (const id of uses) below.columns.add(id);
  for (const limit of limits) below.limits.push(limit);
  if (isFilter) below.firstRows = undefined;
  if (values.some(({ uses }) => uses.has(ROW_ID))) below.anyOrder = undefined;
  if (values.length > 0) steps.push({ values, isFilter });
}

/** Writes the steps that a request has taken along, and gives the place for the query of `relation` beneath them. */
function settle(relation: Compilable, request: Request): Place & { demand: Demand } {
  const { demand, below, depth, reader } = request;
  const levels = merged(request.steps.toReversed());
  const rows = aboutRows(relation, below);
  const isLong = relation.small
    ? levels.length > MOST_LEVELS || (levels.length > 16 && levels.length * demand.columns.size > MOST_CELLS)
    : depth + levels.length > MOST_DEPTH && levels.length > MOST_LEVELS;
  if (!isLong || request.isCorrelated) {
    const hole: Query[] = [];
    request.hole.push(nested(levels, demand.columns, hole, rows));
    return { demand: below, hole, depth: depth + levels.length, reader };
  }
  const first = newStage(below);
  request.hole.push(staged(levels, demand, first, reader, rows));
  return into(first, below, below.columns.size + demand.columns.size);
}

/** The place for the query of a stage, which stores exactly the demanded columns. */
function into(
  stage: Stage & { input: Query[] },
  demand: Demand,
  columns: number,
): Place & { demand: Demand } {
  const hole: Query[] = [];
  stage.input.push(limited(SQL`SELECT ${selectList(demand.columns)} FROM (${hole})`, demand.firstRows));
  return { demand: storing({ ...demand, anyOrder: undefined }, columns), hole, depth: 0, reader: stage };
}

/** Serves all the requests from one stage, and gives the request that fills it. */
function share(relation: Compilable, requests: readonly Request[]): Request {
  const [stage, columns] = [newStage({}), new Set<string>()];
  let firstRows = 0;
  for (const request of requests) {
    const { demand, hole, reader } = settle(relation, request);
    hole.push(SQL`SELECT ${selectList(demand.columns)} FROM ${readBy(reader, stage)}`);
    for (const id of demand.columns) columns.add(id);
    firstRows = Math.max(firstRows, demand.firstRows ?? Infinity);
  }
  const place = into(stage, { columns, firstRows: firstRows < Infinity ? firstRows : undefined }, 0);
  return requestOf(place.demand, place);
}

export function aboutRows(
  { small }: Pick<Visible, "small">,
  { firstRows = Infinity }: Partial<Demand>,
): number {
  return Math.min(firstRows, small ? (small.mostRows ?? USUAL_ROWS) : Infinity);
}

/**
 * It is pure: it reads no file, and asks nothing of the engine. Within a step's `query` the result is filled in
 * later, so the step must not look inside it.
 */
export function compile(relation: Compilable, demand: Demand, caches: CachedPlans): Query {
  if (caches instanceof Compilation) return caches.ask(relation, demand);
  const { steps, combining } = relation.extent;
  const compilation = new Compilation(caches, steps > LONG_PLAN.steps || combining > LONG_PLAN.combining);
  const query = compilation.ask(relation, demand);
  compilation.finish();
  return query;
}

/** For a step's `query`: the same rows, run on their own where that can be done. The query must not be streamed. */
export function stored(query: Query, caches: CachedPlans): Query {
  return (caches instanceof Compilation ? caches : new Compilation(caches)).store(query);
}

/** A cache lacks the columns that its frame has dropped, which a filter or sort may still read. */
export function readsCache(relation: Compilable, columns: Iterable<string>, caches: CachedPlans): boolean {
  const kept = caches.has(relation.plan) && cachedColumns(relation);
  return kept && [...columns].every((id) => kept.has(id));
}

export function cachedColumns({ fields, small = {} }: Visible): Set<string> {
  return new Set([...fields.map(({ id }) => id), ...drawnFrom(small)]);
}
