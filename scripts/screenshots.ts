// Takes the pictures in docs/images from the built studio. After npm run build: npx tsx scripts/screenshots.ts
import { fileURLToPath } from "node:url";
import { DataScreen } from "../e2e/data-screen.ts";
import { SIMULATED_TAXI_FILE } from "../src/datasets/shipped-files.ts";
import { withStudio } from "./open-studio.ts";

const inProject = (path: string) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const VIEWPORT = { width: 1440, height: 900 };
const MARGIN = 19;
const SCREEN = { viewport: VIEWPORT, deviceScaleFactor: 1.25, serviceWorkers: "allow" } as const;

await withStudio(SCREEN, async (studio) => {
  const { page } = studio;
  await studio.button("Sample notebook").click();
  await studio.output(3, "chart").waitFor({ timeout: 120_000 });
  await studio.idle();
  // Frame the cell that fits the model, and nothing of its neighbours.
  const [cell, scroller] = [studio.cell(3), page.locator(".notebook-scroll")];
  await cell.focus();
  await cell.locator(".chart").scrollIntoViewIfNeeded();
  await cell.locator(".chart svg.marks").waitFor();
  await cell.locator(".monaco-editor").waitFor();
  const [box, view] = [(await cell.boundingBox())!, (await scroller.boundingBox())!];
  await page.setViewportSize({
    ...VIEWPORT,
    height: Math.round(VIEWPORT.height - view.height + box.height + 2 * MARGIN),
  });
  await scroller.evaluate((own, by) => own.scrollBy(0, by), (await cell.boundingBox())!.y - view.y - MARGIN);
  await studio.saved();
  await studio.worksOffline();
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
  await studio.worksOffline();
  await page.mouse.move(0, 0);
  await page.screenshot({ path: inProject("docs/images/data-screen.png") });
});
