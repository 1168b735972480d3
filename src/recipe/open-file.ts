import type { FileOptions } from "../data/read-options.ts";
import type { FileReading, ReadChoices } from "../data/reading.ts";
import { DataFrame } from "../frame/data-frame.ts";
import { openSource } from "../frame/io/open-source.ts";
import { withVectorsRestored } from "../frame/io/stored-vectors.ts";
import { asRead } from "../frame/plan/layout.ts";
import { scan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { partsOfTable } from "../workspace/table-names.ts";

export interface OpenedFile {
  frame: DataFrame;
  reading: FileReading;
}

export interface Opening {
  options?: FileOptions;
  /** These stand in for the choices that are kept with the file. */
  choices?: ReadChoices;
}

/** Opens one file, folder or sheet as it is, whatever source and steps its table has. */
export type OpenFile = (name: string, opening?: Opening) => Promise<OpenedFile>;

/** What `spark.read.load` gives, with how it was read. Its notices are in `reading`, and are not shown. */
export async function openFileIn(
  run: Run,
  name: string,
  { options, choices }: Opening = {},
): Promise<OpenedFile> {
  const { path, sheet } = partsOfTable(name);
  const given = Object.fromEntries(
    Object.entries({ ...options, sheet: options?.sheet ?? sheet }).filter(([, value]) => value !== undefined),
  );
  const notices: string[] = [];
  const access = run.withNotices((text) => void notices.push(text));
  const { source, detected, chosen } = await openSource([path], undefined, given, access, undefined, choices);
  const frame = new DataFrame(
    asRead(await withVectorsRestored(scan(source), run), { format: detected.format, paths: [path] }),
  );
  return { frame, reading: { ...detected, chosen: { ...chosen, ...given }, notices } };
}
