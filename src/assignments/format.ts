// What an assignment keeps in a notebook's metadata. Jupyter and its kin carry these keys along untouched.
import * as v from "valibot";
import { KindlingError } from "../core/errors.ts";
import {
  type Cell,
  type CodeLanguage,
  isRunnable,
  type JsonObject,
  type Notebook,
} from "../notebook/document.ts";

/** Raise it, with a migration and its test, whenever what these keys hold changes meaning. */
export const ASSIGNMENT_VERSION = 1;
export const [DEFAULT_SECONDS, MOST_SECONDS] = [60, 3600];

/** The teacher's notebook has the first three, and the students' the last two. */
export const KEYS = {
  assignment: "kindling_assignment",
  exercise: "kindling_exercise",
  private: "kindling_private",
  handout: "kindling_handout",
  question: "kindling_question",
} as const;

const Finite = v.pipe(v.number(), v.finite());
const Amount = v.pipe(Finite, v.minValue(0));

const CheckSchema = v.variant("kind", [
  v.object({
    kind: v.literal("same"),
    ordered: v.optional(v.boolean()),
    names: v.optional(v.boolean()),
    tolerance: v.optional(Amount),
  }),
  v.object({ kind: v.literal("range"), least: v.optional(Finite), most: v.optional(Finite) }),
]);

const common = {
  id: v.string(),
  /** A variable, or any expression. */
  answer: v.string(),
  points: Amount,
  hint: v.string(),
};

const ExerciseSchema = v.object({
  ...common,
  check: CheckSchema,
  /** The students' copy has no check. */
  isHidden: v.boolean(),
  /** Without it, one is made from the solution. */
  starter: v.optional(v.string()),
});

const SealSchema = v.object({
  /** What can be said of a wrong answer without opening a lock. */
  shape: v.optional(
    v.object({
      rows: v.pipe(Amount, v.integer(), v.maxValue(10_000)),
      columns: v.pipe(v.array(v.string()), v.maxLength(500)),
    }),
  ),
  locks: v.array(v.object({ salt: v.string(), grid: v.string(), box: v.string() })),
});

const QuestionSchema = v.object({
  ...common,
  number: Amount,
  language: v.picklist(["python", "typescript", "sql"]),
  check: v.optional(CheckSchema),
  seal: v.optional(SealSchema),
});

const AssignmentSchema = v.object({
  version: v.number(),
  title: v.string(),
  seconds: v.pipe(Amount, v.minValue(1), v.maxValue(MOST_SECONDS)),
  /** The workspace's files and folders that go with it. */
  files: v.array(v.string()),
});

const HandoutSchema = v.object({
  version: v.number(),
  title: v.string(),
  exercises: v.array(v.string()),
  files: v.array(v.string()),
  /** The SHA-256 of the files. */
  digest: v.string(),
  /** A zip of them in base64, until they are added to the student's workspace. */
  data: v.optional(v.string()),
  student: v.optional(v.string()),
});

export type Check = v.InferOutput<typeof CheckSchema>;
/** A cell of the teacher's, whose code is the solution. */
export type Exercise = v.InferOutput<typeof ExerciseSchema>;
/** The same cell in the students' copy. */
export type Question = v.InferOutput<typeof QuestionSchema>;
export type Seal = v.InferOutput<typeof SealSchema>;
export type Assignment = v.InferOutput<typeof AssignmentSchema>;
export type Handout = v.InferOutput<typeof HandoutSchema>;

function read<T>(schema: v.GenericSchema<unknown, T>, stored: unknown): T | undefined {
  const parsed = v.safeParse(schema, stored);
  return parsed.success ? parsed.output : undefined;
}

export const exerciseOf = ({ metadata }: Pick<Cell, "metadata">) =>
  read(ExerciseSchema, metadata[KEYS.exercise]);
export const questionOf = ({ metadata }: Pick<Cell, "metadata">) =>
  read(QuestionSchema, metadata[KEYS.question]);
export const isPrivate = ({ metadata }: Cell): boolean => metadata[KEYS.private] === true;
export const assignmentOf = ({ metadata }: Notebook) => read(AssignmentSchema, metadata[KEYS.assignment]);
export const handoutOf = ({ metadata }: Notebook) => read(HandoutSchema, metadata[KEYS.handout]);

/** Refuses a notebook whose assignment this version would misread. */
export function requireReadable(notebook: Notebook): void {
  for (const [key, known] of [
    [KEYS.assignment, assignmentOf(notebook)],
    [KEYS.handout, handoutOf(notebook)],
  ] as const) {
    const stored = notebook.metadata[key] as JsonObject | null | undefined;
    if (Number(stored?.version) > ASSIGNMENT_VERSION)
      throw new KindlingError(
        "This assignment was made by a newer version of Kindling. Update Kindling to use it.",
      );
    if (stored !== undefined && !known && key === KEYS.handout)
      throw new KindlingError(
        "What this notebook says of its assignment is damaged. Open the file that was handed out again.",
      );
  }
}

/** Undefined removes the key. */
export function withKey(metadata: JsonObject, key: keyof typeof KEYS, value: unknown): JsonObject {
  const { [KEYS[key]]: _, ...others } = metadata;
  return value === undefined ? others : { ...others, [KEYS[key]]: value };
}

export type ExerciseCell = Exercise & { number: number; cell: Cell & { language: CodeLanguage } };

/** The teacher's exercises in order. A copy of an exercise's cell is an exercise of its own. */
export function exercisesIn({ cells }: Pick<Notebook, "cells">): ExerciseCell[] {
  const marked = cells.flatMap((cell) => {
    const exercise = exerciseOf(cell);
    return exercise && isRunnable(cell) && !isPrivate(cell) ? { ...exercise, cell } : [];
  });
  return marked.map((own, at) => {
    const alike = marked.filter(({ id }) => id === own.id);
    const first = alike.find(({ cell }) => cell.id === own.id) ?? alike[0];
    return { ...own, id: own === first ? own.id : own.cell.id, number: at + 1 };
  });
}
