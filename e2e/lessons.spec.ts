import { unzipSync } from "fflate";
import { lessons } from "../src/tutorials/index.ts";
import { lessonForm, lessonForms } from "../src/tutorials/testing/lessons.ts";
import { gridRows } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";
import { checkLesson } from "./lesson-hvac.ts";
import * as taxiTips from "./lesson-taxi-tips.ts";
import * as tuning from "./lesson-tuning.ts";
import { OpenLesson } from "./lesson.ts";
import hvacOnSpark from "./references/hvac.json" with { type: "json" };
import tipsOnSpark from "./references/taxi-tips.json" with { type: "json" };
import tuningOnSpark from "./references/tuning.json" with { type: "json" };
import { reopenOffline } from "./offline-tab.ts";

type Slip = [exercise: string, answer: string, diagnosis: string];

/** For each lesson, what a beginner gets wrong, and what they are told. */
const SLIPS: Record<string, Record<string, Slip>> = {
  python: {
    primer: ["primer-await", 'rides.filter("fare > 10").count', "Call it, with parentheses"],
    dataframes: ["frames-top", 'priced.orderBy(F.desc("amount")).show(3)', "only prints"],
    cleaning: [
      "clean-not-equal",
      'tidy.filter(F.col("town") != "Ashby").count()',
      "Those with no town are missing",
    ],
    grouping: ["group-orders", 'sales.groupBy("shop").count().collect()', "That counts lines"],
    joins: ["join-everyone", 'visits.groupBy("name").count()', "Those who never came have a 1"],
    windows: [
      "window-moving",
      'daily.withColumn("m", F.round(F.avg("revenue").over(by_day.rowsBetween(-7, 0)), 2))',
      "eight days",
    ],
    sql: ["sql-hours", '"SELECT hour FROM sales"', "the text of a query"],
    rdds: ["rdd-count", "unhappy.flatMap(words_of).countByValue()", "The stop words are still there"],
    "taxi-tips": ["taxi-without-payment", "model", "still uses paymentType"],
    hvac: ["hvac-copy", "HashingTF(numFeatures=16)", "lost its inputCol"],
    tuning: ["tuning-best-setting", "logistic.getRegParam()", "That is the default"],
    fares: ["fares-alias", "registered", "does not have the alias"],
    "trip-kinds": ["kinds-tip-rate", 'kinds.groupBy("kind")', "only the groups"],
    recommender: ["als-untried", 'ada.orderBy(F.desc("score")).take(3)', "She has rated some"],
    baskets: ["baskets-lift", 'rules.filter("lift > 1")', "mere chance"],
    forecasting: ["forecast-shops", "model", "one series for each shop"],
    cluster: ["cluster-broadcast", 'F.broadcast(sales).join(products, "product")', "copy all the sales"],
  },
  typescript: {
    primer: ["primer-await", 'rides.filter("fare > 10").count()', "Add await"],
    "taxi-tips": ["taxi-tip-rate", 'featured.groupBy("paymentType").count()', "the mean of tipped"],
    hvac: ["hvac-same-words", "model.transform(machines.limit(2))", "different words"],
    tuning: ["tuning-top-feature", '"fare"', "Another feature"],
    fares: ["fares-first-model", "run", "a fitted model"],
    "trip-kinds": ["kinds-tip-rate", 'await WelchTTest.test(sorted, "tip", "kind")', "not the differences"],
  },
};

async function checkFares(lesson: OpenLesson, code: string) {
  await expect(lesson.output("run.trials()", "table")).toContainText("HistGBTRegressor");
  // The simulated meter is a rule of distance and time.
  expect((await lesson.numbers(code))[1]).toBeGreaterThan(0.95);
  const [score, low, high] = await lesson.numbers("run.report()");
  expect([low <= score, score <= high]).toEqual([true, true]);
  await expect((await lesson.chart("run.report()")).getByRole("img").first()).toHaveAccessibleName(
    /largest is tripDistance/,
  );
}

/** What else a lesson must show. The figures in PySpark are compared with Spark's in src/tutorials/lessons.peers.test.ts. */
const SIGHTS: Record<string, (lesson: OpenLesson) => Promise<unknown>> = {
  "python fares": (lesson) => checkFares(lesson, "predictions = "),
  async "python cluster"(lesson) {
    const { page } = lesson.studio;
    for (const [code, moves] of [
      ["best_sellers", "2 shuffles"],
      ["autoBroadcastJoinThreshold", "2 shuffles"],
      ["cluster-broadcast", "1 broadcast"],
    ]) {
      await lesson.output(code, "table").getByRole("button", { name: "Plan" }).click();
      await expect(page.getByRole("dialog", { name: "Plan" })).toContainText(moves);
      await page.keyboard.press("Escape");
    }
    await lesson.studio.chooseInMenu("Export to Spark");
    const zip = await lesson.studio.downloadFrom(() => lesson.studio.button("Download script").click());
    expect(Object.keys(unzipSync(zip))).toEqual(
      expect.arrayContaining(["What changes on a cluster.py", "kindling/data/simulated-cafe-sales.csv"]),
    );
  },
  async "typescript taxi-tips"(lesson) {
    await taxiTips.checkCharts(
      lesson,
      await taxiTips.checkNumbers(lesson, tipsOnSpark.answers.simulated, 0.8),
    );
    await taxiTips.checkWorkers(lesson);
    // The simulation draws tips by payment type alone, so nothing else can beat a coin.
    await expect(lesson.output("taxi-without-payment", "verdict")).toContainText(
      /curve is 0\.(4[7-9]|5[0-2])/,
    );
  },
  "typescript hvac": (lesson) => checkLesson(lesson, hvacOnSpark.answers.simulated),
  async "typescript tuning"(lesson) {
    // The simulated test set is small, so a search with other folds or trees with other draws differ by more.
    const reference = tuningOnSpark.answers.simulated;
    await tuning.checkScores(lesson, reference, 1.2 / Math.sqrt(reference.rows[1]));
    await tuning.checkCharts(lesson);
    await tuning.checkSavedModels(lesson, lessonForm("tuning", "typescript"), reference);
  },
  "typescript fares": (lesson) => checkFares(lesson, "const predictions"),
  async "typescript trip-kinds"(lesson) {
    await expect(await lesson.chart("charts.elbow")).toContainText(
      "The silhouette is highest with 2 clusters",
    );
    const profile = lesson.output("charts.clusterProfile", "chart").last();
    await profile.scrollIntoViewIfNeeded();
    // The simulator has airport runs, and slower traffic by day than by night.
    await expect(profile.getByRole("img").first()).toHaveAccessibleName(
      /^The means of 4 clusters.*high miles/,
    );
    const pairs = lesson.output('WelchTTest.test(sorted, "tip"', "table");
    await pairs.scrollIntoViewIfNeeded();
    await expect.poll(() => gridRows(pairs)).toHaveLength(6);
  },
};

test.use({ serviceWorkers: "allow" });

for (const language of ["python", "typescript"] as const) {
  test(`with the host gone, every lesson in ${language} goes from its first cell to full marks`, async ({
    page,
    plainHost,
  }) => {
    test.setTimeout(lessons.length * 300_000);
    const { tab, studio, faults } = await reopenOffline(page, plainHost);

    for (const form of lessonForms(language)) {
      await test.step(form.title, async () => {
        const lesson = await OpenLesson.start(studio, form);
        await lesson.runAll(300_000);
        await expect(tab.locator('.notebook-cell[data-status="ok"]')).toHaveCount(
          form.cells.filter((cell) => cell.language !== "markdown").length,
        );
        await expect(tab.locator('[data-output="verdict"]')).toContainText(
          form.exercises.map(() => "Your turn"),
        );

        const [exercise, answer, diagnosis] = SLIPS[language][form.id];
        const verdict = await lesson.answer(exercise, answer);
        await expect(verdict).toContainText(diagnosis);
        await expect(verdict.locator("details p")).toBeHidden();
        await verdict.getByText("Show a hint").click();
        await expect(verdict.locator("details p")).toBeVisible();
        await expect(tab.getByText(`0 of ${form.exercises.length} exercises`)).toBeVisible();

        for (const id of form.exercises) await lesson.solve(id);
        await SIGHTS[`${language} ${form.id}`]?.(lesson);
        await studio.saved();
        await studio.goTo("Learn");
        // This also ends the lesson's runtime.
        await tab.reload();
        await expect(tab.getByRole("listitem", { name: form.title }).getByLabel("Finished")).toBeVisible();
      });
    }
    expect(faults).toEqual([]);
  });
}
