import { type DBSchema, type IDBPDatabase, openDB } from "idb";
import { KindlingError } from "../../core/errors.ts";
import type { Binned } from "../bin-rules.ts";
import type { FileInfo } from "../file-store.ts";
import { ownerOf, sidecarPrefix } from "../paths.ts";
import type { Link } from "./linked-files.ts";

const DATABASE = "kindling-workspace";
/** Raise it with a migration in `upgrade`, and keep a workspace of the old version in e2e/old-workspaces. */
const FORMAT_VERSION = 2;
const NEWER =
  "This workspace was written by a newer version of Kindling. Update or reload; nothing has been changed.";
const OLDER =
  "This workspace is older than Kindling 0.1.0. Open it once with that version, which upgrades it; nothing has been changed.";

export type Revision = Pick<FileInfo, "version" | "size" | "modified">;

/** A `version` is also the name of a blob. */
export interface IndexedFile extends FileInfo {
  link?: Link;
  /** A notebook's earlier states, the latest first. */
  history?: Revision[];
  /** The open notebook that saved it last. */
  writer?: string;
  /** Kept here and not in the notebook, so that a file cannot mark itself as trusted. */
  trusted?: boolean;
}

/** Its flags are optional, so a release that knows none of them can still list and restore it. */
export interface BinItem extends Omit<Binned, "size"> {
  files: IndexedFile[];
}

export interface Change {
  removed?: IndexedFile[];
  added?: IndexedFile[];
  binned?: BinItem[];
  unbinned?: BinItem[];
}

interface Schema extends DBSchema {
  files: { key: string; value: IndexedFile };
  bin: { key: string; value: BinItem };
  settings: { key: string; value: unknown };
}

/** Which blob holds each path, in IndexedDB. A change is one transaction, so it is atomic. */
export class FileIndex {
  /** There was no index before this one. */
  isNew = false;
  private opened: IDBPDatabase<Schema> | undefined;

  static async open(): Promise<FileIndex> {
    const index = new FileIndex();
    let isTooOld = false;
    index.opened = await openDB<Schema>(DATABASE, FORMAT_VERSION, {
      upgrade(database, from, _, transaction) {
        index.isNew = from === 0;
        isTooOld = from > 0;
        if (isTooOld) {
          transaction.done.catch(() => undefined);
          return transaction.abort();
        }
        database.createObjectStore("files", { keyPath: "path" });
        database.createObjectStore("bin", { keyPath: "id" });
        database.createObjectStore("settings");
      },
      blocking() {
        index.opened?.close();
        index.opened = undefined;
      },
    }).catch((error: Error) => {
      if (isTooOld) throw new KindlingError(OLDER);
      throw error.name === "VersionError" ? new KindlingError(NEWER) : error;
    });
    return index;
  }

  private get database(): IDBPDatabase<Schema> {
    if (!this.opened) throw new KindlingError(NEWER);
    return this.opened;
  }

  async get(path: string): Promise<IndexedFile | undefined> {
    const file = await this.database.get("files", path);
    return file && repaired(file);
  }

  /** The file at `path`, or the files below it. */
  async list(path: string): Promise<IndexedFile[]> {
    // "0" is the character after "/".
    const range = path === "" ? undefined : IDBKeyRange.bound(path, `${path}0`, false, true);
    return (await this.database.getAll("files", range))
      .filter((file) => typeof file.path === "string")
      .filter((file) => path === "" || file.path === path || file.path.startsWith(`${path}/`))
      .map(repaired);
  }

  async sidecars(path: string): Promise<IndexedFile[]> {
    const prefix = sidecarPrefix(path);
    const near = await this.database.getAll("files", IDBKeyRange.bound(prefix, `${prefix}\uffff`));
    return near.filter((file) => ownerOf(file.path) === path).map(repaired);
  }

  /** The files at or below `path`, and its sidecars. */
  async withSidecars(path: string): Promise<IndexedFile[]> {
    return (await Promise.all([this.list(path), this.sidecars(path)])).flat();
  }

  async bin(): Promise<BinItem[]> {
    const items = (await this.database.getAll("bin")).filter((item) => Array.isArray(item.files));
    return items.map((item) => ({ ...item, files: item.files.filter(Boolean).map(repaired) }));
  }

  async commit({ removed = [], added = [], binned = [], unbinned = [] }: Change): Promise<void> {
    const transaction = this.database.transaction(["files", "bin"], "readwrite", { durability: "strict" });
    const [files, bin] = [transaction.objectStore("files"), transaction.objectStore("bin")];
    const requests = [
      ...removed.map((file) => files.delete(file.path)),
      ...added.map((file) => files.put(file)),
      ...unbinned.map((item) => bin.delete(item.id)),
      ...binned.map((item) => bin.put(item)),
    ];
    // The transaction's error is the cause. Its requests only say that it was aborted.
    await Promise.all([Promise.allSettled(requests), transaction.done]);
  }

  setting(name: string): Promise<unknown> {
    return this.database.get("settings", name);
  }

  async setSetting(name: string, value: unknown): Promise<void> {
    await (value === undefined
      ? this.database.delete("settings", name)
      : this.database.put("settings", value, name));
  }
}

/** A damaged record stays in the list, where it can be deleted, and fails only when its file is read. */
function repaired(file: IndexedFile): IndexedFile {
  return {
    ...file,
    version: typeof file.version === "string" ? file.version : "damaged",
    size: Number(file.size) || 0,
    modified: Number(file.modified) || 0,
    history: Array.isArray(file.history)
      ? file.history.filter((old) => typeof old?.version === "string")
      : undefined,
  };
}
