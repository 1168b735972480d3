import { requireText } from "../core/options.ts";
import { shownTypeName } from "../data/dialect.ts";
import { findTable, tablesIn, viewNamed } from "./catalog.ts";
import { action, actionOn, noted } from "./boundary.ts";
import { useDatabase } from "./operations/tables.ts";
import { dropView } from "./operations/views.ts";
import type { Plan } from "./plan/plan.ts";
import type { Run } from "./run.ts";
import { sqlState } from "./sql-state.ts";
import { databaseNames, isSaved } from "./warehouse.ts";

/** A view or a saved table. */
export interface TableInfo {
  /** Its name, in small letters. */
  name: string;
  /** True for a temporary view, false for a saved table or view. */
  isTemporary: boolean;
}

/** @internal */
export async function listTables(run: Run, database?: string): Promise<TableInfo[]> {
  return (await tablesIn(database, run)).map(({ name, isTemporary }) => ({ name, isTemporary }));
}

/** The views and saved tables that SQL can name. */
export class Catalog {
  /**
   * The saved tables and views of a database, by default the current one, and then the temporary views.
   * @example
   * await spark.range(3).createOrReplaceTempView("numbers");
   * await spark.catalog.listTables();
   */
  listTables(database?: string): Promise<TableInfo[]> {
    return actionOn(this, "listTables", arguments, undefined, (run) => listTables(run, database));
  }

  /**
   * The databases.
   * @example
   * await spark.catalog.listDatabases();
   */
  listDatabases(): Promise<{ name: string }[]> {
    return actionOn(this, "listDatabases", [], undefined, async (run) =>
      (await databaseNames(run)).map((name) => ({ name })),
    );
  }

  /** Whether a database has this name. */
  databaseExists(name: string): Promise<boolean> {
    requireText(name, "The database's name");
    return actionOn(this, "databaseExists", arguments, undefined, async (run) =>
      (await databaseNames(run)).includes(name.toLowerCase()),
    );
  }

  /** The database of the tables whose names give none. */
  currentDatabase(): Promise<string> {
    return actionOn(
      this,
      "currentDatabase",
      [],
      undefined,
      async ({ session }) => sqlState(session).database,
    );
  }

  /** As SQL's `USE`. */
  setCurrentDatabase(name: string): Promise<void> {
    const used = action("setCurrentDatabase", undefined, (run) => useDatabase(name, run));
    return noted(this, "setCurrentDatabase", arguments, used, { sets: "USE", database: name });
  }

  /**
   * Whether a view or saved table has this name.
   * @example
   * await spark.range(3).createOrReplaceTempView("numbers");
   * await spark.catalog.tableExists("numbers");
   */
  tableExists(name: string): Promise<boolean> {
    requireText(name, "The table's name");
    return actionOn(
      this,
      "tableExists",
      arguments,
      undefined,
      async (run) => Boolean(viewNamed(name, run.session)) || isSaved(name, run),
    );
  }

  /**
   * A table's columns, with their types as SQL spells them.
   * @example
   * await spark.range(3).createOrReplaceTempView("numbers");
   * await spark.catalog.listColumns("numbers");
   */
  listColumns(name: string): Promise<{ name: string; dataType: string }[]> {
    return this.withTable("listColumns", name, async (plan, run) =>
      (await run.analyze(plan)).fields.map((field) => ({
        name: field.name,
        dataType: shownTypeName(field.type),
      })),
    );
  }

  /**
   * Forgets a view, and frees its cache. False when there was none.
   * @example
   * await spark.range(3).createOrReplaceTempView("numbers");
   * await spark.catalog.dropTempView("numbers");
   */
  dropTempView(name: string): Promise<boolean> {
    requireText(name, "The view's name");
    return actionOn(this, "dropTempView", arguments, undefined, (run) => dropView(name, run));
  }

  /** As `dropTempView`, for a view in `global_temp`. */
  dropGlobalTempView(name: string): Promise<boolean> {
    requireText(name, "The view's name");
    return actionOn(this, "dropGlobalTempView", arguments, undefined, (run) =>
      dropView(`global_temp.${name}`, run),
    );
  }

  /** Keeps a table's rows in memory from their next use on. */
  cacheTable(name: string): Promise<void> {
    return this.withTable("cacheTable", name, async (plan, run) => run.session.cache(plan));
  }

  /** Frees what `cacheTable` kept. */
  uncacheTable(name: string): Promise<void> {
    return this.withTable("uncacheTable", name, (plan, run) => run.session.uncache(plan));
  }

  /** Whether the table is marked to be kept in memory. */
  isCached(name: string): Promise<boolean> {
    return this.withTable("isCached", name, async (plan, run) => run.session.caches.has(plan));
  }

  /** Frees every cached DataFrame and table. */
  clearCache(): Promise<void> {
    return actionOn(this, "clearCache", [], undefined, ({ session }) => session.uncacheAll());
  }

  private withTable<T>(method: string, name: string, use: (plan: Plan, run: Run) => Promise<T>): Promise<T> {
    requireText(name, "The table's name");
    return actionOn(this, method, [name], undefined, async (run) => use(await findTable({ name }, run), run));
  }
}
