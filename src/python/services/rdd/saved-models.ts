// Models in the folders of Spark's RDD-based MLlib: a line of JSON in `metadata`, and Parquet in `data`.
import { Float32 } from "apache-arrow";
import { KindlingError } from "../../../core/errors.ts";
import { activeSession } from "../../../frame/session-state.ts";
import { MLLIB_MATRIX, MLLIB_VECTOR } from "../../../ml/cluster/mllib-types.ts";
import {
  SAVED_DOUBLE,
  SAVED_INT,
  SAVED_LONG,
  SAVED_STRING,
  savedArray,
  type SavedType,
} from "../../../ml/persistence/data-types.ts";
import { saveStage } from "../../../ml/persistence/save.ts";
import { savedFilesAt } from "../../../ml/persistence/saved-files.ts";
import { baseName, joinPath } from "../../../workspace/paths.ts";
import { requireNothingAt } from "./files.ts";

const TYPES = {
  int: SAVED_INT,
  bigint: SAVED_LONG,
  double: SAVED_DOUBLE,
  string: SAVED_STRING,
  "array<bigint>": savedArray(SAVED_LONG),
  "array<float>": savedArray({ arrow: new Float32(), spark: "float" }),
  "array<string>": savedArray(SAVED_STRING),
  "array<double>": savedArray(SAVED_DOUBLE),
  "array<array<double>>": savedArray(savedArray(SAVED_DOUBLE)),
  vector: MLLIB_VECTOR,
  matrix: MLLIB_MATRIX,
};

/** One table's rows, or those of several by their folders. */
type Rows = object[] | Record<string, object[]>;

export function saveTable(
  path: string,
  metadata: string,
  columns: Record<string, SavedType>,
  rows: Rows,
): Promise<void> {
  return activeSession().action("save", `Saving ${path}`, async (run) => {
    await requireNothingAt(path, run);
    await saveStage(path, false, run, async (writer) => {
      writer.metadataLine(metadata);
      for (const [folder, own] of Object.entries(Array.isArray(rows) ? { data: rows } : rows))
        await writer.table(folder, columns, own);
    });
  });
}

export function saveModel(
  path: string,
  metadata: string,
  columns: Record<string, keyof typeof TYPES>,
  rows: Rows,
): Promise<void> {
  // Python's whole numbers come as plain ones where they fit.
  for (const [name, type] of Object.entries(columns).filter(([, own]) => own.includes("bigint"))) {
    for (const row of rows as Record<string, unknown>[])
      row[name] = type === "bigint" ? BigInt(row[name] as number) : (row[name] as number[]).map(BigInt);
  }
  const types = Object.entries(columns).map(([name, type]) => [name, TYPES[type]]);
  return saveTable(path, metadata, Object.fromEntries(types), rows);
}

function withParts<T>(
  path: string,
  folder: string,
  read: (parts: string[], files: Awaited<ReturnType<typeof savedFilesAt>>) => Promise<T>,
): Promise<T> {
  return activeSession().action("load", `Loading ${path}`, async (run) => {
    const files = await savedFilesAt(path, run);
    const parts = (await files.list(joinPath(path, folder))).filter(
      (file) => baseName(file.path).startsWith("part-") && file.size > 0,
    );
    if (parts.length > 0)
      return read(
        parts.map((file) => file.path),
        files,
      );
    throw new KindlingError(
      `There is no saved model in "${path}". Check the path: it is the folder that save() made.`,
    );
  });
}

export function loadMetadata(path: string): Promise<Uint8Array> {
  return withParts(path, "metadata", ([first], files) => files.read(first));
}

export function loadRows(path: string, folder = "data"): Promise<unknown[]> {
  return withParts(path, folder, async (parts, files) => {
    const batches: unknown[][] = [];
    for (const part of parts) for await (const batch of files.rows(part)) batches.push(batch);
    return batches.flat();
  });
}
