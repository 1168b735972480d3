import { KindlingError } from "../../core/errors.ts";
import { type Cell, newNotebook } from "../../notebook/document.ts";
import { writeIpynb } from "../../notebook/ipynb/write.ts";
import { cellsOfScript } from "../../notebook/script.ts";
import { navigate } from "../shell/routes.ts";
import { formatBytes } from "../ui/format.ts";
import { freePath, refreshFiles, workspace } from "../workspace/workspace.ts";
import { saveOrCopy } from "./save-or-copy.ts";

const MOST_BYTES = 2e6;

export async function scriptCells(path: string): Promise<Cell[]> {
  const file = await workspace.blob(path);
  if (file.size > MOST_BYTES)
    throw new KindlingError(
      `"${path}" takes ${formatBytes(file.size)}, which is too much for a notebook. Split it into smaller files.`,
    );
  return cellsOfScript(await file.text(), /\.sql$/i.test(path) ? "sql" : "python");
}

/** The script stays as it is. The notebook is someone else's code, so it asks for trust. */
export async function importScript(path: string, cells: Cell[]): Promise<void> {
  const free = await freePath(path.replace(/\w+$/, "ipynb"));
  const saved = await saveOrCopy(free, writeIpynb({ ...newNotebook(cells), language: "python" }), {
    base: null,
  });
  await refreshFiles();
  navigate("notebooks", saved.path);
}
