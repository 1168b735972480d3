import type { NotebookSave, NotebookState } from "../../workspace/browser/notebook-store.ts";
import { freePath, workspace } from "../workspace/workspace.ts";

const isConflict = (error: unknown) => (error as Error).name === "ConflictError";

/** Saves a notebook. If another tab got there first, it goes under a free name, so that both are kept. */
export async function saveOrCopy(
  path: string,
  text: string,
  save: NotebookSave,
): Promise<NotebookState & { isCopy: boolean }> {
  const bytes = new TextEncoder().encode(text);
  const asCopy = { ...save, base: null, identity: undefined };
  for (let [target, isCopy] = [path, false]; ; [target, isCopy] = [await freePath(path), true]) {
    try {
      return { ...(await workspace.saveNotebook(target, bytes, isCopy ? asCopy : save)), isCopy };
    } catch (error) {
      if (!isConflict(error)) throw error;
    }
  }
}
