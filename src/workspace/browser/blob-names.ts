// A second copy of the blobs' paths, outside IndexedDB, for when the browser deletes an index that it finds corrupt.
import * as v from "valibot";
import type { FileIndex } from "./file-index.ts";
import { openSync, writeAll } from "./sync-access.ts";

const FILE = "workspace-names.json";
const LOCK = "kindling-workspace-names";
const FORMAT_VERSION = 1;
const DELAY_MILLISECONDS = 2000;

const Stored = v.object({
  version: v.literal(FORMAT_VERSION),
  names: v.array(v.tuple([v.string(), v.string()])),
});

let timer: ReturnType<typeof setTimeout> | undefined;

/** A failure is ignored: the index still has the names, and the next change tries again. */
export function scheduleNameBackup(index: FileIndex): void {
  timer ??= setTimeout(() => {
    timer = undefined;
    navigator.locks.request(LOCK, () => backUpNames(index)).catch(() => {});
  }, DELAY_MILLISECONDS);
}

async function backUpNames(index: FileIndex): Promise<void> {
  const names = [
    ...(await index.list("")).map(({ version, path }) => [version, path]),
    ...(await index.bin()).flatMap(({ id, files }) =>
      files.map(({ version, path }) => [version, `bin-${id.slice(0, 8)}/${path}`]),
    ),
  ];
  const bytes = new TextEncoder().encode(JSON.stringify({ version: FORMAT_VERSION, names }));
  const access = await openSync(await navigator.storage.getDirectory(), FILE);
  try {
    writeAll(access, bytes, 0);
    access.truncate(bytes.length);
    access.flush();
  } finally {
    access.close();
  }
}

/** By blob. Empty if the copy is missing or damaged. */
export async function backedUpNames(): Promise<Map<string, string>> {
  try {
    const file = await (await (await navigator.storage.getDirectory()).getFileHandle(FILE)).getFile();
    return new Map(v.parse(Stored, JSON.parse(await file.text())).names);
  } catch {
    return new Map();
  }
}
