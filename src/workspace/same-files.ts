import type { FileInfo } from "./file-store.ts";
import { isSidecarPath } from "./paths.ts";

/** Whether two listings of a folder have the same files and versions. Sidecars hold no rows, and do not count. */
export function sameFiles(first: readonly FileInfo[], second: readonly FileInfo[]): boolean {
  const versions = (files: readonly FileInfo[]) =>
    files.flatMap(({ path, version }) => (isSidecarPath(path) ? [] : `${version} ${path}`)).join("\n");
  return versions(first) === versions(second);
}
