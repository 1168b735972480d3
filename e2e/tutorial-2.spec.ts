import { fares } from "../src/tutorials/fares.ts";
import { ANSWERS } from "./exercise-answers.ts";
import { expect, test } from "./fixtures.ts";
import { OpenLesson } from "./lesson.ts";

test("tutorial 2 finds a model of the simulated fares, and leaves its run and its version", async ({
  studio,
  page,
}) => {
  test.slow();
  const lesson = await OpenLesson.start(studio, fares);
  await studio.runAll(240_000);
  await expect(page.locator('[data-output="error"]')).toHaveText([]);
  await expect(lesson.output("const year", "notice")).toContainText("simulated");
  await expect(lesson.output("run.trials()", "table")).toContainText("HistGBTRegressor");
  // The published walkthrough reaches an R² of 0.95. The simulated meter is a rule of distance and time.
  const [, r2] = await lesson.numbers("const predictions");
  expect(r2).toBeGreaterThan(0.95);
  const [score, low, high] = await lesson.numbers("const report");
  expect([low <= score, score <= high]).toEqual([true, true]);
  await expect((await lesson.chart("const report")).getByRole("img").first()).toHaveAccessibleName(
    /largest is tripDistance/,
  );
  await lesson.chart("const chart");

  await expect(await lesson.answer("fares-outliers", ANSWERS["fares-outliers"])).toContainText(
    "They are few",
  );
  await expect(await lesson.answer("fares-first-model", "run")).toContainText("a fitted model");
  await expect(await lesson.answer("fares-first-model", ANSWERS["fares-first-model"])).toContainText(
    "the first trial has",
  );
  await expect(await lesson.answer("fares-alias", "registered")).toContainText("does not have the alias");
  const aliased =
    '(await registry.setAlias("taxi-fares", "production", 1), await registry.get("taxi-fares", "production"))';
  await expect(await lesson.answer("fares-alias", aliased)).toContainText("move the alias");

  await studio.goTo("Models");
  await page.getByRole("link", { name: "taxi-fares" }).click();
  await expect(page.getByLabel("Inputs")).not.toContainText("tipAmount");
  await page.getByRole("link", { name: "First search" }).click();
  await expect(page.getByLabel("Metrics")).toContainText(`test_r2${r2.toFixed(4)}`);
});
