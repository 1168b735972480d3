// What the warehouse stores of a table, view or database that its Parquet files would not tell.
import * as v from "valibot";
import { KindlingError, messageOf } from "../core/errors.ts";
import { mapLeafTypes, sameType, VOID, type NamedType } from "../data/types.ts";
import { changedMeanwhile } from "../data/write-parts.ts";
import type { FileContent, FileInfo } from "../workspace/file-store.ts";
import { WAREHOUSE_FOLDER } from "../workspace/paths.ts";
import type { Run } from "./run.ts";
import { parseTypeText, typeText } from "./sql/parse-type.ts";
import { TABLE_FORMATS, type ColumnDefinition, type Notes, type Routine } from "./sql/statement.ts";

const VERSION = 1;
const DESCRIPTION = "_table.json";

const version = v.literal(VERSION, "it was written by a newer version of Kindling");
const [text, texts] = [v.optional(v.string()), v.record(v.string(), v.string())];
const notes = { comment: text, properties: v.optional(texts) };
const sqlType = v.pipe(v.string(), v.transform(parseTypeText));

const columns = v.array(
  v.pipe(
    v.object({ name: v.string(), type: sqlType, comment: text, initial: text }),
    v.transform(({ comment, ...column }): ColumnDefinition => ({
      ...column,
      ...(comment !== undefined && { metadata: { comment } }),
    })),
  ),
);

const storedColumns = (fields: readonly ColumnDefinition[]) =>
  fields.map(({ name, type, metadata, initial }) => ({
    name,
    type: typeText(type),
    comment: metadata?.comment,
    initial,
  }));

const Table = v.object({
  version,
  /** Empty where they are those of the files. */
  columns,
  partitionBy: v.array(v.string()),
  /** For a table that reads files elsewhere. */
  files: v.optional(v.object({ path: v.string(), format: v.picklist(TABLE_FORMATS), options: texts })),
  view: v.optional(
    v.object({
      text: v.string(),
      /** Where the text's tables are looked up. */
      database: v.string(),
      /** For each column, its name in the query. */
      sources: v.array(v.string()),
      /** The files that the text names, and whether they are read by Spark's rules. */
      files: v.array(v.object({ written: v.string(), path: v.string(), asSpark: v.boolean() })),
    }),
  ),
  ...notes,
});

const Database = v.object({
  version,
  functions: v.optional(
    v.array(
      v.object({
        name: v.string(),
        parameters: columns,
        returns: v.optional(v.union([sqlType, columns])),
        isTable: v.boolean(),
        body: v.string(),
        database: v.string(),
        comment: text,
      }),
    ),
    [],
  ),
  ...notes,
});

export type Description = Omit<v.InferOutput<typeof Table>, "version" | "columns" | "partitionBy"> & {
  columns: readonly ColumnDefinition[];
  partitionBy: readonly string[];
};

export interface DatabaseDescription extends Notes {
  functions: readonly Routine[];
}

/** SQL has no name for a vector's type. */
export function isDescribable({ type }: NamedType): boolean {
  return sameType(
    type,
    mapLeafTypes(type, (leaf) => (leaf.kind === "vector" ? VOID : leaf)),
  );
}

const encoded = (stored: object) => new TextEncoder().encode(JSON.stringify({ ...stored, version: VERSION }));

async function read<Schema extends v.GenericSchema>(path: string, schema: Schema, { files }: Run) {
  if (!(await files.stat(path))) return undefined;
  const bytes = await files.read(path);
  try {
    return v.parse(schema, JSON.parse(new TextDecoder().decode(bytes)));
  } catch (error) {
    throw new KindlingError(
      `The description "${path}" cannot be used: ${messageOf(error)}. Drop what it describes, or remove that file.`,
    );
  }
}

/** Its path is relative to the table's folder. */
export function descriptionFile(description: Description): FileContent {
  const described = description.columns.every(isDescribable) ? description.columns : [];
  return { path: DESCRIPTION, bytes: encoded({ ...description, columns: storedColumns(described) }) };
}

export async function describe(folder: string, description: Description, { files }: Run): Promise<void> {
  await files.write(`${folder}/${DESCRIPTION}`, descriptionFile(description).bytes);
}

/** Fails if the folder's files are no longer `seen`, since the description may not fit the new ones. */
export async function redescribe(
  folder: string,
  seen: readonly FileInfo[],
  description: Description,
  { files }: Run,
): Promise<void> {
  if (!(await files.writeIfUnchanged(folder, seen, descriptionFile(description))))
    throw changedMeanwhile(folder);
}

export function descriptionOf(folder: string, run: Run): Promise<Description | undefined> {
  return read(`${folder}/${DESCRIPTION}`, Table, run);
}

/** The default database has such a folder too, though its tables lie beside it. */
const databaseFile = (database: string) => `${WAREHOUSE_FOLDER}/${database}.db/_database.json`;

export async function databaseDescription(database: string, run: Run): Promise<DatabaseDescription> {
  return (await read(databaseFile(database), Database, run)) ?? { functions: [] };
}

/** It also makes the database, since a folder exists only while it holds a file. */
export async function describeDatabase(
  database: string,
  described: DatabaseDescription,
  run: Run,
): Promise<void> {
  const functions = described.functions.map(({ parameters, returns, ...routine }) => ({
    ...routine,
    parameters: storedColumns(parameters),
    returns: returns && ("kind" in returns ? typeText(returns) : storedColumns(returns)),
  }));
  await run.files.write(databaseFile(database), encoded({ ...described, functions }));
}
