import { KindlingError, messageOf, StoppedError } from "../core/errors.ts";
import type { Output } from "../core/output.ts";
import type { ProgressChange } from "../core/progress.ts";
import { yieldToEventLoop } from "../core/stop.ts";
import type { Database } from "../data/database.ts";
import type { ParquetCodec } from "../data/parquet/codec-port.ts";
import { Queries } from "../data/queries.ts";
import { ROW_ID, type DataAccess } from "../data/source.ts";
import type { TableCache } from "../data/table-cache.ts";
import type { FileStore } from "../workspace/file-store.ts";
import type { Computed } from "./expr/resolve.ts";
import { GUARD_MARK, type Field, type Guard } from "./expr/scope.ts";
import type { FrameCaches } from "./frame-cache.ts";
import type { Reading } from "./io/reading.ts";
import { NeedsEngine } from "./needs-engine.ts";
import { analyze } from "./plan/analyze.ts";
import { requireRowsFit } from "./plan/known-rows.ts";
import type { Plan } from "./plan/plan.ts";
import { selectList, type Demand, type Relation } from "./plan/relation.ts";
import { inSmallParts, streamed } from "./plan/streaming.ts";
import type { SessionState } from "./session-state.ts";

const YIELD_MILLISECONDS = 30;
const told = new WeakSet<Plan>();

/** Everything outside the runtime, as the frames see it. */
export interface SessionEnvironment {
  database: Database;
  files: FileStore;
  codec(signal: AbortSignal): ParquetCodec;
  /** A host that prints a table reads its rows first, and gives a promise of that. */
  emit(output: Output): unknown;
  /** Called when `count()` has filled a cache, so that its feature matrices can load too. */
  onCached(plan: Plan, run: Run): Promise<void>;
}

export interface RunOptions {
  signal: AbortSignal;
  /** Shows the run's progress under this label, among the outputs. */
  label?: string;
  /** Hears the run's progress instead. */
  report?(change: ProgressChange): void;
  /** The run that it is a step of. */
  parent?: Run;
}

/** What a run may use of the session that started it. */
export interface Session {
  readonly host: SessionEnvironment;
  readonly tables: TableCache;
  readonly caches: FrameCaches;
  readonly views: Map<string, Plan>;
  readonly savedTables: Map<string, { version: string; plan: Plan }>;
  readonly readings: Map<string, Reading>;
  run<T>(options: RunOptions, body: (run: Run) => Promise<T>): Promise<T>;
  aside<T>(body: (run: Run) => Promise<T>): Promise<T>;
  cache(plan: Plan): void;
  uncache(plan: Plan): Promise<void>;
  uncacheAll(): Promise<void>;
  clear(run: Run): Promise<void>;
}

/** One action's use of the engines: its Stop signal, its progress and its scratch tables. */
export class Run implements DataAccess {
  readonly queries: Queries;
  readonly files: FileStore;
  readonly codec: ParquetCodec;
  readonly tables: TableCache;
  private readonly scratch: string[] = [];
  private readonly cleanUps: (() => Promise<void>)[] = [];
  private readonly guards = new Map<number, { guard: Guard; from: string }>();
  private lastYield = 0;

  constructor(
    readonly session: SessionState,
    readonly signal: AbortSignal,
    readonly report: (change: ProgressChange) => void,
    readonly parent?: Run,
  ) {
    this.queries = new Queries(session.host.database, signal);
    this.files = session.host.files;
    this.codec = session.host.codec(signal);
    this.tables = session.tables.forRun();
  }

  readonly notice = (text: string): void => void this.session.host.emit({ kind: "notice", text });

  readonly yieldToEvents = async (): Promise<void> => {
    if (performance.now() > this.lastYield + YIELD_MILLISECONDS) {
      await yieldToEventLoop();
      this.lastYield = performance.now();
    }
    if (this.signal.aborted) throw new StoppedError();
  };

  /** A part of this run that has scratch tables of its own and, with a `label`, its own progress. */
  step<T>(label: string | undefined, body: (run: Run) => Promise<T>): Promise<T> {
    return this.session.run({ signal: this.signal, label, parent: this }, body);
  }

  async analyze(plan: Plan): Promise<Relation> {
    for (;;) {
      try {
        const relation = analyze(plan);
        for (const notice of relation.notices)
          if (!told.has(notice)) this.notice((told.add(notice), notice.text));
        return relation;
      } catch (error) {
        if (!(error instanceof NeedsEngine)) throw error;
        await error.ask(this.queries, this);
      }
    }
  }

  /** Loads and computes whatever is not SQL, and returns the query for the rest. */
  async compile(relation: Relation, demand: Demand): Promise<string> {
    const cache = this.session.caches.get(relation.plan);
    const stored = new Set([...relation.fields.map(({ id }) => id), ROW_ID]);
    if (!cache || ![...demand.columns].every((id) => stored.has(id))) return relation.compile(demand, this);
    const table = await cache.table(async () => {
      const { memory, scratch } = await this.queries.capacity();
      requireRowsFit(relation.plan, (memory + scratch) / (8 * stored.size), "cache");
      return this.queries.createTable(async (name) => {
        let start = `CREATE TABLE ${name} AS`;
        for await (const part of inSmallParts(this, (parts) =>
          relation.compile({ columns: stored, parts }, this),
        )) {
          await this.queries.execute(`${start} SELECT ${selectList(stored)} FROM (${part})`);
          start = `INSERT INTO ${name}`;
        }
      });
    });
    return `SELECT ${selectList(demand.columns)} FROM ${table}`;
  }

  /** The query for a whole plan, with one column for each of its fields, written by `write`. */
  async select(
    plan: Plan,
    write = (field: Field, at: number) => `${field.id} AS a${at}`,
  ): Promise<{ fields: readonly Field[]; sql: string }> {
    const relation = await this.analyze(plan);
    const { fields } = relation;
    const from = await this.compile(relation, { columns: new Set(fields.map(({ id }) => id)) });
    return { fields, sql: `SELECT ${selectList(fields.map(write))} FROM (${from})` };
  }

  /** A plan's rows as Arrow IPC, with columns `a0`, `a1`, …. A large file is read a part at a time, and leaves no copy in the engine. */
  async *batches(plan: Plan, rows: number): AsyncGenerator<Uint8Array> {
    const relation = await this.analyze(plan);
    const ids = relation.fields.map(({ id }) => id);
    for await (const part of inSmallParts(this, (parts) =>
      this.compile(relation, { columns: new Set(ids), parts }),
    ))
      yield* this.queries.batches(
        `SELECT ${selectList(ids.map((id, at) => `${id} AS a${at}`))} FROM (${part})`,
        rows,
      );
  }

  async count(plan: Plan): Promise<number> {
    const relation = await this.analyze(plan);
    const result = await streamed(
      this,
      (parts) => this.compile(relation, { columns: new Set(), parts }),
      (part) => `SELECT count(*) AS n FROM (${part})`,
    );
    if ("whole" in result) return this.queries.rowCount(result.whole);
    return (
      await this.queries.values<[number]>(`SELECT sum(n)::BIGINT FROM ${this.untilEnd(result.table)}`)
    )[0][0];
  }

  /** Remembers where guarded values are computed, so that a failure can be explained. */
  watch(values: readonly Computed[], from: string): void {
    for (const guard of values.flatMap(({ guards }) => guards)) this.guards.set(guard.id, { guard, from });
  }

  /** A table that lasts until the action ends. */
  async scratchTable(fill: Parameters<Queries["createTable"]>[0]): Promise<string> {
    return this.untilEnd(await this.queries.createTable(fill));
  }

  /** Drops the table when the action ends. */
  untilEnd(table: string): string {
    this.scratch.push(table);
    return table;
  }

  atEnd(cleanUp: () => Promise<void>): void {
    this.cleanUps.push(cleanUp);
  }

  /** Returns a way to drop, early, the scratch tables that are made from now on. */
  markScratch(): () => Promise<unknown> {
    const { length } = this.scratch;
    return () => Promise.all(this.scratch.splice(length).map((table) => this.queries.drop(table)));
  }

  /** What a reader may use, with some of it replaced. */
  access(changes: Partial<DataAccess>): DataAccess {
    const { queries, files, codec, tables, notice, report, yieldToEvents, signal } = this;
    return { queries, files, codec, tables, notice, report, yieldToEvents, signal, ...changes };
  }

  /** The same run, with its notices sent to `notice`. */
  withNotices(notice: (text: string) => void): Run {
    return Object.assign(Object.create(this) as Run, { notice });
  }

  /** For work whose notices the user has already had. */
  quiet(): Run {
    return this.withNotices(() => undefined);
  }

  async perform<T>(body: (run: Run) => Promise<T>): Promise<T> {
    try {
      return await body(this);
    } catch (error) {
      throw await this.explain(error);
    } finally {
      for (const table of this.scratch) void this.queries.drop(table);
      for (const cleanUp of this.cleanUps) void cleanUp();
      void this.tables.release(this.queries);
    }
  }

  private async explain(error: unknown): Promise<unknown> {
    if (!(error instanceof Error) || error.name !== "EngineError") return error;
    const id = Number(new RegExp(`^[\\w ]+: ${GUARD_MARK}(\\d+)`).exec(error.message)?.[1]);
    const failed = this.guards.get(id);
    this.guards.delete(id);
    if (!failed)
      return new KindlingError(
        `The query failed: ${messageOf(error)
          .split(/\n+LINE \d+:/)[0]
          .trim()}`,
      );
    const { guard, from } = failed;
    try {
      const [[rows, example]] = await this.queries.values<[number, string | null]>(
        `SELECT count(*), any_value(${guard.example ?? "NULL"})::VARCHAR FROM (${from}) WHERE ${guard.failsWhen}`,
      );
      return new KindlingError(guard.explain(rows, example));
    } catch (earlier) {
      // Counting may trip a guard further down, which is then the first cause.
      return this.explain(earlier);
    }
  }
}
