import type { Notebook } from "../../notebook/document.ts";
import { writeIpynb } from "../../notebook/ipynb/write.ts";
import type { NotebookSave } from "../../workspace/browser/notebook-store.ts";
import { preferences } from "../ui/preferences.ts";
import { toast } from "../ui/toasts.tsx";
import { saveOrCopy } from "./save-or-copy.ts";

/** The number is the format's version. Copies under any other are left alone. */
const KEY = "rescue-1:";

/** A save that a closing page could not finish. */
interface RescueCopy extends NotebookSave {
  path: string;
  text: string;
}

/** Keeps edits that were not stored yet in localStorage, without outputs if those do not fit. */
export function keepRescueCopy(
  path: string,
  notebook: Notebook,
  save: NotebookSave & { writer: string },
): void {
  const keep = (kept: Notebook) =>
    preferences.set(
      KEY + save.writer,
      JSON.stringify({ ...save, path, text: writeIpynb(kept) } satisfies RescueCopy),
    );
  if (!keep(notebook)) keep({ ...notebook, cells: notebook.cells.map((cell) => ({ ...cell, outputs: [] })) });
}

export function dropRescueCopy(writer: string): void {
  preferences.set(KEY + writer, null);
}

/** Finishes the saves of pages that closed. Like any save, it never replaces work that another tab stored. */
export async function recoverRescueCopies(): Promise<void> {
  if (preferences.keys(KEY).length === 0) return;
  await navigator.locks.request("kindling-rescue", async () => {
    for (const key of preferences.keys(KEY)) await recover(key).catch(() => {});
  });
}

async function recover(key: string): Promise<void> {
  const { path, text, ...save }: RescueCopy = JSON.parse(preferences.get(key)!);
  try {
    const saved = await saveOrCopy(path, text, save);
    preferences.set(key, null);
    if (saved.isInBin)
      toast({ text: `"${path}" was deleted, so the last edits to it are in the bin.`, problem: true });
    if (saved.isCopy)
      toast({ text: `Edits from a tab that was closed are kept as "${saved.path}".`, problem: true });
  } catch {
    toast({ text: `The last edits to "${path}" cannot be restored until there is room.`, problem: true });
  }
}
