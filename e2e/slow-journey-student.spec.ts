import { lessons } from "../src/tutorials/index.ts";
import { stepsOn } from "./accessibility.ts";
import { expect, test } from "./fixtures.ts";
import { OpenLesson } from "./lesson.ts";

const alike = 'spark.createDataFrame([{ SystemInfo: "3 20" }, { SystemInfo: "20 3" }])';
const leaves = "new ParamGridBuilder().addGrid(hist.numLeaves, [4, 31]).build()";
const withoutPayment =
  "pickupHour + weekdayVec + passengerCount + tripTimeSecs + tripDistance + fareAmount + trafficTimeBinsVec";
const ANSWERS: Record<string, string> = {
  "primer-const": "fare * 0.2",
  "primer-arrow": "(miles: number) => miles * 1.609",
  "primer-await": 'await rides.filter("fare > 10").count()',
  "taxi-dirty-rows": 'await sampled.filter("passengerCount = 0").count()',
  "taxi-tip-rate": 'featured.groupBy("paymentType").agg(F.avg("tipped"))',
  "taxi-without-payment": `await fitTips("tipped ~ ${withoutPayment}")`,
  "fares-outliers": 'await trips.filter("fareAmount < 1 OR fareAmount > 250").count()',
  "fares-first-model": "await run.bestModel({ iteration: 1 })",
  "fares-alias":
    '(await registry.setAlias("taxi-fares", "production", 1), await registry.get("taxi-fares", "production"))',
  "hvac-hot-share": '(await training.filter("label = 1").count()) / 8000',
  "hvac-copy": "hashingTF.copy({ numFeatures: 16 })",
  "hvac-same-words": `model.transform(${alike})`,
  "tuning-best-setting": "tunedLogistic.bestParamMap.get(logistic.regParam)",
  "tuning-top-feature": '"paymentIndex"',
  "tuning-own-search": `await new CrossValidator({ estimator: hist, estimatorParamMaps: ${leaves}, evaluator: byRmse }).fit(train)`,
  "kinds-silhouette": 'await new ClusteringEvaluator({ predictionCol: "kind" }).evaluate(sorted)',
  "kinds-tip-rate": 'await WelchTTest.test(sorted.withColumn("rate", expr("tip / fare")), "rate", "kind")',
};

test("a student takes every lesson, errs, uses the hints, leaves and comes back to the same place", async ({
  studio,
  page,
  site,
}) => {
  const step = stepsOn(page);
  async function solve(lesson: OpenLesson, exercise: string): Promise<void> {
    const verdict = await lesson.answer(exercise, ANSWERS[exercise]);
    await expect(verdict.locator(".callout")).toHaveAttribute("data-passed", "true");
  }

  await step("The lessons are listed", () => studio.goTo("Learn"));
  for (const lesson of lessons) {
    let open!: OpenLesson;
    await step(`${lesson.id} runs`, async () => {
      open = await OpenLesson.start(studio, lesson);
      await open.runAll(240_000);
    });
    const [first, ...others] = lesson.exercises;
    await step(`${lesson.id} gives a hint`, async () => {
      for (const exercise of [...others, first]) {
        const verdict = await open.answer(exercise, "-1");
        await expect(verdict.locator(".callout")).toHaveAttribute("data-passed", "false");
        await verdict.getByText("Show a hint").click();
        await expect(verdict.locator("details p")).not.toBeEmpty();
      }
    });

    if (lesson.id === "taxi-tips") {
      const cell = studio.cell(open.position(first));
      const topOfCell = async () => (await cell.boundingBox())!.y;
      await step("The lesson opens where it was left", async () => {
        await studio.saved();
        const before = await topOfCell();
        await page.goto("about:blank");
        await page.goto(site);
        await page.getByRole("button", { name: lesson.title }).click();
        await expect(cell).toHaveAttribute("aria-current", "true");
        await expect(cell).toContainText("-1");
        await expect.poll(async () => Math.abs((await topOfCell()) - before)).toBeLessThan(40);
      });
      await step("A cell that needs the ones above says so", async () => {
        await open.answer(first, ANSWERS[first]);
        await expect(open.output(first, "error")).toContainText("sampled is not defined");
      });
      await step("One click catches up", async () => {
        await studio.button("Run the cells above, then this one").click();
        await expect(open.output(first, "verdict")).toContainText("carried nobody");
        await studio.button("Outline").click();
        await page.getByRole("complementary", { name: "Outline" }).getByRole("button").last().click();
        await expect(page.locator(".markdown :is(h2, h3)").last()).toBeInViewport();
      });
      await open.runAll();
    }
    for (const exercise of lesson.exercises) await solve(open, exercise);
    await studio.saved();
  }

  await step("Every lesson is finished", async () => {
    await page.reload();
    await studio.goTo("Learn");
    await expect(page.getByLabel("Finished")).toHaveCount(lessons.length);
  });
  await step("Home shows the progress", async () => {
    await studio.goTo("Home");
    await expect(page.locator(".recent")).toContainText("Is the building too hot");
  });
});
