// Works out what a table's source would be with other files, and all that its user should know first. It stores nothing.
import { isStopped, KindlingError, listNames, messageOf } from "../../core/errors.ts";
import type { FileReading } from "../../data/reading.ts";
import { sameName } from "../../frame/expr/scope.ts";
import { collectRows } from "../../frame/results/collect.ts";
import type { Run } from "../../frame/run.ts";
import { kindOfName } from "../../profile/kinds.ts";
import { fileOfTable, tableLabel } from "../../workspace/table-names.ts";
import { applySteps, storedSteps } from "../apply-recipe.ts";
import { freeName } from "../calls.ts";
import type { OpenFile } from "../open-file.ts";
import { namesColumn } from "../renames.ts";
import { sqlName } from "../spark-text.ts";
import type { Table } from "../step-warnings.ts";
import type { Step } from "../steps.ts";
import { isEmptyColumn, isSameKind } from "./convert-column.ts";
import { type Guess, guessMatches, type SeenColumn } from "./match-columns.ts";
import { openConventions, orUndefined, type Way, wayLike } from "./read-like.ts";
import { convertedFor, fileTable, type FileTable, openFor, readSource, remembered } from "./read-source.ts";
import { repeatedRows, type Repeats } from "./repeated-rows.ts";
import { loadSource, type Match, type Source, type SourceFile } from "./source.ts";

const [SEEN_ROWS, SEEN_COLUMNS] = [200, 300];

export interface FileChange extends Way {
  /** The user's own matches. A `from` of "" leaves the table's column empty. */
  matches?: Match[];
  leftOut?: string[];
}

export interface SourceChange {
  /** The files replace all of the source, follow it, or take the place of the file at this index. */
  place: "all" | "end" | number;
  files: FileChange[];
  /** Other types for some of the table's columns. */
  types?: { name: string; type: string }[];
  /** Columns that leave the table, if no file has them. */
  removed?: string[];
  origin?: string;
}

export interface PlannedFile extends Way {
  /** Why it cannot be read, or added. */
  problem?: string;
  reading?: FileReading;
  rows?: number;
  /** The table's columns before this file, with the types that they had. */
  known: SeenColumn[];
  columns: SeenColumn[];
  matches: (Guess & { problem?: string; notices?: string[] })[];
  leftOut: string[];
  repeats?: Repeats;
}

export interface SourcePlan {
  source: Source;
  files: PlannedFile[];
  /** What must be settled first. */
  problem?: string;
  /** What the user may accept: values lost from the files that stay, and a step that would stop. */
  warnings: string[];
}

function seenColumns({ frame, columns }: Table, run: Run): Promise<SeenColumn[]> {
  return remembered([frame], "seen", async () => {
    const items = columns
      .slice(0, SEEN_COLUMNS)
      .map(({ name }, at) => `cast(${sqlName(name)} as string) as a${at}`);
    const rows = await collectRows(frame.limit(SEEN_ROWS).selectExpr(...items).plan, run).catch(orUndefined);
    return columns.map((column, at) => {
      const values = (rows ?? []).flatMap(
        (row) => (row[`a${at}`] as string | null | undefined)?.slice(0, 80) ?? [],
      );
      return { ...column, values: [...new Set(values)] };
    });
  });
}

const withWays =
  (open: OpenFile, ways: readonly Way[]): OpenFile =>
  (name, opening) =>
    open(name, { ...opening, choices: ways.find((way) => way.name === name)?.choices });

/** The table as it is, with its own file spelled out as a source. `rows` are missing if a file is gone or has changed. */
async function presentSource(table: string, { place, files }: SourceChange, open: OpenFile, run: Run) {
  const { source: stored, earlier } = await loadSource(run.files, table);
  const isPlain = stored.files.length === 0;
  // The file was overwritten under its own name, and is to be fitted to the columns that it had.
  const isRefit = isPlain && place === 0 && files[0]?.name === table && stored.columns.length > 0;
  const reading = readSource(table, stored, open, run);
  const rows = await (isPlain && stored.columns.length === 0 ? reading : reading.catch(orUndefined));
  const seen = new Map((rows && !isRefit ? await seenColumns(rows, run) : []).map((own) => [own.name, own]));
  const known: SeenColumn[] =
    isPlain && seen.size > 0
      ? [...seen.values()]
      : stored.columns.map((own) => ({ ...own, values: seen.get(own.name)?.values }));
  const own: SourceFile = {
    matches: isRefit ? [] : known.map(({ name }) => ({ column: name, from: name })),
    leftOut: [],
  };
  const history = [...earlier, stored].flatMap((source) => source.files).toReversed();
  return { rows, known, history, files: isPlain ? [own] : stored.files };
}

export async function planSource(
  table: string,
  change: SourceChange,
  open: OpenFile,
  run: Run,
): Promise<SourcePlan> {
  const { place, types = [], removed = [] } = change;
  const origin = change.origin?.trim();
  const present = await presentSource(table, change, open, run);
  const steps = (await storedSteps(table, run).catch(orUndefined)) ?? [];
  const at = place === "all" ? 0 : place === "end" ? present.files.length : place;
  const before = present.files.slice(0, at);
  const after = typeof place === "number" ? present.files.slice(at + 1) : [];
  const history = [...(typeof place === "number" ? [present.files[at]] : []), ...present.history];
  const known = [...present.known];
  const typeOf = new Map(known.map(({ name, type }) => [name, type]));

  const [planned, added, opened]: [PlannedFile[], SourceFile[], (FileTable | undefined)[]] = [[], [], []];
  for (const given of change.files) {
    const names = [
      ...known.map(({ name }) => name),
      ...history.flatMap(({ matches }) => matches.map(({ from }) => from)),
    ];
    const isOwn = typeof place === "number" && given.name === (present.files[at].name ?? table);
    const way =
      given.choices || isOwn ? given : await wayLike(given.name, present.rows?.reading, names, open, run);
    const plan: PlannedFile = {
      name: way.name,
      choices: way.choices,
      known: [...known],
      columns: [],
      matches: [],
      leftOut: [],
    };
    planned.push(plan);
    const file = await open(way.name, { choices: way.choices })
      .then((own) => fileTable(own, run))
      .catch((error: unknown) =>
        isStopped(error) ? Promise.reject(error) : void (plan.problem = messageOf(error)),
      );
    opened.push(file);
    if (!file) continue;
    Object.assign(plan, {
      reading: file.reading,
      rows: await run.count(file.frame.plan),
      columns: await seenColumns(file, run),
    });
    matchFile(plan, given, history);

    for (const [column, type] of await newTypes(plan, file, typeOf, present, steps, run))
      typeOf.set(column, type);
    const taken = [...known.map(({ name }) => name), ...(origin ? [origin] : [])];
    const placed = new Set([...plan.leftOut, ...plan.matches.map(({ from }) => from)]);
    for (const column of plan.columns.filter(({ name }) => !placed.has(name))) {
      const name = freeName(column.name, taken);
      known.push({ ...column, name });
      typeOf.set(name, column.type);
      plan.matches.push({ column: name, from: column.name });
    }
    const size = (await run.files.stat(fileOfTable(way.name)))?.size;
    const matches = plan.matches.map((match) => ({ ...match, isGuess: undefined }));
    added.push({ name: way.name === table ? undefined : way.name, size, matches, leftOut: plan.leftOut });
    history.unshift(added.at(-1)!);
  }

  for (const { name, type } of types) if (typeOf.has(name)) typeOf.set(name, type);
  // Text that a step used to parse is now parsed as it is read, by that step's conventions.
  const parsedNow = new Set(
    present.known.flatMap(({ name, type }) => (type === "string" && typeOf.get(name) !== type ? name : [])),
  );
  const spelled = (file: SourceFile): SourceFile => ({
    ...file,
    matches: file.matches.map((match) => {
      if (!parsedNow.has(match.column)) return match;
      const { pattern, dayFirst, decimal } = retypeOf(steps, match.column) ?? {};
      return { pattern, dayFirst, decimal, ...match };
    }),
  });
  const files = [...before, ...added, ...after].map(spelled);
  const filled = new Set(files.flatMap(({ matches }) => matches.map(({ column }) => column)));
  const columns = [...typeOf].flatMap(([name, type]) =>
    removed.includes(name) && !filled.has(name) ? [] : { name, type },
  );
  const readsOwn = files.some(({ name = table }) => fileOfTable(name) === fileOfTable(table));
  const ownSize = readsOwn ? undefined : (await run.files.stat(fileOfTable(table)))?.size;
  const plan: SourcePlan = { source: { columns, files, ownSize, origin }, files: planned, warnings: [] };

  const openPlanned = withWays(open, planned);
  if (opened.every(Boolean))
    for (const [index, file] of planned.entries())
      await checkMatches(file, files[at + index], columns, openPlanned, run);
  plan.problem = firstProblem(plan);
  if (plan.problem === undefined && planned.length > 0)
    await tryWhole(table, plan, at, steps, openPlanned, run).catch((error: unknown) =>
      isStopped(error) ? Promise.reject(error) : (plan.problem = messageOf(error)),
    );
  return plan;
}

/** The columns that take the file's type: those that had no value so far, and text that a step gives that type anyway. */
async function newTypes(
  { known, columns, matches }: PlannedFile,
  file: Table,
  typeOf: ReadonlyMap<string, string>,
  { rows }: { rows?: Table },
  steps: readonly Step[],
  run: Run,
): Promise<Map<string, string>> {
  const byName = (some: readonly SeenColumn[]) => new Map(some.map((column) => [column.name, column]));
  const [ours, theirs, read] = [known, columns, rows?.columns ?? []].map(byName);
  const types = new Map<string, string>();
  for (const { column, from } of matches) {
    const [was, seen, { type }] = [typeOf.get(column)!, ours.get(column)!, theirs.get(from)!];
    if (isSameKind(was, type) || (await isEmptyColumn(file, from, run))) continue;
    const looksEmpty = was === seen.type && seen.values?.length === 0;
    const wasEmpty = looksEmpty && (!read.has(column) || (await isEmptyColumn(rows!, column, run)));
    const isMeant = was === "string" && kindOfName(retypeOf(steps, column)?.to ?? "") === kindOfName(type);
    if (wasEmpty || isMeant) types.set(column, type);
  }
  return types;
}

/** The step that changes a column's type before any other uses it. */
function retypeOf(steps: readonly Step[], column: string) {
  const first = steps.find((step) => namesColumn(step, column));
  return first?.kind === "retype" ? first : undefined;
}

/** The user's matches come first, then those of an earlier file with the same header, and then guesses. */
function matchFile(plan: PlannedFile, given: FileChange, history: readonly SourceFile[]): void {
  const header = (names: string[]) => JSON.stringify(names.toSorted());
  const names = plan.columns.map(({ name }) => name);
  const twin = history.find(
    ({ matches, leftOut }) => header([...matches.map(({ from }) => from), ...leftOut]) === header(names),
  );
  const [ours, theirs] = [new Set(plan.known.map(({ name }) => name)), new Set(["", ...names])];
  const fits = ({ column, from }: Match) => ours.has(column) && theirs.has(from);
  const own = (given.matches ?? []).filter(fits);
  const kept = (twin?.matches ?? []).filter(
    (match) => fits(match) && !own.some(({ column, from }) => column === match.column || from === match.from),
  );
  const fixed = [...own, ...kept];
  plan.leftOut = (given.leftOut ?? twin?.leftOut ?? []).filter(
    (name) => names.includes(name) && !fixed.some(({ from }) => from === name),
  );
  const offered = plan.columns.filter(({ name }) => !plan.leftOut.includes(name));
  plan.matches = guessMatches(
    plan.known,
    offered,
    fixed,
    history.flatMap(({ matches }) => matches),
  );
}

async function checkMatches(
  plan: PlannedFile,
  { matches }: SourceFile,
  columns: Source["columns"],
  open: OpenFile,
  run: Run,
) {
  const file = await openFor(plan.name, matches, columns, open, run);
  const typeOf = new Map(columns.map(({ name, type }) => [name, type]));
  for (const [at, match] of matches.entries()) {
    try {
      plan.matches[at].notices = (await convertedFor(file, match, typeOf.get(match.column)!, run)).notices;
    } catch (error) {
      if (isStopped(error)) throw error;
      plan.matches[at].problem = messageOf(error);
    }
  }
}

function firstProblem({ source: { origin, columns }, files }: SourcePlan): string | undefined {
  for (const { name, problem, reading, matches } of files) {
    const own = problem ?? matches.find((match) => match.problem)?.problem;
    if (own !== undefined) return problem ?? `In "${tableLabel(name)}": ${own}`;
    if (openConventions(reading!).length > 0)
      return `"${tableLabel(name)}" has dates or numbers that can be read in two ways. Say which is meant.`;
    if (matches.length === 0) return `No column of "${tableLabel(name)}" is used. Choose at least one.`;
  }
  if (origin === "") return "Type a name for the column of file names.";
  if (origin !== undefined && columns.some(({ name }) => sameName(name, origin)))
    return `The table has a column "${origin}" already. Choose another name for the column of file names.`;
  return undefined;
}

/** Reads the whole source and takes the steps. The planned files start at index `at`. */
async function tryWhole(
  table: string,
  plan: SourcePlan,
  at: number,
  steps: Step[],
  open: OpenFile,
  run: Run,
) {
  const { source } = plan;
  const { snapshot, failure } = await applySteps(table, steps, open, run, { source });
  const parts = snapshot.source.files;
  const isPlanned = (index: number) => index >= at && index < at + plan.files.length;
  for (const [index, part] of parts.entries()) {
    if (!isPlanned(index)) {
      plan.warnings.push(...part.losses);
      continue;
    }
    if (plan.files[index - at].rows === 0) plan.warnings.push(`"${part.label}" has no rows.`);
    const others = [...parts.keys()].filter((other) => other < index || !isPlanned(other));
    if (others.some((other) => parts[other].label === part.label && parts[other].member === part.member)) {
      plan.problem = plan.files[index - at].problem =
        `"${part.label}" is in the table already. Choose another file or sheet.`;
      return;
    }
    const filled = [index, ...others].map(
      (own) => new Set(source.files[own].matches.map(({ column }) => column)),
    );
    const shared = source.columns
      .filter(({ name, type }) => kindOfName(type) !== "other" && filled.every((own) => own.has(name)))
      .slice(0, SEEN_COLUMNS)
      .map(({ name }) => name);
    if (others.length > 0 && shared.length > 0)
      plan.files[index - at].repeats = await repeatedRows(
        part.frame,
        others.map((other) => parts[other].frame),
        shared,
        run,
      );
  }
  if (failure !== undefined) plan.warnings.push(`Step ${snapshot.taken.length + 1} would stop: ${failure}`);
}

/** A source of these files, and the way to open them. With nobody to ask, it refuses to guess. */
export async function sourceOfFiles(table: string, names: readonly string[], open: OpenFile, run: Run) {
  const { origin } = (await loadSource(run.files, table)).source;
  const change: SourceChange = { place: "all", files: names.map((name) => ({ name })), origin };
  const { source, files, problem } = await planSource(table, change, open, run);
  const remedy = `Press "Replace…" on the Data screen once, and later files of its kind are read alike.`;
  if (problem !== undefined)
    throw new KindlingError(files.some((file) => file.problem) ? problem : `${problem} ${remedy}`);
  for (const { name, known, matches } of files) {
    const byColumn = new Map(matches.map((match) => [match.column, match]));
    const hasNew = matches.length > known.filter((column) => byColumn.has(column.name)).length;
    const unsure = known.filter((column) =>
      byColumn.has(column.name) ? byColumn.get(column.name)!.isGuess : hasNew,
    );
    if (unsure.length > 0)
      throw new KindlingError(
        `"${name}" has no column named ${listNames(
          unsure.map((own) => own.name),
          8,
        )}, and may have renamed it. ${remedy}`,
      );
  }
  return { source, open: withWays(open, files) };
}
