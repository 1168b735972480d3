import { readDatabricksSource } from "../../notebook/databricks.ts";
import { readIpynb } from "../../notebook/ipynb/read.ts";
import { writeIpynb } from "../../notebook/ipynb/write.ts";
import { isNotebookPath } from "../../workspace/paths.ts";
import type { Picked } from "../workspace/picked-files.ts";

const HEADER_BYTES = 100;

/** Turns Databricks' source file into a notebook, and leaves any other file as it is. Throws for a notebook that could never be opened. */
export async function asNotebook(picked: Extract<Picked, { file: Blob }>): Promise<Picked> {
  const { name, file } = picked;
  if (isNotebookPath(name)) readIpynb(await file.text(), name);
  // A dump of a database may be large.
  if (!readDatabricksSource(await file.slice(0, HEADER_BYTES).text())) return picked;
  const own = name.replace(/\w+$/, "ipynb");
  return { name: own, file: new File([writeIpynb(readDatabricksSource(await file.text())!)], own) };
}
