// Finds the table that a name means.
import { analysis, didYouMean, KindlingError, listNames } from "../core/errors.ts";
import { findFiles } from "../workspace/find-files.ts";
import { defineLookup } from "./callbacks.ts";
import { isDelta, openDelta } from "./delta-tables.ts";
import { databaseDescription, descriptionOf, type Description } from "./descriptions.ts";
import { upToDate, withReplaced } from "./follow.ts";
import { scanFiles } from "./io/scan-files.ts";
import { moveCache, openOnce } from "./open-tables.ts";
import { inDefaults, inSession } from "./plan/dialects.ts";
import { ONE_ROW, type Plan } from "./plan/plan.ts";
import { definePlan } from "./rules.ts";
import type { Run, Session } from "./run.ts";
import { DEFAULT_DATABASE, GLOBAL_DATABASE, sqlState } from "./sql-state.ts";
import { parseStatement } from "./sql/parse-statement.ts";
import type { FileTable, NamedTable, Reference, Routine, TableName } from "./sql/statement.ts";
import { noRows } from "./stored-rows.ts";
import { referencesOf, viewPlan } from "./view-plan.ts";
import { fullName, isSaved, requireDatabase, savedTableNames, tablePath } from "./warehouse.ts";

/** The temporary views that a name belongs among, and its key there. */
export function viewPlace(name: string, session: Session): [views: Map<string, Plan>, key: string] {
  const [key, prefix] = [name.toLowerCase(), `${GLOBAL_DATABASE}.`];
  return key.startsWith(prefix)
    ? [sqlState(session).globalViews, key.slice(prefix.length)]
    : [session.views, key];
}

/** The temporary view of this name. */
export function viewNamed(name: string, session: Session): Plan | undefined {
  const [views, key] = viewPlace(name, session);
  const view = views.get(key);
  return view && inDefaults(upToDate(view));
}

/** A database's saved tables and views or the global views, and then the session's views, which belong to no database. */
export async function tablesIn(named: string | undefined, run: Run) {
  const state = sqlState(run.session);
  const database = named?.toLowerCase() ?? state.database;
  const isGlobal = database === GLOBAL_DATABASE;
  if (named && !isGlobal) await requireDatabase(database, run);
  const temporary = (views: Map<string, Plan>, within: string) =>
    [...views.keys()]
      .toSorted()
      .map((name) => ({ database: within, name, type: "TEMPORARY", isTemporary: true }));
  const saved = async (name: string) => {
    // A damaged description must not hide the other tables.
    const described = await descriptionOf(tablePath(`${database}.${name}`, run), run).catch(() => undefined);
    return { database, name, type: typeOf(described), isTemporary: false, comment: described?.comment };
  };
  const own = isGlobal
    ? temporary(state.globalViews, database)
    : await Promise.all((await savedTableNames(database, run)).map(saved));
  return [...own, ...temporary(run.session.views, "")];
}

export const typeOf = (described?: Description): string =>
  described?.view ? "VIEW" : described?.files ? "EXTERNAL" : "MANAGED";

/** The key of a saved table or view among the session's open ones. */
export const openKey = (name: string, run: Run): string =>
  fullName(name, run).replace(new RegExp(`^${DEFAULT_DATABASE}\\.`), "");

/** A temporary view hides a saved table of the same name. `within` lists the views that are being opened. */
export async function findTable(table: TableName, run: Run, within: readonly string[] = []): Promise<Plan> {
  if ("path" in table) return openFiles(table, run);
  const view = viewNamed(table.name, run.session);
  if (view && !table.asOf) {
    const [views, key] = viewPlace(table.name, run.session);
    const plan = await followed(view, table.name.toLowerCase(), within, run);
    if (viewNamed(table.name, run.session) === upToDate(view)) views.set(key, plan);
    return plan;
  }
  const name = table.database && !table.name.includes(".") ? `${table.database}.${table.name}` : table.name;
  if (view || (await isSaved(name, run))) return savedTable({ ...table, name }, within, run);
  throw await noSuchTable(table.name, run);
}

export async function noSuchTable(name: string, run: Run): Promise<KindlingError> {
  const globals = Array.from(sqlState(run.session).globalViews.keys(), (own) => `${GLOBAL_DATABASE}.${own}`);
  const known = [...new Set((await tablesIn(undefined, run)).map((own) => own.name)), ...globals];
  return new KindlingError(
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

const noVersions = (name: string) =>
  new KindlingError(
    `"${name}" is no Delta table, so it keeps no earlier versions. Create one with USING delta.`,
    analysis("UNSUPPORTED_FEATURE.TIME_TRAVEL"),
  );

async function openFiles({ path, format, asOf, asSpark }: FileTable, run: Run): Promise<Plan> {
  if (format === "delta") return openDelta(path, asOf, run, asSpark?.options);
  if (asOf) throw noVersions(path);
  if (!asSpark) return scanFiles([path], { format }, run);
  const { scanAsSpark } = await import("./io/scan-as-spark.ts");
  return scanAsSpark({ paths: [path], format, ...asSpark }, run);
}

/** The files at a path or glob, which may be none. */
export async function filesAt(path: string, { files }: Run) {
  const listed = await files.list(path);
  return listed.length > 0 || !/[*?[{]/.test(path) ? listed : findFiles(files, [path]).catch(() => []);
}

async function savedTable({ name, asOf }: NamedTable, within: readonly string[], run: Run): Promise<Plan> {
  const folder = tablePath(name, run);
  const [listed, described] = [await run.files.list(folder), await descriptionOf(folder, run)];
  const { files, view, columns: declared = [] } = described ?? {};
  const key = openKey(name, run);
  const path = files?.path ?? folder;
  if (!view && (await isDelta(path, run))) {
    const plan = await openDelta(path, asOf, run);
    if (!asOf) run.session.savedTables.set(key, { version: "", plan });
    return noteFor(key, { files: { path, format: "delta", options: {} } }, plan, run);
  }
  if (asOf) throw noVersions(name);
  const elsewhere = await Promise.all(
    (view?.files ?? (files ? [files] : [])).map((own) => filesAt(own.path, run)),
  );
  const version = JSON.stringify([listed, elsewhere]);
  if (view) return noteFor(key, described, await savedView(name, version, described!, within, run), run);

  const columns = declared.length > 0 ? declared : undefined;
  const hasRows = (files ? elsewhere[0] : listed).some((file) => !/(^|\/)[_.][^/]*$/.test(file.path));
  const open = async () => {
    if (columns && !hasRows) return noRows(columns);
    if (!files) return scanFiles([folder], { format: "parquet", columns }, run);
    return openFiles({ ...files, asSpark: { options: files.options, columns } }, run);
  };
  return noteFor(key, described, await openOnce(key, version, open, run), run);
}

/** Keeps a table's description beside its plan, for the journal: a job must make the table again. */
function noteFor(
  key: string,
  described: Partial<Description> | undefined,
  plan: Plan,
  { session }: Run,
): Plan {
  Object.assign(session.savedTables.get(key) ?? {}, { described });
  return plan;
}

async function savedView(
  name: string,
  version: string,
  described: Description,
  within: readonly string[],
  run: Run,
) {
  const [{ savedTables }, key] = [run.session, openKey(name, run)];
  const known = savedTables.get(key);
  const view =
    known?.version === version
      ? upToDate(known.plan)
      : await parseView(described, [...within, fullName(name, run)], run);
  const plan = await followed(view, fullName(name, run), within, run);
  if (known) await moveCache(upToDate(known.plan), plan, run);
  savedTables.set(key, { version, plan });
  return plan;
}

/** The saved functions of a database, and of those that a text names before a dot, under `database.name`. */
export async function savedRoutines(text: string, database: string, run: Run): Promise<Map<string, Routine>> {
  const routines = new Map<string, Routine>();
  const namedIn = (sql: string) =>
    Array.from(sql.matchAll(/(?<![\p{L}\p{N}_])([\p{L}\p{N}_]+)`?\.`?[\p{L}\p{N}_]+`?\s*\(/gu), ([, name]) =>
      name.toLowerCase(),
    );
  const databases = new Set([database, ...namedIn(text)]);
  for (const own of databases) {
    for (const routine of (await databaseDescription(own, run)).functions) {
      routines.set(routine.name.replace("spark_catalog.", ""), routine);
      for (const other of [routine.database, ...namedIn(routine.body)]) databases.add(other);
    }
  }
  return routines;
}

/** A saved view's plan. It sees nothing temporary. */
export async function parseView(
  { view, columns }: Description,
  within: readonly string[],
  run: Run,
): Promise<Plan> {
  const { text, database, sources, files } = view!;
  const names = { database, variables: new Map(), routines: await savedRoutines(text, database, run) };
  const located = (table: TableName): TableName => {
    if ("name" in table)
      return table.name.includes(".")
        ? table
        : { ...table, name: `${table.database ?? database}.${table.name}` };
    const { path = table.path, asSpark } = files.find(({ written }) => written === table.path) ?? {};
    return { ...table, path, asSpark: asSpark ? {} : undefined };
  };
  const bindings = { parameters: {}, frames: {}, names };
  const parsed = await parseStatement(`CREATE VIEW v AS ${text}`, bindings, async (table) =>
    inDefaults(await findTable(located(table), run, within)),
  );
  if (parsed.kind !== "createView") throw new Error("A view's text is no query.");
  for (const reference of parsed.references) reference.table = located(reference.table);
  return viewPlan(
    inSession(parsed.plan),
    parsed.references,
    columns.map(({ name, type, metadata }, at) => ({
      name,
      source: sources[at],
      type,
      comment: metadata?.comment as string | undefined,
    })),
  );
}

/** A view over the tables that it names, as they are now. */
export async function followed(view: Plan, name: string, within: readonly string[], run: Run): Promise<Plan> {
  if (within.includes(name))
    throw new KindlingError(
      `The view "${name}" would read itself: ${[...within, name].join(" reads ")}. Give the new view another name.`,
      analysis("RECURSIVE_VIEW"),
    );
  const found: (Plan | undefined)[] = [];
  for (const { table } of referencesOf(view))
    found.push("name" in table && !table.asOf ? await findTable(table, run, [...within, name]) : undefined);
  const current = inDefaults(upToDate(view));
  const changes = referencesOf(current).flatMap((reference, at): [Reference, Reference][] => {
    const plan = found[at] && upToDate(found[at]);
    return plan && plan !== reference.plan ? [[reference, { ...reference, plan }]] : [];
  });
  if (changes.length === 0) return current;
  const plan = inDefaults(withReplaced(current, changes));
  await moveCache(current, plan, run);
  return plan;
}
