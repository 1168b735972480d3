import { readFile } from "node:fs/promises";
import { extname, resolve } from "node:path";
import { KindlingError } from "../core/errors.ts";
import { readDatabricksSource } from "../notebook/databricks.ts";
import { type Notebook, newNotebook } from "../notebook/document.ts";
import { readIpynb } from "../notebook/ipynb/read.ts";
import { FolderStore } from "../workspace/node/folder-store.ts";
import { workspaceFolder, type WorkspaceOptions } from "./workspace-options.ts";

const EXTENSIONS = [".py", ".ts", ".mts", ".js", ".mjs", ".sql", ".ipynb"];

/** A script is read as a notebook of one cell. */
export async function readNotebookFile(path: string): Promise<Notebook> {
  const extension = extname(path).toLowerCase();
  if (!EXTENSIONS.includes(extension)) {
    throw new KindlingError(`Cannot run "${path}". Give a .py, .ts or .sql file, or an .ipynb notebook.`);
  }
  const text = await readText(path);
  if (extension === ".ipynb") return readIpynb(text, path);
  const language = extension === ".sql" ? "sql" : extension === ".py" ? "python" : "typescript";
  return (
    (language !== "typescript" && readDatabricksSource(text)) || newNotebook([{ language, source: text }])
  );
}

/** A `.py` file, unless it is a notebook from Databricks. */
export async function isPythonScript(path: string): Promise<boolean> {
  return extname(path).toLowerCase() === ".py" && !readDatabricksSource(await readText(path));
}

function readText(path: string): Promise<string> {
  return readFile(path, "utf8").catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === "ENOENT" ? "there is no such file" : error.message;
    throw new KindlingError(`Cannot read "${path}": ${cause}.`);
  });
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
