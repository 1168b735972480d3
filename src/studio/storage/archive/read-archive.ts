import { KindlingError } from "../../../core/errors.ts";
import { blobInput } from "../../../data/input.ts";
import { zipMembers } from "../../../data/packing/zip.ts";
import { type ChunkSource, chunksOf } from "../../../workspace/browser/blob-folder.ts";
import { baseName } from "../../../workspace/paths.ts";
import { FILES, MANIFEST, readManifest } from "./manifest.ts";

/** An exported zip, or the files of a backup folder. */
export type ArchiveSource = { name: string } & ({ file: Blob } | { files: { path: string; bytes: Blob }[] });

export interface Archive {
  files: { path: string; modified: number; bytes: ChunkSource }[];
  /** What its list names, but it does not hold. */
  missing: string[];
}

/** Checks an archive's list and every path. The files' bytes are read, and checked, only as they are copied. */
export async function readArchive(source: ArchiveSource): Promise<Archive> {
  const members = await membersOf(source);
  const [listing] = [...members.keys()]
    .filter((name) => baseName(name) === MANIFEST)
    .toSorted((a, b) => a.length - b.length);
  if (!listing)
    throw new KindlingError(
      `"${source.name}" is not an exported workspace: it has no ${MANIFEST}. To use it as data, add it on Home.`,
    );
  const parts: BlobPart[] = [];
  for await (const chunk of members.get(listing)!.chunks()) parts.push(chunk.slice());
  const manifest = readManifest(await new Blob(parts).text(), source.name);
  const listed = new Map(manifest.files.map((file) => [file.name, file]));

  const folder = listing.slice(0, -MANIFEST.length) + FILES;
  const files = new Map<string, Archive["files"][number]>();
  for (const [name, bytes] of members) {
    if (!name.startsWith(folder)) continue;
    const inside = name.slice(folder.length);
    const { path = inside, modified = Date.now() } = listed.get(inside) ?? {};
    if (path.split("/").some((part) => ["", ".", ".."].includes(part)))
      throw new KindlingError(
        `"${source.name}" holds the path "${path}", which leads out of the workspace. Nothing was imported.`,
      );
    files.set(path, { path, modified, bytes });
  }
  return {
    files: [...files.values()],
    missing: manifest.files.map(({ path }) => path).filter((path) => !files.has(path)),
  };
}

async function membersOf(source: ArchiveSource): Promise<Map<string, ChunkSource>> {
  if ("files" in source)
    return new Map(
      source.files.map(({ path, bytes }) => [path, { size: bytes.size, chunks: () => chunksOf(bytes) }]),
    );
  return new Map(
    (await zipMembers(blobInput(source.name, source.file))).map(({ name, size, open }) => [
      name,
      {
        size,
        async *chunks() {
          yield* (await open()).chunks();
        },
      },
    ]),
  );
}
