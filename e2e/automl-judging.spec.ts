import { randomShare } from "../src/compute/random.ts";
import { drop, searchEnded, startSearch } from "./automl-screen.ts";
import { expect, test } from "./fixtures.ts";
import { Studio } from "./studio.ts";

test("growing sales are judged on later rows, and the split and a column's role can be overruled", async ({
  studio,
  page,
}) => {
  const lines = Array.from({ length: 500 }, (_, at) => {
    const [day, store] = [new Date(Date.UTC(2023, 0, 1 + at)).toISOString().slice(0, 10), (at * 7) % 5];
    const heat = Math.round(300 * randomShare(1, at)) / 10;
    return [at + 1, day, store, heat, Math.round(at / 4 + 2 * heat + 9 * store + 20 * randomShare(2, at))];
  });
  await studio.goTo("AutoML");
  await drop(page, "sales.csv", ["receipt,day,store,heat,sales", ...lines].join("\n"));
  await startSearch(studio, "sales", 1);
  await searchEnded(page);
  await expect(page.getByLabel("Held-out score")).toContainText('the latest 100 rows by "day"');
  await expect(page.locator(".about")).toContainText("Split by time: day");

  await studio.button("Split at random").click();
  await expect(page.locator(".about")).toContainText("Random split");
  await searchEnded(page);
  await page.getByRole("tab", { name: "Columns" }).click();
  await page.getByLabel("Use store as").selectOption("A category");
  await studio.button("Search again with these roles").click();
  await expect(page.getByRole("heading", { level: 1 })).toContainText("Other roles");
  await searchEnded(page);
  await page.getByRole("tab", { name: "Columns" }).click();
  await expect(page.getByRole("row", { name: /^store A category You chose so/ })).toBeVisible();

  await studio.goTo("Experiments");
  for (const box of [0, 2]) await page.getByRole("checkbox").nth(box).check();
  await studio.button("Compare").click();
  await expect(page.getByText("These runs split their rows in different ways")).toBeVisible();
});

test("a cell that computes without a pause keeps its run running, and Stop stops it", async ({
  studio,
  page,
  context,
}) => {
  await studio.startCells([`await experiment("busy").startRun({ name: "Loop" }); for (;;);`]);
  const other = new Studio(await context.newPage());
  // To this tab, the run has been silent for an hour.
  await other.page.clock.setSystemTime(Date.now() + 3_600_000);
  await other.page.goto(page.url().replace(/#.*/, ""));
  await other.goTo("Experiments");
  const status = other.page.getByRole("row", { name: /Loop/ }).locator(".run-status");
  await expect(status).toHaveText("Running");
  await page.getByRole("button", { name: /^Stop/ }).first().click();
  await expect(status).toHaveText("Stopped");
});
