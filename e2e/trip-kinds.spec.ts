import { tripKinds } from "../src/tutorials/trip-kinds.ts";
import { gridRows } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";
import { OpenLesson } from "./lesson.ts";

test("the lesson on kinds of trip finds them, and finds that their tips differ", async ({ studio }) => {
  test.slow();
  const lesson = await OpenLesson.start(studio, tripKinds);
  await lesson.runAll();
  await expect(lesson.output("datasets.nycTaxi", "notice")).toContainText("simulated");
  await expect(await lesson.chart("charts.elbow")).toContainText("The silhouette is highest with 2 clusters");
  const profile = lesson.output("charts.clusterProfile", "chart").last();
  await profile.scrollIntoViewIfNeeded();
  // The simulator has airport runs, and slower traffic by day than by night.
  await expect(profile.getByRole("img").first()).toHaveAccessibleName(/^The means of 4 clusters.*high miles/);
  const pairs = lesson.output('WelchTTest.test(sorted, "tip"', "table");
  await pairs.scrollIntoViewIfNeeded();
  await expect.poll(() => gridRows(pairs)).toHaveLength(6);

  for (const [exercise, answer, verdict] of [
    ["kinds-silhouette", "0.5", "is not the silhouette"],
    [
      "kinds-silhouette",
      'await new ClusteringEvaluator({ predictionCol: "kind" }).evaluate(sorted)',
      "shade into each other",
    ],
    ["kinds-tip-rate", 'await WelchTTest.test(sorted, "tip", "kind")', "not the differences in tip / fare"],
    [
      "kinds-tip-rate",
      'await WelchTTest.test(sorted.withColumn("rate", expr("tip / fare")), "rate", "kind")',
      "mostly the fare",
    ],
  ])
    await expect(await lesson.answer(exercise, answer)).toContainText(verdict);
});
