import { runPath } from "../paths.ts";
import { jsonBytes, type RecordFiles } from "../stored-json.ts";

/** Replaces the run's threshold note. It has format 2, since the first release would silently ignore it. */
export async function storeThreshold(files: RecordFiles, id: string, threshold: number): Promise<void> {
  await files.write(runPath(id, "notes", "threshold.json"), jsonBytes({ threshold }, 2));
}
