// Takes the pictures in docs/images from the built studio. After npm run build: npx tsx scripts/screenshots.ts
import { fileURLToPath } from "node:url";
import { DataScreen } from "../e2e/data-screen.ts";
import { OpenLesson } from "../e2e/lesson.ts";
import { SIMULATED_TAXI_FILE } from "../src/datasets/shipped-files.ts";
import { lessonForm } from "../src/tutorials/testing/lessons.ts";
import { withStudio } from "./open-studio.ts";

const inProject = (path: string) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const VIEWPORT = { width: 1280, height: 860 };
const MARGIN = 20;
const lesson = lessonForm("taxi-tips", "python");

await withStudio({ viewport: VIEWPORT, deviceScaleFactor: 2 }, async (studio) => {
  const { page } = studio;
  await OpenLesson.start(studio, lesson);
  await studio.runAll();

  const cell = studio.cells.filter({ hasText: "charts.roc" }).first();
  await cell.locator(".chart svg.marks").waitFor();
  await cell.focus();
  // Frame the cell and the text above it, and nothing of their neighbours.
  const text = cell.locator("xpath=preceding-sibling::section[1]");
  const [above, below, view] = await Promise.all(
    [text, cell, page.locator(".notebook-scroll")].map((part) => part.boundingBox()),
  );
  const height = below!.y + below!.height - above!.y + 2 * MARGIN;
  await page.setViewportSize({ ...VIEWPORT, height: Math.round(VIEWPORT.height - view!.height + height) });
  await page
    .locator(".notebook-scroll")
    .evaluate((scroller, by) => scroller.scrollBy(0, by), above!.y - view!.y - MARGIN);
  await cell.locator(".monaco-editor").waitFor();
  await studio.saved();
  await page.mouse.move(0, 0);
  await page.screenshot({ path: inProject("docs/images/studio.png") });
});

await withStudio({ viewport: VIEWPORT, deviceScaleFactor: 2, colorScheme: "dark" }, async (studio) => {
  const { page } = studio;
  const data = new DataScreen(page);
  await studio.addFiles(inProject(`public/datasets/${SIMULATED_TAXI_FILE}`));
  await studio.button("Dismiss").click();
  await data.open(SIMULATED_TAXI_FILE);
  await data.addStep("Filter rows", { Column: "fare_amount", Test: "is above", Value: "0" });
  await data.addStep("Derive a column", { Name: "hour", Formula: "hour(tpep_pickup_datetime)" });
  await data.tab("Columns");
  await page.locator('.columns-tab[aria-busy="false"]').waitFor({ timeout: 120_000 });
  await data.brush("trip_distance", 0.1, 0.4);
  await page.getByText("The coloured bars").waitFor();
  await page.locator('[role="tabpanel"][aria-busy="false"] .columns-tab[aria-busy="false"]').waitFor();
  await page.getByRole("tabpanel").evaluate((panel) => panel.scrollTo(0, 0));
  await page.mouse.move(0, 0);
  await page.screenshot({ path: inProject("docs/images/data-screen.png") });
});
