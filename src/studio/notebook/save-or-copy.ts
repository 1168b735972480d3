import type { NotebookSave } from "../../workspace/browser/notebook-store.ts";
import { freePath, workspace } from "../workspace/workspace.ts";

const isConflict = (error: unknown) => (error as Error).name === "ConflictError";

/** Saves a notebook. If another tab got there first, it goes under a free name, so that both are kept. */
export async function saveOrCopy(
  path: string,
  text: string,
  save: NotebookSave,
): Promise<{ path: string; version: string }> {
  const bytes = new TextEncoder().encode(text);
  for (let [target, base] = [path, save.base]; ; [target, base] = [await freePath(path), null]) {
    try {
      return { path: target, version: await workspace.saveNotebook(target, bytes, { ...save, base }) };
    } catch (error) {
      if (!isConflict(error)) throw error;
    }
  }
}
