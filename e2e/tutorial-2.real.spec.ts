import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { lessonForm, withRealTrips } from "../src/tutorials/testing/lessons.ts";
import { expect, test } from "./fixtures.ts";
import { realFile } from "./real-file.ts";
import { OpenLesson } from "./lesson.ts";

const fares = lessonForm("fares", "typescript");

test("tutorial 2 comes near LightGBM on the real trips of 2018", async ({ studio, page }) => {
  const folder = realFile("taxi/tlc_2018");
  await studio.addFiles(readdirSync(folder).map((file) => resolve(folder, file)));
  const lesson = await OpenLesson.start(studio, fares);
  await lesson.edit("const year", (source) =>
    withRealTrips(source, { files: "yellow_*.csv", start: "2018-01-01", end: "2018-12-31" }).replace(
      "0.05",
      "1",
    ),
  );
  await studio.runAll(600_000);
  await expect(page.locator('[data-output="error"]')).toHaveText([]);
  await expect(lesson.output("const year", "notice").last()).toContainText("Real trips");
  const [, r2] = await lesson.numbers("const predictions");
  // Default LightGBM gets 0.977 to 0.980 on these trips.
  expect(r2).toBeGreaterThan(0.97);
});
