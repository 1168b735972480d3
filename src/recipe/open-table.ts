// Opens a table by its name, for the screens and the command line alike.
import { KindlingError } from "../core/errors.ts";
import { SharedLoads } from "../core/shared-loads.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import type { Run } from "../frame/run.ts";
import { fileOfTable, sheetTable, sidecarPath, tableLabel } from "../workspace/table-names.ts";
import { applySteps, storedSteps } from "./apply-recipe.ts";
import { type OpenedFile, type OpenFile, openFileIn } from "./open-file.ts";
import type { Columns } from "./spark-text.ts";
import { orUndefined } from "./source/read-like.ts";
import { sourceOfFiles } from "./source/plan-source.ts";

export interface OpenedTable {
  /** The same object until a file, the source or a step changes. */
  frame: DataFrame;
  columns: Columns;
  /** The files that the rows come from. */
  files: string[];
  /** What reading the files and taking the steps skipped, guessed or lost. */
  notices: string[];
}

const openFiles = new WeakMap<Run["session"], SharedLoads<OpenedFile>>();

/** Opens each file once in a session, and again when it or the choices for reading it change. */
export function sessionOpener(run: Run): OpenFile {
  const { session, files } = run;
  const loads = openFiles.get(session) ?? openFiles.set(session, new SharedLoads()).get(session)!;
  return async (name, opening = {}) => {
    const path = fileOfTable(name);
    const choices = [...new Set([name, path])].map((own) => files.stat(sidecarPath(own, "read")));
    const version = JSON.stringify(await Promise.all([files.list(path), ...choices]));
    return loads.get(JSON.stringify([name, opening]), () => openFileIn(run, name, opening), version);
  };
}

export function forgetOpenFiles({ session }: Run): void {
  openFiles.delete(session);
}

/** The table that a workbook's sheet is: its main sheet goes by the file's own name. */
export async function tableOfSheet(path: string, sheet: string, run: Run): Promise<string | undefined> {
  const name = sheetTable(path, sheet);
  const main = name && (await openFileIn(run, path).catch(orUndefined));
  return main && main.reading.sheet === sheet ? path : name;
}

/** A table as the Data screen shows it. `files` are read in place of its source, and nothing is stored. */
export async function openTable(
  name: string,
  run: Run,
  { files }: { files?: readonly string[] } = {},
): Promise<OpenedTable> {
  const other = files && (await sourceOfFiles(name, files, sessionOpener(run), run));
  const [steps, open] = [await storedSteps(name, run), other?.open ?? sessionOpener(run)];
  const { snapshot, failure } = await applySteps(name, steps, open, run, { source: other?.source });
  if (failure !== undefined)
    throw new KindlingError(
      `Step ${snapshot.taken.length + 1} of "${tableLabel(name)}" cannot be taken: ${failure} Mend it on the Data screen.`,
    );
  const { frame, columns, source } = snapshot;
  const notices = [
    ...source.files.flatMap((file) => file.notices),
    ...source.warnings,
    ...snapshot.notices.flatMap((texts, at) => texts.map((text) => `Step ${at + 1}: ${text}`)),
  ];
  return { frame, columns, files: source.files.map(({ label }) => label), notices: [...new Set(notices)] };
}
