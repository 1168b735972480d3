import type { NotebookLanguage } from "../core/code-text.ts";
import { didYouMean, KindlingError } from "../core/errors.ts";
import { action } from "../frame/boundary.ts";
import { DataFrame } from "../frame/data-frame.ts";
import { openTableSource } from "../frame/results/table-source.ts";
import type { Run } from "../frame/run.ts";
import { type Attempt, type Exercise, inLanguage } from "./exercise.ts";
import { EXERCISES } from "./lessons/index.ts";
import { shown } from "./values.ts";
import { type Outcome, verdictOf } from "./verdict.ts";

/** Takes the answers that are judged outside the runtime, by the name that they are handed in under. */
export const answerTakers = new Map<string, (answer: unknown, run: Run, slip?: string) => Promise<void>>();

/** Checks the answer to a lesson's exercise, and shows the verdict, below the answer if that is a table. A wrong answer is no error. */
export function checkAnswer(
  exercise: string,
  answer: unknown,
  given: Readonly<Record<string, unknown>> = {},
): Promise<void> {
  const slip =
    answer instanceof Promise
      ? "That is a promise of a result, not the result. Add `await` before it."
      : undefined;
  return check("typescript", exercise, answer, given, slip);
}

/** `slip` is what Python has found wrong with the answer itself. */
export function checkInPython(
  exercise: string,
  answer: unknown,
  given: Attempt["given"],
  slip: string | null,
): Promise<void> {
  return check("python", exercise, answer ?? undefined, given, slip ?? undefined);
}

function check(
  language: NotebookLanguage,
  id: string,
  answer: unknown,
  given: Attempt["given"],
  slip?: string,
): Promise<void> {
  const take = answerTakers.get(id);
  if (take) return action("checkAnswer", undefined, (run) => take(answer, run, slip));
  const exercise = EXERCISES.get(id);
  if (!exercise)
    throw new KindlingError(`There is no exercise "${id}".${didYouMean(String(id), EXERCISES.keys())}`);
  return action("checkAnswer", undefined, async (run) => {
    const { emit } = run.session.host;
    if (answer instanceof DataFrame)
      await emit({ kind: "table", source: await openTableSource(answer.plan, run) });
    const outcome = slip ? { mistake: slip } : await outcomeOf(exercise, { answer, given, language, run });
    const [hint, solution] = [exercise.hint, exercise.solution].map((text) =>
      inLanguage(text, language).trim(),
    );
    emit(verdictOf(id, { ...outcome, hint, solution }));
  });
}

async function outcomeOf(exercise: Exercise, attempt: Attempt): Promise<Outcome> {
  const { answer, language } = attempt;
  if (answer === undefined)
    return {
      waiting: `Your turn: put your answer in place of \`${language === "python" ? "None" : "undefined"}\`, and run the cell again.`,
    };
  const mistake = await exercise.check(attempt);
  if (mistake !== undefined) return { mistake: inLanguage(mistake, language) };
  const { praise } = exercise;
  const said = typeof praise === "function" ? await praise(attempt) : inLanguage(praise, language);
  // A table is shown above its verdict, and a number would not be seen at all.
  return { praise: typeof answer === "number" ? `Your answer is ${shown(answer)}. ${said}` : said };
}
