import { decodingFault, KindlingError, messageOf } from "../../core/errors.ts";
import type { ByteSource } from "../../workspace/file-store.ts";
import { damagedFile, seekableInput, seekableOf, slices, type Input } from "../input.ts";
import { INFLATE_STEP_BYTES, requireNoBomb } from "../limits.ts";
import * as zip from "./zip-library.ts";

const [STORED, DEFLATED] = [0, 8];
const MAX_DIRECTORY_BYTES = 2 ** 27;

export interface ZipMember {
  name: string;
  size: number;
  open(): Promise<Input>;
}

class ArchiveReader extends zip.Reader<ByteSource> {
  /** What the store threw, such as a broken download or Stop. Those are no sign of a damaged archive. */
  private readonly readErrors = new Set<unknown>();

  constructor(
    readonly archive: Input,
    private readonly source: ByteSource,
  ) {
    super(source);
    this.size = source.size;
  }

  override async readUint8Array(offset: number, wanted: number): Promise<Uint8Array> {
    const length = Math.max(0, Math.min(wanted, this.size - offset));
    if (length > MAX_DIRECTORY_BYTES) throw new Error("it is too long");
    return this.source.read({ offset, length }).catch((error: unknown) => {
      this.readErrors.add(error);
      throw error;
    });
  }

  /** Reads in large ranges, which suit a URL, and inflates in small steps. */
  override createReadable({ offset: start = 0, size = this.size - start }: zip.CreateReadableOptions = {}) {
    const { path, stored } = this.archive;
    const range = seekableInput(path, stored, {
      size,
      read: ({ offset, length }) => this.readUint8Array(start + offset, length),
    });
    return zip.streamOf(slices(range.chunks(), INFLATE_STEP_BYTES));
  }

  /** A handler that throws the library's error as one for the user. */
  failAs(path: string, cause: string): (error: unknown) => never {
    return (error) => {
      if (error instanceof KindlingError || this.readErrors.has(error)) throw error;
      const isChecksum = messageOf(error) === zip.ERR_INVALID_CRC32;
      throw damagedFile(
        path,
        isChecksum ? "its checksum does not match" : `${cause} (${decodingFault(error)})`,
      );
    };
  }
}

/** The files of an archive, from the directory at its end. Nothing is decompressed until a member is read. */
export async function zipMembers(archive: Input): Promise<ZipMember[]> {
  const source = await seekableOf(archive);
  const reader = new ArchiveReader(archive, source);
  // No name is used as a path on a disk here, and whoever stores a member checks its name.
  const entries = await new zip.ZipReader(reader, { strictness: "tolerant", checkCrc32: true })
    .getEntries()
    .catch(reader.failAs(archive.path, "its list of files is missing"));
  return entries.flatMap((entry) => {
    const name = entry.filename.replaceAll("\\", "/");
    if (entry.directory || name.endsWith("/")) return [];
    return { name, size: entry.uncompressedSize, open: () => openMember(entry, name, reader, source) };
  });
}

async function openMember(
  entry: zip.FileEntry,
  name: string,
  reader: ArchiveReader,
  source: ByteSource,
): Promise<Input> {
  const { encrypted, compressionMethod, compressedSize, uncompressedSize } = entry;
  const path = `${reader.archive.path}/${name}`;
  if (encrypted || (compressionMethod !== STORED && compressionMethod !== DEFLATED)) {
    const cause = encrypted ? "needs a password" : "is packed by a method other than Deflate";
    throw new KindlingError(`"${path}" ${cause}. Unpack it yourself, and add the result.`);
  }
  requireNoBomb(uncompressedSize, compressedSize, path);
  // This reads only the member's header, which says where its bytes start.
  await entry
    .getData(new WritableStream(), { checkOverlappingEntryOnly: true })
    .catch(reader.failAs(reader.archive.path, `the bytes of "${name}" are missing`));
  const start = entry.localDirectory!.dataOffset;
  const read: ByteSource["read"] = ({ offset, length }) => source.read({ offset: start + offset, length });
  return {
    path,
    stored: reader.archive.stored,
    seekable: compressionMethod === STORED ? { size: compressedSize, read } : undefined,
    async *chunks(onProgress) {
      const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
      const output = readable.getReader();
      const inflating = entry.getData(writable);
      // A failure before the first byte leaves the stream open. Later ones come through it.
      inflating.catch((error: unknown) => writable.abort(error)).catch(() => undefined);
      try {
        for (let size = 0; ;) {
          const { done, value } = await output.read().catch(reader.failAs(path, "it does not unpack"));
          if (done) return;
          onProgress?.(size / uncompressedSize);
          size += value.length;
          yield value;
        }
      } finally {
        await output.cancel().catch(() => undefined);
      }
    },
  };
}
