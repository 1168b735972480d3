import { primer } from "../src/tutorials/primer.ts";
import { taxiTips } from "../src/tutorials/taxi-tips.ts";
import { ANSWERS } from "./exercise-answers.ts";
import { expect, test } from "./fixtures.ts";
import references from "./references/taxi-tips.json" with { type: "json" };
import { OpenLesson } from "./lesson.ts";
import { checkCharts, checkNumbers, checkWorkers } from "./lesson-taxi-tips.ts";

test("the primer runs, and its exercises tell right from wrong", async ({ studio }) => {
  const lesson = await OpenLesson.start(studio, primer);
  await lesson.runAll();
  expect(await lesson.numbers("fare / passengers")).toEqual([6.25]);
  await expect(await lesson.answer("primer-const", "fare * 0.25")).toContainText("is not 20%");
  await expect(await lesson.answer("primer-const", ANSWERS["primer-const"])).toContainText(
    "a fifth of the fare",
  );
  await expect(await lesson.answer("primer-arrow", ANSWERS["primer-arrow"])).toContainText("works for every");
  await expect(await lesson.answer("primer-await", 'rides.filter("fare > 10").count()')).toContainText(
    'Add "await"',
  );
  await expect(await lesson.answer("primer-await", ANSWERS["primer-await"])).toContainText("waited for");
});

test("tutorial 1 runs on the simulated trips, with no other origin", async ({ studio }) => {
  const lesson = await OpenLesson.start(studio, taxiTips);
  await lesson.runAll();
  await expect(lesson.output("datasets.nycTaxi", "notice")).toContainText("simulated");
  await checkCharts(lesson, await checkNumbers(lesson, references.answers.simulated, 0.8));
  await checkWorkers(lesson);

  await expect(await lesson.answer("taxi-dirty-rows", ANSWERS["taxi-dirty-rows"])).toContainText(
    "carried nobody",
  );
  await expect(await lesson.answer("taxi-tip-rate", 'featured.groupBy("paymentType").count()')).toContainText(
    "the mean of tipped",
  );
  await expect(await lesson.answer("taxi-tip-rate", ANSWERS["taxi-tip-rate"])).toContainText("cash trips");
  await expect(await lesson.answer("taxi-without-payment", "model")).toContainText("still uses paymentType");
  const honest =
    "tipped ~ pickupHour + weekdayVec + passengerCount + tripTimeSecs + tripDistance + fareAmount + trafficTimeBinsVec";
  // The simulation draws tips by payment type alone, so nothing else can beat a coin.
  await expect(await lesson.answer("taxi-without-payment", `await fitTips("${honest}")`)).toContainText(
    /curve is 0\.(4[7-9]|5[0-2])/,
  );

  await studio.saved();
  await studio.page.reload();
  await studio.runCells([
    `const saved = await PipelineModel.load<PipelineModel<[RFormulaModel, LogisticRegressionModel]>>("models/taxi-tips");
     console.log(saved.stages[1].numFeatures, await (await spark.table("taxi_sample")).count() > 0);`,
  ]);
  // Five numbers, seven weekdays, four traffic bins and one payment type.
  await expect(studio.output(1)).toHaveText("17 true");
});
