// SQL, views and tables for Python. Each takes the `Views` of a session from `newSession()`, or null for the shared ones.
import { analysis, KindlingError } from "../../core/errors.ts";
import { action } from "../../frame/boundary.ts";
import { createView, findTable, savedTableNames, savedTablePath } from "../../frame/catalog.ts";
import type { Column } from "../../frame/column.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { functionNames } from "../../frame/functions/catalog.ts";
import { saveFrame } from "../../frame/io/save-frame.ts";
import { scanAsSpark } from "../../frame/io/scan-as-spark.ts";
import { insertRows } from "../../frame/operations/insert.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { runStatement } from "../../frame/run-statement.ts";
import type { Run } from "../../frame/run.ts";
import { dropView, listTables } from "../../frame/spark-catalog.ts";
import { parseTableName } from "../../frame/sql/parse-from.ts";
import { parseStatement } from "../../frame/sql/parse-statement.ts";
import { Tokens } from "../../frame/sql/tokens.ts";
import type { SaveMode } from "../../data/write-parts.ts";

class Views {
  readonly plans = new Map<string, Plan>();
}

/** An action that sees these views, and whose other arguments follow the run. */
function withViews<Args extends unknown[], Result>(
  name: string,
  label: string | undefined,
  body: (run: Run, ...args: Args) => Promise<Result>,
) {
  return (views: Views | null, ...args: Args) =>
    action(name, label, (run) => {
      if (!views) return body(run, ...args);
      const session: unknown = Object.create(run.session, { views: { value: views.plans } });
      return body(Object.create(run, { session: { value: session } }), ...args);
    });
}

/** A table's own name, without backticks or the names of the one catalog and database. */
function plainName(written: string): string {
  const tokens = new Tokens(written);
  const name = parseTableName(tokens);
  tokens.expectEnd();
  return name;
}

const planNamed = (name: string, run: Run) => findTable({ name: plainName(name) }, run);

export const CATALOG_SERVICES = {
  newViews: () => new Views(),
  functionNames,

  /** The result, and whether the statement was a command. Files are read as Spark reads them, at the path that `locate` gives. */
  sql: withViews(
    "spark.sql",
    "Opening tables",
    async (
      run,
      query: string,
      values: [string, Column][],
      frames: [string, DataFrame][],
      locate: (path: string) => Promise<string>,
    ) => {
      const bindings = {
        parameters: Object.fromEntries(values.map(([name, { expr }]) => [name, expr])),
        frames: Object.fromEntries(frames.map(([name, { plan }]) => [name, plan])),
      };
      const statement = await parseStatement(query, bindings, async (table) =>
        "path" in table
          ? scanAsSpark({ paths: [await locate(table.path)], format: table.format, ...table.asSpark }, run)
          : findTable(table, run),
      );
      return [new DataFrame(await runStatement(statement, run)), statement.kind !== "query"];
    },
  ),

  table: withViews(
    "spark.table",
    "Opening the table",
    async (run, name: string) => new DataFrame(await planNamed(name, run)),
  ),

  createView: withViews(
    "createTempView",
    undefined,
    (run, name: string, { plan }: DataFrame, replaces: boolean) =>
      createView(plainName(name), plan, replaces ? "overwrite" : "error", run),
  ),

  dropView: withViews("dropTempView", undefined, (run, name: string) => dropView(name, run)),

  listTables: withViews("listTables", undefined, listTables),

  /** The columns that a saved table keeps in the names of its folders. */
  partitionNames: withViews("listColumns", undefined, async (run, name: string) => {
    if (run.session.views.has(plainName(name).toLowerCase())) return [];
    const parts = await run.files.list(savedTablePath(plainName(name)));
    const part = parts.find(({ path }) => path.endsWith(".parquet"));
    return Array.from(part?.path.matchAll(/([^/=]+)=[^/]*\//g) ?? [], ([, key]) => decodeURIComponent(key));
  }),

  insertInto: withViews(
    "insertInto",
    "Writing the table",
    (run, name: string, { plan }: DataFrame, overwrites: boolean, keepsOtherPartitions: boolean) =>
      insertRows({ kind: "insert", name: plainName(name), plan, overwrites }, run, keepsOtherPartitions),
  ),

  saveAsTable: withViews(
    "saveAsTable",
    "Writing the table",
    async (run, written: string, { plan }: DataFrame, mode: SaveMode, partitionBy: string[]) => {
      const name = plainName(written);
      const exists = (await savedTableNames(run)).includes(name.toLowerCase());
      if (exists && mode.startsWith("error")) {
        throw new KindlingError(
          `The table "${name}" already exists. Choose another name, or write with mode("overwrite") or mode("append").`,
          analysis("TABLE_OR_VIEW_ALREADY_EXISTS", { relationName: `\`${name}\`` }),
        );
      }
      if (!exists || mode !== "append" || partitionBy.length > 0)
        return saveFrame(plan, savedTablePath(name), { format: "parquet", mode, partitionBy }, run);
      // Appended rows are matched by name, and take the table's types and partitions.
      const columns = (await run.analyze(plan)).fields.map((field) => field.name);
      return insertRows({ kind: "insert", name, plan, columns, overwrites: false }, run);
    },
  ),
};
