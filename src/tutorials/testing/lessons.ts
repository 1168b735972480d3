// The lessons' cells, for tests and benchmarks.
import { readFileSync } from "node:fs";
import type { CellCode, NotebookLanguage } from "../../notebook/document.ts";
import { lessons } from "../index.ts";
import type { Lesson } from "../lesson.ts";
import { cellsOfScript } from "../script.ts";

export interface LessonForm extends Lesson {
  language: NotebookLanguage;
  cells: CellCode[];
}

export function lessonForm(id: string, language: NotebookLanguage): LessonForm {
  const lesson = lessons.find((own) => own.id === id)!;
  const script = readFileSync(new URL(`../lessons/${id}.md`, import.meta.url), "utf8");
  return { ...lesson, language, cells: cellsOfScript(lesson, script, language) };
}

/** Each lesson in each language that it has. */
export const lessonForms = (language: NotebookLanguage): LessonForm[] =>
  lessons
    .filter((own) => language === "python" || own.hasTypeScript)
    .map(({ id }) => lessonForm(id, language));

export const exerciseIn = ({ source }: CellCode): string | undefined =>
  /checkAnswer\("([^"]+)"/.exec(source)?.[1];

const BLANK = /^(?:const )?\w+ = (?:None|undefined;)$/m;

/** An exercise's cell with an expression as its answer. */
export const withAnswer = (source: string, answer: string): string =>
  source.replace(BLANK, (blank) => blank.replace(/None|undefined/, () => answer));

/** An exercise's cell with the code of a solution. */
export const withSolution = (source: string, solution: string): string =>
  source.replace(BLANK, () => solution.trim());

/** A cell of a taxi lesson in TypeScript, as a student changes it to name real files. */
export function withRealTrips(
  source: string,
  { files, start, end }: { files: string; start: string; end: string },
): string {
  return source.replace(/nycTaxi\(\{.*?\}\)/, `nycTaxi(${JSON.stringify({ from: files, start, end })})`);
}
