import { BlobReader, BlobWriter, streamOf, Uint8ArrayReader, ZipWriter } from "./zip-library.ts";

/** A compressed zip in memory, of files by their names. */
export async function compressedZip(
  files: Iterable<[name: string, content: Uint8Array | AsyncGenerator<Uint8Array>]>,
): Promise<Blob> {
  // Content of an unknown size would get Zip64 records, which Excel refuses.
  const zip = new ZipWriter(new BlobWriter(), { zip64: false });
  for (const [name, content] of files)
    await zip.add(name, content instanceof Uint8Array ? new Uint8ArrayReader(content) : streamOf(content));
  return zip.close();
}

/**
 * An uncompressed zip that refers to its files' blobs, so the browser streams it from their place on disk and it takes
 * neither memory nor quota. `onBytes` is called for each chunk that is read for its checksum, and may throw to stop.
 */
export async function zipBlob(
  sources: { name: string; modified: number; content: Blob }[],
  onBytes?: (bytes: number) => unknown,
  zip64?: true,
): Promise<Blob> {
  const parts: BlobPart[] = [];
  /** How many of the coming bytes are a file's content, which its blob stands for. */
  let skipped = 0;
  const sink = new WritableStream<Uint8Array>({
    async write(chunk) {
      if (skipped === 0) return void parts.push(chunk.slice());
      skipped -= chunk.length;
      await onBytes?.(chunk.length);
    },
  });
  const zip = new ZipWriter(sink, { level: 0, zip64 });
  for (const { name, modified, content } of sources) {
    await zip.add(name, new BlobReader(content), {
      lastModDate: new Date(modified),
      onstart() {
        parts.push(content);
        skipped = content.size;
      },
    });
  }
  await zip.close();
  return new Blob(parts);
}
