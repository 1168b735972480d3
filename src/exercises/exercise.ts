import { describeValue } from "../core/options.ts";
import { DataFrame, planOf } from "../frame/data-frame.ts";
import type { Run } from "../frame/run.ts";
import type { Evaluator } from "../ml/evaluation/evaluator.ts";
import type { Transformer } from "../ml/stage.ts";

/** What a lesson passes along with an answer, such as the DataFrame that the question is about. */
export type Given = Readonly<Record<string, unknown>>;

export interface Exercise {
  hint: string;
  /** Shown for a right answer. */
  praise: string | ((answer: unknown, given: Given, run: Run) => Promise<string>);
  /** What is wrong with the answer, or nothing when it is right. It never gives the answer away. */
  check(answer: unknown, given: Given, run: Run): string | undefined | Promise<string | undefined>;
}

export function isNear(answer: unknown, expected: number, tolerance = 1e-6): boolean {
  return typeof answer === "number" && Math.abs(answer - expected) <= tolerance;
}

export const wrongKind = (wanted: string, answer: unknown) =>
  `The answer should be ${wanted}, but it is ${describeValue(answer)}.`;

export function frameOf(value: unknown): DataFrame {
  return new DataFrame(planOf(value as DataFrame, "checkAnswer"));
}

/** The evaluator's metric of a model's predictions for `rows`. */
export function scoreOf(evaluator: Evaluator, model: unknown, rows: unknown, run: Run): Promise<number> {
  return evaluator.measure((model as Transformer).transform(frameOf(rows)).plan, evaluator.params, run);
}

/** The check of an answer that should count the rows of `given[table]` that meet a condition. */
export function countOfRows(
  table: string,
  condition: string,
  noun: string,
  described: string,
): Exercise["check"] {
  return async (answer, given, run) => {
    if (answer instanceof DataFrame) return `That is a table of ${noun}. Count its rows.`;
    const expected = await run.count(frameOf(given[table]).filter(condition).plan);
    return answer === expected ? undefined : `${describeValue(answer)} is not the number of ${described}.`;
  };
}
