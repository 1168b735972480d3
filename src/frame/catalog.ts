import { analysis, didYouMean, KindlingError, listNames } from "../core/errors.ts";
import { findFiles } from "../workspace/find-files.ts";
import { defineLookup } from "./callbacks.ts";
import { localSource } from "./io/local-rows.ts";
import { scanFiles } from "./io/scan-files.ts";
import { ONE_ROW, scan, type Plan } from "./plan/plan.ts";
import { definePlan } from "./rules.ts";
import type { Run, Session } from "./run.ts";
import { StructType } from "./schema.ts";
import { DEFAULT_DATABASE, GLOBAL_DATABASE, sqlState } from "./sql-state.ts";
import type { TableName } from "./sql/parse-from.ts";
import {
  checkName,
  descriptionOf,
  isSaved,
  requireDatabase,
  savedTableNames,
  splitName,
  tablePath,
} from "./warehouse.ts";

/** The views that a name belongs among, and its key there. */
function viewPlace(name: string, session: Session): [views: Map<string, Plan>, key: string] {
  const [key, prefix] = [name.toLowerCase(), `${GLOBAL_DATABASE}.`];
  return key.startsWith(prefix)
    ? [sqlState(session).globalViews, key.slice(prefix.length)]
    : [session.views, key];
}

export function viewNamed(name: string, session: Session): Plan | undefined {
  const [views, key] = viewPlace(name, session);
  return views.get(key);
}

/** A database's saved tables or global views, and then the session's views, which belong to no database. */
export async function tablesIn(named: string | undefined, run: Run) {
  const state = sqlState(run.session);
  const database = named?.toLowerCase() ?? state.database;
  const isGlobal = database === GLOBAL_DATABASE;
  if (named && !isGlobal) await requireDatabase(database, run);
  const own = isGlobal ? [...state.globalViews.keys()].toSorted() : await savedTableNames(database, run);
  return [
    ...own.map((name) => ({ database, name, isTemporary: isGlobal })),
    ...[...run.session.views.keys()].toSorted().map((name) => ({ database: "", name, isTemporary: true })),
  ];
}

/** A view hides a saved table of the same name. */
export async function findTable(table: TableName, run: Run): Promise<Plan> {
  if ("path" in table && table.asSpark) {
    const { scanAsSpark } = await import("./io/scan-as-spark.ts");
    return scanAsSpark({ paths: [table.path], format: table.format, ...table.asSpark }, run);
  }
  if ("path" in table) return scanFiles([table.path], { format: table.format }, run);
  const { name } = table;
  const view = viewNamed(name, run.session);
  if (view) return view;
  if (await isSaved(name, run)) return savedTable(name, run);

  const globals = Array.from(sqlState(run.session).globalViews.keys(), (own) => `${GLOBAL_DATABASE}.${own}`);
  const known = [...new Set((await tablesIn(undefined, run)).map((own) => own.name)), ...globals];
  throw new KindlingError(
    `There is no table or view "${name}".${didYouMean(name, known)}` +
      `${known.length > 0 ? ` The tables are ${listNames(known)}.` : ""} Name a DataFrame with ` +
      "createOrReplaceTempView, or read a file as parquet.`name.parquet` or csv.`name.csv`.",
    analysis("TABLE_OR_VIEW_NOT_FOUND", { relationName: `\`${name}\`` }),
  );
}

const foundTable = defineLookup(findTable);
const lazyTable = definePlan(
  "lazyTable",
  (_input, _fields, table: TableName, view?: Plan) => view ?? foundTable(table),
);

/** For a caller that cannot wait. A view is taken as it is now, and files are opened by the first action. */
export function referToTable(table: TableName, session: Session): Plan {
  return lazyTable(ONE_ROW, table, "name" in table ? viewNamed(table.name, session) : undefined);
}

/** The same plan for as long as the files stay the same, so that caching the table serves every query of it. */
async function savedTable(name: string, run: Run): Promise<Plan> {
  const { savedTables } = run.session;
  const [database, table] = splitName(name, sqlState(run.session).database);
  const [key, path] = [database === DEFAULT_DATABASE ? table : `${database}.${table}`, tablePath(name, run)];
  const [listed, described] = [await run.files.list(path), await descriptionOf(path, run)];
  const elsewhere = described?.files && (await findFiles(run.files, [described.files.path]));
  const version = JSON.stringify([listed, elsewhere]);
  if (savedTables.get(key)?.version === version) return savedTables.get(key)!.plan;

  const columns = described?.columns.length ? described.columns : undefined;
  let plan: Plan;
  if (described?.files) {
    const { options, ...files } = described.files;
    plan = await findTable({ ...files, asSpark: { options, columns } }, run);
  } else if (columns && !listed.some((file) => file.path.endsWith(".parquet")))
    plan = scan(localSource([], StructType.of(columns)));
  else plan = await scanFiles([path], { format: "parquet", columns }, run);
  savedTables.set(key, { version, plan });
  return plan;
}

export async function createView(
  name: string,
  plan: Plan,
  whenExists: "error" | "overwrite" | "ignore",
  run: Run,
): Promise<void> {
  await run.analyze(plan);
  const [views, key] = viewPlace(name, run.session);
  if (whenExists === "overwrite" || !views.has(checkName(key))) views.set(checkName(key), plan);
  else if (whenExists === "error")
    throw new KindlingError(
      `The view "${name}" already exists. Use createOrReplaceTempView, or CREATE OR REPLACE.`,
      analysis("TEMP_TABLE_OR_VIEW_ALREADY_EXISTS", { relationName: `\`${name}\`` }),
    );
}

export async function dropView(name: string, { session }: Run): Promise<boolean> {
  const [views, key] = viewPlace(name, session);
  const plan = views.get(key);
  if (plan) await session.uncache(plan);
  return views.delete(key);
}
