import { KindlingError } from "../../core/errors.ts";
import type { ByteRange, ByteSource, FileContent, FileInfo, FileStore } from "../file-store.ts";
import { isDocumentPath, joinPath, movedPath, normalizePath } from "../paths.ts";
import { sameFiles } from "../same-files.ts";
import type { IndexedFile } from "./file-index.ts";
import { LinkedFiles } from "./linked-files.ts";
import { replace } from "./replace.ts";
import type { CopyListener, NewFile, Volume } from "./volume.ts";

/** The workspace's files in the browser. */
export class BrowserStore implements FileStore {
  private readonly links = new LinkedFiles();

  constructor(private readonly volume: Volume) {}

  async list(path: string): Promise<FileInfo[]> {
    return (await this.volume.index.list(normalizePath(path))).map(infoOf);
  }

  async stat(path: string): Promise<FileInfo | null> {
    const file = await this.volume.index.get(normalizePath(path));
    return file ? infoOf(file) : null;
  }

  read(path: string, range?: ByteRange): Promise<Uint8Array> {
    return this.withBlob(path, async (blob) => {
      const part = range ? blob.slice(range.offset, range.offset + range.length) : blob;
      return new Uint8Array(await part.arrayBuffer());
    });
  }

  /** The file without reading it, for a download. It can be read until the file is replaced. */
  blob(path: string): Promise<Blob> {
    return this.withBlob(path, async (blob) => blob);
  }

  async write(path: string, content: Uint8Array | Blob): Promise<FileInfo> {
    const target = namedPath(path);
    const [file] = await replace(this.volume, {
      target,
      files: filesAt(target, content),
      byCode: true,
      isOneFile: true,
    });
    return infoOf(file);
  }

  async writeFolder(path: string, files: NewFile[]): Promise<void> {
    const target = namedPath(path);
    await replace(this.volume, { target, files: filesAt(target, files), byCode: true });
  }

  async writeIfUnchanged(
    path: string,
    seen: readonly FileInfo[],
    content: FileContent | FileContent[],
  ): Promise<boolean> {
    const folder = namedPath(path);
    const isOneFile = !Array.isArray(content);
    const files = filesAt(folder, [content].flat());
    let hasChanged = false;
    const check = async () => {
      hasChanged = !sameFiles(await this.list(folder), seen);
      if (hasChanged) throw new Error(`"${folder}" has changed.`);
    };
    const target = isOneFile ? files[0].path : folder;
    await replace(this.volume, { target, files, byCode: true, isOneFile, check }).catch((error) => {
      if (!hasChanged) throw error;
    });
    return !hasChanged;
  }

  /** Puts the user's file or folder in place of whatever is at `path`, or with `merges` among a folder's files. */
  async add(
    path: string,
    content: Blob | ByteSource | NewFile[],
    onProgress?: CopyListener,
    merges = false,
  ): Promise<void> {
    const target = namedPath(path);
    await replace(this.volume, { target, files: filesAt(target, content), merges, onProgress });
  }

  /** As `add`, but the files are read where they lie. With the handle of what was picked, that outlasts a reload. */
  async link(
    path: string,
    content: File | { path: string; bytes: File }[],
    root?: FileSystemHandle,
    merges = false,
  ): Promise<void> {
    const target = namedPath(path);
    const links = filesAt(target, content).map(({ path: inside, bytes }): IndexedFile => {
      const [file, version] = [bytes as File, crypto.randomUUID()];
      this.links.keep(version, file);
      const link = root && { root, below: inside.slice(target.length).split("/").slice(1) };
      return {
        path: inside,
        size: file.size,
        modified: Date.now(),
        version,
        linked: { modified: file.lastModified },
        link,
      };
    });
    await replace(this.volume, { target, files: [], links, merges });
  }

  async move(from: string, to: string, replaces = false): Promise<void> {
    const [source, target] = [namedPath(from), namedPath(to)];
    if (replaces && (await this.stat(source)) && (await this.stat(target)))
      return this.moveOver(source, target);
    await this.volume.change(target, async () => {
      const files = await this.volume.index.list(source);
      if (files.length === 0) throw missing(source);
      if ((await this.volume.index.list(target)).length > 0) {
        throw new KindlingError(`"${target}" already exists. Choose another name.`);
      }
      await this.volume.refuseFileAbove(target);
      const leaving = [...files, ...(await this.volume.index.sidecars(source))];
      return {
        // Orphaned sidecars at the target must not attach to the moved file.
        removed: [...leaving, ...(await this.volume.index.sidecars(target))],
        added: leaving.map((file) => ({ ...file, path: movedPath(file.path, source, target) })),
      };
    });
  }

  async remove(path: string): Promise<void> {
    await replace(this.volume, { target: namedPath(path), files: [], byCode: true });
  }

  /** As `remove`, but nothing goes to the bin. */
  async erase(path: string): Promise<void> {
    await this.volume.change(path, async () => ({
      removed: await this.volume.index.withSidecars(namedPath(path)),
    }));
  }

  private async moveOver(source: string, target: string): Promise<void> {
    const moved = await this.volume.index.withSidecars(source);
    const links = moved.map((file) => ({ ...file, path: movedPath(file.path, source, target) }));
    const check = async () => {
      if (!sameFiles(await this.volume.index.withSidecars(source), moved))
        throw new KindlingError(`"${source}" was changed elsewhere while it was moved. Move it again.`);
    };
    await replace(this.volume, { target, files: [], links, moved, byCode: true, isOneFile: true, check });
  }

  private async withBlob<T>(path: string, use: (blob: Blob) => Promise<T>): Promise<T> {
    for (;;) {
      const file = await this.volume.index.get(normalizePath(path));
      if (!file) throw missing(path);
      if (file.linked) return this.links.use(file, file.link, use);
      try {
        return await use(await this.volume.blob(file));
      } catch (error) {
        // A writer may have replaced the file, and removed this blob, since the index was read.
        if ((await this.stat(path))?.version !== file.version) continue;
        throw new KindlingError(
          `"${path}" is damaged in the browser's storage. ${isDocumentPath(path) ? "Restore it from its history or a backup" : "Add it again"}.`,
          { cause: error },
        );
      }
    }
  }
}

/** Cells see this, and a link's handle would let them read more of the disk than was linked. */
function infoOf({ path, size, modified, version, linked }: IndexedFile): FileInfo {
  return { path, size, modified, version, ...(linked && { linked }) };
}

function filesAt(target: string, content: Uint8Array | Blob | ByteSource | NewFile[]): NewFile[] {
  return Array.isArray(content)
    ? content.map((file) => ({ ...file, path: joinPath(target, namedPath(file.path)) }))
    : [{ path: target, bytes: content }];
}

function namedPath(path: string): string {
  const normal = normalizePath(path);
  if (normal === "")
    throw new KindlingError(`"${path}" is the whole workspace. Name a file or folder in it.`);
  return normal;
}

function missing(path: string): KindlingError {
  return new KindlingError(`There is no file "${path}" in the workspace. Add it on the Home screen.`);
}
