import { KindlingError, messageOf } from "../../core/errors.ts";
import { sqlTypeOf } from "../../data/arrow-types.ts";
import { headOf, seekableInput, startsWith, storedInput, wholeOf, type Input } from "../../data/input.ts";
import { zipMembers, type ZipMember } from "../../data/packing/zip.ts";
import { ParquetFile } from "../../data/parquet/parquet-file.ts";
import { parquet } from "../../frame/formats/parquet.ts";
import { scan, type Plan } from "../../frame/plan/plan.ts";
import { valueReader } from "../../frame/results/read-values.ts";
import type { Run } from "../../frame/run.ts";
import type { FileContent } from "../../workspace/file-store.ts";

/** The files of a saved model. */
export interface SavedFiles {
  /** Every path, if they are in a zip. */
  zipped?: string[];
  list(folder: string): Promise<{ path: string; size: number }[]>;
  read(path: string): Promise<Uint8Array>;
  /** The rows of a Parquet file that `list` gave, some at a time. */
  rows(path: string): AsyncIterable<unknown[]>;
  /** Gives `read` some of those files as one table. An app has no engine for that. */
  frame?<T>(paths: readonly string[], read: (plan: Plan, run: Run) => Promise<T>): Promise<T>;
}

/** The files in a folder of the workspace, or in a zip. A zip's are named as if it were a folder. */
export async function savedFilesAt(source: string | FileContent, run: Run): Promise<SavedFiles> {
  const path = typeof source === "string" ? source : source.path;
  const archive = await archiveOf(source, run);
  const members = archive && (await membersOf(archive));
  const openers = new Map<string, () => Input | Promise<Input>>(
    // Only a member that is read from start to end has its checksum tested.
    members?.map(({ name, open }) => [
      `${path}/${name}`,
      async () => ({ ...(await open()), seekable: undefined }),
    ]),
  );
  return {
    zipped: members ? [...openers.keys()] : undefined,
    async list(folder) {
      if (members)
        return members
          .map(({ name, size }) => ({ path: `${path}/${name}`, size }))
          .filter((own) => own.path.startsWith(`${folder}/`));
      const found = await run.files.list(folder);
      for (const info of found) openers.set(info.path, () => storedInput(info, run.files));
      return found;
    },
    read: async (own) => wholeOf(await openers.get(own)!()),
    async frame(paths, read) {
      const inputs = await Promise.all(paths.map(async (own) => openers.get(own)!()));
      return read(scan((await parquet.open(inputs, run, {})).source), run);
    },
    async *rows(own) {
      const file = await ParquetFile.open(await openers.get(own)!());
      for (const { schema, data, numRows } of (await file.table([...file.rowGroups.keys()], run)).batches) {
        // Spark leaves a part with no rows, whose nested columns have no data.
        if (numRows === 0) continue;
        const readers = schema.fields.map((field, at) => valueReader(data.children[at], sqlTypeOf(field)));
        yield Array.from({ length: numRows }, (_, row) =>
          Object.fromEntries(schema.fields.map(({ name }, at) => [name, readers[at](row)])),
        );
      }
    },
  };
}

export function noModel(path: string, cause = ""): KindlingError {
  return new KindlingError(
    `"${path}" holds no model.${cause} Choose a saved model's folder, or a zip of one.`,
  );
}

/** Null for a folder. */
async function archiveOf(source: string | FileContent, { files }: Run): Promise<Input | null> {
  if (typeof source === "string") return files.stat(source).then((file) => file && storedInput(file, files));
  const { path, bytes } = source;
  const size = bytes.length;
  return seekableInput(
    path,
    { path, size, modified: 0, version: crypto.randomUUID() },
    { size, read: async ({ offset, length }) => bytes.slice(offset, offset + length) },
  );
}

async function membersOf(archive: Input): Promise<ZipMember[]> {
  if (!startsWith(await headOf(archive, 2), "PK")) throw noModel(archive.path, " It is a file, and no zip.");
  return zipMembers(archive).catch((error: unknown) => {
    throw noModel(archive.path, ` ${messageOf(error)}`);
  });
}
