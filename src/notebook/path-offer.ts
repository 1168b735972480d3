// A notebook from elsewhere names its files by another machine's paths, such as /content/trips.csv.
import type { Cell } from "./document.ts";
import type { ErrorOutput } from "./outputs.ts";

const IS_MISSING = /FileNotFoundError|PATH_NOT_FOUND|not exist|no such file|no (data )?file|has no "/i;
const QUOTED = /(?<=(["'`]))[^"'`\n]+(?=\1)/g;

export interface PathOffer {
  /** The cell that has the path, which may be above the one that failed. */
  cell: Cell;
  written: string;
  /** The workspace's file or folder of the same name. */
  path: string;
  /** The cell's code with that path. */
  source: string;
}

const nameOf = (path: string) => path.split(/[/\\]/).findLast(Boolean) ?? "";

/** Whether the error is about a file that the cells name, and that the workspace has under no path. */
export function lacksFile(cells: readonly Cell[], error: ErrorOutput, files: readonly string[]): boolean {
  if (!IS_MISSING.test(`${error.name} ${error.message}`)) return false;
  const known = new Set(files.flatMap((file) => file.toLowerCase().split("/")));
  return cells
    .flatMap(({ language, source }) => (language === "markdown" ? [] : (source.match(QUOTED) ?? [])))
    .map(nameOf)
    .some((name) => /\w\.\w+$/.test(name) && error.message.includes(name) && !known.has(name.toLowerCase()));
}

/** `cells` end with the one that failed. `files` are the workspace's paths. */
export function pathOffer(
  cells: readonly Cell[],
  error: ErrorOutput,
  files: readonly string[],
): PathOffer | undefined {
  if (!IS_MISSING.test(`${error.name} ${error.message}`)) return undefined;
  const places = new Set(
    files.flatMap((file) => Array.from(`${file}/`.matchAll(/\//g), ({ index }) => file.slice(0, index))),
  );
  // Python's errors name one themselves, if it was there when the cell ran.
  const named = (path: string) => Number(error.message.includes(`The workspace has "${path}"`));
  const bestFirst = [...places].toSorted((a, b) => named(b) - named(a) || a.length - b.length);
  for (const cell of cells.toReversed()) {
    if (cell.language === "markdown") continue;
    for (const written of cell.source.match(QUOTED) ?? []) {
      const name = nameOf(written);
      if (places.has(written.replace(/^\.\/|\/$/g, "")) || !error.message.includes(name)) continue;
      // A name that is no part of the missing path may still be a word of the message.
      if (!/[/\\.]/.test(written)) continue;
      const path = bestFirst.find(
        (place) => nameOf(place).toLowerCase() === name.toLowerCase() && !/["'`\\{}]/.test(place),
      );
      if (!path) continue;
      const source = cell.source.replace(QUOTED, (text) => (text === written ? path : text));
      return { cell, written, path, source };
    }
  }
  return undefined;
}
