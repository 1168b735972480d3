import { proxy } from "comlink";
import { KindlingError } from "../../../core/errors.ts";
import { zipBlob } from "../../../data/packing/write-zip.ts";
import { type CopyListener, type Volume, progressOf } from "../../../workspace/browser/volume.ts";
import type { FileInfo } from "../../../workspace/file-store.ts";
import { searchFiles } from "./archive-secrets.ts";
import { FILES, MANIFEST, portableName, writeManifest } from "./manifest.ts";

/** Notebooks and records may be saved again while the zip downloads, which removes the blob that it points at. */
const OFTEN_SAVED = /\.(ipynb|json)$/i;
const MAX_COPIED_BYTES = 2 ** 24;

export interface Exported {
  zip: Blob;
  count: number;
  /** Linked files, which lie outside the workspace and are not exported. */
  linked: string[];
  damaged: string[];
}

/** A snapshot of the workspace. The page reviews its `secrets`, and then calls `pack`. */
export async function exportWorkspace(volume: Volume, onProgress: CopyListener) {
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
    /** `kept` are places in the list of secrets, from 1. */
    pack: async (kept: number[]): Promise<Exported> => ({
      zip: await zipOf(found.keeping(kept), onProgress).catch(explainChange),
      count: files.length,
      linked,
      damaged,
    }),
  });
}

function zipOf(files: (FileInfo & { content: Blob })[], onProgress: CopyListener): Promise<Blob> {
  const sources = [
    { name: MANIFEST, modified: Date.now(), content: writeManifest(files) },
    ...files.map((file) => ({ ...file, name: FILES + portableName(file.path) })),
  ];
  const total = sources.reduce((sum, { content }) => sum + content.size, 0);
  return zipBlob(sources, progressOf(total, onProgress));
}

function explainChange(cause: unknown): never {
  if (!(cause instanceof DOMException)) throw cause;
  throw new KindlingError(
    "A file changed while the workspace was exported. Export it again once cells have finished.",
    { cause },
  );
}
