import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { lessonForm, withRealTrips } from "../src/tutorials/testing/lessons.ts";
import { expect, test } from "./fixtures.ts";
import { realFile } from "./real-file.ts";
import references from "./references/taxi-tips.json" with { type: "json" };
import { OpenLesson } from "./lesson.ts";
import { checkCharts, checkNumbers, checkWorkers } from "./lesson-taxi-tips.ts";

const taxiTips = lessonForm("taxi-tips", "typescript");

for (const name of ["tlc_parquet", "tlc_2018"] as const) {
  test(`tutorial 1 runs on the real trips in ${name}`, async ({ studio }) => {
    const reference = references.answers[name];
    const folder = realFile(`taxi/${name}`);
    await studio.addFiles(readdirSync(folder).map((file) => resolve(folder, file)));
    const lesson = await OpenLesson.start(studio, taxiTips);
    // With every row in the sample, the counts must be exactly the reference's.
    await lesson.edit("datasets.nycTaxi", (source) => withRealTrips(source, reference));
    await lesson.edit("const fraction", (source) => source.replace("0.8", "1"));
    await lesson.runAll();
    await expect(lesson.output("datasets.nycTaxi", "notice")).toContainText("Real trips");
    await checkCharts(lesson, await checkNumbers(lesson, reference, 1));
    await checkWorkers(lesson);
  });
}
