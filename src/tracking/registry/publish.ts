// Adding versions to the registry, and taking their files out.
import { KindlingError } from "../../core/errors.ts";
import type { Run } from "../../frame/run.ts";
import { StageWriter } from "../../ml/persistence/save.ts";
import { Transformer } from "../../ml/stage.ts";
import type { FileContent, FileStore } from "../../workspace/file-store.ts";
import { newId, REGISTRY_FOLDER, registryPath } from "../paths.ts";
import { bySubfolder, jsonBytes } from "../stored-json.ts";
import { nextVersion, StoredVersion, type ModelVersion } from "./read-registry.ts";

export async function filesOfModel(model: Transformer, run: Run): Promise<FileContent[]> {
  const files: FileContent[] = [];
  await model.writeTo(new StageWriter(run, files));
  return files;
}

/** Publishes atomically by renaming a draft. If another tab took the number first, the next one is tried. */
export async function publish(
  files: FileStore,
  name: string,
  record: StoredVersion,
  model: FileContent[],
): Promise<number> {
  const names = bySubfolder(await files.list(REGISTRY_FOLDER), REGISTRY_FOLDER).keys();
  const twin = [...names].find((other) => other !== name && other.toLowerCase() === name.toLowerCase());
  if (twin)
    throw new KindlingError(
      `"${twin}" is registered already, and differs only in case. Use that name, or another.`,
    );
  const draft = registryPath(name, `draft-${newId()}`);
  const inside = model.map(({ path, bytes }) => ({ path: `model/${path}`, bytes }));
  await files.writeFolder(draft, [...inside, { path: "version.json", bytes: jsonBytes(record) }]);
  try {
    for (;;) {
      const version = await nextVersion(files, name);
      try {
        await files.move(draft, registryPath(name, version));
        return version;
      } catch (error) {
        if ((await files.list(registryPath(name, version))).length === 0) throw error;
      }
    }
  } finally {
    await files.remove(draft);
  }
}

/** Its folder `model` is an ordinary saved model. */
export async function filesOfVersion(
  files: FileStore,
  record: ModelVersion,
): Promise<Record<string, Uint8Array>> {
  const folder = registryPath(record.name, record.version, "");
  const entries: Record<string, Uint8Array> = { "version.json": jsonBytes(record) };
  for (const { path } of await files.list(`${folder}model`))
    entries[path.slice(folder.length)] = await files.read(path);
  return entries;
}
