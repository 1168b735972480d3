import { type CellCode, newCell, newNotebook } from "../../notebook/document.ts";
import { writeIpynb } from "../../notebook/ipynb/write.ts";
import { navigate } from "../shell/routes.ts";
import { moveToBin } from "../storage/bin.ts";
import { exists, freePath, refreshFiles, workspace } from "../workspace/workspace.ts";
import { discardSession, sessionAt } from "./open-notebooks.ts";
import { saveOrCopy } from "./save-or-copy.ts";

/** Stores cells that Kindling itself wrote, so they need no trust. What was at `path` stays in its history. */
export async function storeOwnNotebook(path: string, cells: readonly CellCode[]): Promise<void> {
  await saveOrCopy(path, writeIpynb(newNotebook(cells)), { trusted: true });
  await refreshFiles();
}

/** The notebook is stored before it opens, so even an unnamed draft is there on return. */
export async function createNotebook(
  name = "Untitled",
  cells: CellCode[] = [newCell("python")],
): Promise<void> {
  const { path } = await saveOrCopy(await freePath(`${name}.ipynb`), writeIpynb(newNotebook(cells)), {
    base: null,
    trusted: true,
  });
  await refreshFiles();
  navigate("notebooks", path);
}

/** An open notebook comes from memory, which works even when it could not be saved. */
export async function downloadNotebook(path: string): Promise<void> {
  const file = sessionAt(path)?.file;
  const text =
    file && (file.dirty || file.deleted.get())
      ? writeIpynb(file.notebook.get())
      : await workspace.read(path).then((bytes) => new TextDecoder().decode(bytes));
  const { downloadIpynb } = await import("../share/share-notebook.ts");
  await downloadIpynb(path, text);
}

export async function deleteNotebook(path: string): Promise<void> {
  navigate("notebooks");
  await discardSession(path);
  if (await exists(path)) await moveToBin(path);
}
