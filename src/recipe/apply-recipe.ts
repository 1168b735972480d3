import { isStopped, KindlingError, messageOf } from "../core/errors.ts";
import type { Run } from "../frame/run.ts";
import { callsOf } from "./calls.ts";
import type { StepCalls } from "./code.ts";
import { checkTypes, type Fix, FixableError, withTypes } from "./column-types.ts";
import type { OpenFile } from "./open-file.ts";
import { recipePath } from "./recipe-path.ts";
import { runCalls } from "./run-calls.ts";
import { withSeeds } from "./seeds.ts";
import { readSource, type SourceRows } from "./source/read-source.ts";
import { loadSource, type Source } from "./source/source.ts";
import { stepWarnings, type Table, tableOf } from "./step-warnings.ts";
import { withDetectedFormat } from "./detect-format.ts";
import type { Step, OtherTable } from "./steps.ts";
import { readRecipe } from "./stored-recipe.ts";

export interface TakenStep extends StepCalls {
  /** The step, with the column types and formats that were inferred for it. */
  step: Step;
  other?: TakenStep[];
}

/** A table after some steps. */
export interface Snapshot extends Table {
  /** The rows before the steps. */
  source: SourceRows;
  taken: TakenStep[];
  /** For each step, what it did that its user may not have meant. */
  notices: string[][];
}

export interface Outcome {
  snapshot: Snapshot;
  /** Why the next step failed. */
  failure?: string;
  fixes?: Fix[];
}

/** Each snapshot is cached under its input, so that undo and redo recompute nothing. */
const firstSnapshots = new WeakMap<SourceRows, Snapshot>();
const following = new WeakMap<Snapshot, Map<string, { snapshot: Snapshot; other?: Snapshot }>>();

export async function storedSteps(path: string, run: Run): Promise<Step[]> {
  const file = recipePath(path);
  return (await run.files.stat(file)) ? readRecipe(await run.files.read(file)) : [];
}

interface Context {
  /** The tables that depend on this one, to detect cycles. */
  users?: readonly string[];
  /** It stands in for the table's stored source. */
  source?: Source;
}

/** Reads a table's source, and applies these steps up to the first that fails. */
export async function applySteps(
  path: string,
  steps: readonly Step[],
  open: OpenFile,
  run: Run,
  { users = [], source: given }: Context = {},
): Promise<Outcome> {
  const source = await readSource(path, given ?? (await loadSource(run.files, path)).source, open, run);
  const { frame, columns } = source;
  let snapshot = firstSnapshots.get(source) ?? { frame, columns, source, taken: [], notices: [] };
  firstSnapshots.set(source, snapshot);
  for (const step of steps) {
    try {
      const other = "path" in step ? await otherTable(step, [...users, path], open, run) : undefined;
      const known = following.get(snapshot) ?? following.set(snapshot, new Map()).get(snapshot)!;
      let next = known.get(JSON.stringify(step));
      if (!next || next.other !== other)
        next = { snapshot: await nextSnapshot(snapshot, step, other, run), other };
      for (const key of [step, next.snapshot.taken.at(-1)!.step]) known.set(JSON.stringify(key), next);
      snapshot = next.snapshot;
    } catch (error) {
      if (isStopped(error)) throw error;
      return {
        snapshot,
        failure: messageOf(error),
        ...(error instanceof FixableError && { fixes: error.fixes }),
      };
    }
  }
  return { snapshot };
}

/** The table that a step joins or appends, after its own steps. */
export async function otherTable(
  { path, steps }: OtherTable,
  users: readonly string[],
  open: OpenFile,
  run: Run,
): Promise<Snapshot> {
  if (!steps && users.includes(path)) {
    const circle = [...users.slice(users.indexOf(path)), path].map((name) => `"${name}"`).join(" → ");
    throw new KindlingError(
      `A table cannot use the result of its own steps: ${circle}. Untick "Take its steps first" in one of the joins or appends.`,
    );
  }
  const own =
    steps ??
    (await storedSteps(path, run).catch((error) => {
      throw isStopped(error) ? error : new KindlingError(`"${path}": ${messageOf(error)}`);
    }));
  const { snapshot, failure } = await applySteps(path, own, open, run, { users });
  if (failure === undefined) return snapshot;
  throw new KindlingError(
    `It uses "${path}", whose step ${snapshot.taken.length + 1} needs mending: ${failure}`,
  );
}

/** The steps, with a copy of each joined or appended table's steps, so that later edits cannot change them. */
export function pinnedSteps(taken: readonly TakenStep[]): Step[] {
  return taken.map(({ step, other = [] }) =>
    "path" in step ? { ...step, steps: pinnedSteps(other) } : step,
  );
}

async function nextSnapshot(
  snapshot: Snapshot,
  given: Step,
  other: Snapshot | undefined,
  run: Run,
): Promise<Snapshot> {
  const { columns, source } = snapshot;
  checkTypes(given, columns, other?.columns ?? [], (tried) => {
    try {
      return callsOf(tried, columns, other?.columns).length > 0;
    } catch {
      return false;
    }
  });
  let step = withTypes(withSeeds(given, snapshot.taken.length), columns, other?.columns);
  if (step.kind === "retype") step = await withDetectedFormat(step, snapshot, source.reading, run);
  const calls = callsOf(acrossFiles(step, snapshot), columns, other?.columns);
  const table = await tableOf(runCalls(snapshot.frame, calls, other?.frame), run);
  const taken = { step, calls, ...("path" in step && { files: other!.source.files, other: other!.taken }) };
  const notices = [
    ...(other?.source.files.flatMap((file) => file.notices) ?? []),
    ...(other?.source.warnings ?? []),
    ...(other?.notices ?? []).flatMap((texts, at) =>
      texts.map((text) => `In step ${at + 1} of "${(step as OtherTable).path}": ${text}`),
    ),
    ...(await stepWarnings(step, snapshot, other, run)),
  ];
  return { ...table, source, taken: [...snapshot.taken, taken], notices: [...snapshot.notices, notices] };
}

/** A row that is in two files is a repeated row, although the column of file names tells its copies apart. */
function acrossFiles(step: Step, { columns, source: { origin } }: Snapshot): Step {
  if (step.kind !== "distinct" || step.columns.length > 0) return step;
  const others = columns.map(({ name }) => name).filter((name) => name !== origin);
  return others.length < columns.length ? { ...step, columns: others } : step;
}
