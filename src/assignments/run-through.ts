// Runs a notebook from top to bottom, and takes its answers along the way.
import { type Cell, type CodeLanguage, isRunnable, type Notebook } from "../notebook/document.ts";
import { pythonKey, type RunResult } from "../notebook/staleness.ts";
import { exerciseOf, questionOf } from "./format.ts";
import type { Reading } from "./judge.ts";
import type { AnswerRequest } from "./read-answer.ts";
import { isName } from "./starter.ts";

const MOST_MESSAGE = 400;

/** An exercise, as far as finding its answer goes. */
export interface Asked {
  id: string;
  answer: string;
  language: CodeLanguage;
}

/** A runtime. Its calls reject once it has ended. */
export interface CellHost {
  run(cell: Pick<Cell, "source" | "resultName"> & { language: CodeLanguage }): Promise<RunResult>;
  read(request: AnswerRequest): Promise<Reading>;
}

/** Filled as the run goes, so that what came before an endless cell counts. */
export class Findings {
  readonly answers = new Map<string, { reading: Reading; code: string }>();
  readonly failures: string[] = [];
  /** The number of the cell that is running, from 1, and the exercises that it may answer. */
  running: { number: number; exercises: string[]; code: string } | undefined;
}

/** A plain variable is looked for in the cell's language, so that a student may answer in another. */
export function requestFor({ answer, language }: Omit<Asked, "id">, cell: Cell): AnswerRequest {
  const own = isName(answer) ? cell.language : language;
  const expression = isName(answer) && cell.language === "sql" ? (cell.resultName ?? answer) : answer;
  // A SQL cell's result is a variable of TypeScript too, which is quicker to start.
  return { language: own === "python" ? "python" : "typescript", expression };
}

/** The exercise that a cell belongs to. Some tools drop a cell's metadata, and others its id. */
export function exerciseIdOf(cell: Cell, asked: readonly Asked[]): string | undefined {
  const ids = [cell.id, questionOf(cell)?.id, exerciseOf(cell)?.id];
  return ids.find((id) => asked.some((own) => own.id === id));
}

export const shortened = (text: string): string =>
  text.length > MOST_MESSAGE ? `${text.slice(0, MOST_MESSAGE)}…` : text;

/**
 * An answer is read right after its cell. If that cell is gone or gave none, a later cell that sets the variable counts, up to
 * the next exercise. A cell that fails does not end the run.
 */
export async function runThrough(
  { cells }: Pick<Notebook, "cells">,
  asked: readonly Asked[],
  host: CellHost,
  findings: Findings,
): Promise<void> {
  const owners = cells.map((cell) => (isRunnable(cell) ? exerciseIdOf(cell, asked) : undefined));
  const homeless = asked.filter(({ id }) => !owners.includes(id));
  let open: Asked | undefined;
  for (const [at, cell] of cells.entries()) {
    if (!isRunnable(cell)) continue;
    const own = asked.find(({ id }) => id === owners[at]);
    findings.running = { number: at + 1, exercises: own ? [own.id] : [], code: cell.source };
    const result = await host.run(cell);
    const failure =
      result.status === "ok"
        ? undefined
        : `Cell ${at + 1} ${result.status === "failed" ? `failed. ${shortened(`${result.error.name}: ${result.error.message}`)}` : "was stopped."}`;
    if (failure) findings.failures.push(failure);

    const isSet = ({ answer }: Asked) =>
      (answer.match(/[\p{L}_$][\p{L}\d_$]*/gu) ?? []).some(
        (name) => result.writes.includes(name) || result.writes.includes(pythonKey(name)),
      );
    const due = own ? [own] : failure ? [] : [...(open ? [open] : []), ...homeless].filter(isSet);
    findings.running.exercises = due.map(({ id }) => id);
    for (const exercise of due) {
      const reading = failure ? { problem: failure } : await host.read(requestFor(exercise, cell));
      const earlier = findings.answers.get(exercise.id)?.reading;
      // A spare copy of the empty cell takes no answer back.
      if (!earlier || !("blank" in reading))
        findings.answers.set(exercise.id, { reading, code: cell.source });
      if (exercise === own) open = own;
      if (exercise === open && "answer" in findings.answers.get(exercise.id)!.reading) open = undefined;
    }
  }
  findings.running = undefined;
}
