import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import type { FileStore } from "./file-store.ts";
import { MemoryStore } from "./memory-store.ts";
import { FolderStore } from "./node/folder-store.ts";

const folder = fc.constantFrom("a", "ab", "b");
const bytes = fc.uint8Array({ maxLength: 4 });
const change = fc.oneof(
  fc.tuple(folder, bytes).map(
    ([at, content]) =>
      (store: FileStore) =>
        store.write(`${at}/x`, content),
  ),
  fc.tuple(folder, bytes).map(
    ([at, content]) =>
      (store: FileStore) =>
        store.writeFolder(at, [{ path: "y/z", bytes: content }]),
  ),
  fc.tuple(folder, folder).map(
    ([from, to]) =>
      (store: FileStore) =>
        store.move(from, to),
  ),
  folder.map((at) => (store: FileStore) => store.remove(at)),
);

async function outcome(store: FileStore, changes: ((store: FileStore) => Promise<unknown>)[]) {
  const failures = [];
  for (const make of changes) failures.push((await Promise.allSettled([make(store)]))[0].status);
  const files = [];
  for (const { path } of [...(await store.list("")), ...(await store.list("a"))])
    files.push([
      path,
      [...(await store.read(path))],
      [...(await store.read(path, { offset: 1, length: 2 }))],
    ]);
  return { failures, files };
}

test("it ends with the files that a folder on disk ends with", async () => {
  const property = fc.asyncProperty(fc.array(change, { maxLength: 8 }), async (changes) => {
    const root = mkdtempSync(join(tmpdir(), "kindling-"));
    try {
      expect(await outcome(new MemoryStore(), changes)).toEqual(
        await outcome(new FolderStore(root), changes),
      );
    } finally {
      rmSync(root, { recursive: true });
    }
  });
  await fc.assert(property, { seed: 7, numRuns: 40 });
});
