// From the teacher's notebook to the students'.
import { KindlingError } from "../core/errors.ts";
import { type Answer, MOST_ROWS } from "../exercises/answer-schema.ts";
import { type Cell, newCell, type Notebook } from "../notebook/document.ts";
import type { FileContent } from "../workspace/file-store.ts";
import { packFiles } from "./files.ts";
import {
  ASSIGNMENT_VERSION,
  type Assignment,
  type ExerciseCell,
  exercisesIn,
  type Handout,
  isPrivate,
  KEYS,
  type Question,
  questionOf,
  withKey,
} from "./format.ts";
import { mistakeIn } from "./judge.ts";
import type { Asked, Findings } from "./run-through.ts";
import { sealAnswer } from "./seal.ts";
import { defaultStarter, withoutMarkedParts } from "./starter.ts";

/** An exercise with the answer that its solution gives. */
export type Solved = ExerciseCell & { expected: Answer };

export const askedIn = (notebook: Notebook): Asked[] =>
  exercisesIn(notebook).map(({ id, answer, cell }) => ({ id, answer, language: cell.language }));

/** The notebook as it is run for its answers. Private cells stay as empty ones, so that the rest keep their numbers. */
export function solutionOf(notebook: Notebook): Notebook {
  return { ...notebook, cells: notebook.cells.map((cell) => (isPrivate(cell) ? newCell("markdown") : cell)) };
}

/** Why a solution's answer cannot serve as the expected one. */
export function whyUnfit(answer: Answer, { check }: Pick<ExerciseCell, "check">): string | undefined {
  if ("rows" in answer ? answer.isCut : Array.isArray(answer.value) && answer.value.length > MOST_ROWS)
    return `Its answer has over ${MOST_ROWS.toLocaleString("en-US")} rows. Ask for a summary of them, or for the first few in some order.`;
  const mistake = mistakeIn(answer, check, answer);
  return mistake && `Its own solution does not pass. ${mistake}`;
}

/** The answers from a run of the teacher's notebook, which must have gone without a fault. */
export function solvedIn(notebook: Notebook, findings: Findings): Solved[] {
  const [failure] = findings.failures;
  if (failure)
    throw new KindlingError(
      `${failure}\nYour notebook ran from the top with only the assignment's files, no private cells and no network, as the students' will.`,
    );
  return exercisesIn(notebook).map((exercise) => {
    const { reading } = findings.answers.get(exercise.id)!;
    const fault = (why: string) => new KindlingError(`Exercise ${exercise.number} cannot be checked. ${why}`);
    if ("blank" in reading)
      throw fault(
        `Its cell gives \`${exercise.answer}\` no value. Write the solution there, or change the exercise's answer.`,
      );
    if ("problem" in reading) throw fault(reading.problem);
    const why = whyUnfit(reading.answer, exercise);
    if (why) throw fault(why);
    return { ...exercise, expected: reading.answer };
  });
}

/** Refuses a solution that would fail its own check on another day. */
export function requireSteady(first: readonly Solved[], second: readonly Solved[]): void {
  const moved = first.find(({ check, expected }, at) => mistakeIn(second[at].expected, check, expected));
  if (!moved) return;
  throw new KindlingError(
    `Exercise ${moved.number} gives another answer on each run, so no student could match it. Give its random steps a seed, allow a tolerance, or check a range.`,
  );
}

/** The cells that students get. They are built anew, so that no output, chart or other tool's note comes along. */
export function studentCells(notebook: Notebook): Cell[] {
  const exercises = exercisesIn(notebook);
  return notebook.cells
    .filter((cell) => !isPrivate(cell))
    .map((cell): Cell => {
      const { language, foreignLanguage, resultName } = cell;
      const exercise = exercises.find((own) => own.cell === cell);
      // An exercise that became Markdown, or whose settings cannot be read, still holds a solution.
      if (!exercise && KEYS.exercise in cell.metadata)
        throw new KindlingError(
          `Cell ${notebook.cells.indexOf(cell) + 1} was an exercise, and may still hold its solution. Open its settings, and save or remove the exercise.`,
        );
      const source = withoutMarkedParts(
        exercise ? { language, source: exercise.starter ?? defaultStarter(cell, exercise.answer) } : cell,
      );
      const blank = { ...newCell(language, source), foreignLanguage, resultName };
      if (exercise) {
        const { id, number, answer, points, hint, check, isHidden } = exercise;
        const question: Question = {
          id,
          number,
          answer,
          points,
          hint,
          language: exercise.cell.language,
          ...(!isHidden && { check }),
        };
        return { ...blank, id, metadata: { [KEYS.question]: question } };
      }
      const pictures = Object.entries(cell.attachments ?? {}).filter(([name]) =>
        [name, encodeURI(name)].some((own) => source.includes(`attachment:${own}`)),
      );
      return {
        ...blank,
        charts: cell.charts,
        ...(pictures.length > 0 && { attachments: Object.fromEntries(pictures) }),
      };
    });
}

/** Refuses `cells` if one holds a whole solution, as a forgotten copy of its cell would. A very short one proves nothing. */
export function requireNoSolution(notebook: Notebook, cells: readonly Cell[]): void {
  const squeezed = (code: string) => code.replace(/\s+/g, "");
  const originals = notebook.cells.filter((cell) => !isPrivate(cell));
  for (const { number, cell } of exercisesIn(notebook)) {
    const solution = squeezed(cell.source);
    const at = cells.findIndex(({ source }) => squeezed(source).includes(solution));
    if (at < 0 || solution.length < 20) continue;
    throw new KindlingError(
      originals[at] === cell
        ? `In exercise ${number}, "Students start from" holds the whole solution. Change it in the exercise's settings.`
        : `Cell ${notebook.cells.indexOf(originals[at]) + 1} holds the solution of exercise ${number}. Delete it, or press "Leave out of the hand-out" on it.`,
    );
  }
}

/** The students' notebook, from the `studentCells` of the teacher's. */
export async function handoutFrom(
  { cells, language }: Pick<Notebook, "cells" | "language">,
  { title, files: named }: Assignment,
  { exercises: solved, digest }: { exercises: readonly Solved[]; digest: string },
  files: readonly FileContent[],
): Promise<Notebook> {
  const sealed = cells.map(async (cell) => {
    const question = questionOf(cell);
    if (question?.check?.kind !== "same") return cell;
    const seal = await sealAnswer(solved.find(({ id }) => id === question.id)!.expected, question.check);
    return { ...cell, metadata: withKey(cell.metadata, "question", { ...question, seal }) };
  });
  const handout: Handout = {
    version: ASSIGNMENT_VERSION,
    title,
    exercises: solved.map(({ id }) => id),
    files: named,
    digest,
    ...(files.length > 0 && { data: await packFiles(files) }),
  };
  return {
    language,
    cells: await Promise.all(sealed),
    passedExercises: [],
    metadata: { [KEYS.handout]: handout },
  };
}
