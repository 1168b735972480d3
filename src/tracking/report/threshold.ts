import { runPath } from "../paths.ts";
import { jsonBytes, type RecordFiles } from "../stored-json.ts";

/** One note that each change replaces. It has format 2, since the first release would predict without it. */
export async function storeThreshold(files: RecordFiles, id: string, threshold: number): Promise<void> {
  await files.write(runPath(id, "notes", "threshold.json"), jsonBytes({ threshold }, 2));
}
