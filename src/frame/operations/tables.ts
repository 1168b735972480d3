// Makes and drops saved tables and databases.
import { analysis, KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { typeName, type NamedType } from "../../data/types.ts";
import { requireReplaceable, type SaveMode } from "../../data/write-parts.ts";
import { isRemotePath } from "../../workspace/remote/address.ts";
import { filesAt, findTable, openKey, viewNamed } from "../catalog.ts";
import { isDelta, writeDelta } from "../delta-tables.ts";
import {
  databaseDescription,
  describe,
  describeDatabase,
  descriptionFile,
  descriptionOf,
  isDescribable,
  type Description,
} from "../descriptions.ts";
import { sameName } from "../expr/scope.ts";
import { upToDate } from "../follow.ts";
import { saveFrame } from "../io/save-frame.ts";
import { ONE_ROW, select, type Plan } from "../plan/plan.ts";
import { collectText } from "../results/collect.ts";
import type { Run } from "../run.ts";
import { keepsOtherPartitions } from "../settings.ts";
import { DEFAULT_DATABASE, GLOBAL_DATABASE, sqlState } from "../sql-state.ts";
import type {
  ColumnDefinition,
  NewTable,
  Notes,
  Properties,
  StatementOf,
  TableFormat,
} from "../sql/statement.ts";
import { noRows } from "../stored-rows.ts";
import {
  checkName,
  databaseNames,
  databasePath,
  fullName,
  isSaved,
  requireDatabase,
  savedTableNames,
  tablePath,
} from "../warehouse.ts";
import { insertRows } from "./insert.ts";
import { chosen } from "./missing-values.ts";
import { definitionsOf, initialValue, openTarget, reopen } from "./table-target.ts";
import { dropView } from "./views.ts";

export const alreadyExists = (name: string): KindlingError =>
  new KindlingError(
    `The table "${name}" already exists. Choose another name, drop it first, or write with mode("overwrite") or mode("append").`,
    analysis("TABLE_OR_VIEW_ALREADY_EXISTS", { relationName: `\`${name}\`` }),
  );

/** Whether the mode lets the write go on. */
async function mayWrite(name: string, mode: SaveMode, run: Run): Promise<boolean> {
  await requireDatabase(fullName(name, run).split(".")[0], run);
  if (!(await isSaved(name, run))) return true;
  if (mode === "ignore") return false;
  if (mode !== "overwrite" && mode !== "append") throw alreadyExists(name);
  if (!(await descriptionOf(tablePath(name, run), run).catch(() => undefined))?.view) return true;
  throw new KindlingError(
    `"${name}" is a view, which a table cannot replace. Use DROP VIEW first, or choose another name.`,
    analysis("EXPECT_TABLE_NOT_VIEW.NO_ALTERNATIVE"),
  );
}

export interface TableSettings extends Notes {
  /** It matters only for Delta, and for a table at a path. Any other is Parquet. */
  format?: TableFormat;
  /** Where its files go, if not to the warehouse. */
  path?: string;
  options?: Properties;
  /** As CREATE TABLE declared them. */
  columns?: readonly ColumnDefinition[];
}

/** Appended rows are matched by name, and take the table's types and partitions. */
export async function saveTable(
  rows: Plan,
  name: string,
  mode: SaveMode,
  partitionBy: readonly string[],
  run: Run,
  settings: TableSettings = {},
): Promise<void> {
  if (!(await mayWrite(name, mode, run))) return;
  const [folder, table, exists] = [
    tablePath(name, run),
    { name: fullName(name, run) },
    await isSaved(name, run),
  ];
  const { comment, properties } = settings;
  const options = Object.fromEntries(
    Object.entries(settings.options ?? {}).map(([key, value]) => [key.toLowerCase(), value]),
  );
  const old = exists ? await descriptionOf(folder, run).catch(() => undefined) : undefined;
  const wasDelta = exists && (await isDelta(old?.files?.path ?? folder, run));
  const format = wasDelta ? "delta" : (settings.format ?? "parquet");
  const path = settings.path ?? (wasDelta ? old?.files?.path : undefined);
  if (exists && mode === "append" && !wasDelta && (partitionBy.length === 0 || old))
    return appendByName(rows, table.name, run);

  // The rows may come from the table itself. They must then come from the files that are replaced.
  const isReplaced = exists && mode === "overwrite" && format !== "delta" && !isRemotePath(path ?? folder);
  const seen = isReplaced ? await run.files.list(path ?? folder) : undefined;
  if (isReplaced && run.session.savedTables.has(openKey(name, run)))
    await findTable(table, run).catch(() => undefined);
  const plan = upToDate(rows);
  const { fields } = await run.analyze(plan);
  const keys = chosen(fields, partitionBy);
  const own = settings.columns ?? fields.map((field) => ({ name: field.name, type: field.type }));
  const columns = [
    ...own.filter((_, at) => !keys.includes(fields[at])),
    ...keys.map((key) => own[fields.indexOf(key)]),
  ];
  const files = path === undefined ? undefined : { path, format, options: format === "delta" ? {} : options };
  const described: Description = { columns, partitionBy, files, comment, properties };
  const hasNotes = Boolean(settings.columns ?? comment ?? properties);
  if (files) await requireReplaceable(run.files, folder);
  if (format === "delta") {
    const isDynamic =
      !/^true$/i.test(options.overwriteschema) &&
      keepsOtherPartitions(sqlState(run.session), options.partitionoverwritemode);
    const operation = settings.columns
      ? "CREATE TABLE"
      : exists && mode === "append"
        ? "WRITE"
        : `CREATE ${mode === "overwrite" ? "OR REPLACE " : ""}TABLE AS SELECT`;
    const write = { mode, partitionBy, options, properties, operation, keepsOtherPartitions: isDynamic };
    await writeDelta(plan, path ?? folder, write, run);
    if (!files && hasNotes) await describe(folder, described, run);
  } else if (files) {
    const { saveAsSpark } = await import("../io/save-as-spark.ts");
    await saveAsSpark(plan, { ...files, format, mode, partitionBy, seen }, run);
  } else {
    // Without it, the types of partition columns would be guessed from their folders' names.
    const isNeeded =
      hasNotes || (keys.length > 0 && !(exists && mode === "append") && fields.every(isDescribable));
    const withMetadata = columns.map((column) => ({
      ...fields.find((field) => field.name === column.name),
      ...column,
    }));
    const beside = isNeeded ? descriptionFile({ ...described, columns: withMetadata }) : undefined;
    await saveFrame(plan, folder, { format: "parquet", mode, partitionBy, beside, seen }, run);
  }
  if (files && !(wasDelta && !hasNotes && path === old?.files?.path))
    await run.files.writeFolder(folder, [descriptionFile(described)]);
  if (exists) await reopen(table, run);
}

async function appendByName(plan: Plan, name: string, run: Run): Promise<void> {
  const { fields } = await run.analyze(plan);
  const own = (await run.analyze(await findTable({ name }, run))).fields;
  // INSERT would leave missing columns null.
  if (own.length === fields.length)
    return insertRows({ table: { name }, plan, columns: "byName", overwrites: false }, run);
  const listed = (columns: readonly NamedType[]) =>
    columns.map((field) => `${field.name}: ${typeName(field.type)}`).join(", ");
  throw new KindlingError(
    `"${name}" has the columns (${listed(own)}), but the rows to append have (${listed(fields)}). Select and cast them to match.`,
    { kind: "analysis" },
  );
}

/** A default must be a constant of its column's type. */
export async function requireDefaults(columns: readonly ColumnDefinition[], run: Run): Promise<void> {
  for (const column of columns.filter(({ initial }) => initial !== undefined)) {
    const values = [initialValue(column), initialValue({ ...column, type: { kind: "string" } })];
    const [[held, given]] = (await collectText(select(ONE_ROW, values), run)).rows;
    if (held !== null || given === null) continue;
    throw new KindlingError(
      `The default ${column.initial} does not fit column "${column.name}", which is ${typeName(column.type)}.`,
      analysis("INVALID_DEFAULT_VALUE.DATA_TYPE"),
    );
  }
}

export async function createTable(table: NewTable, run: Run): Promise<void> {
  const { name, whenExists, files, comment, properties } = table;
  const like = table.like === undefined ? undefined : await likeTable(table.like, run);
  const {
    columns = [],
    partitionBy = like?.partitionBy ?? [],
    format = like?.format,
  } = { ...table, columns: table.columns ?? like?.columns };
  // CREATE OR REPLACE gives a Delta table new columns too.
  const options = format === "delta" || !files ? { overwriteschema: "true" } : files.options;
  const settings = { format, path: files?.path, options, comment, properties };
  if (table.plan) return saveTable(table.plan, name, whenExists, partitionBy, run, settings);
  requireThat(columns.every(isDescribable), "The columns of a new table", "of SQL's types", "a vector");
  await requireDefaults(columns, run);
  // Its address would be stored, with any token in it.
  if (files && isRemotePath(files.path))
    throw new KindlingError("A saved table cannot read a URL. Write CREATE TEMP VIEW instead.");
  const isNewDelta = format === "delta" && columns.length > 0 && !(files && (await isDelta(files.path, run)));
  if (!files || isNewDelta) {
    const empty = noRows(columns);
    return saveTable(empty, name, whenExists, partitionBy, run, { ...settings, columns });
  }
  if (!(await mayWrite(name, whenExists, run))) return;
  const { options: given, ...place } = files;
  const isKey = (column: NamedType) => partitionBy.some((key) => sameName(key, column.name));
  const ordered = [...columns.filter((column) => !isKey(column)), ...columns.filter(isKey)];
  // As in Spark, a table that knows its columns may wait for its files.
  if (columns.length > 0 && (await filesAt(files.path, run)).length === 0)
    run.notice(`There are no files at "${files.path}" yet, so the table "${name}" is empty.`);
  else
    await findTable(
      { ...place, asSpark: { options: given, columns: columns.length > 0 ? ordered : undefined } },
      run,
    );
  const folder = tablePath(name, run);
  await requireReplaceable(run.files, folder);
  await run.files.writeFolder(folder, [
    descriptionFile({ columns: ordered, partitionBy, files, comment, properties }),
  ]);
}

/** INSERT OVERWRITE DIRECTORY, and CREATE TABLE of a Delta table that has a path and no name. */
export async function saveFiles(table: StatementOf<"saveFiles">, run: Run): Promise<void> {
  const { files, whenExists: mode, columns = [], partitionBy = [], properties } = table;
  const plan = table.plan ?? noRows(columns);
  const operation = table.plan ? "CREATE TABLE AS SELECT" : "CREATE TABLE";
  const write = { mode, partitionBy, properties, operation, options: { overwriteschema: "true" } };
  if (files.format === "delta") return writeDelta(plan, files.path, write, run);
  const { saveAsSpark } = await import("../io/save-as-spark.ts");
  await saveAsSpark(plan, { ...files, format: files.format, mode, partitionBy }, run);
}

async function likeTable(name: string, run: Run) {
  const plan = await findTable({ name }, run);
  if (viewNamed(name, run.session) || (await descriptionOf(tablePath(name, run), run))?.view)
    return {
      columns: (await run.analyze(plan)).fields.map((field) => ({ name: field.name, type: field.type })),
    };
  const target = await openTarget({ name }, run);
  return { columns: definitionsOf(target), partitionBy: target.partitionBy, format: target.format };
}

export async function dropTable(
  { kind, name, ifExists }: StatementOf<"dropView" | "dropTable">,
  run: Run,
): Promise<void> {
  if (await dropView(name, run)) return;
  const noun = kind === "dropView" ? "view" : "table";
  if (!(await isSaved(name, run))) {
    if (ifExists) return;
    throw new KindlingError(
      `There is no ${noun} "${name}" to drop. See SHOW TABLES, or add IF EXISTS.`,
      analysis("TABLE_OR_VIEW_NOT_FOUND"),
    );
  }
  // One whose description is damaged can be dropped either way.
  const isView = await descriptionOf(tablePath(name, run), run).then(
    (described) => described?.view !== undefined,
    () => kind === "dropView",
  );
  if (isView !== (kind === "dropView"))
    throw new KindlingError(
      `"${name}" is no ${noun}. Use ${isView ? "DROP VIEW" : "DROP TABLE"}.`,
      analysis("WRONG_COMMAND_FOR_OBJECT_TYPE"),
    );
  await run.files.remove(tablePath(name, run));
  await forgetTable(name, run);
}

/** Frees the cache of a table that is gone. */
export async function forgetTable(name: string, run: Run): Promise<void> {
  const [{ session }, key] = [run, openKey(name, run)];
  const known = session.savedTables.get(key);
  session.savedTables.delete(key);
  if (known) await session.uncache(upToDate(known.plan));
}

export async function createDatabase(
  { name, ifNeeded, comment, properties }: StatementOf<"createDatabase">,
  run: Run,
): Promise<void> {
  const database = checkName(name);
  if (![GLOBAL_DATABASE, ...(await databaseNames(run))].includes(database))
    return describeDatabase(database, { comment, properties, functions: [] }, run);
  if (!ifNeeded)
    throw new KindlingError(
      `The database "${name}" already exists. Add IF NOT EXISTS, or choose another name.`,
      analysis("SCHEMA_ALREADY_EXISTS"),
    );
}

export async function alterDatabase(
  { name, ...notes }: StatementOf<"alterDatabase">,
  run: Run,
): Promise<void> {
  await requireDatabase(checkName(name), run);
  const old = await databaseDescription(checkName(name), run);
  const [comment, properties] = [notes.comment ?? old.comment, { ...old.properties, ...notes.properties }];
  await describeDatabase(checkName(name), { ...old, comment, properties }, run);
}

export async function dropDatabase(
  { name, ifNeeded, cascades }: StatementOf<"dropDatabase">,
  run: Run,
): Promise<void> {
  const database = checkName(name);
  if (database === DEFAULT_DATABASE)
    throw new KindlingError(
      'The database "default" cannot be dropped. Drop its tables instead.',
      analysis("UNSUPPORTED_FEATURE.DROP_DATABASE"),
    );
  if (ifNeeded && !(await databaseNames(run)).includes(database)) return;
  await requireDatabase(database, run);
  const tables = await savedTableNames(database, run);
  if (!cascades && tables.length + (await databaseDescription(database, run)).functions.length > 0)
    throw new KindlingError(
      `The database "${name}" has tables or functions. To drop them too, add CASCADE.`,
      analysis("SCHEMA_NOT_EMPTY"),
    );
  await run.files.remove(databasePath(database));
  for (const table of tables) await forgetTable(`${database}.${table}`, run);
}

export async function useDatabase(name: string, run: Run): Promise<void> {
  await requireDatabase(checkName(name), run);
  sqlState(run.session).database = checkName(name);
}
