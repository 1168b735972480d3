// Judges answers that have left their runtime.
import * as v from "valibot";
import { countOf, listNames } from "../core/errors.ts";
import { type Answer, AnswerSchema, type Value } from "../exercises/answer-schema.ts";
import { differenceOf } from "../exercises/compare.ts";
import { isSingle, shown } from "../exercises/values.ts";
import type { Check, Seal } from "./format.ts";
import { openSeal } from "./seal.ts";

/** The characters of JSON that an answer may take. */
export const MOST_CHARACTERS = 4_000_000;
export const TOO_LARGE = "The answer is too large to check.";

/** What a runtime says that an answer is: `blank` if nothing has been answered yet. */
export type Reading = { answer: Answer } | { problem: string } | { blank: true };

const ReadingSchema: v.GenericSchema<Reading> = v.union([
  v.strictObject({ answer: AnswerSchema }),
  v.strictObject({ problem: v.string() }),
  v.strictObject({ blank: v.literal(true) }),
]);

/** The notebook's own code may have written `json`. */
export function parseReading(json: unknown): Reading {
  if (typeof json === "string" && json.length > MOST_CHARACTERS) return { problem: TOO_LARGE };
  try {
    return v.parse(ReadingSchema, JSON.parse(json as string));
  } catch {
    return { problem: "The answer could not be read." };
  }
}

function singleOf(answer: Answer): Value | undefined {
  let value: Value = "value" in answer ? answer.value : answer.rows;
  while (!isSingle(value) && Object.values(value!).length === 1) [value] = Object.values(value!);
  return isSingle(value) ? value : undefined;
}

/** As in "The answer is …". */
export function describeAnswer(answer: Answer): string {
  if ("rows" in answer) {
    const rows = `${answer.isCut ? "over " : ""}${countOf(answer.rows.length, "row")}`;
    return `a table of ${rows}, with ${listNames(answer.columns, 6)}`;
  }
  const { value } = answer;
  return Array.isArray(value) && value.length > 8
    ? `a list of ${countOf(value.length, "item")}`
    : shown(value);
}

export function describeRange({ least, most }: Check & { kind: "range" }): string {
  if (least !== undefined && most !== undefined) return `from ${least} to ${most}`;
  return least === undefined ? `at most ${most}` : `at least ${least}`;
}

function rangeMistake(answer: Answer, check: Check & { kind: "range" }): string | undefined {
  const value = singleOf(answer);
  if (typeof value !== "number")
    return `The answer should be one number, but it is ${describeAnswer(answer)}.`;
  const isInside = value >= (check.least ?? -Infinity) && value <= (check.most ?? Infinity);
  return isInside ? undefined : `The answer is ${shown(value)}, and should be ${describeRange(check)}.`;
}

/** What is wrong with an answer, by the teacher's copy of the check. */
export function mistakeIn(answer: Answer, check: Check, expected: Answer): string | undefined {
  return check.kind === "range" ? rangeMistake(answer, check) : differenceOf(answer, expected, check);
}

/** The same by the students' copy, which can say less of a wrong answer. */
export async function sealedMistakeIn(
  answer: Answer,
  check: Check,
  seal: Seal | undefined,
): Promise<string | undefined> {
  if (check.kind === "range") return rangeMistake(answer, check);
  const expected = seal && (await openSeal(seal, answer));
  if (expected) return differenceOf(answer, expected, check);
  const blanked = (columns: string[], rows: number): Answer => ({
    columns,
    rows: Array<Value[]>(rows).fill(columns.map(() => null)),
  });
  const { shape } = seal ?? {};
  if (shape && "rows" in answer) {
    const own = { ...answer, ...blanked(answer.columns, answer.rows.length) };
    return (
      differenceOf(own, blanked(shape.columns, shape.rows), check) ??
      "The numbers of rows and columns are right, but some of the values are not."
    );
  }
  const isTable = shape && shape.rows * shape.columns.length > 1 && singleOf(answer) !== undefined;
  const subject = describeAnswer(answer);
  return `Your answer is ${subject}, which is not right.${isTable ? " It should be a table." : ""}`;
}
