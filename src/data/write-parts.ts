import { analysis, KindlingError } from "../core/errors.ts";
import type { FileContent, FileInfo, FileStore } from "../workspace/file-store.ts";
import { baseName, joinPath } from "../workspace/paths.ts";
import { requireLocal } from "../workspace/remote/address.ts";
import { sameFiles } from "../workspace/same-files.ts";
import type { DataAccess } from "./source.ts";
import { quoteText } from "./sql-text.ts";

export type SaveMode = "error" | "errorifexists" | "overwrite" | "append" | "ignore";

/** A part file, and the folder of its partition, if any. */
export interface Part {
  folder: string;
  bytes: Uint8Array;
}

export function partName(index: number, ending: string): string {
  return `part-${String(index).padStart(5, "0")}${ending}`;
}

/** The marker that Spark leaves in a folder once all of it is written. */
export function successMarker(folder: string): FileContent {
  return { path: joinPath(folder, "_SUCCESS"), bytes: new Uint8Array(0) };
}

export async function csvParts(
  query: string,
  header: boolean,
  sep: string,
  { queries }: DataAccess,
): Promise<Uint8Array[]> {
  return [await queries.copyOut(query, `FORMAT csv, HEADER ${header}, DELIMITER ${quoteText(sep)}`)];
}

/** A mistyped path must not wipe out a folder of the user's own files. */
export async function requireReplaceable(files: FileStore, path: string): Promise<void> {
  if (await files.stat(path)) return;
  const foreign = (await files.list(path)).find((file) => !/^(part-|[_.])/.test(baseName(file.path)));
  if (!foreign) return;
  throw new KindlingError(
    `"${path}" holds files that were not saved by Kindling or Spark, such as "${foreign.path}", so it was left alone. Save to another path.`,
  );
}

export function changedMeanwhile(path: string): KindlingError {
  return new KindlingError(
    `Another writer changed "${path}" meanwhile, so nothing was written. Run this again.`,
    { kind: "execution" },
  );
}

export interface PartsWrite {
  path: string;
  mode: SaveMode | "overwritePartitions";
  ending: string;
  /** A file to put beside the parts. One that is there already stays, unless the whole folder is replaced. */
  beside?: FileContent;
  /** The listing that the parts were computed from. If the folder has changed since, the write fails. */
  seen?: readonly FileInfo[];
  /** Throws if the parts do not fit what is in the folder. */
  check?: () => Promise<void>;
}

/** A try fails only when another writer succeeds. */
const MOST_TRIES = 100;

/** Saves the parts that `make` gives, in one atomic step. Nothing is touched until they are all made. */
export async function saveParts(
  files: FileStore,
  write: PartsWrite,
  make: () => Promise<Part[]>,
): Promise<void> {
  const { path, mode, seen } = write;
  requireLocal(path);
  let parts: Part[] | undefined;
  for (let tries = seen ? 1 : MOST_TRIES; tries > 0; tries--) {
    const existing = seen ?? (await files.list(path));
    if (existing.length > 0 && mode === "ignore") return;
    if (existing.length > 0 && mode.startsWith("error")) {
      throw new KindlingError(
        `"${path}" already exists. Save to another path, or replace it with write.mode("overwrite").`,
        analysis("PATH_ALREADY_EXISTS", { outputPath: path }),
      );
    }
    await requireReplaceable(files, path);
    const kept = mode === "append" || mode === "overwritePartitions" ? existing : [];
    if (kept.length > 0 && (await files.stat(path))) {
      throw new KindlingError(
        `"${path}" is one file, and rows can only be appended to a folder. Save to another path.`,
      );
    }
    try {
      await write.check?.();
      parts ??= await make();
      const content = await contentOf(files, write, kept, parts);
      if (await files.writeIfUnchanged(path, existing, content)) return;
    } catch (error) {
      // Another writer may have removed a file while it was copied.
      if (!parts || sameFiles(await files.list(path), existing)) throw error;
    }
  }
  throw changedMeanwhile(path);
}

/** The one part to add to the folder, or else all of its files from now on. */
async function contentOf(
  files: FileStore,
  { path, mode, ending, beside }: PartsWrite,
  kept: readonly FileInfo[],
  made: readonly Part[],
): Promise<FileContent | FileContent[]> {
  const firstIndex =
    Math.max(-1, ...kept.map((file) => Number(/^part-(\d+)/.exec(baseName(file.path))?.[1] ?? -1))) + 1;
  const parts = made.map(({ folder, bytes }, at) => ({
    path: joinPath(folder, partName(firstIndex + at, ending)),
    bytes,
  }));
  if (mode === "append" && kept.length > 0 && parts.length === 1) return parts[0];
  const folder = joinPath(path.replace(/^(\.\/)+/, ""), "");
  const below = (file: string) => file.slice(file.indexOf(folder) + folder.length);
  const partitionOf = (part: string) => part.slice(0, -baseName(part).length);
  const replaced = new Set(mode === "append" ? [] : parts.map((part) => partitionOf(part.path)));
  const copies = await Promise.all(
    kept
      .filter((file) => !replaced.has(partitionOf(below(file.path))))
      .map(async (file) => ({ path: below(file.path), bytes: await files.read(file.path) })),
  );
  return [
    ...copies.filter((file) => file.path !== "_SUCCESS"),
    ...(beside && !copies.some((file) => file.path === beside.path) ? [beside] : []),
    ...parts,
    successMarker(""),
  ];
}
