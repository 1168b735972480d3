// Blobs lie in the origin private file system. Safari and Firefox refuse that in a private window, where IndexedDB serves.
import { type DBSchema, openDB } from "idb";
import { KindlingError } from "../../core/errors.ts";
import { CHUNK_BYTES, type Shelf, chunksOf } from "./blob-folder.ts";
import { FileIndex } from "./file-index.ts";
import { openSync, writeAll } from "./sync-access.ts";

const FOLDER = "workspace-blobs";
const DATABASE = "kindling-workspace-blobs";
const FORMAT_VERSION = 1;
/** A setting of the index. */
const IN_DATABASE = "blobs-in-database";

const NO_STORAGE =
  "This browser gives the page no storage. Allow site data, and open Kindling over HTTPS or on localhost.";
const OUT_OF_REACH =
  "The browser does not let Kindling reach its stored files just now. Restart the browser; nothing has been changed.";

/** The index, and the place of its blobs. A workspace that has any stays with the place that holds them. */
export async function openStorage(): Promise<{ index: FileIndex; shelf: Shelf; isPrivate: boolean }> {
  if (!isSecureContext) throw new KindlingError(NO_STORAGE);
  const [index, files] = await Promise.all([
    FileIndex.open().catch((cause) => {
      throw cause instanceof KindlingError ? cause : new KindlingError(NO_STORAGE, { cause });
    }),
    inFileSystem().catch(() => undefined),
  ]);
  let isInDatabase = (await index.setting(IN_DATABASE)) === true;
  const mayMove = index.isNew || isInDatabase !== !files;
  if (mayMove && (await index.list("")).length + (await index.bin()).length === 0) {
    isInDatabase = !files || !(await canWrite(files));
    await index.setSetting(IN_DATABASE, isInDatabase || undefined);
  }
  const shelf = isInDatabase ? await inDatabase() : files;
  if (!shelf) throw new KindlingError(OUT_OF_REACH);
  return { index, shelf, isPrivate: !files };
}

/** WebKit on Linux has the file system, but no way to write to it from a worker. */
async function canWrite(shelf: Shelf): Promise<boolean> {
  const name = crypto.randomUUID();
  const failure = await shelf.write(name, chunksOf(new Uint8Array())).catch((error: Error) => error);
  await shelf.remove(name).catch(() => {});
  return failure?.name !== "NotSupportedError";
}

async function inFileSystem(): Promise<Shelf> {
  const folder = await (await navigator.storage.getDirectory()).getDirectoryHandle(FOLDER, { create: true });
  return {
    async write(name, chunks) {
      const access = await openSync(folder, name);
      try {
        let at = 0;
        for await (const chunk of chunks) {
          writeAll(access, chunk, at);
          at += chunk.length;
        }
        access.flush();
      } finally {
        access.close();
      }
    },
    read: async (name) => (await folder.getFileHandle(name)).getFile(),
    remove: (name) => folder.removeEntry(name),
    async names() {
      const names: string[] = [];
      for await (const name of folder.keys()) names.push(name);
      return names;
    },
  };
}

/** Plain bytes, since Safari's private windows store no `Blob`. */
interface Schema extends DBSchema {
  pieces: { key: [name: string, position: number]; value: Uint8Array<ArrayBuffer> };
}

const piecesOf = (name: string) => IDBKeyRange.bound([name, 0], [name, Infinity]);

async function inDatabase(): Promise<Shelf> {
  const database = await openDB<Schema>(DATABASE, FORMAT_VERSION, {
    upgrade: (made) => void made.createObjectStore("pieces"),
  });
  return {
    async write(name, chunks) {
      let position = 0;
      for await (const chunk of chunks)
        for (let at = 0; at < chunk.length; at += CHUNK_BYTES)
          // Copied, or all of the buffer that it views would be stored.
          await database.put("pieces", chunk.slice(at, at + CHUNK_BYTES), [name, position++]);
    },
    async read(name) {
      // One by one, since browsers limit the size of an answer.
      const pieces: Blob[] = [];
      for (const key of await database.getAllKeys("pieces", piecesOf(name)))
        pieces.push(new Blob([(await database.get("pieces", key)) ?? ""]));
      return new File(pieces, name);
    },
    remove: (name) => database.delete("pieces", piecesOf(name)),
    names: async () => [...new Set((await database.getAllKeys("pieces")).map(([name]) => name))],
  };
}
