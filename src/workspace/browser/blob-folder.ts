import { KindlingError } from "../../core/errors.ts";
import type { ByteSource } from "../file-store.ts";

export const CHUNK_BYTES = 8 * 2 ** 20;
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

/** Where blobs lie. */
export interface Shelf {
  write(name: string, chunks: AsyncIterable<Uint8Array>): Promise<void>;
  read(name: string): Promise<File>;
  remove(name: string): Promise<void>;
  names(): Promise<string[]>;
}

/** Files' bytes. A blob is written once under a random name, and never changed. */
export class BlobFolder {
  private readonly opened = new Map<string, { file: Promise<File>; timer?: ReturnType<typeof setTimeout> }>();

  constructor(private readonly shelf: Shelf) {}

  /** Copies a chunk at a time, so a file larger than memory is fine. */
  create(name: string, content: Content, onChunk?: (bytes: number) => unknown): Promise<void> {
    async function* counted() {
      let size = 0;
      for await (const chunk of chunksOf(content)) {
        yield chunk;
        size += chunk.length;
        await onChunk?.(chunk.length);
      }
      if (size !== sizeOf(content))
        throw new KindlingError(
          "A file changed its length while it was copied, so nothing was stored. Add it again.",
        );
    }
    return this.shelf.write(name, counted());
  }

  get(name: string): Promise<File> {
    const open = this.opened.get(name) ?? { file: this.shelf.read(name) };
    this.opened.set(name, open);
    const forget = () => this.opened.delete(name);
    open.file.then(() => {
      clearTimeout(open.timer);
      open.timer = setTimeout(forget, KEPT_OPEN_MILLISECONDS);
    }, forget);
    return open.file;
  }

  /** A blob that cannot be removed now is left for the next sweep. */
  async discard(names: string[]): Promise<void> {
    for (const name of names) this.opened.delete(name);
    await Promise.allSettled(names.map((name) => this.shelf.remove(name)));
  }

  names(): Promise<string[]> {
    return this.shelf.names();
  }
}
