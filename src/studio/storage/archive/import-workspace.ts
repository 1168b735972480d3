import { KindlingError } from "../../../core/errors.ts";
import { isTrackingPath } from "../../../tracking/paths.ts";
import type { IndexedFile } from "../../../workspace/browser/file-index.ts";
import { type CopyListener, type Volume, binItem } from "../../../workspace/browser/volume.ts";
import { isSidecarPath, ownerOf as ownerOfSidecar } from "../../../workspace/paths.ts";
import { entriesOf } from "../../workspace/entries.ts";
import { type ArchiveSource, readArchive } from "./read-archive.ts";

/** Gets the names that both workspaces have, and says whether the archive's replace them. */
export type ClashListener = (names: string[]) => Promise<boolean>;

/** Names the notebook, file, folder, model or run that each path is part of. Those are kept or replaced whole, never mixed. */
function ownersOf(paths: string[]): (path: string) => string {
  const entries = entriesOf([...new Set(paths)].map((path) => ({ path, size: 0, modified: 0, version: "" })));
  const owners = new Map(
    entries.flatMap((entry) => entry.files.map(({ path }) => [path, entry.path] as const)),
  );
  return (path) => {
    if (isTrackingPath(path)) return path.split("/", 2).join("/");
    if (isSidecarPath(path)) return ownerOfSidecar(path);
    return owners.get(path) ?? path;
  };
}

function refuseFilesAsFolders(paths: string[]): void {
  const all = new Set(paths);
  for (const path of paths) {
    for (let end = path.indexOf("/"); end > 0; end = path.indexOf("/", end + 1)) {
      if (all.has(path.slice(0, end)))
        throw new KindlingError(
          `"${path.slice(0, end)}" would be both a file and a folder. Rename or delete yours, and import again.`,
        );
    }
  }
}

/** Adds all of an archive's files in one step, or none. What they replace goes to the bin. */
export async function importWorkspace(
  volume: Volume,
  source: ArchiveSource,
  shouldReplace: ClashListener,
  onProgress: CopyListener,
) {
  const archive = await readArchive(source);
  const here = await volume.index.list("");
  const ownerOf = ownersOf([...here, ...archive.files].map(({ path }) => path));
  const taken = new Set(here.map(({ path }) => ownerOf(path)));
  const clashes = [...new Set(archive.files.map(({ path }) => ownerOf(path)))].filter((name) =>
    taken.has(name),
  );
  const isReplacing = clashes.length === 0 || (await shouldReplace(clashes));
  const files = archive.files.filter(({ path }) => isReplacing || !taken.has(ownerOf(path)));

  const plan = async (stored: IndexedFile[]) => {
    const arriving = new Set(files.map(({ path }) => ownerOf(path)));
    const current = await volume.index.list("");
    const replaced = new Map<string, IndexedFile[]>();
    for (const file of current) {
      const owner = ownerOf(file.path);
      if (arriving.has(owner)) replaced.set(owner, [...(replaced.get(owner) ?? []), file]);
    }
    refuseFilesAsFolders(
      [...current.filter(({ path }) => !arriving.has(ownerOf(path))), ...files].map(({ path }) => path),
    );
    return {
      removed: [...replaced.values()].flat(),
      binned: [...replaced].map(([owner, old]) => binItem(owner, old)),
      added: stored.map((file, at) => ({ ...file, modified: files[at].modified })),
    };
  };
  await volume.write(source.name, files, plan, onProgress);
  return { count: files.length, missing: archive.missing };
}
