import { lessonForm } from "../src/tutorials/testing/lessons.ts";
import { expect, test } from "./fixtures.ts";
import { realFile } from "./real-file.ts";
import references from "./references/hvac.json" with { type: "json" };
import { OpenLesson } from "./lesson.ts";
import { checkLesson, checkProbabilities } from "./lesson-hvac.ts";

const hvac = lessonForm("hvac", "typescript");

/** From the walkthrough that the lesson follows, for the file's first three rows. */
const PUBLISHED = [0.529825, 0.543666, 0.536488];

for (const file of ["HVAC.csv", "HVAC_bom.csv"]) {
  test(`tutorial 3 gives the published probabilities on ${file}`, async ({ studio }) => {
    await studio.addFiles(realFile(`hvac/${file}`));
    const lesson = await OpenLesson.start(studio, hvac);
    await lesson.edit("datasets.hvac", (source) => source.replace("{ format", `{ from: "${file}", format`));
    await lesson.runAll();
    await expect(lesson.output("datasets.hvac", "notice")).toContainText(`The readings of ${file}`);
    await checkProbabilities(lesson, "await scored.select", PUBLISHED);
    await checkLesson(lesson, references.answers.real);
  });
}
