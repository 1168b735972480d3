import { readFile } from "node:fs/promises";
import { extname, resolve } from "node:path";
import { KindlingError } from "../core/errors.ts";
import { type Notebook, newNotebook } from "../notebook/document.ts";
import { readIpynb } from "../notebook/ipynb/read.ts";
import { FolderStore } from "../workspace/node/folder-store.ts";
import { workspaceFolder, type WorkspaceOptions } from "./workspace-options.ts";

const SCRIPT_EXTENSIONS = [".ts", ".mts", ".js", ".mjs"];

/** A script is read as a notebook of one cell. */
export async function readNotebookFile(path: string): Promise<Notebook> {
  const extension = extname(path).toLowerCase();
  if (![...SCRIPT_EXTENSIONS, ".sql", ".ipynb"].includes(extension)) {
    throw new KindlingError(`Cannot run "${path}". Give a .ts or .sql file, or an .ipynb notebook.`);
  }
  const text = await readFile(path, "utf8").catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === "ENOENT" ? "there is no such file" : error.message;
    throw new KindlingError(`Cannot read "${path}": ${cause}.`);
  });
  if (extension === ".ipynb") return readIpynb(text, path);
  return newNotebook([{ language: extension === ".sql" ? "sql" : "typescript", source: text }]);
}

/** Writes a file that a flag names, whole or not at all. What had its name goes to the workspace's bin. */
export async function writeWhole(
  path: string,
  content: string | Uint8Array,
  options: WorkspaceOptions,
): Promise<void> {
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  await new FolderStore(await workspaceFolder(options)).write(resolve(path), bytes);
}
