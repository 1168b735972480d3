import { expect } from "vitest";
import { col, type DataFrame, expr, spark } from "../../api/index.ts";
import { activeSession } from "../../frame/session-state.ts";
import { applySteps } from "../apply-recipe.ts";
import { recipeCode } from "../code.ts";
import type { Test } from "../conditions.ts";
import { openFileIn } from "../open-file.ts";
import { sqlName } from "../spark-text.ts";
import type { Step, StepOf } from "../steps.ts";
import { readRecipe, writeRecipe } from "../stored-recipe.ts";

export const where = (column: string, test: Test, ...values: string[]): Step => ({
  kind: "filter",
  condition: { column, test, values },
});

export const retype = (
  column: string,
  to: StepOf<"retype">["to"],
  more: Partial<StepOf<"retype">> = {},
): Step => ({
  kind: "retype",
  column,
  to,
  pattern: "",
  ...more,
});

/** The header, then the rows. */
export async function linesOf(frame: DataFrame): Promise<string[]> {
  const names = await frame.columns();
  const rows = await frame
    .selectExpr(...names.map((name) => `cast(${sqlName(name)} as string) as ${sqlName(name)}`))
    .collect();
  return [names.join("|"), ...rows.map((row) => names.map((name) => String(row[name])).join("|"))];
}

/** A file after the steps, once their code has given the same rows. `stored` is the recipe as it would be reopened. */
export async function take(path: string, steps: Step[]) {
  const { snapshot, failure, fixes } = await activeSession().aside((run) =>
    applySteps(path, steps, (file, opening) => openFileIn(run, file, opening), run),
  );
  const lines = await linesOf(snapshot.frame);
  const code = recipeCode("typescript", snapshot.source.files, snapshot.taken).replace(/df$/, "return df");
  const cell = new Function("spark", "expr", "col", `return (async () => { ${code} })()`);
  const fromCell: DataFrame = await cell(spark, expr, col);
  expect(await linesOf(fromCell)).toEqual(lines);
  const stored = readRecipe(writeRecipe(snapshot.taken.map(({ step }) => step)));
  return {
    lines,
    rows: lines.slice(1),
    notices: [...snapshot.source.warnings, ...snapshot.notices.flat()],
    failure,
    fixes,
    stored,
    taken: snapshot.taken,
    files: snapshot.source.files,
    fromCell,
  };
}
