import { KindlingError } from "../../core/errors.ts";
import type { ByteSource } from "../file-store.ts";
import { openSync, writeAll } from "./sync-access.ts";

const FOLDER = "workspace-blobs";

const CHUNK_BYTES = 8 * 2 ** 20;
/** A scan reads a file in many ranges, and opening it takes two trips to the browser's process. */
const KEPT_OPEN_MILLISECONDS = 1000;

/** Bytes that can only be read in order, as from an archive. */
export interface ChunkSource {
  size: number;
  chunks(): AsyncIterable<Uint8Array>;
}

export type Content = Uint8Array | Blob | ByteSource | ChunkSource;

export const sizeOf = (content: Content) => (content instanceof Uint8Array ? content.length : content.size);

export async function* chunksOf(content: Content): AsyncIterable<Uint8Array> {
  if (content instanceof Uint8Array) return yield content;
  if ("chunks" in content) return yield* content.chunks();
  for (let at = 0; at < content.size; at += CHUNK_BYTES) {
    yield content instanceof Blob
      ? new Uint8Array(await content.slice(at, at + CHUNK_BYTES).arrayBuffer())
      : await content.read({ offset: at, length: CHUNK_BYTES });
  }
}

/** Files' bytes in OPFS. A blob is written once under a random name, and never changed. */
export class BlobFolder {
  private readonly opened = new Map<string, Promise<File>>();

  private constructor(private readonly folder: FileSystemDirectoryHandle) {}

  static async open(): Promise<BlobFolder> {
    const root = await navigator.storage.getDirectory();
    return new BlobFolder(await root.getDirectoryHandle(FOLDER, { create: true }));
  }

  /** Copies a chunk at a time, so a file larger than memory is fine. */
  async create(name: string, content: Content, onChunk?: (bytes: number) => unknown): Promise<void> {
    const access = await openSync(this.folder, name);
    try {
      let at = 0;
      for await (const chunk of chunksOf(content)) {
        writeAll(access, chunk, at);
        at += chunk.length;
        await onChunk?.(chunk.length);
      }
      if (at !== sizeOf(content))
        throw new KindlingError(
          "A file changed its length while it was copied, so nothing was stored. Add it again.",
        );
      access.flush();
    } finally {
      access.close();
    }
  }

  get(name: string): Promise<File> {
    let file = this.opened.get(name);
    if (!file) {
      file = this.folder.getFileHandle(name).then((handle) => handle.getFile());
      this.opened.set(name, file);
      const forget = () => this.opened.delete(name);
      file.then(() => setTimeout(forget, KEPT_OPEN_MILLISECONDS), forget);
    }
    return file;
  }

  /** A blob that cannot be removed now is left for the next sweep. */
  async discard(names: string[]): Promise<void> {
    for (const name of names) this.opened.delete(name);
    await Promise.allSettled(names.map((name) => this.folder.removeEntry(name)));
  }

  async names(): Promise<string[]> {
    const names: string[] = [];
    for await (const name of this.folder.keys()) names.push(name);
    return names;
  }
}
