// The folders of stages that hold Python. Python writes them a piece at a time, so what they replace is set aside until they are whole.
import { action } from "../../../frame/boundary.ts";
import { partName, requireReplaceable, successMarker } from "../../../data/write-parts.ts";
import type { Params } from "../../../ml/params.ts";
import { modelFolderAt, readMetadata as metadataIn } from "../../../ml/persistence/load.ts";
import { pmmlOf } from "../../../ml/persistence/pmml.ts";
import { isReplacing } from "../../../ml/persistence/save.ts";
import { savedFilesAt } from "../../../ml/persistence/saved-files.ts";
import { joinPath } from "../../../workspace/paths.ts";

const textPart = (text: string) => [
  { path: partName(0, ""), bytes: new TextEncoder().encode(text) },
  successMarker(""),
];

export function readMetadata(path: string): Promise<string> {
  return action("load", undefined, async (run) => {
    const files = await savedFilesAt(path, run);
    return metadataIn(modelFolderAt(path, files), files);
  });
}

export function writeMetadata(path: string, json: string): Promise<void> {
  return action("save", undefined, (run) =>
    run.files.writeFolder(joinPath(path, "metadata"), textPart(`${json}\n`)),
  );
}

/** Frees the path. Gives where its earlier content now is, if it had any. */
export function setAside(path: string, overwrite: boolean): Promise<string | undefined> {
  return action("save", undefined, async (run) => {
    if (!(await isReplacing(path, overwrite, run))) return undefined;
    // A user's writer may add files of any name to a stage's folder.
    const isStage = (await run.files.list(joinPath(path, "metadata"))).some((file) =>
      /\/part-[^/]*$/.test(file.path),
    );
    if (!isStage) await requireReplaceable(run.files, path);
    const aside = `${path.replace(/\/+$/, "")}.replaced-${crypto.randomUUID().slice(0, 8)}`;
    await run.files.move(path, aside);
    return aside;
  });
}

export function putBack(path: string, aside: string | null): Promise<void> {
  return action("save", undefined, async ({ files }) => {
    await files.remove(path);
    if (aside) await files.move(aside, path);
  });
}

export async function discard(aside: string | null): Promise<void> {
  if (aside) await action("save", undefined, ({ files }) => files.remove(aside));
}

export function savePmml(model: Params, path: string, overwrite: boolean): Promise<void> {
  const files = textPart(pmmlOf(model));
  return action("save", `Saving ${path}`, async (run) => {
    if (await isReplacing(path, overwrite, run)) await requireReplaceable(run.files, path);
    await run.files.writeFolder(path, files);
  });
}
