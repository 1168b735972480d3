// Where saved tables and databases lie. As in Spark, a table is a folder of Parquet files, and a database a folder of those.
import * as v from "valibot";
import { analysis, didYouMean, KindlingError, messageOf } from "../core/errors.ts";
import { requireThat } from "../core/options.ts";
import { mapLeafTypes, sameType, VOID, type NamedType } from "../data/types.ts";
import type { FileContent } from "../workspace/file-store.ts";
import { WAREHOUSE_FOLDER } from "../workspace/paths.ts";
import type { Run } from "./run.ts";
import { DEFAULT_DATABASE, GLOBAL_DATABASE, sqlState } from "./sql-state.ts";
import { parseTypeText, typeText } from "./sql/parse-type.ts";

const NAME = /^[\p{L}\p{N}_]+$/u;
const DESCRIPTION = "_table.json";
const VERSION = 1;

/** What CREATE TABLE declared, where the Parquet files alone would not tell. */
const Description = v.object({
  version: v.literal(VERSION, "it was written by a newer version of Kindling"),
  columns: v.array(v.object({ name: v.string(), type: v.string(), comment: v.optional(v.string()) })),
  partitionBy: v.array(v.string()),
  /** For a table that reads files elsewhere. */
  files: v.optional(
    v.object({
      path: v.string(),
      format: v.picklist(["parquet", "csv", "json"]),
      options: v.record(v.string(), v.string()),
    }),
  ),
});

export type TableFiles = NonNullable<v.InferOutput<typeof Description>["files"]>;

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
  return [DEFAULT_DATABASE, ...others.filter((name) => NAME.test(name))].toSorted();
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

/** A folder exists only while it holds a file. */
export async function markDatabase(database: string, { files }: Run): Promise<void> {
  await files.write(
    `${databasePath(database)}/_database.json`,
    new TextEncoder().encode(JSON.stringify({ version: VERSION })),
  );
}

/** SQL has no name for a vector's type. */
export function isDescribable({ type }: NamedType): boolean {
  return sameType(
    type,
    mapLeafTypes(type, (leaf) => (leaf.kind === "vector" ? VOID : leaf)),
  );
}

export function descriptionFile(
  fields: readonly NamedType[],
  partitionBy: readonly string[],
  files?: TableFiles,
): FileContent {
  const columns = fields.map(({ name, type, metadata }) => ({
    name,
    type: typeText(type),
    comment: metadata?.comment,
  }));
  return {
    path: DESCRIPTION,
    bytes: new TextEncoder().encode(JSON.stringify({ version: VERSION, columns, partitionBy, files })),
  };
}

export async function descriptionOf(folder: string, { files }: Run) {
  const path = `${folder}/${DESCRIPTION}`;
  if (!(await files.stat(path))) return undefined;
  try {
    const stored = v.parse(Description, JSON.parse(new TextDecoder().decode(await files.read(path))));
    const columns = stored.columns.map(({ name, type, comment }): NamedType => ({
      name,
      type: parseTypeText(type),
      ...(comment !== undefined && { metadata: { comment } }),
    }));
    return { ...stored, columns };
  } catch (error) {
    throw new KindlingError(
      `The table's description "${path}" cannot be used: ${messageOf(error)}. Drop the table, or remove that file.`,
    );
  }
}

/** The folders of a table's partitions, such as `year=2018/month=1`. */
export async function partitionFolders(folder: string, { files }: Run): Promise<string[]> {
  const parts = (await files.list(folder)).filter(({ path }) => path.endsWith(".parquet"));
  return [...new Set(parts.map(({ path }) => path.slice(folder.length + 1, path.lastIndexOf("/"))))].filter(
    Boolean,
  );
}

/** The columns that a table keeps in the names of its folders. */
export async function partitionsOf(folder: string, run: Run): Promise<string[]> {
  const described = await descriptionOf(folder, run);
  if (described) return described.partitionBy;
  const [first] = await partitionFolders(folder, run);
  return first?.split("/").map((part) => decodeURIComponent(part.split("=")[0])) ?? [];
}
