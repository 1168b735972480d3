import { describeValue } from "../core/options.ts";
import { DataFrame, planOf } from "../frame/data-frame.ts";

/** What a lesson passes along with an answer, such as the DataFrame that the question is about. */
export type Given = Readonly<Record<string, unknown>>;

export interface Exercise {
  hint: string;
  /** Shown for a right answer. */
  praise: string | ((answer: unknown, given: Given) => Promise<string>);
  /** What is wrong with the answer, or nothing when it is right. It never gives the answer away. */
  fault(answer: unknown, given: Given): string | undefined | Promise<string | undefined>;
}

export function isNear(answer: unknown, expected: number, tolerance = 1e-6): boolean {
  return typeof answer === "number" && Math.abs(answer - expected) <= tolerance;
}

export function frameOf(value: unknown): DataFrame {
  return new DataFrame(planOf(value as DataFrame, "checkAnswer"));
}

/** What is wrong with an answer that should count the trips that meet a condition. `which` names them. */
export async function faultInCount(
  answer: unknown,
  trips: unknown,
  condition: string,
  which: string,
): Promise<string | undefined> {
  if (answer instanceof DataFrame) return "That is a table of trips. Count its rows.";
  const expected = await frameOf(trips).filter(condition).count();
  return answer === expected ? undefined : `${describeValue(answer)} is not the number of ${which}.`;
}
