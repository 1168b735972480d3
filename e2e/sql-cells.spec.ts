import { expect, test } from "./fixtures.ts";
import { LONG_QUERY } from "./long-work.ts";

const TRIPS = `
  const trips = spark.createDataFrame([{ fare: 4.5, "pickup zone": "O'Hare" }, { fare: 20.5, "pickup zone": "Loop" }]);
  await trips.createOrReplaceTempView("trips")`;

const sql = (source: string) => ({ language: "sql" as const, source });

test("a SQL cell's result becomes a typed variable, and its name is stored", async ({ studio, page }) => {
  await studio.runCells([TRIPS, sql("select * from trips where fare > 5"), "await dear.count()"]);
  await expect(studio.output(3, "error")).toContainText("dear is not defined");
  await studio.edit(3);
  await expect(studio.cell(3).locator(".squiggly-error")).toHaveCount(1);

  const field = studio.cell(2).getByLabel("Result variable");
  await field.fill("dear trips");
  await expect(field).toHaveAccessibleDescription(/cannot name the result/);
  await field.fill("dear");
  await expect(studio.cell(2)).toHaveAttribute("data-stale", "edited");
  await expect(studio.cell(3).locator(".squiggly-error")).toHaveCount(0);
  await studio.runAll();
  await expect(studio.output(3)).toHaveText("1");
  await studio.runCell(2);
  await expect(studio.cell(3)).toHaveAttribute("data-stale", "inputs");

  await studio.setSource(3, "dear");
  await page.keyboard.type(".randomS");
  await expect(page.locator(".suggest-widget.visible")).toContainText("randomSplit");
  await studio.saved();
  await page.reload();
  await expect(field).toHaveValue("dear");
});

test("a SQL cell binds variables, follows them, and marks a faulty line", async ({ studio }) => {
  await studio.runCells([
    TRIPS,
    `const wanted = { zone: "O'Hare" }`,
    sql("%%sql -o found\nselect fare from trips\nwhere `pickup zone` = ${wanted.zone}"),
    "(await found.first())?.fare",
  ]);
  await expect(studio.output(4)).toHaveText("4.5");
  await expect(studio.cell(3).getByLabel("Result variable")).toHaveValue("found");
  await studio.runCell(2);
  await expect(studio.cell(3)).toHaveAttribute("data-stale", "inputs");
  await expect(studio.cell(4)).toHaveAttribute("data-stale", "inputs");

  await studio.setSource(3, "select fare from trips\nwhere ${wanted.zone} = = 1");
  await studio.runCell(3);
  await expect(studio.output(3, "error")).toContainText("where ${wanted.zone} = = 1");
  await expect(studio.output(3, "error")).toContainText(/line 2/i);
  await expect(studio.cell(3).locator(".error-line")).toBeVisible();
});

test("a SQL cell completes tables, columns and variables while a query runs", async ({ studio, page }) => {
  await studio.startCells([`${TRIPS};\nconst leastFare = 5`, LONG_QUERY, sql("")]);
  await expect(studio.output(2, "progress")).toBeVisible();
  await studio.edit(3);
  async function accept(typed: string, offer: RegExp): Promise<void> {
    await page.keyboard.type(typed);
    // A list that came too late for the editor is asked for again.
    await expect(async () => {
      await page.keyboard.press("Control+Space");
      await expect(page.locator(".suggest-widget.visible .focused")).toHaveText(offer, { timeout: 5000 });
    }).toPass();
    await page.keyboard.press("Tab");
  }
  await accept("sel", /select/);
  await accept(" * from tri", /trips.*view/);
  await accept(" t where t.pi", /pickup zone.*string/);
  await accept(" > coal", /coalesce/);
  await accept("(${lea", /leastFare.*number/);
  await expect(studio.cell(3).locator(".view-lines")).toHaveText(
    "select * from trips t where t.`pickup zone` > coalesce(${leastFare})",
  );
  await expect(studio.cell(2)).toHaveAttribute("data-status", "running");
});
