import type { ActionQueue } from "../core/actions.ts";
import { ofKind, StoppedError } from "../core/errors.ts";
import type { Output } from "../core/output.ts";
import type { ProgressChange } from "../core/progress.ts";
import { yieldToEventLoop } from "../core/stop.ts";
import type { Database } from "../data/database.ts";
import type { ParquetCodec } from "../data/parquet/codec-port.ts";
import { Queries } from "../data/queries.ts";
import type { ParseRange } from "../data/ranges/parser-port.ts";
import type { DataAccess } from "../data/source.ts";
import type { TableCache } from "../data/table-cache.ts";
import type { FileStore } from "../workspace/file-store.ts";
import { Executor } from "./execute/executor.ts";
import { explainError, type Guards } from "./execute/guards.ts";
import { ParallelScan, type ParallelAccess } from "./execute/parallel-scan.ts";
import { Parts } from "./execute/parts.ts";
import { Scratch } from "./execute/scratch.ts";
import type { Field } from "./expr/scope.ts";
import type { FrameCaches } from "./frame-cache.ts";
import type { Reading } from "./io/reading.ts";
import { NeedsEngine } from "./needs-engine.ts";
import { analyze } from "./plan/analyze.ts";
import { selectFrom, STREAMING, type Query, type Streaming } from "./plan/fragment.ts";
import type { Plan } from "./plan/plan.ts";
import { compile, type Relation } from "./plan/relation.ts";

const YIELD_MILLISECONDS = 30;
const shownNotices = new WeakSet<Plan>();
const numbered = ({ id }: Field, at: number) => `${id} AS a${at}`;

/** Everything outside the runtime, as the frames see it. */
export interface SessionEnvironment {
  database: Database;
  files: FileStore;
  codec(signal: AbortSignal): ParquetCodec;
  rangeParser(signal: AbortSignal): ParseRange;
  withEngines<T>(signal: AbortSignal, use: (databases: readonly Database[]) => Promise<T>): Promise<T>;
  /** A host that prints a table reads its rows first, and gives a promise of that. */
  emit(output: Output): unknown;
  /** Called as `count()` is about to fill a cache, so that its feature matrices can load too. */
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
  readonly actions: ActionQueue;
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
export class Run implements DataAccess, ParallelAccess {
  readonly queries: Queries;
  readonly files: FileStore;
  readonly codec: ParquetCodec;
  readonly parseRange: ParseRange;
  readonly tables: TableCache;
  readonly guards: Guards = new Map();
  private readonly scratch: Scratch;
  private lastYield = 0;

  constructor(
    readonly session: Session,
    readonly signal: AbortSignal,
    readonly report: (change: ProgressChange) => void,
    readonly parent?: Run,
  ) {
    this.queries = new Queries(session.host.database, signal);
    this.files = session.host.files;
    this.codec = session.host.codec(signal);
    this.parseRange = session.host.rangeParser(signal);
    this.tables = session.tables.forRun();
    this.scratch = new Scratch(this.queries);
  }

  readonly notice = (text: string): void => void this.session.host.emit({ kind: "notice", text });

  readonly yieldToEvents = async (): Promise<void> => {
    if (performance.now() > this.lastYield + YIELD_MILLISECONDS) {
      await yieldToEventLoop();
      this.lastYield = performance.now();
    }
    if (this.signal.aborted) throw new StoppedError();
  };

  readonly withEngines: ParallelAccess["withEngines"] = (use) =>
    this.session.host.withEngines(this.signal, use);

  /** A part of this run that has scratch tables of its own and, with a `label`, its own progress. */
  step<T>(label: string | undefined, body: (run: Run) => Promise<T>): Promise<T> {
    return this.session.run({ signal: this.signal, label, parent: this }, body);
  }

  /** Resolves a plan's names and types, and asks the engine where that takes its answer. */
  async analyze(plan: Plan): Promise<Relation> {
    try {
      const relation = analyze(plan);
      for (const notice of relation.notices) {
        if (!shownNotices.has(notice)) this.notice(notice.text);
        shownNotices.add(notice);
      }
      return relation;
    } catch (error) {
      if (!(error instanceof NeedsEngine)) throw ofKind("analysis", error);
      await error.ask(this.queries, this);
      return this.analyze(plan);
    }
  }

  /** SQL for a plan's rows, which holds until the run ends. `write` writes each column, by default as `a0`, `a1`, …. */
  async select(plan: Plan, write = numbered): Promise<{ fields: readonly Field[]; sql: string }> {
    const relation = await this.analyze(plan);
    return { fields: relation.fields, sql: await this.executor.execute(this.compile(relation, write)) };
  }

  /** A plan's rows as Arrow IPC, with columns `a0`, `a1`, …. A large file is read a part at a time, and leaves no copy in the engine. */
  async *batches(plan: Plan, rows: number): AsyncGenerator<Uint8Array> {
    const query = this.compile(await this.analyze(plan), numbered, STREAMING);
    for await (const part of this.executor.inParts(query, new Parts({ isCopied: true })))
      yield* this.queries.batches(part, rows);
  }

  /** The same rows in parts that the pool's engines can compute, if the plan allows it and is large enough. */
  async parallelScan(plan: Plan): Promise<ParallelScan | undefined> {
    return ParallelScan.of(this.compile(await this.analyze(plan), numbered, STREAMING));
  }

  execute(query: Query): Promise<string> {
    return this.executor.execute(query);
  }

  async count(plan: Plan): Promise<number> {
    const input = compile(
      await this.analyze(plan),
      { columns: new Set(), streaming: STREAMING },
      this.session.caches.inTables,
    );
    const [whole, merged] = [
      ["count(*) AS n", ""],
      ["sum(n)::BIGINT", ""],
    ] as const;
    const sql = await this.executor.execute({ kind: "aggregate", input, whole, partial: whole, merged });
    return (await this.queries.values<[number]>(sql))[0][0];
  }

  /** A table that lasts until the run ends. */
  async scratchTable(fill: Parameters<Queries["createTable"]>[0]): Promise<string> {
    return this.scratch.table(await this.queries.createTable(fill));
  }

  /** The same run, with its notices sent to `notice`. */
  withNotices(notice: (text: string) => void): Run {
    return Object.assign(Object.create(Run.prototype) as Run, this, { notice });
  }

  /** For work whose notices the user has already had. */
  quiet(): Run {
    return this.withNotices(() => undefined);
  }

  async perform<T>(body: (run: Run) => Promise<T>): Promise<T> {
    try {
      return await body(this);
    } catch (error) {
      throw await explainError(error, this.guards, this.queries);
    } finally {
      void this.scratch.clear();
      void this.tables.release(this.queries);
    }
  }

  private get executor(): Executor {
    return new Executor(this, this.scratch);
  }

  private compile(relation: Relation, write: typeof numbered, streaming?: Streaming): Query {
    const columns = new Set(relation.fields.map(({ id }) => id));
    return selectFrom(
      relation.fields.map(write),
      compile(relation, { columns, streaming }, this.session.caches.inTables),
    );
  }
}
