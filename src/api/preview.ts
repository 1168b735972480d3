import { openSource } from "../frame/io/open-source.ts";
import type { FileReading } from "../data/reading.ts";
import { action } from "../frame/boundary.ts";
import { DataFrame } from "../frame/data-frame.ts";
import { withVectorsRestored } from "../frame/io/stored-vectors.ts";
import { scan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";

export interface OpenedFile {
  frame: DataFrame;
  reading: FileReading;
}

/** What `spark.read.load(path)` gives, with how it was read. Its notices are in `reading`, and are not shown. */
export function openFile(path: string): Promise<OpenedFile> {
  return action("openFile", `Opening ${path}`, (run) => openFileIn(run, path));
}

/** `openFile`, within an existing run. */
export async function openFileIn(run: Run, path: string): Promise<OpenedFile> {
  const notices: string[] = [];
  const access = run.withNotices((text) => void notices.push(text));
  const { source, detected, chosen } = await openSource([path], undefined, {}, access);
  const frame = new DataFrame(await withVectorsRestored(scan(source), run));
  return { frame, reading: { ...detected, chosen, notices } };
}
