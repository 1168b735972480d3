import { countOf, KindlingError } from "../core/errors.ts";
import { FolderStore } from "../workspace/node/folder-store.ts";
import { workspaceFolder } from "./workspace-options.ts";

export interface BinOptions {
  workspace: string;
  restore?: string;
  inPlace?: boolean;
  empty?: boolean;
}

/** Lists, restores or empties the bin of a workspace on disk. Returns what to print. */
export async function useBin({ workspace, restore, inPlace, empty }: BinOptions): Promise<string> {
  const { bin } = new FolderStore(await workspaceFolder({ workspace }));
  if (restore !== undefined) return `Restored "${await bin.restore(restore, inPlace)}".`;
  if (inPlace) throw new KindlingError("--in-place goes with --restore and an item's id.");
  const items = await bin.list();
  if (items.length === 0) return "The bin is empty.";
  if (empty) return bin.erase(items).then(() => `Erased ${countOf(items.length, "item")}.`);
  const lines = items.map(({ id, path, size, deleted, wasReplaced }) =>
    [
      id,
      (wasReplaced ? "replaced" : "deleted").padEnd(8),
      `${new Date(deleted).toISOString().slice(0, 19)}Z`,
      countOf(size, "byte").padStart(19),
      path,
    ].join("  "),
  );
  return lines.join("\n");
}
