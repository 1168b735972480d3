import { tableFromIPC, type Table } from "apache-arrow";
import { ofKind } from "../core/errors.ts";
import { requireCount, requireKnownOptions, requireText, requireThat } from "../core/options.ts";
import { shownTypeName } from "../data/dialect.ts";
import { quoteName } from "../data/sql-text.ts";
import { action, actionOn, noted, notedEffect } from "./boundary.ts";
import type { Column } from "./column.ts";
import { activeSession } from "./session-state.ts";
import { upToDate } from "./follow.ts";
import { withVectorsStored } from "./io/stored-vectors.ts";
import { DataFrameWriter } from "./io/writer.ts";
import { NeedsEngine } from "./needs-engine.ts";
import { createView } from "./operations/views.ts";
import { analyze } from "./plan/analyze.ts";
import { explainPlan } from "./plan/explain.ts";
import { inDefaults } from "./plan/dialects.ts";
import type { Plan } from "./plan/plan.ts";
import type { Relation } from "./plan/relation.ts";
import { collectRows, collectText, firstRows, readRows, withIntervalsAsText } from "./results/collect.ts";
import { showText, showVerticalText } from "./results/show.ts";
import { sparingUnreadable } from "./results/spare-unreadable.ts";
import type { Row } from "./row.ts";
import type { Run } from "./run.ts";
import { StructType } from "./schema.ts";
import { DataFrameWriterV2, MergeIntoWriter } from "./table-writers.ts";

export interface ShowOptions {
  /** How many rows to print. Default: 20. */
  n?: number;
  /** Whether to cut cells at 20 characters, or where to cut them. Default: true. */
  truncate?: boolean | number;
  /** Whether each cell gets a line of its own. Default: false. */
  vertical?: boolean;
}

const COLLECTING = "Collecting rows";
const rowsOf = <T>(plan: Plan, run: Run) => collectRows(plan, run) as Promise<T[]>;

/** The half of a DataFrame that uses the engines: it reads, prints, saves and caches the rows. */
export abstract class FrameActions {
  /** @internal */
  constructor(private written: Plan) {
    // Resolved now, so that a wrong name or type fails on the line that has it.
    resolvedNow(inDefaults(this.plan));
  }

  /** @internal It follows the saved tables that it reads. */
  get plan(): Plan {
    const plan = upToDate(this.written);
    return plan === this.written ? plan : (this.written = inDefaults(plan));
  }

  /**
   * Keeps the rows in memory from the next action on, so that they are not computed again. They go at
   * `unpersist()`, or some time after nothing refers to the frame any more.
   * @example
   * const squares = spark.range(1000).selectExpr("id * id AS square").cache();
   * console.log(await squares.count());
   * squares.unpersist();
   */
  cache(): this {
    activeSession().cache(this.plan);
    return notedEffect(this, "cache", [], this);
  }

  /** Another name for `cache`. */
  persist(): this {
    activeSession().cache(this.plan);
    return notedEffect(this, "persist", [], this);
  }

  /** Frees what `cache` kept, once the actions already started have ended. */
  unpersist(): this {
    const session = activeSession();
    session.actions.inOrder(() => void session.uncache(this.plan));
    return notedEffect(this, "unpersist", [], this);
  }

  /**
   * Saves the rows as files or as a table.
   * @example
   * await spark.range(5).write.mode("overwrite").parquet("examples/numbers");
   * await (await spark.read.parquet("examples/numbers")).show();
   */
  get write(): DataFrameWriter {
    return noted(this, "write", [], new DataFrameWriter(this.plan));
  }

  /**
   * Creates, replaces or adds to a saved table.
   * @example
   * await spark.range(3).writeTo("example_ids").createOrReplace();
   * await spark.range(7, 9).writeTo("example_ids").append();
   * await (await spark.table("example_ids")).show();
   */
  writeTo(table: string): DataFrameWriterV2 {
    requireText(table, "The table's name");
    return noted(this, "writeTo", arguments, new DataFrameWriterV2({ plan: this.plan, name: table }));
  }

  /**
   * Updates, deletes and adds rows of a saved table, by how they match the rows of this DataFrame.
   * @example
   * await spark.createDataFrame([{ id: 1, stock: 5 }]).write.mode("overwrite").saveAsTable("example_stock");
   * const counted = spark.createDataFrame([{ id: 1, stock: 4 }, { id: 2, stock: 9 }]).alias("counted");
   * await counted.mergeInto("example_stock", expr("counted.id = example_stock.id")).whenMatched().updateAll().whenNotMatched().insertAll().merge();
   * await (await spark.table("example_stock")).show();
   */
  mergeInto(table: string, condition: Column): MergeIntoWriter {
    return noted(this, "mergeInto", arguments, MergeIntoWriter.of(this.plan, table, condition));
  }

  /**
   * Gives the DataFrame a name for SQL, until the notebook restarts.
   * @example
   * await spark.range(5).createOrReplaceTempView("numbers");
   * await (await spark.sql("SELECT sum(id) FROM numbers")).show();
   */
  createOrReplaceTempView(name: string): Promise<void> {
    return this.asView("createOrReplaceTempView", name, "overwrite");
  }

  /** As `createOrReplaceTempView`, but it fails when the name is taken. */
  createTempView(name: string): Promise<void> {
    return this.asView("createTempView", name, "error");
  }

  /**
   * Gives the DataFrame the name `global_temp.NAME` for SQL, until the notebook restarts.
   * @example
   * await spark.range(5).createOrReplaceGlobalTempView("numbers");
   * await (await spark.sql("SELECT sum(id) FROM global_temp.numbers")).show();
   */
  createOrReplaceGlobalTempView(name: string): Promise<void> {
    return this.asView("createOrReplaceGlobalTempView", name, "overwrite", "global_temp.");
  }

  /** As `createOrReplaceGlobalTempView`, but it fails when the name is taken. */
  createGlobalTempView(name: string): Promise<void> {
    return this.asView("createGlobalTempView", name, "error", "global_temp.");
  }

  /**
   * The number of rows. It also fills the cache of a cached DataFrame.
   * @example
   * await spark.range(100).filter("id % 7 = 0").count();
   */
  count(): Promise<number> {
    return actionOn(this, "count", [], "Counting rows", async (run) => {
      if (run.session.caches.has(this.plan)) await run.session.host.onCached(this.plan, run);
      return run.count(this.plan);
    });
  }

  /**
   * Every row, as plain objects. Give their shape as in `collect<{ fare: number }>()`.
   * @example
   * const rows = await spark.range(3).collect<{ id: number }>();
   * console.log(rows.map((row) => row.id));
   */
  collect<T = Row>(): Promise<T[]> {
    return actionOn(this, "collect", [], COLLECTING, (run) => rowsOf<T>(this.plan, run));
  }

  /**
   * Calls a function with each row, in order. The rows come a batch at a time, so there may be any number.
   * @example
   * await spark.range(3).foreach((row) => console.log(row));
   */
  foreach<T = Row>(fn: (row: T) => unknown): Promise<void> {
    requireThat(typeof fn === "function", "The argument of foreach", "a function", fn);
    return actionOn(this, "foreach", arguments, "Reading rows", async (run) => {
      const { fields, sql } = await run.select(withIntervalsAsText(this.plan));
      const types = fields.map(({ type }) => type);
      for await (const batch of readRows(sql, types, run)) {
        for (const values of batch) {
          const result = fn(Object.fromEntries(fields.map(({ name }, at) => [name, values[at]])) as T);
          if (result instanceof Promise) await result.then(run.yieldToEvents);
        }
      }
    });
  }

  /**
   * The first `count` rows, as plain objects.
   * @example
   * await spark.range(100).take(2);
   */
  take<T = Row>(count: number): Promise<T[]> {
    requireCount(count, "The number of rows");
    return actionOn(this, "take", [count], COLLECTING, (run) => rowsOf<T>(firstRows(this.plan, count), run));
  }

  /**
   * The last `count` rows, as plain objects.
   * @example
   * await spark.range(100).tail(2);
   */
  tail<T = Row>(count: number): Promise<T[]> {
    requireCount(count, "The number of rows");
    return actionOn(this, "tail", arguments, COLLECTING, async (run) => {
      const skipped = Math.max(0, (await run.count(this.plan)) - count);
      return collectRows(firstRows(this.plan, count, skipped), run) as Promise<T[]>;
    });
  }

  /**
   * The first row, or null when there is none.
   * @example
   * await spark.range(5, 10).first();
   */
  first<T = Row>(): Promise<T | null> {
    const read = async (run: Run) => (await rowsOf<T>(firstRows(this.plan, 1), run))[0] ?? null;
    return actionOn(this, "first", [], COLLECTING, read);
  }

  /** The first row or null, or with a count, the first rows. */
  head<T = Row>(): Promise<T | null>;
  head<T = Row>(count: number): Promise<T[]>;
  head<T>(count?: number): Promise<T | T[] | null> {
    return noted(this, "head", arguments, count === undefined ? this.first<T>() : this.take<T>(count));
  }

  /**
   * Whether there are no rows.
   * @example
   * await spark.range(5).filter("id > 10").isEmpty();
   */
  isEmpty(): Promise<boolean> {
    const read = async (run: Run) => (await run.count(firstRows(this.plan, 1))) === 0;
    return actionOn(this, "isEmpty", [], "Looking for a row", read);
  }

  /**
   * Every row, as an Apache Arrow table.
   * @example
   * const table = await spark.range(5).toArrow();
   * console.log(table.numRows);
   */
  toArrow(): Promise<Table> {
    return actionOn(this, "toArrow", [], COLLECTING, async (run) => {
      const { sql } = await run.select(
        await withVectorsStored(withIntervalsAsText(this.plan), run),
        ({ id, name }) => `${id} AS ${quoteName(name)}`,
      );
      return tableFromIPC(await run.queries.ipc(sql));
    });
  }

  /**
   * Prints the steps that make this DataFrame, the last one first.
   * @example
   * await spark.range(10).filter("id > 5").limit(2).explain();
   */
  explain(): Promise<void> {
    return actionOn(this, "explain", [], undefined, async (run) => {
      await run.analyze(this.plan);
      const { caches, host } = run.session;
      host.emit({ kind: "text", text: explainPlan(this.plan, (plan) => caches.has(plan)).join("\n") });
    });
  }

  /**
   * Each column's name and type.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.dtypes();
   */
  dtypes(): Promise<[name: string, type: string][]> {
    return actionOn(this, "dtypes", [], undefined, async (run) =>
      (await run.analyze(this.plan)).fields.map(({ name, type }) => [name, shownTypeName(type)]),
    );
  }

  /**
   * Prints the first rows as text. `truncate` cuts cells at 20 characters, or at the given number. `vertical`
   * gives each cell a line.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.show(2);
   * await trips.show({ n: 1, vertical: true });
   */
  show(count: number | ShowOptions = 20, truncate: boolean | number = true, vertical = false): Promise<void> {
    if (typeof count !== "number") {
      requireKnownOptions(count, ["n", "truncate", "vertical"], "show");
      return noted(this, "show", [count], this.show(count.n, count.truncate, count.vertical));
    }
    requireCount(count, "The number of rows");
    return actionOn(this, "show", arguments, "Computing rows", async (run) => {
      const text = await shownText(
        this.plan,
        count,
        truncate === true ? 20 : Number(truncate),
        vertical,
        run,
      );
      run.session.host.emit({ kind: "text", text });
    });
  }

  /**
   * The columns' names.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.columns();
   */
  columns(): Promise<string[]> {
    return actionOn(this, "columns", [], undefined, async (run) =>
      (await run.analyze(this.plan)).fields.map(({ name }) => name),
    );
  }

  /**
   * The columns' names and types.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * console.log((await trips.schema()).simpleString());
   */
  schema(): Promise<StructType> {
    return actionOn(this, "schema", [], undefined, async (run) =>
      StructType.of((await run.analyze(this.plan)).fields),
    );
  }

  /**
   * Prints the columns' names and types.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.printSchema();
   */
  printSchema(): Promise<void> {
    return actionOn(this, "printSchema", [], undefined, async (run) => {
      run.session.host.emit({
        kind: "text",
        text: StructType.of((await run.analyze(this.plan)).fields).treeString(),
      });
    });
  }

  toString(): string {
    const columns = resolvedNow(this.plan)?.fields.map(({ name, type }) => `${name}: ${shownTypeName(type)}`);
    return `DataFrame[${columns?.join(", ") ?? "…"}]`;
  }

  private asView(
    method: string,
    name: string,
    whenExists: "error" | "overwrite",
    prefix = "",
  ): Promise<void> {
    requireText(name, "A table's name");
    const created = action(method, undefined, (run) => createView(prefix + name, this.plan, whenExists, run));
    return noted(this, method, [name], created, { defines: name });
  }
}

/** @internal The text that `show` prints. */
export async function shownText(
  plan: Plan,
  count: number,
  truncate: number,
  vertical: boolean,
  run: Run,
): Promise<string> {
  const { fields, rows } = await sparingUnreadable(plan, run, (readable) =>
    collectText(firstRows(readable, count + 1), run),
  );
  const names = fields.map(({ name }) => name);
  return (vertical ? showVerticalText : showText)(names, rows, count, truncate);
}

function resolvedNow(plan: Plan): Relation | undefined {
  try {
    return analyze(plan);
  } catch (error) {
    if (error instanceof NeedsEngine) return undefined;
    throw ofKind("analysis", error);
  }
}
