import { requireText } from "../core/options.ts";
import { typeName } from "../data/types.ts";
import { dropView, findTable, tablesIn, viewNamed } from "./catalog.ts";
import { actionOn } from "./boundary.ts";
import type { Plan } from "./plan/plan.ts";
import type { Run } from "./run.ts";
import { isSaved } from "./warehouse.ts";

/** A view or a saved table. */
export interface TableInfo {
  /** Its name, in small letters. */
  name: string;
  /** True for a view, false for a saved table. */
  isTemporary: boolean;
}

/** @internal */
export async function listTables(run: Run): Promise<TableInfo[]> {
  return (await tablesIn(undefined, run)).map(({ name, isTemporary }) => ({ name, isTemporary }));
}

/** The views and saved tables that SQL can name. */
export class Catalog {
  /**
   * The saved tables, then the views.
   * @example
   * await spark.range(3).createOrReplaceTempView("numbers");
   * await spark.catalog.listTables();
   */
  listTables(): Promise<TableInfo[]> {
    return actionOn(this, "listTables", [], undefined, listTables);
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
      (await run.analyze(plan)).fields.map((field) => ({ name: field.name, dataType: typeName(field.type) })),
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
