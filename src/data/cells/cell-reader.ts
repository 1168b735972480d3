import { openDeclaredCells } from "../declared/declared-source.ts";
import type { Input } from "../input.ts";
import type { OpenFiles } from "../open-files.ts";
import type { TableSettings } from "../read-options.ts";
import type { DataAccess } from "../source.ts";
import type { CellFile } from "./cell-file.ts";
import { openCells } from "./cell-source.ts";

/** The reader of a format whose rows are cells of text, given the way to open one file. */
export function cellReader(
  open: (input: Input, settings: TableSettings, access: DataAccess) => Promise<CellFile>,
): OpenFiles {
  return async (inputs, access, settings, declared) => {
    const files: CellFile[] = [];
    for (const input of inputs) {
      await access.yieldToEvents();
      files.push(await open(input, { ...settings, names: declared?.map(({ name }) => name) }, access));
    }
    const stored = inputs.map((input) => input.stored);
    return declared
      ? openDeclaredCells(files, stored, declared, settings, access)
      : openCells(files, stored, settings, access);
  };
}
