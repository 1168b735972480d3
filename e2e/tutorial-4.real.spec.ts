import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { lessonForm, withRealTrips } from "../src/tutorials/testing/lessons.ts";
import { test } from "./fixtures.ts";
import { checkCharts, checkScores } from "./lesson-tuning.ts";
import { OpenLesson } from "./lesson.ts";
import { realFile } from "./real-file.ts";
import references from "./references/tuning.json" with { type: "json" };

const tuning = lessonForm("tuning", "typescript");

test("tutorial 4 gives Spark's scores on the real trips of 2018", async ({ studio }) => {
  const reference = references.answers.tlc_2018;
  const folder = realFile("taxi/tlc_2018");
  await studio.addFiles(readdirSync(folder).map((file) => resolve(folder, file)));
  const lesson = await OpenLesson.start(studio, tuning);
  await lesson.edit("datasets.nycTaxi", (source) => withRealTrips(source, reference));
  await lesson.runAll();
  await checkScores(lesson, reference, 0.01);
  await checkCharts(lesson);
});
