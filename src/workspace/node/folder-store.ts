import { randomUUID } from "node:crypto";
import {
  closeSync,
  fstatSync,
  openSync,
  read,
  readSync,
  renameSync,
  statSync,
  type BigIntStats,
} from "node:fs";
import * as fs from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { KindlingError } from "../../core/errors.ts";
import type { ByteRange, FileContent, FileInfo, FileStore } from "../file-store.ts";
import { joinPath, normalizePath } from "../paths.ts";
import { sameBytes } from "../same-bytes.ts";
import { sameFiles } from "../same-files.ts";
import { FolderBin } from "./folder-bin.ts";
import { withFolderLock } from "./folder-lock.ts";
import { moveSidecars, SCRATCH_PREFIX, sidecarsOf, nullIfMissing, versionOf } from "./on-disk.ts";

/** A trip to the thread pool takes longer than a stat or than reading this much, so those are done on this thread. */
const SMALL_READ_BYTES = 2 ** 17;

const readInPool = promisify(read);
const orNull = <T>(call: () => T) => nullIfMissing((async () => call())());

/** A folder on disk as the workspace. Writes go to a hidden sibling and are renamed into place. */
export class FolderStore implements FileStore {
  readonly bin: FolderBin;

  /** `onLoss` gets a message about anything that the bin could not keep. */
  constructor(
    private readonly root: string,
    onLoss: (message: string) => void = console.warn,
  ) {
    this.bin = new FolderBin(resolve(root), onLoss);
  }

  async list(path: string, isShallow = false): Promise<FileInfo[]> {
    const stats = await this.statAny(path);
    if (!stats) return [];
    if (!stats.isDirectory()) return [infoOf(path, stats)];
    const all = (await nullIfMissing(fs.readdir(this.locate(path)))) ?? [];
    const names = all.filter((name) => !name.startsWith(SCRATCH_PREFIX));
    const entry = async (inside: string) => {
      const own = await this.statAny(inside).catch(() => null);
      return own ? [infoOf(inside, own)] : [];
    };
    const paths = names.toSorted().map((name) => joinPath(path, name));
    const nested = await Promise.all(paths.map((inside) => (isShallow ? entry(inside) : this.list(inside))));
    return nested.flat();
  }

  async stat(path: string): Promise<FileInfo | null> {
    const stats = await this.statAny(path);
    return stats?.isFile() ? infoOf(path, stats) : null;
  }

  async read(path: string, range?: ByteRange): Promise<Uint8Array> {
    const file = (await this.stat(path)) && (await orNull(() => openSync(this.locate(path), "r")));
    if (file === null) throw new KindlingError(`There is no file "${path}". Check the path.`);
    try {
      // The size is that of the open file, since another may have taken the path meanwhile.
      const { size } = fstatSync(file);
      const offset = range?.offset ?? 0;
      const bytes = new Uint8Array(Math.max(0, Math.min(range?.length ?? size, size - offset)));
      for (let filled = 0; filled < bytes.length;) {
        const length = Math.min(bytes.length - filled, 2 ** 30);
        const bytesRead =
          length <= SMALL_READ_BYTES
            ? readSync(file, bytes, filled, length, offset + filled)
            : (await readInPool(file, bytes, filled, length, offset + filled)).bytesRead;
        if (bytesRead === 0) return bytes.slice(0, filled);
        filled += bytesRead;
      }
      return bytes;
    } finally {
      closeSync(file);
    }
  }

  /** `mode` is for a new file. One that is replaced hands on its own, so that a private file stays private. */
  async write(path: string, content: Uint8Array | Blob, mode?: number): Promise<FileInfo> {
    const bytes = content instanceof Uint8Array ? content : new Uint8Array(await content.arrayBuffer());
    await this.withTempPath(path, async (draft, target) => {
      const old = await this.statAny(path);
      const kept = old?.isFile() ? Number(old.mode) & 0o777 : undefined;
      await writeDurably(draft, bytes, kept ?? mode);
      if (kept !== undefined) await fs.chmod(draft, kept).catch(() => {});
      if ((await this.stat(path)) && !(await this.survivesIn(path, [{ path: "", bytes }])))
        await this.bin.take(target, { wasReplaced: true });
      await fs.rename(draft, target);
    });
    return (await this.stat(path))!;
  }

  async writeFolder(path: string, files: FileContent[]): Promise<void> {
    await this.replaceFolder(path, files);
  }

  async writeIfUnchanged(
    path: string,
    seen: readonly FileInfo[],
    content: FileContent | FileContent[],
  ): Promise<boolean> {
    if (Array.isArray(content)) return this.replaceFolder(path, content, seen);
    return this.withTempPath(path, (_draft, target) =>
      withFolderLock(target, async () => {
        if (!sameFiles(await this.list(path), seen)) return false;
        await this.write(joinPath(path, normalizePath(content.path)), content.bytes);
        return true;
      }),
    );
  }

  move(from: string, to: string, replaces = false): Promise<void> {
    return this.rename(from, to, replaces).catch((error) => Promise.reject(explainWriteFailure(to, error)));
  }

  async remove(path: string): Promise<void> {
    if (!(await this.statAny(path))) return;
    await this.withTempPath(path, async (draft, target) => {
      await this.clearBackup(target, true);
      await this.bin.take(target, { mayMove: target });
      await nullIfMissing(fs.rename(target, draft));
      for (const sidecar of await sidecarsOf(target)) await fs.rm(sidecar, { force: true });
    });
  }

  private async rename(from: string, to: string, replaces: boolean): Promise<void> {
    const [source, target] = [this.locate(from), this.locate(to)];
    if (replaces && (await this.stat(from)) && (await this.stat(to))) {
      await this.bin.take(target, { wasReplaced: true });
      await fs.rename(source, target);
      // As after a write, the old file's sidecars stay, unless the new one brings its own.
      if ((await sidecarsOf(source)).length > 0) await moveSidecars(source, target);
      return;
    }
    const taken = () => new KindlingError(`"${to}" already exists. Choose another name.`);
    if (await this.statAny(to)) throw taken();
    await fs.mkdir(dirname(target), { recursive: true });
    // A rename would replace a file that another process has just made. Folders, and some disks, have no links.
    await fs.link(source, target).then(
      () => fs.unlink(source),
      ({ code }: NodeJS.ErrnoException) =>
        code === "EEXIST" ? Promise.reject(taken()) : fs.rename(source, target),
    );
    await moveSidecars(source, target);
  }

  private replaceFolder(path: string, files: FileContent[], seen?: readonly FileInfo[]): Promise<boolean> {
    return this.withTempPath(path, async (draft, target) => {
      await fs.mkdir(draft);
      for (const file of files) await writeDurably(join(draft, normalizePath(file.path)), file.bytes);
      return withFolderLock(target, async () => {
        const exists = (await this.statAny(path)) !== null;
        const isLoss = !(await this.survivesIn(path, files));
        await this.clearBackup(target, true);
        if (seen && !sameFiles(await this.list(path), seen)) return false;
        // A folder cannot be renamed over another. A crash between the renames is undone by `statAny`, so this
        // process must not get to call that between them.
        if (exists) renameSync(target, backupPath(target));
        renameSync(draft, target);
        await this.clearBackup(target, isLoss);
        return true;
      });
    });
  }

  private async clearBackup(target: string, isLoss: boolean): Promise<void> {
    if (isLoss) await this.bin.take(target, { wasReplaced: true, mayMove: backupPath(target) });
    await fs.rm(backupPath(target), { recursive: true, force: true });
  }

  /** Whether every file at `path` is among `files` unchanged, as after an append or a rerun. */
  private async survivesIn(path: string, files: FileContent[]): Promise<boolean> {
    const arriving = new Map(
      files.map((file) => [resolve(this.locate(path), normalizePath(file.path)), file.bytes]),
    );
    const pairs = (await this.list(path)).map((old) => ({ old, bytes: arriving.get(this.locate(old.path)) }));
    if (pairs.some(({ old, bytes }) => bytes?.length !== old.size)) return false;
    for (const { old, bytes } of pairs) {
      const before = await this.read(old.path).catch(() => undefined);
      if (!before || !sameBytes(before, bytes!)) return false;
    }
    return true;
  }

  private locate(path: string): string {
    return resolve(this.root, path);
  }

  private async statAny(path: string): Promise<BigIntStats | null> {
    const target = this.locate(path);
    const stats = await statOrNull(target);
    if (stats || !(await statOrNull(backupPath(target)))) return stats;
    await nullIfMissing(fs.rename(backupPath(target), target));
    return statOrNull(target);
  }

  private async withTempPath<T>(
    path: string,
    work: (draft: string, target: string) => Promise<T>,
  ): Promise<T> {
    const target = this.locate(path);
    if (join(resolve(this.root), "/").startsWith(join(target, "/"))) {
      throw new KindlingError(`"${path}" holds the whole workspace. Write to a folder of its own.`);
    }
    const draft = join(dirname(target), `${SCRATCH_PREFIX}${randomUUID()}`);
    try {
      await fs.mkdir(dirname(target), { recursive: true });
      return await work(draft, target);
    } catch (error) {
      throw explainWriteFailure(path, error);
    } finally {
      await fs.rm(draft, { recursive: true, force: true }).catch(() => undefined);
    }
  }
}

function backupPath(target: string): string {
  return join(dirname(target), `${SCRATCH_PREFIX}replaced-${basename(target)}`);
}

function infoOf(path: string, stats: BigIntStats): FileInfo {
  return { path, size: Number(stats.size), modified: Number(stats.mtimeMs), version: versionOf(stats) };
}

function statOrNull(path: string): Promise<BigIntStats | null> {
  return orNull(() => statSync(path, { bigint: true, throwIfNoEntry: false }) ?? null);
}

async function writeDurably(path: string, bytes: Uint8Array, mode?: number): Promise<void> {
  await fs.mkdir(dirname(path), { recursive: true });
  await fs.writeFile(path, bytes, { flush: true, mode });
}

const WRITE_FAILURES: Record<string, string> = {
  ENOSPC: "the disk is full. Free some space and try again",
  EACCES: "the folder is not writable. Choose another path",
  EROFS: "the disk is read-only. Choose another path",
  ENAMETOOLONG: "the name is too long for the disk. Choose a shorter one",
  EISDIR: "a folder has that name. Choose another path",
  ENOTDIR: "part of the path is a file. Choose another path",
  EEXIST: "part of the path is a file. Choose another path",
};

function explainWriteFailure(path: string, error: unknown): unknown {
  const cause = WRITE_FAILURES[(error as NodeJS.ErrnoException).code ?? ""];
  return cause ? new KindlingError(`"${path}" was not written: ${cause}.`) : error;
}
