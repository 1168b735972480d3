import type { NotebookLanguage } from "../core/code-text.ts";
import { describeValue } from "../core/options.ts";
import { readCafe } from "../datasets/cafe.ts";
import type { CafeTable } from "../datasets/layouts.ts";
import { DataFrame, planOf } from "../frame/data-frame.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { parseStatement } from "../frame/sql/parse-statement.ts";
import type { NamedTable } from "../frame/sql/statement.ts";
import type { Evaluator } from "../ml/evaluation/evaluator.ts";
import type { Transformer } from "../ml/stage.ts";
import type { Answer } from "./answer-schema.ts";
import { answerOf } from "./answer.ts";
import { differenceOf, type Rules } from "./compare.ts";

/** Text or code that is the same in both languages, or each one's own. */
export type Worded = string | Record<NotebookLanguage, string>;

export interface Attempt {
  answer: unknown;
  /** What the lesson passes along with the answer, such as the DataFrame that the question is about. */
  given: Readonly<Record<string, unknown>>;
  language: NotebookLanguage;
  run: Run;
}

export interface Exercise {
  hint: Worded;
  /** The code that replaces the cell's empty assignment. */
  solution: Worded;
  /** Shown for a right answer. */
  praise: Worded | ((attempt: Attempt) => Promise<string>);
  /** What is wrong with the answer, or nothing when it is right. It never gives the answer away. */
  check(attempt: Attempt): Worded | undefined | Promise<Worded | undefined>;
}

export const inLanguage = (text: Worded, language: NotebookLanguage): string =>
  typeof text === "string" ? text : text[language];

export const wrongKind = (wanted: string, answer: unknown): string =>
  `The answer should be ${wanted}, but it is ${describeValue(answer)}.`;

export function frameOf(value: unknown): DataFrame {
  return new DataFrame(planOf(value as DataFrame, "checkAnswer"));
}

/** The evaluator's metric of a model's predictions for `rows`. */
export function scoreOf(evaluator: Evaluator, model: unknown, rows: unknown, run: Run): Promise<number> {
  return evaluator.measure((model as Transformer).transform(frameOf(rows)).plan, evaluator.params, run);
}

/** The café's tables never change, so neither do the results of queries on them alone. */
const onTheCafe = new Map<string, Answer>();

/** The rows of a query whose tables are the attempt's `given`, or else the café's. A lone cell is a value. */
export async function resultOf(query: string, { given, run }: Attempt): Promise<Answer> {
  const kept = Object.keys(given).length === 0 ? onTheCafe : undefined;
  if (kept?.has(query)) return kept.get(query)!;
  const open = async (name: string) =>
    (name in given ? frameOf(given[name]) : await readCafe(name as CafeTable, run)).plan;
  const statement = await parseStatement(query, { parameters: {}, frames: {} }, (table) =>
    open((table as NamedTable).name),
  );
  const result = await answerOf(new DataFrame((statement as { plan: Plan }).plan), run);
  const isLone = "rows" in result && result.rows.length === 1 && result.columns.length === 1;
  const answer = isLone ? { value: result.rows[0][0] } : result;
  kept?.set(query, answer);
  return answer;
}

export interface Expectation extends Rules {
  /** Queries for other answers that are as right. */
  or?: string[];
  /** The query that a usual mistake amounts to, and what to tell someone who made it. */
  mistakes?: [query: string, diagnosis: Worded][];
}

/** The check of an answer that should be what a query gives, in any form and with any further columns. */
export function sameAs(query: string, { or = [], mistakes = [], ...stricter }: Expectation = {}) {
  const rules = { extraColumns: true, ...stricter };
  async function check(attempt: Attempt): Promise<Worded | undefined> {
    if (typeof attempt.answer === "string" && /^\s*(select|with)\s/i.test(attempt.answer))
      return "That is the text of a query. Pass it to `spark.sql(…)`, and answer with the result.";
    const answer = await answerOf(attempt.answer, attempt.run);
    const from = async (other: string, how: Rules) =>
      differenceOf(answer, await resultOf(other, attempt), how);
    const difference = await from(query, rules);
    if (difference === undefined) return undefined;
    for (const other of or) if (!(await from(other, rules))) return undefined;
    for (const [mistaken, diagnosis] of mistakes)
      if (!(await from(mistaken, { ...rules, names: false }))) return diagnosis;
    return difference;
  }
  return Object.assign(check, { mistakes });
}

/** Whether two numbers are the same answer. */
export const isNear = (answer: unknown, expected: number): boolean =>
  typeof answer === "number" &&
  Number.isFinite(answer) &&
  !differenceOf({ value: answer }, { value: expected });

/** The check of a list of names. Each of the `right` and the `wrong` ones has what to say if it is misjudged. */
export function choiceOf(right: Record<string, string>, wrong: Record<string, string>): Exercise["check"] {
  const plain = (name: string) => name.toLowerCase().replace(/[^a-z]/g, "");
  return ({ answer }) => {
    const names = typeof answer === "string" ? answer.split(/[\s,]+/).filter(Boolean) : answer;
    if (!Array.isArray(names) || names.some((name) => typeof name !== "string"))
      return wrongKind("a list of names, each in quotes", answer);
    const known = Object.keys({ ...right, ...wrong }).map(plain);
    const stranger = (names as string[]).find((name) => !known.includes(plain(name)));
    if (stranger !== undefined) return `"${stranger}" is not one of the choices.`;
    const chosen = new Set(names.map(plain));
    const misjudged =
      Object.entries(wrong).find(([name]) => chosen.has(plain(name))) ??
      Object.entries(right).find(([name]) => !chosen.has(plain(name)));
    return misjudged?.[1];
  };
}
