import { KindlingError } from "../core/errors.ts";

// The names start with "_", so that no folder or glob that is read as data takes these files in.
export const RUNS_FOLDER = "_experiments";
export const REGISTRY_FOLDER = "_registry";
export const WAREHOUSE_FOLDER = "spark-warehouse";

/** The one spelling of a path inside the workspace. A path that climbs out of it is refused. */
export function normalizePath(path: string): string {
  const parts: string[] = [];
  for (const part of path.split("/")) {
    if (part === "" || part === ".") continue;
    if (part !== "..") parts.push(part);
    else if (parts.pop() === undefined) {
      throw new KindlingError(`"${path}" leads out of the workspace. Use a path inside it, without "..".`);
    }
  }
  return parts.join("/");
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

export function joinPath(folder: string, name: string): string {
  return folder === "" || folder.endsWith("/") ? folder + name : `${folder}/${name}`;
}

/** The hidden file beside a file or folder that remembers how to read it. */
export function choicesPath(path: string): string {
  return path.replace(/([^/]*)\/*$/, ".$1.read.json");
}

const SIDECAR = /(^|\/)\.([^/]+)\.\w+\.json$/;

/** A sidecar is a hidden `.<name>.<kind>.json` that belongs to the file or folder `<name>` beside it. */
export function isSidecarPath(path: string): boolean {
  return SIDECAR.test(path);
}

/** The file or folder that a sidecar belongs to. Any other path is its own. */
export function ownerOf(path: string): string {
  return path.replace(SIDECAR, "$1$2");
}

/** How the paths of the sidecars of `path` start. */
export function sidecarPrefix(path: string): string {
  return path.replace(/[^/]*$/, ".$&.");
}

/** Where `path`, which is at or below `from` or a sidecar of it, lies once that is named `to`. */
export function movedPath(path: string, from: string, to: string): string {
  const [before, after] = `${path}/`.startsWith(`${from}/`)
    ? [from, to]
    : [sidecarPrefix(from), sidecarPrefix(to)];
  return after + path.slice(before.length);
}

/** Files that tools leave beside data, such as `_SUCCESS` and `__MACOSX/x`. A partition's folder is not one. */
export function isHiddenPath(path: string): boolean {
  return path.split("/").some((part) => /^[_.]./.test(part) && !part.includes("="));
}

/** One of the files that Spark writes for a table. */
export function isPartFile(path: string): boolean {
  return /(^|\/)part-\d[^/]*$/.test(path);
}

export function isNotebookPath(path: string): boolean {
  return /\.ipynb$/i.test(path);
}

export const REPORT_EXTENSION = ".report.json";

export function isReportPath(path: string): boolean {
  return path.endsWith(REPORT_EXTENSION) && !isSidecarPath(path);
}

/** What the user writes in the studio. It has a history, and never leaves but through the bin. */
export function isDocumentPath(path: string): boolean {
  return isNotebookPath(path) || isReportPath(path);
}

/** "name 2.ext" for "name.ext". */
export function numberedPath(path: string, copy: number): string {
  return path.replace(/(\.report\.json|\.[^./]+)?$/, (extension) => ` ${copy}${extension}`);
}
