// SQL, views, tables and settings for Python. Each takes the `Views` of a session from `newSession()`, or null for the shared ones.
import { listNames } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import type { SaveMode } from "../../data/write-parts.ts";
import { findTable, savedRoutines, tablesIn } from "../../frame/catalog.ts";
import type { Column } from "../../frame/column.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { functionNames } from "../../frame/functions/catalog.ts";
import { changeRows } from "../../frame/operations/change-rows.ts";
import { databaseFacts, factsOf } from "../../frame/operations/describe.ts";
import { insertRows } from "../../frame/operations/insert.ts";
import { createTable, saveTable, type TableSettings } from "../../frame/operations/tables.ts";
import { createView, dropView } from "../../frame/operations/views.ts";
import { writeToTable, type TableWrite } from "../../frame/operations/write-to.ts";
import { runSql, type Locate } from "../../frame/run-statement.ts";
import { columnsFrom, type Schema } from "../../frame/schema.ts";
import { changeSetting, checkSetting, isModifiable, settingOf } from "../../frame/settings.ts";
import { sqlState } from "../../frame/sql-state.ts";
import { parseTableName, parseTableText } from "../../frame/sql/parse-from.ts";
import { isQuestion, splitStatements } from "../../frame/sql/split-statements.ts";
import { TABLE_FORMATS, type Clause, type TableFiles } from "../../frame/sql/statement.ts";
import { Tokens } from "../../frame/sql/tokens.ts";
import { assignmentOf } from "../../frame/table-writers.ts";
import { databaseNames } from "../../frame/warehouse.ts";
import { stateOf, Views, withViews } from "./frames-views.ts";

/** A table's name without backticks or the catalog's name. */
function plainName(written: string): string {
  const tokens = new Tokens(written);
  const name = parseTableName(tokens);
  tokens.expectEnd();
  return name;
}

/** Python sends None for what it leaves out. */
const given = <T extends object>(values: T | null) =>
  Object.fromEntries(Object.entries(values ?? {}).filter(([, value]) => value !== null)) as T;

interface PythonChange {
  table: string;
  alias?: string;
  source?: DataFrame;
  on?: Column;
  addsColumns?: boolean;
  clauses: (Pick<Clause, "when" | "action"> & {
    condition: Column | null;
    assignments: [string, Column][] | null;
  })[];
}

export const CATALOG_SERVICES = {
  newViews: () => new Views(),
  functionNames,
  /** The temporary SQL functions, and a database's as `database.name`. */
  routineNames: withViews("listFunctions", undefined, async (run, database: string) => [
    ...[...sqlState(run.session).routines.keys()].filter((name) => !name.includes(".")),
    ...(await savedRoutines("", database, run)).keys(),
  ]),
  /** Each with whether its rows are worth showing. */
  statements: (text: string) => splitStatements(text).map((statement) => [statement, isQuestion(statement)]),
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
    Promise.all(
      (await databaseNames(run)).map(async (name) => ({ name, ...(await databaseFacts(name, run)) })),
    ),
  ),

  /** The result, and whether the statement was a command. Files are read as Spark reads them, at the path that `locate` gives. */
  sql: withViews(
    "spark.sql",
    "Running SQL",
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
      const located: Locate = async (files) => ({
        ...files,
        path: await locate(files.path),
        asSpark: { root, ...files.asSpark },
      });
      const { statement, plan } = await runSql(query, bindings, located, run);
      return [new DataFrame(plan), statement.kind !== "query"];
    },
  ),

  table: withViews(
    "spark.table",
    "Opening the table",
    async (run, name: string) => new DataFrame(await findTable(parseTableText(name), run)),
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

  partitionNames: withViews(
    "listColumns",
    undefined,
    async (run, name: string) => (await factsOf({ name: plainName(name) }, run)).target?.partitionBy ?? [],
  ),

  createTable: withViews(
    "createTable",
    "Making the table",
    (run, name: string, schema: Schema | null, files: TableFiles | null, settings: TableSettings) => {
      requireThat(
        schema !== null || files !== null,
        "The schema of a table with no path",
        "a StructType",
        schema,
      );
      requireThat(
        !files || TABLE_FORMATS.includes(files.format),
        "The source",
        `one of ${listNames(TABLE_FORMATS)}`,
        files?.format,
      );
      const columns = schema === null ? undefined : columnsFrom(schema);
      return createTable(
        {
          ...given(settings),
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
      insertRows({ table: parseTableText(name), plan, overwrites }, run, overwriteMode ?? undefined),
  ),

  saveAsTable: withViews(
    "saveAsTable",
    "Writing the table",
    (
      run,
      name: string,
      { plan }: DataFrame,
      mode: SaveMode,
      partitionBy: string[],
      settings: TableSettings,
    ) => saveTable(plan, plainName(name), mode, partitionBy, run, given(settings)),
  ),

  writeTo: withViews(
    "writeTo",
    "Writing the table",
    (
      run,
      name: string,
      { plan }: DataFrame,
      condition: Column | null,
      write: Omit<TableWrite, "plan" | "name">,
    ) => writeToTable({ ...given(write), name: plainName(name), plan, condition: condition?.expr }, run),
  ),

  changeRows: withViews("merge", "Changing rows", async (run, change: PythonChange) => {
    const { table, source, on, clauses, ...others } = given(change);
    const written = clauses.map(({ when, action, condition, assignments }) => ({
      when,
      action,
      condition: condition?.expr,
      assignments: assignments?.map(assignmentOf),
    }));
    const joined = source && { plan: source.plan, on: on!.expr };
    return new DataFrame(
      await changeRows({ ...others, table: parseTableText(table), source: joined, clauses: written }, run),
    );
  }),
};
