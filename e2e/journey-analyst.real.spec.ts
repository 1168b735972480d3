import { readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { workbookOf } from "../src/data/testing/workbook-of.ts";
import { stepsOn } from "./accessibility.ts";
import { downloaded, drop, openScored, searchEnded } from "./automl-screen.ts";
import { DataScreen } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";
import { realFile } from "./real-file.ts";
import { ReportEditor } from "./reports-screen.ts";
import { textFile } from "./studio.ts";

test("an analyst's spreadsheet becomes a report and a forecast", async ({ studio, page }) => {
  const step = stepsOn(page);
  const report = new ReportEditor(page);
  const hours = readFileSync(realFile("tabular/hour.csv"), "utf8").trim().split(/\r?\n/).slice(1);
  const days = new Map<string, number[]>();
  for (const cells of hours.map((line) => line.split(",")))
    days.set(
      cells[1],
      (days.get(cells[1]) ?? [0, 0]).map((sum, at) => sum + Number(cells[14 + at])),
    );
  const rows = [...days].flatMap(([day, counts]) =>
    ["casual", "registered"].map((riders, at) => [new Date(day), riders, counts[at]]),
  );
  const sheet = [
    ["Bike rentals, by day"],
    [],
    ["Day", "Riders", "Rentals"],
    ...rows,
    [],
    ["Source: Capital Bikeshare"],
  ];
  const main = page.getByRole("main");

  await step("The spreadsheet opens, and its notes name the screen's controls", async () => {
    await page
      .getByLabel("Open your spreadsheet")
      .setInputFiles(textFile("rentals.xlsx", Buffer.from(workbookOf({ Rentals: sheet }))));
    await expect(page.getByText("1,462 rows · 3 columns")).toBeVisible();
    await expect(page.getByRole("note")).toContainText('set "Rows to skip below" to 0');
  });
  await step("A report is drafted", async () => {
    await studio.button("Make a report").click();
    await report.drawn();
    await expect(report.titles.nth(1)).toContainText(/rentals/i);
    await expect(main).not.toContainText(/skip(Rows|Footer)/);
  });
  await step("Home leads back to it, and on to a forecast", async () => {
    await studio.goTo("Home");
    await page.getByRole("link", { name: "Go on with your table" }).click();
    await studio.button("Forecast").click();
    await expect(page.getByText("2 series, by day, from 2011-01-01 to 2012-12-31.")).toBeVisible();
    await expect(main).not.toContainText(/skip(Rows|Footer)/);
  });
  await step("The forecast is made", async () => {
    await page.getByLabel("Days ahead").fill("14");
    await studio.button("Start").click();
    await searchEnded(page);
    await expect(
      page.getByRole("img", { name: /^Forecast of Rentals for registered for 14 days/ }),
    ).toBeVisible();
  });
});

test("an analyst with no code learns who says yes and why, scores new rows and sends a report", async ({
  studio,
  page,
  browser,
}) => {
  const step = stepsOn(page);
  const data = new DataScreen(page);
  const [header, ...lines] = readFileSync(realFile("tabular/bank-additional.csv"), "utf8")
    .trim()
    .split(/\r?\n/);
  const finding = page.getByRole("region", { name: "Finding" });

  await step("Home is empty", () => expect(page.getByText("will be listed here")).toBeVisible());
  await step("The dropped file opens", async () => {
    await drop(page, "bank-additional.csv", [header, ...lines].join("\r\n"));
    await expect(page.getByText("4,119 rows · 21 columns")).toBeVisible();
  });
  await step("The columns are profiled", async () => {
    await data.tab("Columns");
    await expect(data.card("job")).toContainText("admin.");
  });
  await step("Who says yes, by job", async () => {
    await data.tab("Compare groups");
    await data.fill({ Groups: "job", Compare: "y" });
    await expect(finding).toContainText("student");
    await expect(finding.locator("svg.marks").first()).toBeAttached();
  });
  await step("A model is set up", async () => {
    await studio.button("Train a model").click();
    await page.getByLabel("Column to predict").selectOption("y");
    await page.getByLabel("Seconds, at most").fill("15");
    await page.getByText("More settings").click();
  });
  await step("The search ends", async () => {
    await studio.button("Start").click();
    await searchEnded(page);
    const score = page.getByLabel("Held-out score").locator("strong").first();
    expect(Number(await score.innerText())).toBeGreaterThan(0.9);
  });
  await step("How well it does", async () => {
    await page.getByRole("tab", { name: "Performance" }).click();
    await expect(page.getByRole("img", { name: /^ROC/ }).locator("svg.marks")).toBeAttached();
    await page.getByLabel("Threshold").scrollIntoViewIfNeeded();
  });
  await step("Why", async () => {
    await page.getByRole("tab", { name: "Explain" }).click();
    // The call's length is known to decide most in this data.
    await expect(page.getByRole("img", { name: /importances. The largest is duration/ })).toBeAttached();
    await expect(page.locator("svg.marks")).toHaveCount(3);
    await page.getByText("How a column moves the prediction").scrollIntoViewIfNeeded();
  });
  await step("New rows are scored", async () => {
    await page.getByRole("tab", { name: "Predict" }).click();
    const unlabelled = [header, ...lines.slice(0, 200)].map((line) => line.replace(/;[^;]*$/, ""));
    await drop(page, "next-calls.csv", unlabelled.join("\r\n"));
    await openScored(page);
    await studio.button("Export").click();
    const { bytes } = await downloaded(page, page.getByRole("menuitem", { name: "CSV" }));
    const [head, ...scored] = String(bytes).trim().split("\n");
    expect(head).toMatch(/^prediction,probability_no,probability_yes,age,job/);
    expect(scored).toHaveLength(200);
    const agreeing = scored.filter((line, at) => lines[at].endsWith(`"${line.split(",")[0]}"`));
    expect(agreeing.length).toBeGreaterThan(180);
  });

  const report = test.info().outputPath("report.html");
  await step("The report is downloaded", async () => {
    await page.goBack();
    writeFileSync(report, (await downloaded(page, studio.button("Download report"))).bytes);
  });
  const other = await (await browser.newContext({ offline: true })).newPage();
  await other.goto(pathToFileURL(report).href);
  await expect(other.getByRole("heading", { level: 1 })).toHaveText("y from bank-additional.csv");
  await expect(other.getByRole("img", { name: /importances. The largest is duration/ })).toBeVisible();
  await other.screenshot({ path: test.info().outputPath("The report, elsewhere.png"), fullPage: true });
  await other.context().close();
});
