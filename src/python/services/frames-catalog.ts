// SQL, views, tables and settings for Python. Each takes the `Views` of a session from `newSession()`, or null for the shared ones.
import type { SaveMode } from "../../data/write-parts.ts";
import { createView, dropView, findTable, tablesIn, viewNamed } from "../../frame/catalog.ts";
import type { Column } from "../../frame/column.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { functionNames } from "../../frame/functions/catalog.ts";
import { scanAsSpark } from "../../frame/io/scan-as-spark.ts";
import { insertRows } from "../../frame/operations/insert.ts";
import { createTable, saveTable } from "../../frame/operations/tables.ts";
import { runStatement } from "../../frame/run-statement.ts";
import { columnsFrom, type Schema } from "../../frame/schema.ts";
import { changeSetting, checkSetting, isModifiable, settingOf } from "../../frame/settings.ts";
import { parseTableName } from "../../frame/sql/parse-from.ts";
import { parseStatement } from "../../frame/sql/parse-statement.ts";
import { Tokens } from "../../frame/sql/tokens.ts";
import {
  databaseNames,
  databasePath,
  partitionsOf,
  tablePath,
  type TableFiles,
} from "../../frame/warehouse.ts";
import { requireThat } from "../../core/options.ts";
import { stateOf, Views, withViews } from "./frames-views.ts";

/** A table's name without backticks or the catalog's name. */
function plainName(written: string): string {
  const tokens = new Tokens(written);
  const name = parseTableName(tokens);
  tokens.expectEnd();
  return name;
}

export const CATALOG_SERVICES = {
  newViews: () => new Views(),
  functionNames,
  checkSetting,
  isModifiable,
  changeSetting: (views: Views | null, key: string, value?: string) =>
    changeSetting(stateOf(views), key, value),
  /** Its value, and whether that was set. */
  setting: (views: Views | null, key: string) => [
    settingOf(stateOf(views), key),
    stateOf(views).settings.has(key),
  ],
  settings: (views: Views | null) => stateOf(views).settings,
  currentDatabase: (views: Views | null) => stateOf(views).database,
  databases: withViews("listDatabases", undefined, async (run) =>
    (await databaseNames(run)).map((name) => [name, databasePath(name)]),
  ),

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
      root: string,
    ) => {
      const bindings = {
        parameters: Object.fromEntries(values.map(([name, { expr }]) => [name, expr])),
        frames: Object.fromEntries(frames.map(([name, { plan }]) => [name, plan])),
      };
      const statement = await parseStatement(query, bindings, async (table) =>
        "path" in table
          ? scanAsSpark(
              { paths: [await locate(table.path)], format: table.format, root, ...table.asSpark },
              run,
            )
          : findTable(table, run),
      );
      if (statement.kind === "createTable" && statement.files)
        statement.files.path = await locate(statement.files.path);
      return [new DataFrame(await runStatement(statement, run)), statement.kind !== "query"];
    },
  ),

  table: withViews(
    "spark.table",
    "Opening the table",
    async (run, name: string) => new DataFrame(await findTable({ name: plainName(name) }, run)),
  ),

  createView: withViews(
    "createTempView",
    undefined,
    (run, name: string, { plan }: DataFrame, replaces: boolean) =>
      createView(plainName(name), plan, replaces ? "overwrite" : "error", run),
  ),

  dropView: withViews("dropTempView", undefined, (run, name: string) => dropView(name, run)),

  tablesIn: withViews("listTables", undefined, (run, database: string | null) =>
    tablesIn(database ?? undefined, run),
  ),

  partitionNames: withViews("listColumns", undefined, async (run, name: string) =>
    viewNamed(plainName(name), run.session) ? [] : partitionsOf(tablePath(plainName(name), run), run),
  ),

  createTable: withViews(
    "createTable",
    "Making the table",
    (run, name: string, schema: Schema | null, files: TableFiles | null) => {
      requireThat(
        schema !== null || files !== null,
        "The schema of a table with no path",
        "a StructType",
        schema,
      );
      requireThat(
        !files || /^(parquet|csv|json)$/.test(files.format),
        "The source",
        "parquet, csv or json",
        files?.format,
      );
      const columns = schema === null ? undefined : columnsFrom(schema);
      return createTable(
        {
          kind: "createTable",
          name: plainName(name),
          whenExists: "error",
          columns,
          files: files ?? undefined,
        },
        run,
      );
    },
  ),

  insertInto: withViews(
    "insertInto",
    "Writing the table",
    (run, name: string, { plan }: DataFrame, overwrites: boolean, overwriteMode: string | null) =>
      insertRows(
        { kind: "insert", name: plainName(name), plan, overwrites },
        run,
        overwriteMode ?? undefined,
      ),
  ),

  saveAsTable: withViews(
    "saveAsTable",
    "Writing the table",
    (run, name: string, { plan }: DataFrame, mode: SaveMode, partitionBy: string[]) =>
      saveTable(plan, plainName(name), mode, partitionBy, run),
  ),
};
