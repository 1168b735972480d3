import { KindlingError } from "../core/errors.ts";
import { untilStopped } from "../core/stop.ts";
import { findFiles } from "../workspace/find-files.ts";
import { openArrow } from "./arrow/arrow-source.ts";
import type { CellFile } from "./cells/cell-file.ts";
import { openCells } from "./cells/cell-source.ts";
import type { TableSettings } from "./cells/sheet-table.ts";
import { CsvFile } from "./csv/csv-file.ts";
import { openDeclaredCells } from "./declared/declared-source.ts";
import { formatOf, FORMAT_NAMES } from "./formats.ts";
import { storedInput, type Input } from "./input.ts";
import { JsonFile } from "./json/json-file.ts";
import { indexOfColumn } from "./merge-columns.ts";
import { unpack, type Unpacked } from "./packing/unpack.ts";
import { openParquet } from "./parquet/parquet-source.ts";
import { codeIn, partitionColumns, type PartitionType } from "./partition-folders.ts";
import { withPartitionColumns } from "./partitions.ts";
import { loadReadChoices } from "./read-choices.ts";
import { checkFileOptions, CSV_ONLY_OPTIONS, type FileFormat, type FileOptions } from "./read-options.ts";
import type { CellsSpelling, Detected, ReadChoices } from "./reading.ts";
import { SegmentedSource } from "./segments/segmented-source.ts";
import type { DataAccess, FileSource, Source } from "./source.ts";
import type { NamedType } from "./types.ts";
import { SheetFile } from "./xlsx/sheet-file.ts";

export interface OpenedSource {
  source: Source;
  detected: Detected;
  chosen: ReadChoices;
  cells?: CellsSpelling;
  /** The files differ in their columns. */
  isMixed?: boolean;
  /** The columns that come from the names of folders. */
  partitions: PartitionType[];
  /** The declared columns that the files must supply. */
  inFiles?: NamedType[];
}

type OpenedFiles = { source: FileSource; detected?: Partial<Detected> } & Pick<
  OpenedSource,
  "cells" | "isMixed"
>;

/**
 * Opens files as one table. The options come first, then the choices remembered with the first path, and the rest is
 * detected. Text is parsed as the `declared` columns. Parquet and Arrow keep their stored types.
 */
export async function openSource(
  paths: readonly string[],
  named: FileFormat | undefined,
  options: FileOptions,
  access: DataAccess,
  declared?: readonly NamedType[],
): Promise<OpenedSource> {
  const given = checkFileOptions(options);
  const chosen = await loadReadChoices(access.files, paths[0], access.notice);
  const { format: chosenFormat, ...settings } = { ...chosen, ...given };
  // Stop need not wait for a slow server.
  const waitFor = <T>(work: () => Promise<T>) => untilStopped(access.signal, work);
  const unpacked = await waitFor(() => openInputs(paths, settings.member, access));
  // Spark writes a table of no rows as empty files, and reads those by a schema.
  const isEmpty =
    declared !== undefined &&
    (named === "csv" || named === "json") &&
    unpacked.inputs.every(({ seekable }) => seekable?.size === 0);
  const { format, inputs } = isEmpty
    ? { format: named, inputs: unpacked.inputs }
    : await waitFor(() => ofOneFormat(unpacked.inputs, named ?? chosenFormat, access));
  const misplaced = format !== "csv" && CSV_ONLY_OPTIONS.find((name) => name in given);
  if (misplaced) {
    throw new KindlingError(
      `The option "${misplaced}" is for CSV, but "${inputs[0].path}" is ${FORMAT_NAMES[format]}. Leave it out.`,
    );
  }
  if (given.mode && !declared && format !== "csv" && format !== "json") {
    throw new KindlingError(
      `The option "mode" is for CSV and JSON, or for a read with a schema, but "${inputs[0].path}" is ${FORMAT_NAMES[format]}. Leave it out.`,
    );
  }
  const partitions = partitionColumns(inputs, paths, { basePath: settings.basePath, declared });
  const inFiles = declared?.filter(({ name }) => indexOfColumn(partitions, name) < 0);
  // A remembered locale only breaks ties, and a schema leaves none.
  const all = { ...settings, asSpark: named !== undefined, ...(declared && { locale: given.locale }) };
  const { source, detected, ...spelling } = isEmpty
    ? openEmpty(inputs, inFiles!, access)
    : await waitFor(() => openAs(format, inputs, all, inFiles, access));
  for (const partition of partitions) {
    const code = codeIn(partition);
    if (!code || [declared ?? [], source.columns].some((own) => indexOfColumn(own, partition.name) >= 0))
      continue;
    access.notice(
      `The folder "${partition.name}=${code}" was read as a number, as in Spark. To keep its zeros, declare the column as STRING in a schema.`,
    );
  }
  return {
    source: withPartitionColumns(source, partitions),
    partitions: partitions.map(({ name, type, hasUtf8Escapes }) => ({ name, type, hasUtf8Escapes })),
    inFiles,
    detected: { format, ...unpacked.detected, ...detected },
    chosen,
    ...spelling,
  };
}

/** The data files that the paths name, with any gzip or zip around them taken off. */
export async function openInputs(
  paths: readonly string[],
  member: string | undefined,
  access: DataAccess,
): Promise<Unpacked> {
  const all: Unpacked[] = [];
  const found = await findFiles(access.files, paths);
  access.tables.outdateBy(found);
  for (const info of found) {
    const input = storedInput(info, access.files);
    // A look inside each of a thousand parts would cost a thousand requests.
    const isBare = all.length > 0 && info.path.endsWith(".parquet");
    all.push(isBare ? { inputs: [input], detected: {} } : await unpack(input, member, access.notice));
  }
  return { inputs: all.flatMap(({ inputs }) => inputs), detected: all[0].detected };
}

/** Leaves out the empty files and read-mes that lie among the parts of a table. */
async function ofOneFormat(all: readonly Input[], named: FileFormat | undefined, access: DataAccess) {
  const isAside = ({ path, seekable }: Input) =>
    seekable?.size === 0 ||
    /(^|\/)((readme|licen[cs]e)(\.txt)?|[^/]*\.(md|pdf|ipynb)|thumbs\.db|desktop\.ini)$/i.test(path);
  const data = all.filter((input) => !isAside(input));
  const inputs = data.length > 0 ? data : all;
  const aside = all.filter((input) => !inputs.includes(input) && !/(^|\/)part-\d[^/]*$/.test(input.path));
  for (const { path } of aside) access.notice(`Left out "${path}", which holds no table.`);

  const format = await formatOf(inputs[0], named);
  for (const input of inputs.slice(1)) {
    const other =
      format === "parquet" && input.path.endsWith(".parquet") ? format : await formatOf(input, named);
    if (other === format) continue;
    throw new KindlingError(
      `"${inputs[0].path}" is ${FORMAT_NAMES[format]}, but "${input.path}" is ${FORMAT_NAMES[other]}. ` +
        `Read them apart, with a glob such as "*.${format}".`,
    );
  }
  return { format, inputs };
}

function openEmpty(inputs: readonly Input[], columns: readonly NamedType[], access: DataAccess): OpenedFiles {
  access.notice(`"${inputs[0].path}" is empty, so the table has no rows.`);
  const stored = inputs.map((input) => input.stored);
  const source = new SegmentedSource(
    stored,
    columns,
    [],
    inputs.map(() => 0),
  );
  return { source, cells: { columns: [], dropsBlankRows: false } };
}

async function openAs(
  format: FileFormat,
  inputs: readonly Input[],
  settings: TableSettings,
  declared: readonly NamedType[] | undefined,
  access: DataAccess,
): Promise<OpenedFiles> {
  if (format === "parquet") return openParquet(inputs, access);
  if (format === "arrow") return { source: await openArrow(inputs, access) };
  const files: CellFile[] = [];
  const names = declared?.map(({ name }) => name);
  for (const input of inputs) {
    await access.yieldToEvents();
    if (format === "xlsx") files.push(await SheetFile.open(input, settings.sheet, access.yieldToEvents));
    else if (format === "json") files.push(await JsonFile.open(input, settings, names));
    else files.push(await CsvFile.open(input, settings));
  }
  const stored = inputs.map((input) => input.stored);
  return declared
    ? openDeclaredCells(files, stored, declared, settings, access)
    : openCells(files, stored, settings, access);
}
