import type { BigIntStats } from "node:fs";
import * as fs from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { movedPath, ownerOf } from "../paths.ts";

/** The prefix of temporary files and of the bin, which no listing shows. */
export const SCRATCH_PREFIX = ".kindling-";

export const versionOf = (stats: BigIntStats): string => `${stats.ino}-${stats.size}-${stats.mtimeNs}`;

/** Null if the path does not exist, which can change between a check and its use. */
export async function nullIfMissing<T>(work: Promise<T>): Promise<T | null> {
  try {
    return await work;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT" || code === "ENOTDIR" || code === "ENAMETOOLONG") return null;
    throw error;
  }
}

export async function sidecarsOf(location: string): Promise<string[]> {
  const [folder, own] = [dirname(location), basename(location)];
  const names = (await nullIfMissing(fs.readdir(folder))) ?? [];
  return names.filter((name) => name !== own && ownerOf(name) === own).map((name) => join(folder, name));
}

/** Gives `to` copies of the sidecars of `from`, in place of any that it has. */
export async function copySidecars(from: string, to: string): Promise<void> {
  for (const stale of await sidecarsOf(to)) await fs.rm(stale, { force: true });
  for (const sidecar of await sidecarsOf(from))
    await fs.cp(sidecar, join(dirname(to), movedPath(basename(sidecar), basename(from), basename(to))));
}

export async function moveSidecars(from: string, to: string): Promise<void> {
  await copySidecars(from, to);
  for (const sidecar of await sidecarsOf(from)) await fs.rm(sidecar, { force: true });
}

/** The bytes in a file or folder. Null if it is missing, or is a folder with no file in it. */
export async function bytesAt(location: string): Promise<number | null> {
  const stats = await nullIfMissing(fs.lstat(location));
  if (!stats?.isDirectory()) return stats && stats.size;
  const names = (await nullIfMissing(fs.readdir(location))) ?? [];
  const sizes = (await Promise.all(names.map((name) => bytesAt(join(location, name))))).filter(
    (size) => size !== null,
  );
  return sizes.length > 0 ? sizes.reduce((sum, size) => sum + size) : null;
}

/** Renames, or copies where the two are on different disks. */
export async function moveOrCopy(from: string, to: string): Promise<void> {
  try {
    await fs.rename(from, to);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EXDEV") throw error;
    await fs.cp(from, to, { recursive: true, preserveTimestamps: true, verbatimSymlinks: true });
  }
}
