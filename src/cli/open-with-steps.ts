import { countOf, listNames } from "../core/errors.ts";
import type { ReadOptions } from "../data/read-options.ts";
import type { Run } from "../frame/run.ts";
import { storedSteps } from "../recipe/apply-recipe.ts";
import { tableOfSheet } from "../recipe/open-table.ts";
import { filesOf, loadSource } from "../recipe/source/source.ts";
import { fileOpener, openPrepared } from "../tracking/registry/prepared-table.ts";
import { isRemotePath } from "../workspace/remote/address.ts";
import { tableLabel } from "../workspace/table-names.ts";

/** A file as the Data screen has it, with a notice of the source and the steps that this brings in. */
export async function openWithSteps(
  file: string,
  reading: ReadOptions,
  takesSteps: boolean,
  run: Run,
): ReturnType<typeof openPrepared> {
  const isUrl = isRemotePath(file);
  const ofSheet =
    reading.sheet === undefined || isUrl ? undefined : await tableOfSheet(file, reading.sheet, run);
  const name = ofSheet ?? (isUrl ? file : file.replace(/\/+$/, ""));
  const files = filesOf(name, (await loadSource(run.files, name)).source);
  if (String(files) !== name)
    run.notice(`On the Data screen, the source of "${name}" is ${listNames(files.map(tableLabel), 6)}.`);
  const steps = isUrl || !takesSteps ? [] : await storedSteps(name, run);
  if (steps.length > 0)
    run.notice(
      `Taking the ${countOf(steps.length, "step")} that "${tableLabel(name)}" has on the Data screen. Add --no-steps to leave them out.`,
    );
  const open = fileOpener(run, files, { ...reading, ...(ofSheet && { sheet: undefined }) });
  return openPrepared({ path: name, steps }, run, open);
}
