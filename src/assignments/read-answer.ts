// The runtime's half of a check. It only reads the answer: what is expected never enters a runtime that runs a student's code.
import { StoppedError } from "../core/errors.ts";
import { answerOf } from "../exercises/answer.ts";
import type { Answer } from "../exercises/answer-schema.ts";
import { answerTakers } from "../exercises/check-answer.ts";
import { DataFrame } from "../frame/data-frame.ts";
import { openTableSource } from "../frame/results/table-source.ts";
import type { CellRunner } from "../notebook/cell-runner.ts";
import type { NotebookLanguage } from "../notebook/document.ts";
import type { Reading } from "./judge.ts";

export interface AnswerRequest {
  language: NotebookLanguage;
  expression: string;
  /** A DataFrame is also shown among the outputs. */
  isShown?: boolean;
}

/** A function or a model becomes a mere description, which any other of its kind would match. */
function readingOf(value: unknown, answer: Answer): Reading {
  const text = "value" in answer && typeof answer.value === "string" ? answer.value : undefined;
  const isThing =
    typeof value === "string"
      ? /^<.* at 0x[\da-f]+>$/.test(value)
      : Object(value) === value && !(value instanceof Date);
  if (text === undefined || !isThing) return { answer };
  return {
    problem: `The answer is ${text}, which has no value to compare. It should be a number, text, a list or a table.`,
  };
}

/** Gives the JSON of a `Reading`. It runs as a cell of its own, so that Stop reaches it. */
export async function readAnswer(
  runner: CellRunner,
  { language, expression, isShown }: AnswerRequest,
): Promise<string> {
  const name = crypto.randomUUID();
  let reading: Reading = { blank: true };
  answerTakers.set(name, async (value, run, slip) => {
    if (isShown && value instanceof DataFrame)
      await run.session.host.emit({ kind: "table", source: await openTableSource(value.plan, run) });
    if (slip) reading = { problem: slip };
    else if (value !== undefined) reading = readingOf(value, await answerOf(value, run));
  });
  const check = language === "python" ? '__import__("kindling").checkAnswer' : "await checkAnswer";
  const result = await runner.run({ language, source: `${check}("${name}", (${expression}\n))` });
  answerTakers.delete(name);
  if (result.status === "stopped") throw new StoppedError();
  if (result.status === "failed") {
    const { name: kind, message } = result.error;
    const missing =
      /^(NameError|ReferenceError)$/.test(kind) && /([\p{L}\d_$]+)'? is not defined/u.exec(message)?.[1];
    if (!missing || !expression.includes(missing)) reading = { problem: `${kind}: ${message}` };
  }
  return JSON.stringify(reading);
}
