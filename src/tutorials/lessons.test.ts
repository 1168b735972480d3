import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import * as api from "../api/index.ts";
import { inProject } from "../api/testing/session.ts";
import { inLanguage } from "../exercises/exercise.ts";
import { EXERCISES } from "../exercises/lessons/index.ts";
import { type CellCode, newNotebook } from "../notebook/document.ts";
import { Checker } from "../studio/editor/types/checker.ts";
import { typedCells } from "../studio/editor/types/typed-cells.ts";
import { emitApiTypes } from "../../scripts/api-types.ts";
import { lessons } from "./index.ts";
import { lessonIn } from "./progress.ts";
import { exerciseIn, lessonForms } from "./testing/lessons.ts";
import { solvedCells } from "./testing/solutions.ts";

emitApiTypes();
const folder = inProject("generated/api-types");
const declarations = readdirSync(folder, { recursive: true, encoding: "utf8" })
  .filter((path) => path.endsWith(".d.ts"))
  .map((path) => [`/${path.replaceAll("\\", "/")}`, readFileSync(join(folder, path), "utf8")]);
const checker = new Checker(Object.fromEntries(declarations), "/src/api/index.d.ts");

function problemsIn(notebook: CellCode[]): string[] {
  const cells = typedCells(newNotebook(notebook).cells);
  return cells.flatMap(({ id, source }) =>
    checker
      .problems({ cells, id })
      .map(({ start, message }) => `${message} At: ${source.slice(start, start + 50)}`),
  );
}

test.each(lessonForms("typescript"))("$title has no type errors, nor have its solutions", (form) => {
  expect(problemsIn(solvedCells(form))).toEqual([]);
});

describe.each([...lessonForms("python"), ...lessonForms("typescript")])("$title in $language", (form) => {
  const { cells, exercises, language } = form;

  test("has a goal, a recap and the exercises that the course lists, each with a blank for its answer", () => {
    expect(cells[0].source).toMatch(/^# .*\n\n[^#]*\?[^#]*\*\*Goal:\*\*/);
    expect(cells.at(-1)!.source).toContain("## Recap");
    expect(cells.flatMap((cell) => exerciseIn(cell) ?? [])).toEqual(exercises);
    expect(solvedCells(form).filter((cell, at) => cell.source !== cells[at].source)).toHaveLength(
      exercises.length,
    );
  });

  test("speaks one language", () => {
    const words = exercises.flatMap((id) => inLanguage(EXERCISES.get(id)!.hint, language));
    const foreign = language === "python" ? /\bawait |\bconst |`undefined`|=>/ : /\blambda\b|\bNone\b/;
    for (const text of [...words, ...solvedCells(form).map(({ source }) => source)]) {
      expect(text).not.toMatch(foreign);
      expect(text).not.toMatch(/\{\{|\|\|/);
    }
  });

  test("is known under any name, but not by one of its exercises", () => {
    expect(lessonIn("moved/mine.ipynb", newNotebook(cells))?.id).toBe(form.id);
    expect(lessonIn("scratch.ipynb", newNotebook([cells.find(exerciseIn)!]))).toBeUndefined();
  });
});

test("every exercise belongs to one lesson", () => {
  expect([...EXERCISES.keys()]).toEqual(lessons.flatMap(({ exercises }) => exercises));
});

test("the checker knows the type of every public name", () => {
  // Only a name whose type was lost, and so is any, can be assigned to a symbol.
  const names = Object.keys(api);
  const source = names.map((name, at) => `const symbol${at}: symbol = ${name};`).join("\n");
  expect(problemsIn([{ language: "typescript", source }])).toEqual(
    names.map(() => expect.stringContaining("is not assignable to type 'symbol'")),
  );
});

test("a SQL cell's variable is a DataFrame in later cells", () => {
  const problems = problemsIn([
    { language: "sql", source: "select 1", resultName: "one" },
    { language: "sql", source: "%%sql -o two\nselect 2" },
    { language: "sql", source: "select 3", resultName: "not a name" },
    { language: "typescript", source: "const rows: number = await one.count(); two.nothing" },
  ]);
  expect(problems).toEqual([expect.stringContaining("'nothing' does not exist on type 'DataFrame'")]);
});
