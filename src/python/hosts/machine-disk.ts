import * as fs from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, parse, resolve, sep } from "node:path";
import type { ByteRange } from "../../workspace/file-store.ts";
import { FolderStore } from "../../workspace/node/folder-store.ts";
import { nullIfMissing, SCRATCH_PREFIX, versionOf } from "../../workspace/node/on-disk.ts";
import { type Disk, type Entry, isWithin } from "./disk.ts";
import { HostError } from "./pyodide/link.ts";

/** As Pyodide spells a path of this machine. On Windows it sees one drive. */
export function posixPath(path: string): string {
  const absolute = resolve(path);
  return `/${absolute.slice(parse(absolute).root.length).replaceAll(sep, "/")}`;
}

/** This machine's files. What a change replaces goes to the workspace's bin, unless it was a temporary file. */
export class MachineDisk implements Disk {
  private readonly store: FolderStore;

  constructor(
    private readonly workspace: string,
    onLoss: (message: string) => void,
  ) {
    this.store = new FolderStore(workspace, onLoss);
  }

  async entry(path: string): Promise<Entry | null> {
    const stats = await nullIfMissing(fs.lstat(this.locate(path), { bigint: true }));
    if (!stats) return null;
    const kind = stats.isSymbolicLink() ? "link" : stats.isDirectory() ? "folder" : "file";
    // Devices, pipes and sockets cannot be read in ranges, and must never be replaced.
    if (kind === "file" && !stats.isFile()) throw new HostError("ENOTSUP");
    return {
      kind,
      size: Number(stats.size),
      modified: Number(stats.mtimeMs),
      version: versionOf(stats),
      permissions: Number(stats.mode) & 0o777,
      target: kind === "link" ? (await fs.readlink(this.locate(path))).replaceAll(sep, "/") : undefined,
    };
  }

  async entries(folder: string): Promise<[string, Entry][]> {
    const names = (await fs.readdir(this.locate(folder))).filter((name) => !name.startsWith(SCRATCH_PREFIX));
    const found = await Promise.all(names.map((name) => this.entry(join(folder, name)).catch(() => null)));
    return names.flatMap((name, at) => (found[at] ? [[name, found[at]] as [string, Entry]] : []));
  }

  read(path: string, range: ByteRange): Promise<Uint8Array> {
    return this.store.read(path, range);
  }

  async write(path: string, bytes: Uint8Array, permissions: number): Promise<unknown> {
    if (this.isTemporary(path)) return fs.writeFile(this.locate(path), bytes, { mode: permissions });
    // A rename would replace even a file that is read-only.
    await nullIfMissing(fs.access(this.locate(path), fs.constants.W_OK));
    return this.store.write(path, bytes, permissions);
  }

  permit(path: string, permissions: number): Promise<void> {
    return fs.chmod(this.locate(path), permissions);
  }

  async makeFolder(path: string, permissions: number): Promise<void> {
    await fs.mkdir(this.locate(path), { mode: permissions });
  }

  async move(from: string, to: string): Promise<void> {
    if (this.isTemporary(to) && (await this.entry(to))) return fs.rename(this.locate(from), this.locate(to));
    return this.store.move(from, to, true);
  }

  async remove(path: string): Promise<void> {
    const isKept = !this.isTemporary(path) && (await this.entry(path))?.kind !== "link";
    await (isKept ? this.store.remove(path) : fs.rm(this.locate(path), { recursive: true }));
  }

  private isTemporary(path: string): boolean {
    const workspace = posixPath(this.workspace);
    return isWithin(path, posixPath(tmpdir())) && !isWithin(path, workspace) && !isWithin(workspace, path);
  }

  private locate(path: string): string {
    return resolve(this.workspace, path);
  }
}
