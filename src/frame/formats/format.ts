import type { Input } from "../../data/input.ts";
import type { OpenFiles } from "../../data/open-files.ts";
import type { ReadOptions } from "../../data/read-options.ts";
import type { Source } from "../../data/source.ts";
import type { NamedType } from "../../data/types.ts";
import type { Run } from "../run.ts";
import type { OutputTable } from "./output-table.ts";

/** All that Kindling knows about a file format. The page reads these too, so they reach their code through `lazy`. */
export interface FileFormat<Name extends string = string> {
  /** As in `spark.read.format(name)`. It is also the ending of a download. */
  name: Name;
  label: string;
  /** The method of `spark.read` that reads it. */
  method: string;
  /** The reader's options that it uses. The Data screen offers these. */
  options: readonly (keyof ReadOptions)[];
  endings?: RegExp;
  /** A file with this ending is not sniffed when it follows another, since each look at a URL costs a request. */
  trustedEnding?: string;
  /** First bytes that prove the format, as Latin-1 text. */
  magic?: readonly string[];
  /** For a text format, which has no magic: whether a file's first bytes look like it. */
  looksLike?(head: Uint8Array): boolean;
  /** Its files store their columns' types. */
  storesTypes?: boolean;
  /** For a format that Spark cannot read: the pandas function that an exported job calls. */
  pandasReader?: string;
  /** Opens files that were found, decompressed and checked for their format. Such a format can be detected. */
  open?: OpenFiles;
  /** In place of `open`, for a format that is read only by name and handles its paths itself. */
  scan?(request: ScanFilesRequest, run: Run): Promise<Source>;
  write?: {
    /** Of each part file. */
    ending: string;
    /** About how many values one write can hold. */
    maxValues: number;
    /** It cannot hold lists, structs or bytes. */
    isFlat?: boolean;
    parts(table: OutputTable, run: Run, options: { header?: boolean; sep?: string }): Promise<Uint8Array[]>;
  };
  download?: {
    /** Refuses a table that is too large, before any row is read. */
    requireFits?(rows: number, columns: number): void;
    file(table: OutputTable, run: Run, rows: number, notice: (text: string) => void): Promise<Blob>;
  };
}

/** A format that has the given abilities. */
export type FormatWith<Name extends string, Ability extends keyof FileFormat> = FileFormat<Name> &
  Required<Pick<FileFormat, Ability>>;

export interface ScanFilesRequest {
  paths: readonly string[];
  options: ReadOptions;
  declared?: readonly NamedType[];
  /** The data files that the paths name, decompressed. */
  inputs(): Promise<Input[]>;
}

/** An exported function of a module that is loaded at the first call. */
export function lazy<Name extends string, Args extends unknown[], Result>(
  name: Name,
  load: () => Promise<Record<NoInfer<Name>, (...args: Args) => Promise<Result>>>,
): (...args: Args) => Promise<Result> {
  return async (...args) => (await load())[name](...args);
}
