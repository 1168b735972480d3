// Models in the folders of Spark's RDD-based MLlib: a line of JSON in `metadata`, and Parquet in `data`.
import { KindlingError } from "../../../core/errors.ts";
import { activeSession } from "../../../frame/session-state.ts";
import { MLLIB_MATRIX, MLLIB_VECTOR } from "../../../ml/cluster/mllib-types.ts";
import {
  SAVED_DOUBLE,
  SAVED_INT,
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
  double: SAVED_DOUBLE,
  string: SAVED_STRING,
  "array<double>": savedArray(SAVED_DOUBLE),
  "array<array<double>>": savedArray(savedArray(SAVED_DOUBLE)),
  vector: MLLIB_VECTOR,
  matrix: MLLIB_MATRIX,
};

export function saveTable(
  path: string,
  metadata: string,
  columns: Record<string, SavedType>,
  rows: object[],
): Promise<void> {
  return activeSession().action("save", `Saving ${path}`, async (run) => {
    await requireNothingAt(path, run);
    await saveStage(path, false, run, (writer) => {
      writer.metadataLine(metadata);
      return writer.table("data", columns, rows);
    });
  });
}

export function saveModel(
  path: string,
  metadata: string,
  columns: Record<string, keyof typeof TYPES>,
  rows: object[],
): Promise<void> {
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

export function loadRows(path: string): Promise<unknown[]> {
  return withParts(path, "data", async (parts, files) => {
    const batches: unknown[][] = [];
    for (const part of parts) for await (const batch of files.rows(part)) batches.push(batch);
    return batches.flat();
  });
}
