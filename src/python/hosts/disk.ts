// The files that Pyodide sees. Paths are absolute, with `/` between their parts.
import type { ByteRange, FileStore } from "../../workspace/file-store.ts";
import { HostError } from "./pyodide/link.ts";

export interface Entry {
  kind: "file" | "folder" | "link";
  size: number;
  modified: number;
  version: string;
  /** POSIX's bits, where there are any. */
  permissions?: number;
  /** Where a link leads. */
  target?: string;
}

/** A `FileStore`, with the folders that programs expect. Its changes are as atomic, and use the same bin. */
export interface Disk {
  entry(path: string): Promise<Entry | null>;
  entries(folder: string): Promise<[name: string, Entry][]>;
  read(path: string, range: ByteRange): Promise<Uint8Array>;
  /** `permissions` are for a new file. */
  write(path: string, bytes: Uint8Array, permissions: number): Promise<unknown>;
  permit(path: string, permissions: number): Promise<void>;
  makeFolder(path: string, permissions: number): Promise<void>;
  /** Nothing is at `to`, or both are files. */
  move(from: string, to: string): Promise<void>;
  /** A file, or a folder with all that it holds. */
  remove(path: string): Promise<void>;
}

export const parentOf = (path: string): string => path.slice(0, path.lastIndexOf("/")) || "/";
export const isWithin = (path: string, folder: string): boolean =>
  folder === "/" || `${path}/`.startsWith(`${folder}/`);

/** A workspace as the whole disk. It stores no empty folder, so those last only as long as this does. */
export class WorkspaceDisk implements Disk {
  private folders = new Set(["/"]);

  constructor(private readonly files: FileStore) {}

  async entry(path: string): Promise<Entry | null> {
    const file = path !== "/" && (await this.files.stat(path));
    if (file) return fileEntry(file);
    return this.folders.has(path) || (await this.files.list(path)).length > 0 ? folderEntry() : null;
  }

  async entries(folder: string): Promise<[string, Entry][]> {
    const start = folder === "/" ? 1 : folder.length + 1;
    const found = new Map<string, Entry>();
    for (const path of this.folders) {
      if (parentOf(path) === folder && path !== "/") found.set(path.slice(start), folderEntry());
    }
    for (const file of await this.files.list(folder)) {
      const [name, below] = `/${file.path}`.slice(start).split("/", 2);
      found.set(name, below === undefined ? fileEntry(file) : folderEntry());
    }
    return [...found].toSorted(([a], [b]) => (a < b ? -1 : 1));
  }

  read(path: string, range: ByteRange): Promise<Uint8Array> {
    return this.files.read(path, range);
  }

  write(path: string, bytes: Uint8Array): Promise<unknown> {
    return this.files.write(path, bytes);
  }

  async permit(): Promise<void> {}

  async makeFolder(path: string): Promise<void> {
    for (let folder = path; folder !== "/"; folder = parentOf(folder)) this.folders.add(folder);
  }

  async move(from: string, to: string): Promise<void> {
    if ((await this.files.list(from)).length > 0) await this.files.move(from, to, true);
    const moved = [...this.folders].filter((path) => isWithin(path, from));
    await this.forget(from);
    for (const path of moved) await this.makeFolder(to + path.slice(from.length));
  }

  async remove(path: string): Promise<void> {
    if (path === "/") throw new HostError("EBUSY");
    await this.files.remove(path);
    await this.forget(path);
  }

  /** The folder above outlives its last file. */
  private forget(gone: string): Promise<void> {
    this.folders = new Set([...this.folders].filter((path) => !isWithin(path, gone)));
    return this.makeFolder(parentOf(gone));
  }
}

function fileEntry({ size, modified, version }: Omit<Entry, "kind">): Entry {
  return { kind: "file", size, modified, version };
}

/** No time is kept for a folder, and `import` looks for new modules only in one whose time has changed. */
function folderEntry(): Entry {
  return { kind: "folder", size: 0, modified: Date.now(), version: "" };
}
