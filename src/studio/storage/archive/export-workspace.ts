import { proxy } from "comlink";
import type { Volume } from "../../../workspace/browser/volume.ts";
import type { FileInfo } from "../../../workspace/file-store.ts";
import { searchFiles } from "./archive-secrets.ts";
import { explainChange } from "./explain-change.ts";
import { FILES, MANIFEST, portableName, writeManifest } from "./manifest.ts";

/** Notebooks and records may be saved again while the zip downloads, which removes the blob that it points at. */
const OFTEN_SAVED = /\.(ipynb|json)$/i;
const MAX_COPIED_BYTES = 2 ** 24;

/** A snapshot of the workspace. The page reviews its `secrets`, and then zips its `contents`. */
export async function exportWorkspace(volume: Volume) {
  const files: (FileInfo & { content: Blob })[] = [];
  const [linked, damaged]: string[][] = [[], []];
  await volume.alone(async () => {
    for (const file of await volume.index.list("")) {
      const isCopied = OFTEN_SAVED.test(file.path) && file.size <= MAX_COPIED_BYTES;
      try {
        const blob = await volume.blob(file);
        files.push({ ...file, content: isCopied ? new Blob([await blob.arrayBuffer()]) : blob });
      } catch {
        (file.linked ? linked : damaged).push(file.path);
      }
    }
  });
  const found = await searchFiles(files).catch(explainChange);
  return proxy({
    secrets: () => found.secrets,
    /** What goes in the zip. `kept` are positions in the list of secrets, from 1. */
    contents(kept: number[]) {
      const sources = [
        { name: MANIFEST, modified: Date.now(), content: writeManifest(files) },
        ...found
          .keeping(kept)
          .map(({ path, modified, content }) => ({ name: FILES + portableName(path), modified, content })),
      ];
      return { sources, count: files.length, linked, damaged };
    },
  });
}
