import type { VerdictOutput } from "../core/output.ts";

export interface Outcome {
  /** What is wrong. Without it or `waiting`, the answer is right. */
  mistake?: string;
  /** What to do, where nothing has been answered yet. */
  waiting?: string;
  praise?: string;
  hint?: string;
  solution?: string;
}

/** What a student sees under an answer. A right one is offered the solution too, to compare with. */
export function verdictOf(
  exercise: string,
  { mistake, waiting, praise, hint, solution }: Outcome,
): VerdictOutput {
  const passed = mistake === undefined && waiting === undefined;
  return {
    kind: "verdict",
    exercise,
    passed,
    text: waiting ?? mistake ?? praise ?? "Well done.",
    ...(waiting !== undefined && { waiting: true }),
    ...(hint && !passed && { hint }),
    ...(solution && { solution }),
  };
}
