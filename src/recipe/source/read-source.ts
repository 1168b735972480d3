// A table before its steps: each file of its source under the table's columns, one below the other.
import { isStopped, KindlingError, listNames, messageOf } from "../../core/errors.ts";
import type { FileReading } from "../../data/reading.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import { formatNamed } from "../../frame/formats/formats.ts";
import type { Run } from "../../frame/run.ts";
import { kindOfName } from "../../profile/kinds.ts";
import { fileOfTable, sheetTable, tableLabel } from "../../workspace/table-names.ts";
import type { Call } from "../calls.ts";
import type { FileCalls } from "../code.ts";
import type { OpenedFile, OpenFile } from "../open-file.ts";
import { runCalls } from "../run-calls.ts";
import { type Columns, sqlName, sqlText } from "../spark-text.ts";
import { type Table, tableOf } from "../step-warnings.ts";
import { conversionOf } from "./convert-column.ts";
import type { Match, Source, SourceFile } from "./source.ts";

const REMEDY = 'On the Data screen, choose "Map columns" in the menu of that file.';

export interface ReadFile extends FileCalls {
  /** Its path, with its sheet if it has several. */
  label: string;
  member?: string;
  /** Its rows, under the table's columns. */
  frame: DataFrame;
  /** What its reader skipped or guessed. */
  notices: string[];
  /** What the conversion of its columns lost or guessed. */
  losses: string[];
}

export interface SourceRows extends Table {
  /** How the last file was read. */
  reading?: FileReading;
  files: ReadFile[];
  /** What was lost or filled in to fit the files to the table. */
  warnings: string[];
  origin?: string;
}

export type FileTable = Table & OpenedFile;

/** Results are kept under a file's frame, so they last as long as that file is open and unchanged. */
const known = new WeakMap<DataFrame, Map<string, { others: DataFrame[]; value: unknown }>>();

/** What `compute` gave when it was last asked this about these frames. */
export async function remembered<T>(
  frames: DataFrame[],
  question: unknown,
  compute: () => Promise<T>,
): Promise<T> {
  const [frame, ...others] = frames;
  const key = JSON.stringify(question);
  const answers = known.get(frame) ?? known.set(frame, new Map()).get(frame)!;
  const isKnown = () => answers.get(key)?.others.every((other, at) => other === others[at]);
  if (!isKnown()) {
    const value = await compute();
    // Runs that asked at the same time must get the same object.
    if (!isKnown()) answers.set(key, { others, value });
  }
  return answers.get(key)!.value as T;
}

export async function fileTable(opened: OpenedFile, run: Run): Promise<FileTable> {
  return { ...opened, ...(await remembered([opened.frame], "columns", () => tableOf(opened.frame, run))) };
}

export async function readSource(
  table: string,
  source: Source,
  open: OpenFile,
  run: Run,
): Promise<SourceRows> {
  if (source.files.length === 0) {
    const file = await fileTable(await open(table), run);
    return remembered([file.frame], "own", async () => ({
      ...file,
      files: [asRead(table, file)],
      warnings: [],
    }));
  }

  const parts: Fitted[] = [];
  for (const file of source.files) {
    const name = file.name ?? table;
    if ((await run.files.list(fileOfTable(name), true)).length === 0)
      throw new KindlingError(
        `"${tableLabel(table)}" reads "${fileOfTable(name)}", which is no longer in the workspace. Restore it from the bin, or choose another file under "Source" on the Data screen.`,
      );
    const opened = await openFor(name, file.matches, source.columns, open, run);
    const { columns, origin } = source;
    parts.push(
      await remembered([opened.frame], [name, file, columns, origin], () =>
        fitted(name, opened, file, source, run),
      ),
    );
  }
  const frames = parts.map(({ file }) => file.frame);
  const own = fileOfTable(table);
  const isOverwritten = source.ownSize !== undefined && source.ownSize !== (await run.files.stat(own))?.size;
  const unread = `"${own}" has been overwritten, but its table reads other files. To read it, press "Replace…" on the Data screen and choose it.`;
  return remembered(frames, [frames.length, isOverwritten && own], async () => ({
    ...(await tableOf(
      frames.reduce((all, frame) => all.unionByName(frame)),
      run,
    )),
    reading: parts.at(-1)!.reading,
    files: parts.map(({ file }) => file),
    warnings: [
      ...(isOverwritten ? [unread] : []),
      ...parts.flatMap(({ file, warnings }) => [...file.losses, ...warnings]),
    ],
    origin: source.origin,
  }));
}

/** A file, with the columns that the table holds as text read as they are spelled, so that "1.10" does not become 1.1. */
export async function openFor(
  name: string,
  matches: readonly Match[],
  columns: Columns,
  open: OpenFile,
  run: Run,
): Promise<FileTable> {
  const file = await fileTable(await open(name), run);
  const texts = new Set(columns.flatMap((column) => (column.type === "string" ? column.name : [])));
  const wanted = new Set(
    matches.flatMap(({ column, from }) => (texts.has(column) ? from.toLowerCase() : [])),
  );
  const textColumns = file.columns.flatMap((own) =>
    wanted.has(own.name.toLowerCase()) && !["text", "other"].includes(kindOfName(own.type)) ? own.name : [],
  );
  if (textColumns.length === 0 || !formatNamed(file.reading.format)?.options.includes("textColumns"))
    return file;
  return fileTable(await open(name, { options: { textColumns } }), run);
}

function asRead(name: string, { frame, reading }: OpenedFile): ReadFile {
  const { chosen, notices, member, sheet, sheets = [] } = reading;
  // The format is kept with the file, and is no option of `load`.
  const { format: _, ...options } = chosen;
  const path = fileOfTable(name);
  const label = tableLabel((sheets.length > 1 && sheetTable(path, sheet!)) || name);
  return {
    label,
    path,
    member,
    options,
    calls: [],
    frame,
    notices,
    losses: [],
  };
}

interface Fitted {
  file: ReadFile;
  reading: FileReading;
  warnings: string[];
}

async function fitted(
  name: string,
  file: FileTable,
  { matches, leftOut }: SourceFile,
  { columns, origin }: Source,
  run: Run,
): Promise<Fitted> {
  const read = asRead(name, file);
  const { label, losses } = read;
  const spellings = new Map(file.columns.map((own) => [own.name.toLowerCase(), own.name]));
  const found = matches.map((match) => {
    const from = spellings.get(match.from.toLowerCase());
    if (from === undefined)
      throw new KindlingError(`"${label}" no longer has the column "${match.from}". ${REMEDY}`);
    return { ...match, from };
  });
  const byColumn = new Map(found.map((match) => [match.column, match]));
  const [items, later, warnings, empty]: [string[], Call[], string[], string[]] = [[], [], [], []];
  for (const { name: column, type } of columns) {
    const [own, match] = [sqlName(column), byColumn.get(column)];
    if (!match) {
      items.push(`cast(null as ${type}) as ${own}`);
      empty.push(column);
      continue;
    }
    const { sqls, notices } = await convertedFor(file, match, type, run).catch((error: unknown) => {
      throw isStopped(error) ? error : new KindlingError(`In "${label}": ${messageOf(error)} ${REMEDY}`);
    });
    items.push(match.from === column ? own : `${sqlName(match.from)} as ${own}`);
    later.push(...sqls.map((sql): Call => ["withColumn", column, { expr: sql(own) }]));
    losses.push(...notices.map((text) => `In "${label}": ${text}`));
  }
  if (origin !== undefined) later.push(["withColumn", origin, { expr: sqlText(label) }]);

  for (const used of [...leftOut, ...found.map(({ from }) => from)]) spellings.delete(used.toLowerCase());
  const unused = [...spellings.values()];
  if (empty.length > 0)
    warnings.push(
      `"${label}" has nothing for ${listNames(empty, 8)}, so its rows have missing values there.`,
    );
  if (unused.length > 0)
    warnings.push(`"${label}" now also has ${listNames(unused, 8)}, which the table leaves out. ${REMEDY}`);
  const isAsItIs = String(items) === String(file.columns.map((own) => sqlName(own.name)));
  const calls: Call[] = isAsItIs ? later : [["selectExpr", ...items], ...later];
  return { file: { ...read, calls, frame: runCalls(file.frame, calls) }, reading: file.reading, warnings };
}

export function convertedFor(file: FileTable, match: Match, type: string, run: Run) {
  return remembered([file.frame], [match, type], () => conversionOf(file, match, type, run));
}
