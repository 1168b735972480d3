import { isStopped, KindlingError } from "../../core/errors.ts";
import { untilStopped } from "../../core/stop.ts";
import { storedInput, type Input } from "../../data/input.ts";
import { indexOfColumn } from "../../data/merge-columns.ts";
import type { OpenedFiles } from "../../data/open-files.ts";
import { unpack, type Unpacked } from "../../data/packing/unpack.ts";
import { codeIn, partitionColumns, type PartitionType } from "../../data/partition-folders.ts";
import { withFileNames, withPartitionColumns } from "../../data/partitions.ts";
import { loadReadChoices } from "../../data/read-choices.ts";
import { checkFileOptions, type FileOptions } from "../../data/read-options.ts";
import type { Detected, ReadChoices } from "../../data/reading.ts";
import { SegmentedSource } from "../../data/segments/segmented-source.ts";
import type { DataAccess, Source } from "../../data/source.ts";
import type { NamedType } from "../../data/types.ts";
import { findFiles } from "../../workspace/find-files.ts";
import { isPartFile, joinPath } from "../../workspace/paths.ts";
import { isRemotePath } from "../../workspace/remote/address.ts";
import { sheetTable } from "../../workspace/table-names.ts";
import { delta } from "../formats/delta.ts";
import { formatByName, formatOf } from "../formats/detect.ts";
import type { FileFormat } from "../formats/format.ts";
import { formatNamed, FORMATS } from "../formats/formats.ts";
import type { Run } from "../run.ts";

export interface OpenedSource extends Omit<OpenedFiles, "source"> {
  source: Source;
  detected: Detected;
  chosen: ReadChoices;
  /** The columns that come from the names of folders. */
  partitions: PartitionType[];
  /** The declared columns that the files must supply. */
  inFiles?: NamedType[];
}

/** A format that lacks one of these refuses it, since ignoring it would give other rows than were asked for. */
const STRICT_OPTIONS = [
  "ignoreLeadingWhiteSpace",
  "ignoreTrailingWhiteSpace",
  "mode",
  "textColumns",
] as const;

/**
 * Opens files as one table. The options come first, then the choices saved with the first path, or `choices` in their
 * place, and the rest is detected.
 */
export function openSource(
  paths: readonly string[],
  named: FileFormat | undefined,
  options: FileOptions,
  run: Run,
  declared?: readonly NamedType[],
  choices?: ReadChoices,
): Promise<OpenedSource> {
  const asFiles = () => openFiles(paths, named, options, run, declared, choices);
  if (named) return asFiles();
  return unlessDelta(paths, run, asFiles, async () => {
    checkFileOptions(options);
    const source = await delta.scan({ paths, options: {}, declared, inputs: async () => [] }, run);
    return { source, detected: { format: delta.name }, chosen: {}, partitions: [] };
  });
}

/** Opens a Delta table with `asDelta`, and anything else with `asFiles`. */
export async function unlessDelta<T>(
  paths: readonly string[],
  run: Run,
  asFiles: () => Promise<T>,
  asDelta: () => Promise<T>,
): Promise<T> {
  const [path] = paths;
  if (paths.length !== 1) return asFiles();
  if (!isRemotePath(path))
    return (await run.files.list(joinPath(path, "_delta_log"))).length > 0 ? asDelta() : asFiles();
  // Asking a server for a log costs requests, and a table's folder never opens as plain files.
  return asFiles().catch(async (error: unknown) => {
    if (isStopped(error) || formatByName(path)) throw error;
    if (await (await import("../delta/delta.ts")).isDeltaTable(path, run)) return asDelta();
    throw error;
  });
}

/** Each sheet has its own choices. Those of the file itself are its main sheet's, but for what holds the workbook. */
async function savedChoices(
  path: string,
  sheet: string | undefined,
  access: DataAccess,
): Promise<ReadChoices> {
  const table = sheet === undefined ? undefined : sheetTable(path, sheet);
  const ofFile = () => loadReadChoices(access.files, path, access.notice);
  if (table === undefined) return ofFile();
  const main = await loadReadChoices(access.files, path);
  if (main.sheet === sheet) return ofFile();
  const isShared = (name: string) => ["format", "member", "locale"].includes(name);
  const own = await loadReadChoices(access.files, table, access.notice);
  if (main.sheet === undefined && Object.keys(own).length === 0 && !Object.keys(main).every(isShared)) {
    const quiet = Object.assign(Object.create(access) as DataAccess, { notice: () => undefined });
    if ((await openFiles([path], undefined, {}, quiet)).detected.sheet === sheet) return ofFile();
  }
  return { ...Object.fromEntries(Object.entries(main).filter(([name]) => isShared(name))), ...own };
}

async function openFiles(
  paths: readonly string[],
  named: FileFormat | undefined,
  options: FileOptions,
  access: DataAccess,
  declared?: readonly NamedType[],
  choices?: ReadChoices,
): Promise<OpenedSource> {
  const given = checkFileOptions(options);
  const chosen = choices ?? (await savedChoices(paths[0], given.sheet, access));
  const { format: chosenFormat, ...settings } = { ...chosen, ...given };
  // Stop need not wait for a slow server.
  const waitFor = <T>(work: () => Promise<T>) => untilStopped(access.signal, work);
  const unpacked = await waitFor(() => openInputs(paths, settings.member, access));
  const wanted = named ?? formatNamed(chosenFormat);
  if (!wanted?.open && chosenFormat !== undefined) {
    throw new KindlingError(
      `The choices for reading "${paths[0]}" name the format "${chosenFormat}", which this version of Kindling lacks. Reset them on the Data screen.`,
    );
  }
  // Spark writes a table of no rows as empty text files, and reads those by a schema.
  const isEmpty =
    declared && named && !named.magic && unpacked.inputs.every(({ seekable }) => seekable?.size === 0);
  const { format, inputs } = isEmpty
    ? { format: named, inputs: unpacked.inputs }
    : await waitFor(() => ofOneFormat(unpacked.inputs, wanted, access));
  for (const name of STRICT_OPTIONS) {
    if (!(name in given) || format.options.includes(name) || (name === "mode" && declared)) continue;
    const takers = FORMATS.filter(({ options: own }) => own.includes(name)).map(({ label }) => label);
    throw new KindlingError(
      `The option "${name}" is for ${takers.join(" and ")}${name === "mode" ? ", or for a read with a schema" : ""}, ` +
        `but "${inputs[0].path}" is ${format.label}. Leave it out.`,
    );
  }
  const partitions = partitionColumns(inputs, paths, { basePath: settings.basePath, declared });
  const inFiles = declared?.filter(({ name }) => indexOfColumn(partitions, name) < 0);
  // A remembered locale only breaks ties, and a schema leaves none.
  const all = { ...settings, asSpark: named !== undefined, ...(declared && { locale: given.locale }) };
  const { source, detected, ...spelling } = isEmpty
    ? openEmpty(inputs, inFiles!, access)
    : await waitFor(() => format.open!(inputs, access, all, inFiles));
  for (const partition of partitions) {
    const code = codeIn(partition);
    if (!code || [declared ?? [], source.columns].some((own) => indexOfColumn(own, partition.name) >= 0))
      continue;
    access.notice(
      `The folder "${partition.name}=${code}" was read as a number, as in Spark. To keep its zeros, declare the column as STRING in a schema.`,
    );
  }
  return {
    source: withFileNames(withPartitionColumns(source, partitions), source, inputs),
    partitions: partitions.map(({ name, type, hasUtf8Escapes }) => ({ name, type, hasUtf8Escapes })),
    inFiles,
    detected: { format: format.name, ...unpacked.detected, ...detected },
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
  const choice = {
    member,
    isData: (name: string) => formatByName(name) !== undefined,
    notice: access.notice,
  };
  const found = await findFiles(access.files, paths);
  access.tables.outdateBy(found);
  for (const info of found) {
    const input = storedInput(info, access.files);
    const isBare = all.length > 0 && FORMATS.some((format) => hasTrustedEnding(input, format));
    all.push(isBare ? { inputs: [input], detected: {} } : await unpack(input, choice));
  }
  return { inputs: all.flatMap(({ inputs }) => inputs), detected: all[0].detected };
}

function hasTrustedEnding({ path }: Input, { trustedEnding }: FileFormat): boolean {
  return trustedEnding !== undefined && path.endsWith(trustedEnding);
}

/** Leaves out the empty files and read-mes that lie among the parts of a table. */
async function ofOneFormat(all: readonly Input[], named: FileFormat | undefined, access: DataAccess) {
  const isNotData = ({ path, seekable }: Input) =>
    seekable?.size === 0 ||
    /(^|\/)((readme|licen[cs]e)(\.txt)?|[^/]*\.(md|pdf|ipynb)|thumbs\.db|desktop\.ini)$/i.test(path);
  const data = all.filter((input) => !isNotData(input));
  const inputs = data.length > 0 ? data : all;
  const skipped = all.filter((input) => !inputs.includes(input) && !isPartFile(input.path));
  for (const { path } of skipped) access.notice(`Left out "${path}", which holds no table.`);

  const format = await formatOf(inputs[0], named);
  for (const input of inputs.slice(1)) {
    const other = hasTrustedEnding(input, format) ? format : await formatOf(input, named);
    if (other === format) continue;
    throw new KindlingError(
      `"${inputs[0].path}" is ${format.label}, but "${input.path}" is ${other.label}. ` +
        `Read them apart, with a glob such as "*.${format.name}".`,
    );
  }
  return { format, inputs };
}

function openEmpty(inputs: readonly Input[], columns: readonly NamedType[], access: DataAccess): OpenedFiles {
  access.notice(`"${inputs[0].path}" is empty, so the table has no rows.`);
  const stored = inputs.map((input) => input.stored);
  const rowsPerFile = inputs.map(() => 0);
  const source = new SegmentedSource(stored, columns, [], rowsPerFile);
  return { source, cells: { columns: [], dropsBlankRows: false } };
}
