// The page's way to read and change a table's source.
import { countOf } from "../../../core/errors.ts";
import { taskQueue } from "../../../core/task-queue.ts";
import {
  filesOf,
  loadSource,
  saveSource,
  type Source,
  type SourceHistory,
  sourcePath,
  OWN_FILE,
} from "../../../recipe/source/source.ts";
import type { Move } from "../../../workspace/browser/changes.ts";
import { ownerOf } from "../../../workspace/paths.ts";
import { fileOfTable, sheetTableOf, tableLabel } from "../../../workspace/table-names.ts";
import { useStore } from "../../ui/store.ts";
import { type Loaded, useLoaded } from "../../ui/use-loaded.ts";
import { setSaveState } from "../../workspace/save-states.ts";
import { refreshFiles, workspace, workspaceFiles } from "../../workspace/workspace.ts";

/** Renames must be followed in the order in which they happened. */
const inOrder = taskQueue();
const UNCHANGED = { value: { source: OWN_FILE, earlier: [] } };

export function useSource(table: string): Loaded<SourceHistory> {
  const place = sourcePath(table);
  const version = useStore(workspaceFiles).value?.find(({ path }) => path === place)?.version;
  const loaded = useLoaded<SourceHistory>(() => loadSource(workspace, table), [table, version]);
  return version === undefined ? UNCHANGED : loaded;
}

/** Undefined for a table that reads only its own file. */
export function describeSource(table: string, source = OWN_FILE): string | undefined {
  const files = filesOf(table, source);
  if (files.length > 1) return `Reads ${countOf(files.length, "file")}`;
  return files[0] === table ? undefined : `Now reads ${tableLabel(files[0])}`;
}

const isAt = (name: string, path: string) => `${fileOfTable(name)}/`.startsWith(`${path}/`);

/** The tables whose source has this file or folder, other than as their own file. */
export async function readersOf(path: string): Promise<string[]> {
  const readers: string[] = [];
  for (const { path: sidecar } of await workspace.list("")) {
    const table = sheetTableOf(sidecar) ?? ownerOf(sidecar);
    if (sidecar !== sourcePath(table)) continue;
    const { source = OWN_FILE } = (await loadSource(workspace, table).catch(() => undefined)) ?? {};
    if (source.files.some(({ name }) => name !== undefined && isAt(name, path))) readers.push(table);
  }
  return readers;
}

export function followMove({ from, to }: Move): Promise<void> {
  const moved = (source: Source): Source => ({
    ...source,
    files: source.files.map((file) =>
      file.name !== undefined && isAt(file.name, from)
        ? { ...file, name: to + file.name.slice(from.length) }
        : file,
    ),
  });
  return inOrder(async () => {
    for (const table of await readersOf(from))
      await editSource(table, ({ source, earlier }) => ({
        source: moved(source),
        earlier: earlier.map(moved),
      }));
  });
}

/** `edit` is given what is stored now, also by another tab. If it gives nothing, nothing is written. */
export async function editSource(
  table: string,
  edit: (stored: SourceHistory) => SourceHistory | undefined,
): Promise<void> {
  setSaveState(edit, {});
  try {
    await navigator.locks.request(`source ${table}`, async () => {
      const edited = edit(await loadSource(workspace, table));
      if (!edited) return;
      await saveSource(workspace, table, edited);
      await refreshFiles();
    });
  } finally {
    setSaveState(edit, "saved");
  }
}

/** A change that can be undone. */
export function changeSource(table: string, change: (source: Source) => Source): Promise<void> {
  return editSource(table, ({ source, earlier }) => ({
    source: change(source),
    earlier: [...earlier, source],
  }));
}

export function undoSource(table: string): Promise<void> {
  return editSource(table, ({ earlier }) =>
    earlier.length > 0 ? { source: earlier.at(-1)!, earlier: earlier.slice(0, -1) } : undefined,
  );
}
