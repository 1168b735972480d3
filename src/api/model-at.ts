import { readdir, readFile, stat } from "node:fs/promises";
import { basename, join, relative, resolve } from "node:path";
import { KindlingError } from "../core/errors.ts";
import { openFiles, unzipped } from "../export/predict/open-files.ts";
import type { Transformer } from "../ml/stage.ts";

/** The model in a folder or a zip on disk. It starts no engine. */
export async function modelAt(path: string): Promise<Transformer> {
  const [found, name] = [await stat(path).catch(() => undefined), basename(resolve(path))];
  if (!found)
    throw new KindlingError(
      `There is no saved model in "${path}". Give the folder that save() made, or a zip of it.`,
    );
  if (!found.isDirectory()) return openFiles(await unzipped(await readFile(path), path), name);
  const files = new Map<string, Uint8Array>();
  for (const entry of await readdir(path, { recursive: true, withFileTypes: true })) {
    const file = join(entry.parentPath, entry.name);
    if (entry.name.startsWith("part-") && !entry.isDirectory())
      files.set(relative(path, file), await readFile(file));
  }
  return openFiles(files, name);
}
