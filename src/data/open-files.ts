import type { Input } from "./input.ts";
import type { StoredFile } from "./parquet/stored-file.ts";
import type { TableSettings } from "./read-options.ts";
import type { CellsSpelling, Detected } from "./reading.ts";
import type { DataAccess, FileSource } from "./source.ts";
import type { NamedType } from "./types.ts";

export interface OpenedFiles {
  source: FileSource;
  detected?: Partial<Detected>;
  cells?: CellsSpelling;
  /** The files differ in their columns. */
  isMixed?: boolean;
  storedFiles?: StoredFile[];
}

/** Opens files of one format as a table. Text is parsed as the `declared` columns, while stored types are kept. */
export type OpenFiles = (
  inputs: readonly Input[],
  access: DataAccess,
  settings: TableSettings,
  declared?: readonly NamedType[],
) => Promise<OpenedFiles>;
