import type { DataAccess } from "../../data/source.ts";
import type { FrameCaches } from "../frame-cache.ts";
import { targetOf } from "../handle.ts";
import { analyze } from "../plan/analyze.ts";
import {
  selectList,
  STREAMING,
  type Demand,
  type Fragment,
  type FragmentOf,
  type Query,
  type Selection,
} from "../plan/fragment.ts";
import { requireRowsFit } from "../plan/known-rows.ts";
import type { Plan } from "../plan/plan.ts";
import { cachedColumns } from "../plan/relation.ts";
import { computeBatches } from "./batches.ts";
import { addDraws, splitOrder } from "./draws.ts";
import type { Guards } from "./guards.ts";
import { gatherInParallel } from "./parallel.ts";
import type { ParallelAccess } from "./parallel-scan.ts";
import { Parts } from "./parts.ts";
import { loadScan, rangeBounds } from "./scan.ts";
import { Scratch } from "./scratch.ts";
import { storeStage, type StagedRun } from "./stages.ts";

const BYTES_PER_VALUE = 12;

/** The stored results of each filter or sample, under their keys in the table cache. */
const materialized = new WeakMap<Plan, { key: string; demand: Demand }[]>();
let nextKey = 1;

const hintsOf = ({ firstRows, limits = [], anyOrder = false }: Partial<Demand>) =>
  JSON.stringify([firstRows, limits, anyOrder]);
const selecting = ([list, clauses]: Selection, from: string) => `SELECT ${list} FROM (${from})${clauses}`;

/** Runs the fragments of compiled queries. */
export class Executor {
  constructor(
    private readonly run: DataAccess &
      ParallelAccess &
      StagedRun & { session: { caches: FrameCaches }; guards: Guards },
    private readonly scratch: Scratch,
    /** Set within a fragment that streams its input. */
    private readonly parts?: Parts,
  ) {}

  /** Runs a query's fragments in turn, and returns SQL for the rest, which holds until the scratch tables go. */
  async execute(query: Query): Promise<string> {
    const results = new Map<Fragment, string>();
    let sql = "";
    for (const piece of ([query] as unknown[]).flat(Infinity) as (string | Fragment)[]) {
      if (typeof piece !== "string" && !results.has(piece)) results.set(piece, await this.perform(piece));
      sql += typeof piece === "string" ? piece : results.get(piece);
    }
    return sql;
  }

  /** SQL for each part of a query that was compiled for streaming, or for all of it if it fits in memory. */
  async *inParts(query: Query, parts: Parts): AsyncGenerator<string> {
    do {
      const scratch = new Scratch(this.run.queries);
      // After a failure the part's tables stay until the run ends, so that the cause can be looked up.
      this.scratch.onClear(() => scratch.clear());
      yield new Executor(this.run, scratch, parts).execute(query);
      if (!parts.areTaken) return;
      await scratch.clear();
    } while (parts.advance());
  }

  private async perform(fragment: Fragment): Promise<string> {
    const { run, scratch, parts } = this;
    switch (fragment.kind) {
      case "scan":
        return loadScan(fragment, run, scratch, parts);
      case "range":
        return rangeBounds(fragment, run, parts);
      case "cache":
        return this.cachedTable(fragment.plan);
      case "materialize":
        return this.materialize(fragment);
      case "aggregate": {
        const result = await this.gather(fragment.input, new Parts({ isReduced: true }), fragment.partial);
        if ("whole" in result) return selecting(fragment.whole, result.whole);
        return selecting(fragment.merged, `FROM ${scratch.table(result.table)}`);
      }
      case "batches":
        return computeBatches(fragment, run, scratch, (query) => this.execute(query));
      case "broadcast":
        return this.execute(fragment.input);
      case "stage":
        return storeStage(fragment, run, scratch, (query) => this.execute(query));
      case "draws":
        return addDraws(fragment, await this.execute(fragment.input), run);
      case "splitOrder":
        return splitOrder(fragment, run, (query) => this.execute(query));
      case "guarded": {
        const from = await this.execute(fragment.input);
        for (const guard of targetOf(fragment.guards)) run.guards.set(guard.id, { guard, from });
        return from;
      }
    }
  }

  /** The query's SQL if it fits in memory. If not, a table with a selection from each part, which the caller owns. */
  private async gather(
    query: Query,
    parts: Parts,
    selection: Selection,
  ): Promise<{ whole: string } | { table: string }> {
    const gathered = await gatherInParallel(query, parts, selection, this.run, (own) => this.execute(own));
    if (gathered) return { table: gathered };
    const { queries, report } = this.run;
    let whole: string | undefined;
    const table = await queries.createTable(async (name) => {
      let start = `CREATE TABLE ${name} AS`;
      for await (const part of this.inParts(query, parts)) {
        if (!parts.areTaken) return void (whole = part);
        await queries.execute(`${start} ${selecting(selection, part)}`);
        start = `INSERT INTO ${name}`;
        parts.rows = await queries.rowCount(`FROM ${name}`);
      }
      report({ detail: undefined, fraction: undefined });
    });
    return whole === undefined ? { table } : { whole };
  }

  private async materialize({ input, plan, demand }: FragmentOf<"materialize">): Promise<string> {
    const [list, stored] = [selectList(demand.columns), materialized.get(plan) ?? []];
    for (const { key, demand: met } of stored) {
      const hasRows = [hintsOf(demand), hintsOf({})].includes(hintsOf(met));
      const table =
        hasRows && [...demand.columns].every((id) => met.columns.has(id)) && this.run.tables.find(key);
      if (table) return `SELECT ${list} FROM ${table}`;
    }
    const parts = new Parts({ firstRows: demand.firstRows });
    const result = await this.gather(input, parts, ["*", ""]);
    if ("whole" in result) return result.whole;
    const [key, bytes] = [
      `materialized/${nextKey++}`,
      parts.rows * (demand.columns.size || 1) * BYTES_PER_VALUE,
    ];
    this.run.tables.add([key], { table: result.table, bytes, owner: new WeakRef(plan) });
    materialized.set(plan, [...stored, { key, demand }]);
    return `SELECT ${list} FROM ${result.table}`;
  }

  private async cachedTable(plan: Plan): Promise<string> {
    const { queries, signal, session } = this.run;
    const relation = analyze(plan);
    const columns = cachedColumns(relation);
    const table = await session.caches.get(plan)?.table(signal, async () => {
      const { memory, scratch } = await queries.capacity();
      requireRowsFit(plan, (memory + scratch) / (8 * columns.size), "cache");
      const query = relation.query({ columns, streaming: STREAMING }, session.caches.inTables);
      const selection = [selectList(columns), ""] as const;
      const result = await this.gather(query, new Parts({ isCopied: true }), selection);
      return "table" in result ? result.table : queries.createTable(selecting(selection, result.whole));
    });
    // Another run may have freed the cache since this query was compiled.
    return table ?? `(${await this.execute(relation.query({ columns }, session.caches.inTables))})`;
  }
}
