import { isStopped, KindlingError, messageOf } from "../core/errors.ts";
import type { FileReading } from "../data/reading.ts";
import { typeName } from "../data/types.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import type { Run } from "../frame/run.ts";
import { callsOf } from "./calls.ts";
import type { StepCalls } from "./code.ts";
import { checkTypes, type Mend, Mendable, withTypes } from "./made-for.ts";
import { recipePath } from "./recipe-path.ts";
import { runCalls } from "./run-calls.ts";
import { sideEffects, type Table } from "./side-effects.ts";
import { withSpelling } from "./spelling.ts";
import type { Step, StepOf } from "./steps.ts";
import { readRecipe } from "./stored-recipe.ts";

export interface TakenStep extends StepCalls {
  /** With the types and conventions that it settled on. */
  step: Step;
  other?: TakenStep[];
}

/** A table after some steps. */
export interface Stage extends Table {
  /** How the file behind it was read. */
  reading?: FileReading;
  taken: TakenStep[];
  /** For each step, what it did that its user may not have meant. */
  notices: string[][];
}

export interface Outcome {
  stage: Stage;
  /** Why the step after those taken could not be. */
  failure?: string;
  mends?: Mend[];
}

export type OpenFile = (path: string) => Promise<{ frame: DataFrame; reading?: FileReading }>;

/** Stages are kept with what they come from, so that undo and redo compute nothing again. */
const firstStages = new WeakMap<DataFrame, Stage>();
const following = new WeakMap<Stage, Map<string, { stage: Stage; other?: Stage }>>();

async function tableOf(frame: DataFrame, run: Run): Promise<Table> {
  const { fields } = await run.analyze(frame.plan);
  return { frame, columns: fields.map(({ name, type }) => ({ name, type: typeName(type) })) };
}

export async function storedSteps(path: string, run: Run): Promise<Step[]> {
  const file = recipePath(path);
  return (await run.files.stat(file)) ? readRecipe(await run.files.read(file)) : [];
}

/** Takes a file's steps in order, up to the first that fails. `users` are the tables whose steps wait for this one. */
export async function applySteps(
  path: string,
  steps: readonly Step[],
  open: OpenFile,
  run: Run,
  users: readonly string[] = [],
): Promise<Outcome> {
  const { frame, reading } = await open(path);
  let stage = firstStages.get(frame) ?? { ...(await tableOf(frame, run)), reading, taken: [], notices: [] };
  firstStages.set(frame, stage);
  for (const step of steps) {
    try {
      const other = "path" in step ? await otherTable(step, [...users, path], open, run) : undefined;
      const known = following.get(stage) ?? following.set(stage, new Map()).get(stage)!;
      let next = known.get(JSON.stringify(step));
      if (!next || next.other !== other) next = { stage: await nextStage(stage, step, other, run), other };
      for (const key of [step, next.stage.taken.at(-1)!.step]) known.set(JSON.stringify(key), next);
      stage = next.stage;
    } catch (error) {
      if (isStopped(error)) throw error;
      return { stage, failure: messageOf(error), ...(error instanceof Mendable && { mends: error.mends }) };
    }
  }
  return { stage };
}

/** The table that a step joins or appends, after its own steps. */
export async function otherTable(
  { path, steps }: Pick<StepOf<"append">, "path" | "steps">,
  users: readonly string[],
  open: OpenFile,
  run: Run,
): Promise<Stage> {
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
  const { stage, failure } = await applySteps(path, own, open, run, users);
  if (failure === undefined) return stage;
  throw new KindlingError(
    `It uses "${path}", whose step ${stage.taken.length + 1} needs mending: ${failure}`,
  );
}

/** The steps with a copy of those of every table that they use, which later edits cannot change. */
export function pinnedSteps(taken: readonly TakenStep[]): Step[] {
  return taken.map(({ step, other = [] }) =>
    "path" in step ? { ...step, steps: pinnedSteps(other) } : step,
  );
}

async function nextStage(stage: Stage, given: Step, other: Stage | undefined, run: Run): Promise<Stage> {
  const { columns, reading } = stage;
  checkTypes(given, columns, other?.columns ?? [], (tried) => {
    try {
      return callsOf(tried, columns, other?.columns).length > 0;
    } catch {
      return false;
    }
  });
  let step = withTypes(given, columns, other?.columns);
  if (step.kind === "retype") step = await withSpelling(step, stage, reading, run);
  const calls = callsOf(step, columns, other?.columns);
  const table = await tableOf(runCalls(stage.frame, calls, other?.frame), run);
  const taken = { step, calls, ...("path" in step && { path: step.path, other: other!.taken }) };
  const notices = [
    ...(other?.reading?.notices ?? []),
    ...(other?.notices ?? []).flatMap((texts, at) =>
      texts.map((text) => `In step ${at + 1} of "${taken.path}": ${text}`),
    ),
    ...(await sideEffects(step, stage, other, run)),
  ];
  return { ...table, reading, taken: [...stage.taken, taken], notices: [...stage.notices, notices] };
}
