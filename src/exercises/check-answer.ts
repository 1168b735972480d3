import { didYouMean, KindlingError } from "../core/errors.ts";
import { action } from "../frame/boundary.ts";
import { DataFrame } from "../frame/data-frame.ts";
import { openTableSource } from "../frame/results/table-source.ts";
import type { Run } from "../frame/run.ts";
import type { Exercise, Given } from "./exercise.ts";
import { FARES } from "./fares.ts";
import { HVAC } from "./hvac.ts";
import { PRIMER } from "./primer.ts";
import { TAXI_TIPS } from "./taxi-tips.ts";
import { TRIP_KINDS } from "./trip-kinds.ts";
import { TUNING } from "./tuning.ts";

const EXERCISES = new Map(
  Object.entries({ ...PRIMER, ...TAXI_TIPS, ...FARES, ...HVAC, ...TUNING, ...TRIP_KINDS }),
);

/** Checks the answer to a lesson's exercise, and shows the verdict, below the answer if that is a table. A wrong answer is no error. */
export function checkAnswer(
  exercise: string,
  answer: unknown,
  given: Readonly<Record<string, unknown>> = {},
): Promise<void> {
  const found = EXERCISES.get(exercise);
  if (!found)
    throw new KindlingError(
      `There is no exercise "${exercise}".${didYouMean(String(exercise), EXERCISES.keys())}`,
    );
  return action("checkAnswer", undefined, async (run) => {
    const { emit } = run.session.host;
    if (answer instanceof DataFrame)
      await emit({ kind: "table", source: await openTableSource(answer.plan, run) });
    const mistake = await mistakeIn(found, answer, given, run);
    const { praise, hint } = found;
    const text = mistake ?? (typeof praise === "string" ? praise : await praise(answer, given, run));
    emit({ kind: "verdict", exercise, passed: mistake === undefined, text, hint: mistake && hint });
  });
}

async function mistakeIn(
  exercise: Exercise,
  answer: unknown,
  given: Given,
  run: Run,
): Promise<string | undefined> {
  if (answer === undefined) return "Your turn: replace undefined with your answer, and run the cell again.";
  if (answer instanceof Promise)
    return 'That is a promise of a result, not the result. Add "await" before it.';
  return exercise.check(answer, given, run);
}
