import * as v from "valibot";
import { KindlingError } from "../core/errors.ts";
import type { FileInfo, FileStore } from "../workspace/file-store.ts";

/** Format 2 is that of a run with steps, and 3 that of a forecast. Other records are written as 1, which every release reads. */
const TRACKING_FORMAT = 3;

/** The part of the file store that records need. Both the page and the runtime have it. */
export type RecordFiles = Pick<FileStore, "list" | "read" | "remove"> & {
  write(path: string, content: Uint8Array): Promise<unknown>;
};

/** A record that cannot be used. It is left as it is. */
export interface Unreadable {
  path: string;
  problem: string;
}

export function jsonBytes(record: object, format = 1): Uint8Array {
  return new TextEncoder().encode(JSON.stringify({ format, ...record }));
}

export function parseRecord<Shape extends v.GenericSchema>(
  bytes: Uint8Array,
  shape: Shape,
  path: string,
): v.InferOutput<Shape> {
  const json = v.safeParse(
    v.pipe(v.string(), v.parseJson(), v.looseObject({ format: v.number() })),
    new TextDecoder().decode(bytes),
  );
  if (json.success && json.output.format > TRACKING_FORMAT)
    throw new KindlingError(`"${path}" was written by a newer Kindling. Update Kindling to open it.`);
  const parsed = v.safeParse(shape, json.output);
  if (json.success && parsed.success) return parsed.output;
  const field = json.success && v.getDotPath(parsed.issues![0]);
  throw new KindlingError(
    `"${path}" is damaged${field ? `: "${field}" is missing or wrong` : ""}. Restore it from a backup, or delete it.`,
  );
}

const remembered = new Map<string, { version: string; record: unknown }>();

/** A file that has not changed is not read again. Callers must not change what they get. */
export async function readRecord<Shape extends v.GenericSchema>(
  files: RecordFiles,
  { path, version }: FileInfo,
  shape: Shape,
): Promise<v.InferOutput<Shape>> {
  const known = remembered.get(path);
  if (known?.version === version) return known.record;
  const record = parseRecord(await files.read(path), shape, path);
  remembered.set(path, { version, record });
  return record;
}

/** The files below `folder`, by the name of the folder in it that holds them. */
export function bySubfolder(listing: readonly FileInfo[], folder: string): Map<string, FileInfo[]> {
  const groups = new Map<string, FileInfo[]>();
  for (const file of listing) {
    const [name, ...rest] = file.path.slice(folder.length + 1).split("/");
    if (!file.path.startsWith(`${folder}/`) || rest.length === 0) continue;
    (groups.get(name) ?? groups.set(name, []).get(name)!).push(file);
  }
  return groups;
}
