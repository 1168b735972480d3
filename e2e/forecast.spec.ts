import { RECIPE_VERSION } from "../src/recipe/stored-recipe.ts";
import { recipePath } from "../src/recipe/recipe-path.ts";
import { stepsOn } from "./accessibility.ts";
import { drop, searchEnded, statusOf } from "./automl-screen.ts";
import { downloaded } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";
import { textFile } from "./studio.ts";

const SIZES = { North: 1, South: 3 };
const salesOn = (day: number, size: number) => size * (40 + 10 * (day % 7));

/** Each shop has a line of sales a day, and one of a cancelled order, which the table's step leaves out. */
function orders(from: number, to: number): string {
  const lines = Array.from({ length: to - from }, (_, at) => from + at).flatMap((day) =>
    Object.entries(SIZES).flatMap(([shop, size]) => {
      const date = new Date(Date.UTC(2024, 0, 1 + day)).toISOString().slice(0, 10);
      const noise = ((day * day) % 11) / 5 - 1;
      return [
        `${date},${shop},paid,${(salesOn(day, size) + noise).toFixed(1)}`,
        `${date},${shop},cancelled,900`,
      ];
    }),
  );
  return ["day,shop,state,sales", ...lines].join("\n");
}

test("a file becomes a forecast, which is kept, pinned, registered, opened as a notebook and given new rows", async ({
  studio,
}) => {
  test.setTimeout(300_000);
  const { page } = studio;
  const step = stepsOn(page);
  const chart = page.getByRole("region", { name: "Forecast", exact: true }).getByRole("img").first();
  const choose = (label: string, option: string) =>
    page.getByLabel(label, { exact: true }).selectOption({ label: option });
  async function expectForecast(firstDay: number): Promise<void> {
    const file = await downloaded(studio.button("Download forecast").and(page.locator(":enabled")), "CSV");
    const rows = file
      .toString()
      .trim()
      .split(/\r?\n/)
      .slice(1)
      .map((line) => line.split(","));
    expect(rows.map(([shop, day, value]) => [shop, Date.parse(day), Number(value)])).toEqual(
      Object.entries(SIZES).flatMap(([shop, size]) =>
        Array.from({ length: 7 }, (_, at) => [
          shop,
          Date.UTC(2024, 0, 1 + firstDay + at),
          expect.closeTo(salesOn(firstDay + at, size), -0.8),
        ]),
      ),
    );
  }

  await step("The form guesses the columns", async () => {
    const steps = [{ kind: "filter", condition: { test: "sql", text: "state = 'paid'" } }];
    await studio.addFiles([
      textFile("orders.csv", orders(0, 84)),
      textFile(recipePath("orders.csv"), JSON.stringify({ version: RECIPE_VERSION, steps })),
    ]);
    await studio.goTo("AutoML");
    await studio.button("Forecast").click();
    await expect(page.getByText("2 series, by day, from 2024-01-01 to 2024-03-24.")).toBeVisible({
      timeout: 60_000,
    });
    await page.getByText("More settings").click();
    await choose("Period", "Hour");
    await expect(page.getByRole("alert")).toContainText('Choose a longer "Period" under More settings.');
    await choose("Period", "Detect");
    await page.getByLabel("Days ahead").fill("7");
  });

  await step("The result outlasts a reload", async () => {
    await studio.button("Start").dblclick();
    await searchEnded(page);
    await page.reload();
    await expect(page.getByRole("region", { name: "Error on the past" })).toContainText("weekly");
    await expect(chart).toHaveAccessibleName(/^Forecast of sales for South for 7 days/, { timeout: 60_000 });
    await choose("Series", "North");
    await expect(chart).toHaveAccessibleName(/^Forecast of sales for North/);
    await expectForecast(84);
  });
  const runPage = page.url();

  await page.getByRole("button", { name: "Pin to a report" }).first().click();
  await studio.button("Pin").click();
  await expect(page.getByText(/^Pinned to/)).toBeVisible();
  await studio.button("Register model").click();
  await studio.button("Register").click();
  await expect(page.getByText('Registered "orders-forecast", version 1.')).toBeVisible();

  await step("The registered model takes new rows through the step", async () => {
    await page.evaluate(() => (location.hash = "#/models/orders-forecast/1"));
    await expect(page.getByText('Forecasts "sales", 7 days ahead.')).toBeVisible({ timeout: 60_000 });
    await studio.button("Add new rows").click();
    await drop(page, "april.csv", orders(84, 94));
    await expect(page.getByLabel("New rows", { exact: true })).toHaveValue("april.csv");
    await studio.button("Forecast").click();
    await searchEnded(page);
    await expect(page.getByText('The new rows take the 1 step of "orders.csv".')).toBeVisible({
      timeout: 60_000,
    });
    await expectForecast(94);
  });

  await studio.goTo("Experiments");
  await expect(page.getByRole("table", { name: "Runs" }).getByRole("row")).toHaveText([
    /MetricScore$/,
    /with april.*WAPE0\.0\d+$/,
    /from orders.*WAPE0\.0\d+$/,
  ]);
  await page.getByRole("link", { name: /from orders/ }).click();
  await expect(statusOf(page)).toHaveText("Finished");

  for (const language of ["TypeScript", "Python"]) {
    await page.goto(runPage);
    await studio.button("Open as notebook").click();
    await page.getByRole("menuitem", { name: `In ${language}` }).click();
    await studio.runAll(120_000);
    await expect(page.locator('[data-status="failed"]')).toHaveCount(0);
    await expect(page.getByText(/^In \d+ backtests of up to 7 days/).first()).toBeVisible();
  }
  await studio.goTo("Reports");
  await page
    .getByRole("link", { name: /Untitled/ })
    .first()
    .click();
  await expect(page.getByRole("img", { name: /^Forecast of sales for North/ }).first()).toBeVisible();
});
