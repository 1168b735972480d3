import * as v from "valibot";
import { KindlingError } from "../../core/errors.ts";
import type { Run } from "../../frame/run.ts";
import { modelFolderAt, readStage } from "../../ml/persistence/load.ts";
import { savedFilesAt } from "../../ml/persistence/saved-files.ts";
import { Transformer } from "../../ml/stage.ts";
import type { FileContent } from "../../workspace/file-store.ts";
import { parseRecord } from "../stored-json.ts";
import { StoredVersion } from "./read-registry.ts";

const NamedVersion = v.object({ ...StoredVersion.entries, name: v.optional(v.string(), "") });

export interface Unpacked {
  model: Transformer;
  /** There when it came from a registry. */
  record?: v.InferOutput<typeof NamedVersion>;
}

/** Opens a saved model's folder, a zip of one, or a version that was downloaded. It writes nothing. */
export async function openModel(source: string | FileContent, run: Run): Promise<Unpacked> {
  const path = typeof source === "string" ? source : source.path;
  const files = await savedFilesAt(source, run);
  // A downloaded version has version.json beside the folder "model".
  const listing = (await files.list(path)).map((file) => file.path);
  const records = listing.filter((own) => {
    const inside = `${modelBeside(own)}/metadata/`;
    return /(^|\/)version\.json$/.test(own) && listing.some((other) => other.startsWith(inside));
  });
  const recordPath = records.length === 1 ? records[0] : undefined;
  const model = await readStage(recordPath ? modelBeside(recordPath) : modelFolderAt(path, files), files);
  if (!(model instanceof Transformer))
    throw new KindlingError(
      `"${path}" holds a ${model.name} that is not fitted. Fit it, and save the result.`,
    );
  if (!recordPath) return { model };
  return { model, record: parseRecord(await files.read(recordPath), NamedVersion, recordPath) };
}

function modelBeside(recordPath: string): string {
  return recordPath.replace(/[^/]*$/, "model");
}
