// The data that travels inside a handed-out notebook.
import { KindlingError } from "../core/errors.ts";
import { seekableInput } from "../data/input.ts";
import { compressedZip } from "../data/packing/write-zip.ts";
import { zipMembers } from "../data/packing/zip.ts";
import { isRunnable, type Notebook } from "../notebook/document.ts";
import { stampedRun, stampsOf } from "../notebook/named-files.ts";
import { pathsRead } from "../notebook/python/stand-in.ts";
import type { FileContent, FileInfo } from "../workspace/file-store.ts";
import {
  choicesPath,
  isDocumentPath,
  isSidecarPath,
  normalizePath,
  ownerOf,
  WAREHOUSE_FOLDER,
} from "../workspace/paths.ts";
import { fromBase64, toBase64 } from "./bytes.ts";
import { isPrivate } from "./format.ts";

/** The notebook holds them as text, and is kept in memory. */
export const MOST_DATA_BYTES = 50_000_000;

/** The files, folders and saved tables that the cells read, apart from those that they first write. */
export function filesNamedBy({ cells }: Notebook, files: readonly FileInfo[]): string[] {
  const run = { code: "", order: 0, reads: [], writes: [] };
  const stamped = cells
    .filter((cell) => isRunnable(cell) && !isPrivate(cell))
    .map((cell) => ({ source: cell.source, lastRun: stampedRun(cell, run, stampsOf(files)) }));
  const modules = files.flatMap(({ path }) => (path.endsWith(".py") ? path : []));
  const code = stamped.map(({ source }) => source).join("\n");
  const namesAfter = (start: string) =>
    Array.from(
      code.matchAll(new RegExp(`${start}\\s*["'\`]?(\\w+)`, "gi")),
      ([, name]) => `${WAREHOUSE_FOLDER}/${name.toLowerCase()}`,
    );
  const written = namesAfter(String.raw`(?:saveAsTable\(|\bcreate (?:or replace )?table(?: if not exists)?)`);
  const tables = namesAfter(String.raw`(?:\btable\(|\bfrom\s|\bjoin\s)`).filter(
    (path) => stampsOf(files).has(path) && !written.includes(path),
  );
  return [...new Set([...pathsRead(stamped, modules), ...tables])];
}

/** What lies at or below these paths, with the choices of how to read it. Never a notebook, a chart or steps, which may be solutions. */
export function filesAt(paths: readonly string[], files: readonly FileInfo[]): FileInfo[] {
  const isInside = (path: string, own: string) => `${ownerOf(path)}/`.startsWith(`${own}/`);
  const missing = paths.find((own) => !files.some(({ path }) => isInside(path, own)));
  if (missing !== undefined)
    throw new KindlingError(
      `The assignment's file "${missing}" is not in the workspace. Add it again, or untick it under Hand out.`,
    );
  const isData = (path: string) =>
    isSidecarPath(path) ? path === choicesPath(ownerOf(path)) : !isDocumentPath(path);
  const found = files.filter(({ path }) => isData(path) && paths.some((own) => isInside(path, own)));
  const bytes = found.reduce((sum, { size }) => sum + size, 0);
  if (bytes <= MOST_DATA_BYTES) return found;
  throw new KindlingError(
    `These files take ${Math.ceil(bytes / 1e6)} MB, and an assignment holds ${MOST_DATA_BYTES / 1e6} MB. Hand out a sample, or save the table as Parquet, which is smaller.`,
  );
}

export async function digestOf(files: readonly FileContent[]): Promise<string> {
  const hash = async (bytes: Uint8Array) =>
    toBase64(new Uint8Array(await crypto.subtle.digest("SHA-256", bytes as BufferSource)));
  const lines = await Promise.all(files.map(async ({ path, bytes }) => `${path} ${await hash(bytes)}`));
  return hash(new TextEncoder().encode(lines.sort().join("\n")));
}

export async function packFiles(files: readonly FileContent[]): Promise<string> {
  const zip = await compressedZip(files.map(({ path, bytes }) => [path, bytes]));
  return toBase64(new Uint8Array(await zip.arrayBuffer()));
}

export interface ZippedFile {
  path: string;
  size: number;
  read(): Promise<Blob>;
}

/** Nothing is unpacked until it is read. `name` is for messages. */
export async function filesInZip(name: string, zip: Blob): Promise<ZippedFile[]> {
  const { size } = zip;
  const archive = seekableInput(
    name,
    { path: name, size, modified: 0, version: "" },
    {
      size,
      read: async ({ offset, length }) =>
        new Uint8Array(await zip.slice(offset, offset + length).arrayBuffer()),
    },
  );
  return (await zipMembers(archive)).map((member) => ({
    path: member.name,
    size: member.size,
    async read() {
      const parts: BlobPart[] = [];
      for await (const chunk of (await member.open()).chunks()) parts.push(chunk.slice());
      return new Blob(parts);
    },
  }));
}

export async function unpackFiles(data: string): Promise<FileContent[]> {
  try {
    const members = await filesInZip("data", new Blob([fromBase64(data)]));
    if (members.reduce((sum, { size }) => sum + size, 0) > MOST_DATA_BYTES) throw new Error("Too large");
    const files: FileContent[] = [];
    for (const { path, read } of members) {
      if (normalizePath(path) !== path || isDocumentPath(path)) throw new Error("Not a data file");
      files.push({ path, bytes: new Uint8Array(await (await read()).arrayBuffer()) });
    }
    return files;
  } catch (cause) {
    throw new KindlingError(
      "The data in this assignment is damaged. Ask for the file again, and open that.",
      { cause },
    );
  }
}
