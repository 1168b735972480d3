import { hvac } from "../src/tutorials/hvac.ts";
import { ANSWERS } from "./exercise-answers.ts";
import { expect, test } from "./fixtures.ts";
import references from "./references/hvac.json" with { type: "json" };
import { OpenLesson } from "./lesson.ts";
import { checkLesson } from "./lesson-hvac.ts";

const scoring = (...infos: string[]) =>
  `model.transform(spark.createDataFrame(${JSON.stringify(infos.map((SystemInfo) => ({ SystemInfo })))}))`;

test("tutorial 3 gives Spark's numbers on the simulated readings", async ({ studio }) => {
  const lesson = await OpenLesson.start(studio, hvac);
  await lesson.runAll();
  await expect(lesson.output("datasets.hvac", "notice")).toContainText("simulated");
  await checkLesson(lesson, references.answers.simulated);

  for (const [exercise, answer, verdict] of [
    ["hvac-hot-share", "0.5", "is not the share"],
    ["hvac-hot-share", ANSWERS["hvac-hot-share"], "a coin would be right"],
    ["hvac-copy", "new HashingTF({ numFeatures: 16 })", "lost its inputCol"],
    ["hvac-copy", ANSWERS["hvac-copy"], "now share"],
    ["hvac-same-words", scoring("3 20", "4 20"), "different words"],
    ["hvac-same-words", scoring("3 20", "20 3"), "forgets their order"],
  ])
    await expect(await lesson.answer(exercise, answer)).toContainText(verdict);
});
