import { tuning } from "../src/tutorials/tuning.ts";
import { ANSWERS } from "./exercise-answers.ts";
import { expect, test } from "./fixtures.ts";
import { checkCharts, checkScores } from "./lesson-tuning.ts";
import { OpenLesson } from "./lesson.ts";
import references from "./references/tuning.json" with { type: "json" };

test("tutorial 4 runs on the simulated trips, and its models open in a new notebook", async ({ studio }) => {
  test.slow();
  const lesson = await OpenLesson.start(studio, tuning);
  await lesson.runAll();
  // The simulated test set is small, so a search with other folds or trees with other draws differ by more.
  const reference = references.answers.simulated;
  await checkScores(lesson, reference, 1.2 / Math.sqrt(reference.rows[1]));
  await checkCharts(lesson);
  const bars = lesson.output("-o byPassengers", "table");
  await bars.scrollIntoViewIfNeeded();
  await expect(bars.locator(".mark-rect.role-mark path").first()).toBeVisible();

  const verdict = (exercise: string, answer: string) => lesson.answer(exercise, answer);
  await expect(await verdict("tuning-best-setting", "tunedLogistic.bestParamMap")).toContainText(
    "whole setting",
  );
  await expect(await verdict("tuning-best-setting", ANSWERS["tuning-best-setting"])).toContainText(
    "trained again",
  );
  await expect(await verdict("tuning-top-feature", '"fare"')).toContainText("Another feature");
  await expect(await verdict("tuning-top-feature", ANSWERS["tuning-top-feature"])).toContainText("Cash tips");
  const search =
    "new CrossValidator({ estimator: hist, estimatorParamMaps: new ParamGridBuilder().addGrid(hist.numLeaves, [4, 31]).build(), evaluator: byRmse })";
  await expect(await verdict("tuning-own-search", search)).toContainText("the search itself");
  await expect(await verdict("tuning-own-search", `await ${search}.fit(train)`)).toContainText(
    /Trees of (4|31) leaves won/,
  );

  const scored = await lesson.output("const savedModel").innerText();
  await studio.saved();
  await studio.page.reload();
  const names = JSON.stringify(Object.keys(reference.scores));
  await studio.runCells([
    tuning.cells[lesson.position("const savedModel") - 1].source,
    `for (const name of ${names}) {
       const model = await loadModel("models/tips/" + name);
       const [card, cash] = await model.transform(savedPreparation.transform(newTrips)).select("prediction").collect();
       console.log(card.prediction > cash.prediction);
     }`,
  ]);
  await expect(studio.output(1)).toHaveText(scored);
  await expect(studio.output(2)).toHaveText(Array(9).fill("true").join("\n"));
});
