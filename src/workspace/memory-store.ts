import { KindlingError } from "../core/errors.ts";
import type { ByteRange, FileContent, FileInfo, FileStore } from "./file-store.ts";
import { joinPath, movedPath, normalizePath, ownerOf } from "./paths.ts";
import { sameFiles } from "./same-files.ts";

/** A workspace that starts empty and is forgotten, for code that must leave the user's files alone. */
export class MemoryStore implements FileStore {
  private readonly files = new Map<string, { info: FileInfo; bytes: Uint8Array }>();

  async list(path: string): Promise<FileInfo[]> {
    return this.pathsAt(path).map((inside) => this.files.get(inside)!.info);
  }

  async stat(path: string): Promise<FileInfo | null> {
    return this.files.get(normalizePath(path))?.info ?? null;
  }

  async read(path: string, range?: ByteRange): Promise<Uint8Array> {
    const file = this.files.get(normalizePath(path));
    if (!file) throw missing(path);
    return range ? file.bytes.slice(range.offset, range.offset + range.length) : file.bytes.slice();
  }

  async write(path: string, content: Uint8Array | Blob): Promise<FileInfo> {
    const bytes = content instanceof Blob ? new Uint8Array(await content.arrayBuffer()) : content;
    this.replace(path, [{ path, bytes }]);
    return this.files.get(normalizePath(path))!.info;
  }

  async writeFolder(path: string, files: FileContent[]): Promise<void> {
    this.replace(
      path,
      files.map((file) => ({ ...file, path: joinPath(path, normalizePath(file.path)) })),
    );
  }

  async writeIfUnchanged(
    path: string,
    seen: readonly FileInfo[],
    content: FileContent | FileContent[],
  ): Promise<boolean> {
    const current = this.pathsAt(path).map((inside) => this.files.get(inside)!.info);
    if (!sameFiles(current, seen)) return false;
    await (Array.isArray(content)
      ? this.writeFolder(path, content)
      : this.write(joinPath(path, content.path), content.bytes));
    return true;
  }

  async move(from: string, to: string, replaces = false): Promise<void> {
    const [source, paths] = [normalizePath(from), this.pathsAt(from)];
    if (paths.length === 0) throw missing(from);
    const isReplacing = replaces && this.files.has(source) && this.files.has(normalizePath(to));
    if (!isReplacing && this.pathsAt(to).length > 0)
      throw new KindlingError(`"${to}" already exists. Choose another name.`);
    const moved = [...paths, ...this.sidecarsOf(source)].map((path) => ({
      path: movedPath(path, source, normalizePath(to)),
      bytes: this.files.get(path)!.bytes,
    }));
    for (const path of this.sidecarsOf(source)) this.files.delete(path);
    this.replace(from, moved);
  }

  async remove(path: string): Promise<void> {
    for (const sidecar of this.sidecarsOf(normalizePath(path))) this.files.delete(sidecar);
    this.replace(path, []);
  }

  private sidecarsOf(path: string): string[] {
    return [...this.files.keys()].filter((other) => other !== path && ownerOf(other) === path);
  }

  private pathsAt(path: string): string[] {
    const at = normalizePath(path);
    return [...this.files.keys()].filter((other) => `${other}/`.startsWith(joinPath(at, ""))).toSorted();
  }

  private replace(old: string, added: FileContent[]): void {
    for (const path of this.pathsAt(old)) this.files.delete(path);
    for (const { path, bytes } of added) {
      const info = {
        path: normalizePath(path),
        size: bytes.length,
        modified: Date.now(),
        version: crypto.randomUUID(),
      };
      this.files.set(info.path, { info, bytes: bytes.slice() });
    }
  }
}

function missing(path: string): KindlingError {
  return new KindlingError(
    `There is no file "${path}" here, where the workspace starts empty. Use a notebook to read your own files.`,
  );
}
