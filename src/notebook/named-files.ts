// Which of the workspace's files a cell names, so that its outputs turn stale when one of them changes.
import type { FileInfo } from "../workspace/file-store.ts";
import type { Cell, LastRun, Notebook } from "./document.ts";
import { hashOf } from "./staleness.ts";

/** For each file and folder, a hash of what it holds. Unlike a file's version, it is the same after export and import. */
export type Stamps = ReadonlyMap<string, string>;

const stampsByListing = new WeakMap<readonly FileInfo[], Stamps>();

export function stampsOf(files: readonly FileInfo[]): Stamps {
  let stamps = stampsByListing.get(files);
  if (!stamps) {
    const inside = new Map<string, string>();
    for (const { path, size, modified } of files) {
      // Notebooks change as they run, and the hidden files beside a table are not its data.
      if (/\.ipynb$|(^|\/)\./i.test(path)) continue;
      for (const { index } of `${path}/`.matchAll(/\//g)) {
        const place = path.slice(0, index);
        inside.set(place, `${inside.get(place) ?? ""}${path.slice(index)} ${size} ${modified}\n`);
      }
    }
    stampsByListing.set(files, (stamps = inside));
  }
  return stamps;
}

/** The quoted texts that are a file or a folder. A glob stands for the folder that it searches. */
function namedPaths(source: string, stamps: Stamps): string[] {
  const quoted = Array.from(source.matchAll(/(?<=(["'`]))[^"'`\n]+(?=\1)/g), ([text]) =>
    text.replace(/^\.\//, "").replace(/\/[^/]*[*?[{].*|\/$/, ""),
  );
  return [...new Set(quoted)].filter((path) => stamps.has(path));
}

/** The cell's last run, with the files that it names as they are now. */
export function stampedRun({ source }: Cell, run: LastRun, stamps: Stamps): LastRun {
  const paths = run.files?.map(([path]) => path) ?? namedPaths(source, stamps);
  const files = paths.map((path): [string, string] => [path, hashOf(stamps.get(path) ?? "")]);
  return String(files) === String(run.files ?? []) ? run : { ...run, files };
}

/** A file that is missing is no change: a notebook is often opened without its data. */
export function hasChangedFiles({ lastRun }: Cell, stamps: Stamps): boolean {
  return (
    lastRun?.files?.some(([path, hash]) => stamps.has(path) && hashOf(stamps.get(path)!) !== hash) ?? false
  );
}

/** For showing and exporting. It is not stored, since every tab would then save the notebook when a file changes. */
export function withFileMarks(notebook: Notebook, files: readonly FileInfo[] = []): Notebook {
  const cells = notebook.cells.map((cell) =>
    cell.lastRun?.files && hasChangedFiles(cell, stampsOf(files))
      ? { ...cell, lastRun: { ...cell.lastRun, filesChanged: true } }
      : cell,
  );
  return { ...notebook, cells };
}
