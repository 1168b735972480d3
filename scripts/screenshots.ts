// Takes the pictures in docs/images from the built studio. After npm run build: npx tsx scripts/screenshots.ts
import { fileURLToPath } from "node:url";
import { DataScreen } from "../e2e/data-screen.ts";
import { SIMULATED_TAXI_FILE } from "../src/datasets/shipped-files.ts";
import { withStudio } from "./open-studio.ts";

const inProject = (path: string) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const VIEWPORT = { width: 1280, height: 860 };
/** The status bar, and a margin. */
const BELOW_CELL = 44;
const SCREEN = { viewport: VIEWPORT, deviceScaleFactor: 1.5 };

await withStudio(SCREEN, async (studio) => {
  const { page } = studio;
  await studio.button("Sample notebook").click();
  await studio.output(3, "chart").waitFor({ timeout: 120_000 });
  await studio.idle();
  // Tall enough for the code, what it printed and its chart.
  await page.setViewportSize({ ...VIEWPORT, height: 2000 });
  await page.locator(".chart svg.marks").waitFor();
  await studio.cell(3).locator(".monaco-editor").waitFor();
  const last = (await studio.cell(3).boundingBox())!;
  await page.setViewportSize({ ...VIEWPORT, height: Math.round(last.y + last.height + BELOW_CELL) });
  await page.locator(".notebook-scroll").evaluate((scroller) => scroller.scrollTo(0, 0));
  await studio.saved();
  await page.mouse.move(0, 0);
  await page.screenshot({ path: inProject("docs/images/studio.png") });
});

await withStudio({ ...SCREEN, colorScheme: "dark" }, async (studio) => {
  const { page } = studio;
  const data = new DataScreen(page);
  await studio.addFiles(inProject(`public/datasets/${SIMULATED_TAXI_FILE}`));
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
