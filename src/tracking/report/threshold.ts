import { mirrored, type Decision } from "../decisions/decision.ts";
import { runPath } from "../paths.ts";
import { jsonBytes, type RecordFiles } from "../stored-json.ts";

/** Replaces the run's threshold note. It has format 2, since the first release would silently ignore it. */
export async function storeThreshold(files: RecordFiles, id: string, threshold: number): Promise<void> {
  await files.write(runPath(id, "notes", "threshold.json"), jsonBytes({ threshold }, 2));
}

/** Replaces the run's costs. Of two classes, its model takes the decision's threshold too. */
export async function storeDecision(
  files: RecordFiles,
  id: string,
  decision: Decision,
  classes: readonly string[],
): Promise<void> {
  if (classes.length === 2)
    await storeThreshold(files, id, mirrored(decision.threshold, decision.className, classes));
  await files.write(runPath(id, "notes", "decision.json"), jsonBytes({ decision }));
}
