// Opens a saved model from its files' bytes, with no engine.
import { gunzipSync } from "fflate";
import { decompress } from "fzstd";
import { parquetMetadata, parquetReadObjects, parquetSchema, type SchemaTree } from "hyparquet";
import { KindlingError, messageOf } from "../../core/errors.ts";
import { blobInput, wholeOf } from "../../data/input.ts";
import { zipMembers } from "../../data/packing/zip.ts";
import { modelFolderIn, readStage } from "../../ml/persistence/load.ts";
import type { SavedFiles } from "../../ml/persistence/saved-files.ts";
import { Transformer } from "../../ml/stage.ts";

const MAX_UNPACKED_BYTES = 2 ** 31;
const compressors = {
  GZIP: (bytes: Uint8Array) => gunzipSync(bytes),
  ZSTD: (bytes: Uint8Array) => decompress(bytes),
};

/** A value as the loaders take it: a map is a Map, and a long a number. */
function valueOf(value: unknown, { element, children }: SchemaTree): unknown {
  if (value === undefined || value === null) return null;
  if (children.length === 0) return typeof value === "bigint" ? Number(value) : value;
  const kind = element.converted_type ?? element.logical_type?.type;
  const [first, second] = children[0].children;
  if (kind === "LIST") return Array.from(value as unknown[], (item) => valueOf(item, first ?? children[0]));
  if (kind !== "MAP")
    return Object.fromEntries(
      children.map((child) => [
        child.element.name,
        valueOf((value as Record<string, unknown>)[child.element.name], child),
      ]),
    );
  return new Map(
    Object.entries(value).map(([key, item]) => [
      first.element.type === "BYTE_ARRAY" ? key : Number(key),
      valueOf(item, second),
    ]),
  );
}

export async function unzipped(bytes: Uint8Array, name: string): Promise<Map<string, Uint8Array>> {
  try {
    const members = await zipMembers(blobInput(name, new Blob([bytes as Uint8Array<ArrayBuffer>])));
    if (members.reduce((sum, { size }) => sum + size, 0) > MAX_UNPACKED_BYTES)
      throw new Error("it unpacks to more than 2 GB");
    const files = new Map<string, Uint8Array>();
    for (const member of members) files.set(member.name, await wholeOf(await member.open()));
    return files;
  } catch (error) {
    throw new KindlingError(
      `"${name}" cannot be read as a zip: ${messageOf(error).replace(/\.$/, "")}. Zip the saved model's folder again.`,
    );
  }
}

/** `files` are by their paths. The model may lie in a folder among them. */
export async function openFiles(given: ReadonlyMap<string, Uint8Array>, name: string): Promise<Transformer> {
  const files = new Map([...given].map(([path, bytes]) => [`${name}/${path.replaceAll("\\", "/")}`, bytes]));
  const saved: SavedFiles = {
    list: async (folder) =>
      [...files]
        .filter(([path]) => path.startsWith(`${folder}/`))
        .map(([path, { length }]) => ({ path, size: length })),
    read: async (path) => files.get(path)!,
    async *rows(path) {
      const file = new Uint8Array(files.get(path)!).buffer;
      let rows: unknown[];
      try {
        const metadata = parquetMetadata(file);
        const schema = parquetSchema(metadata);
        rows = (await parquetReadObjects({ file, metadata, compressors })).map((row) => valueOf(row, schema));
      } catch (error) {
        throw new KindlingError(`"${path}" cannot be read: ${messageOf(error)}. Copy the whole model again.`);
      }
      yield rows;
    },
  };
  const model = await readStage(modelFolderIn([...files.keys()]) ?? name, saved);
  if (model instanceof Transformer) return model;
  throw new KindlingError(`"${name}" holds a ${model.name} that is not fitted. Fit it, and save the result.`);
}
