// From returned notebooks to a table of results. Nothing that a notebook says of itself counts towards a mark.
import * as v from "valibot";
import { listNames, messageOf } from "../core/errors.ts";
import { isRunnable, type Notebook } from "../notebook/document.ts";
import { readIpynb } from "../notebook/ipynb/read.ts";
import type { TablePreview } from "../notebook/outputs.ts";
import { baseName } from "../workspace/paths.ts";
import { exercisesIn, handoutOf, KEYS, questionOf } from "./format.ts";
import type { Solved } from "./handout.ts";
import { describeAnswer, mistakeIn } from "./judge.ts";
import { type Findings, shortened } from "./run-through.ts";

const MOST_NAME = 120;

export interface Submission {
  /** Its path among the dropped files. */
  file: string;
  student: string;
  /** Its code and its marks of an assignment, without outputs. */
  notebook?: Notebook;
  /** Why it could not be read. */
  problem?: string;
}

const Mark = v.object({
  status: v.picklist(["right", "wrong", "blank", "error", "timeout"]),
  points: v.number(),
  why: v.string(),
  /** The cell that gave the answer. */
  code: v.optional(v.string()),
});
export type Mark = v.InferOutput<typeof Mark>;

export const Result = v.object({
  /** One for each exercise. A notebook that was not run has none. */
  marks: v.optional(v.array(Mark)),
  notes: v.array(v.string()),
});
export type Result = v.InferOutput<typeof Result>;

/** An exercise, as a table of results shows it. */
export type Marked = Pick<Solved, "id" | "number" | "points">;

/** What the teacher's notebook gave, to grade by. */
export interface MarkScheme {
  title: string;
  seconds: number;
  digest: string;
  exercises: Solved[];
}

export const nameFromPath = (file: string): string => file.replace(/\.ipynb(\.\w+)?$/i, "");

export function submissionFrom(file: string, text: string): Submission {
  try {
    const notebook = readIpynb(text, baseName(file));
    const handout = handoutOf(notebook);
    return {
      file,
      student: handout?.student?.trim().slice(0, MOST_NAME) || nameFromPath(file),
      notebook: {
        ...notebook,
        cells: notebook.cells.map((cell) => ({ ...cell, outputs: [], attachments: undefined })),
        metadata: { [KEYS.handout]: handout && { ...handout, data: undefined } },
      },
    };
  } catch (error) {
    return { file, student: nameFromPath(file), problem: messageOf(error) };
  }
}

/** Why a notebook is not run. An assignment is known by its exercises, so that renaming it loses nothing. */
export function whyNotGraded(
  { notebook, problem }: Submission,
  { exercises }: MarkScheme,
): string | undefined {
  if (!notebook) return problem;
  const handout = handoutOf(notebook);
  if (!handout && exercisesIn(notebook).length > 0)
    return "This is a teacher's notebook, with the solutions.";
  const ids = [
    ...(handout?.exercises ?? []),
    ...notebook.cells.flatMap((cell) => questionOf(cell)?.id ?? []),
  ];
  if (ids.length === 0 || exercises.some(({ id }) => ids.includes(id))) return undefined;
  return `It belongs to another assignment${handout ? `, "${shortened(handout.title)}"` : ""}.`;
}

/** `ending` is why the run did not finish: its time ran out, or its runtime was lost. */
export function resultOf(
  notebook: Notebook,
  findings: Findings,
  ending: { isTimeout: boolean; text: string } | undefined,
  { title, digest, exercises }: MarkScheme,
): Result {
  const { running } = findings;
  const cutShort = ending && `${ending.text}${running ? ` Cell ${running.number} was running.` : ""}`;
  const marks = exercises.map(({ id, answer, check, expected, points }): Mark => {
    const { reading, code } = findings.answers.get(id) ?? {};
    if (reading && "answer" in reading) {
      const mistake = mistakeIn(reading.answer, check, expected)?.replaceAll("Your answer", "The answer");
      if (!mistake) return { status: "right", points, why: "", code };
      const solution = check.kind === "same" ? ` Your solution gives ${describeAnswer(expected)}.` : "";
      return { status: "wrong", points: 0, why: shortened(mistake) + solution, code };
    }
    const isRunning = running?.exercises.includes(id);
    if (ending && (!reading || isRunning)) {
      const why = isRunning ? cutShort! : `Not reached. ${cutShort}`;
      return {
        status: ending.isTimeout ? "timeout" : "error",
        points: 0,
        why,
        code: isRunning ? running!.code : undefined,
      };
    }
    if (reading && "problem" in reading)
      return { status: "error", points: 0, why: shortened(reading.problem), code };
    const why = reading
      ? `Not answered: \`${answer}\` has no value.`
      : `Its cell is gone, and no other sets \`${answer}\`.`;
    return { status: "blank", points: 0, why, code };
  });

  const handout = handoutOf(notebook);
  const others = findings.failures.filter((failure) => !marks.some(({ why }) => why === shortened(failure)));
  const notes = [
    cutShort,
    !handout && "It does not say which assignment it belongs to.",
    handout && handout.title !== title && `It was handed out as "${shortened(handout.title)}".`,
    handout && handout.digest !== digest && "It was handed out with other data than it was graded on.",
    others[0],
    others.length > 1 && `${others.length - 1} more of its cells failed.`,
  ];
  return { marks, notes: notes.filter((note) => typeof note === "string") };
}

/** For each submission, notes on others that have its student's name or exactly its code. */
export function duplicateNotes(all: readonly Submission[]): string[][] {
  const groupsBy = (keyOf: (submission: Submission) => string | undefined) => {
    const [keys, groups] = [all.map(keyOf), new Map<string | undefined, number[]>()];
    keys.forEach((key, at) => key !== undefined && (groups.get(key)?.push(at) ?? groups.set(key, [at])));
    return keys.map((key, at) => (groups.get(key) ?? []).filter((other) => other !== at));
  };
  const namesakes = groupsBy(({ student }) => student.toLowerCase().replace(/\s+/g, " "));
  const twins = groupsBy(
    ({ notebook }) =>
      notebook && JSON.stringify(notebook.cells.filter(isRunnable).map(({ source }) => source.trim())),
  );
  const files = (places: number[]) =>
    listNames(
      places.map((at) => all[at].file),
      3,
    );
  return all.map((_, at) => [
    ...(namesakes[at].length > 0 ? [`The same name is on ${files(namesakes[at])}.`] : []),
    ...(twins[at].length > 0 ? [`Its code is the same as in ${files(twins[at])}.`] : []),
  ]);
}

/** Without the noise of adding fractions. */
export const totalOf = (parts: readonly { points: number }[]): number =>
  Number(parts.reduce((sum, { points }) => sum + points, 0).toPrecision(12));

/** The results for a download. A notebook that was not graded has no points, which is not the same as none. */
export function resultsTable(
  rows: readonly (Pick<Submission, "file" | "student"> & Result)[],
  exercises: readonly Marked[],
): TablePreview {
  const text = (name: string) => ({ name, type: "string", numeric: false });
  const number = (name: string) => ({ name, type: "double", numeric: true });
  const each = exercises.map((own) => `Exercise ${own.number}`);
  return {
    kind: "table",
    columns: [
      text("Student"),
      text("File"),
      number("Points"),
      number("Out of"),
      ...each.map(number),
      ...each.map((name) => text(`${name}: why`)),
      text("Notes"),
    ],
    rowCount: rows.length,
    rows: rows.map(({ student, file, marks, notes }) => [
      student,
      file,
      marks ? String(totalOf(marks)) : null,
      String(totalOf(exercises)),
      ...each.map((_, at) => (marks ? String(marks[at].points) : null)),
      ...each.map((_, at) => marks?.[at].why || null),
      notes.join(" ") || null,
    ]),
  };
}
