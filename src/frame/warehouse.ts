// Where saved tables and databases lie. As in Spark, a table is a folder of Parquet files, and a database a folder of those.
import { analysis, didYouMean, KindlingError } from "../core/errors.ts";
import { requireThat } from "../core/options.ts";
import { baseName, WAREHOUSE_FOLDER } from "../workspace/paths.ts";
import type { Run } from "./run.ts";
import { DEFAULT_DATABASE, GLOBAL_DATABASE, sqlState } from "./sql-state.ts";

const NAME = /^[\p{L}\p{N}_]+$/u;

/** The name in lower case, which is the key of a table, view or database. */
export function checkName(name: string): string {
  requireThat(
    typeof name === "string" && NAME.test(name),
    "A table's name",
    "letters, digits and underscores",
    name,
  );
  return name.toLowerCase();
}

/** Of `table` or `database.table`, in lower case. */
export function splitName(name: string, database = DEFAULT_DATABASE): [database: string, table: string] {
  const at = typeof name === "string" ? name.indexOf(".") : -1;
  return at < 0 ? [database, checkName(name)] : [checkName(name.slice(0, at)), checkName(name.slice(at + 1))];
}

/** `database.table`, in the database that USE has chosen. */
export function fullName(name: string, { session }: Run): string {
  return splitName(name, sqlState(session).database).join(".");
}

export function databasePath(database: string): string {
  return database === DEFAULT_DATABASE ? WAREHOUSE_FOLDER : `${WAREHOUSE_FOLDER}/${checkName(database)}.db`;
}

export function savedTablePath(name: string, database?: string): string {
  const [own, table] = splitName(name, database);
  return `${databasePath(own)}/${table}`;
}

/** The same, in the database that USE has chosen. */
export function tablePath(name: string, { session }: Run): string {
  return savedTablePath(name, sqlState(session).database);
}

export async function isSaved(name: string, run: Run): Promise<boolean> {
  return (
    name.split(".", 3).every((part, at) => at < 2 && NAME.test(part)) &&
    (await run.files.list(tablePath(name, run))).length > 0
  );
}

async function namesIn(folder: string, { files }: Run): Promise<string[]> {
  return [
    ...new Set((await files.list(folder)).map(({ path }) => path.slice(folder.length + 1).split("/")[0])),
  ];
}

export async function savedTableNames(database: string, run: Run): Promise<string[]> {
  return (await namesIn(databasePath(database), run)).filter((name) => NAME.test(name));
}

export async function databaseNames(run: Run): Promise<string[]> {
  const others = (await namesIn(WAREHOUSE_FOLDER, run)).flatMap(
    (name) => /^([^.]+)\.db$/.exec(name)?.[1] ?? [],
  );
  return [...new Set([DEFAULT_DATABASE, ...others.filter((name) => NAME.test(name))])].toSorted();
}

export async function requireDatabase(database: string, run: Run): Promise<void> {
  const known = database === DEFAULT_DATABASE ? [database] : await databaseNames(run);
  if (known.includes(database)) return;
  const hint = database === GLOBAL_DATABASE ? " That name is for global views." : didYouMean(database, known);
  throw new KindlingError(
    `There is no database "${database}".${hint} See SHOW DATABASES, or use CREATE DATABASE.`,
    analysis("SCHEMA_NOT_FOUND"),
  );
}

/** The folders of a table's partitions, such as `year=2018/month=1`. */
export async function partitionFolders(folder: string, { files }: Run): Promise<string[]> {
  const parts = (await files.list(folder)).filter(({ path }) => !/^[_.]/.test(baseName(path)));
  const folders = parts.map(({ path }) => path.split("/").slice(0, -1));
  const below = folders.map((names) => names.slice(names.findLastIndex((name) => !name.includes("=")) + 1));
  return [...new Set(below.map((names) => names.join("/")))].filter(Boolean);
}

/** The columns that a table keeps in the names of its folders. */
export async function partitionsOf(folder: string, run: Run): Promise<string[]> {
  const [first] = await partitionFolders(folder, run);
  return first?.split("/").map((part) => decodeURIComponent(part.split("=")[0])) ?? [];
}
