import * as v from "valibot";
import { KindlingError } from "../../../core/errors.ts";
import type { FileInfo } from "../../../workspace/file-store.ts";

/** An export or a backup is this list, and beside it a folder of the files themselves. */
export const MANIFEST = "kindling-workspace.json";
export const FILES = "workspace/";
const FORMAT_VERSION = 1;

const Manifest = v.object({
  version: v.literal(FORMAT_VERSION),
  files: v.array(v.object({ path: v.string(), name: v.string(), modified: v.number() })),
});

/** The path without the characters that some disks refuse. */
export function portableName(path: string): string {
  return path.replace(
    // oxlint-disable-next-line no-control-regex -- those are among them
    /[\\<>:"|?*\x00-\x1f]|[. ](?=\/|$)/g,
    (one) => `%${one.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

export function writeManifest(files: Pick<FileInfo, "path" | "modified">[]): Blob {
  const listed = files.map(({ path, modified }) => ({ path, name: portableName(path), modified }));
  return new Blob([JSON.stringify({ version: FORMAT_VERSION, files: listed }, null, 1)]);
}

export function readManifest(text: string, source: string): v.InferOutput<typeof Manifest> {
  let json: { version?: number } | undefined;
  try {
    json = JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch {
    // The schema check below reports it.
  }
  if (Number(json?.version) > FORMAT_VERSION)
    throw new KindlingError(
      `"${source}" comes from a newer version of Kindling. Update Kindling to import it; nothing has been changed.`,
    );
  const parsed = v.safeParse(Manifest, json);
  if (!parsed.success)
    throw new KindlingError(`The ${MANIFEST} in "${source}" is damaged. Export the workspace again.`);
  return parsed.output;
}
