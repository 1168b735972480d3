import { expect } from "@playwright/test";
import type { LessonForm } from "../src/tutorials/testing/lessons.ts";
import type { OpenLesson } from "./lesson.ts";

/** Spark's figures on the lesson's own rows: ROC, PR and F1, or RMSE and R². See scripts/spark/record_tuning.py. */
export interface Reference {
  rows: number[];
  scores: Record<string, number[]>;
}

export async function checkScores(lesson: OpenLesson, { rows, scores }: Reference, tolerance: number) {
  expect(await lesson.numbers("const preparation")).toEqual(rows);
  for (const [name, expected] of Object.entries(scores)) {
    const printed = (await lesson.output(`("${name}"`).allInnerTexts()).join("\n");
    const figures = [...printed.matchAll(/(?:ROC|PR|F1|RMSE|R²) ([\d.]+\d)/g)].map(([, figure]) =>
      Number(figure),
    );
    expect(figures, name).toHaveLength(expected.length);
    // An RMSE is in dollars. On the same rows it follows from R², which is its form without a unit.
    for (const [at, figure] of figures.entries()) {
      const isRmse = figures.length === 2 && at === 0;
      if (isRmse) expect(figure ** 2 / (1 - figures[1])).toBeCloseTo(expected[0] ** 2 / (1 - expected[1]), 2);
      else expect.soft(Math.abs(figure - expected[at]), `${name} ${at}`).toBeLessThan(tolerance);
    }
  }
}

export async function checkCharts(lesson: OpenLesson) {
  const marks = async (code: string, at: number, kind: string) => {
    const chart = lesson.output(code, "chart").nth(at);
    await chart.scrollIntoViewIfNeeded();
    await expect(chart.locator("svg.marks")).toBeVisible();
    return chart.locator(`.mark-${kind}.role-mark > *`);
  };
  await expect((await marks("charts.tree", 1, "text")).filter({ hasText: /^(yes|no)$/ })).not.toHaveCount(0);
  expect(await lesson.dotsIn(lesson.output("charts.residuals", "chart").nth(1))).toBeGreaterThan(1500);
  await expect((await marks("charts.residuals", 2, "text")).first()).toHaveText(/^\d\d\.\d%$/);
  await expect(await marks("charts.learningCurve", 1, "symbol")).toHaveCount(10);
  await expect(await marks("charts.scoreByParam", 1, "symbol")).toHaveCount(4);

  const search = lesson.output("const validator", "progress").first();
  await expect(search.locator("tbody tr")).toHaveCount(16);
  await expect(search.locator(".search-results circle")).toHaveCount(16);
  // The last three of the loop's 48 fits, and the final one.
  await expect(lesson.output("const byHand", "progress")).toHaveCount(4);
}

/** The lesson's last model, and then each of the others, opens in a new notebook. */
export async function checkSavedModels(lesson: OpenLesson, { cells }: LessonForm, { scores }: Reference) {
  const { studio } = lesson;
  const scored = await lesson.output("const savedModel").innerText();
  await studio.runCells([
    cells[lesson.position("const savedModel") - 1].source,
    `for (const name of ${JSON.stringify(Object.keys(scores))}) {
       const model = await loadModel("models/tips/" + name);
       const [card, cash] = await model.transform(savedPreparation.transform(newTrips)).select("prediction").collect();
       console.log(card.prediction > cash.prediction);
     }`,
  ]);
  await expect(studio.output(1)).toHaveText(scored);
  await expect(studio.output(2)).toHaveText(Array(9).fill("true").join("\n"));
}
