import { readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { stepsOn } from "./accessibility.ts";
import { downloaded, drop, searchEnded } from "./automl-screen.ts";
import { DataScreen } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";
import { realFile } from "./real-file.ts";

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
    await studio.button("Download predictions").click();
    const { bytes } = await downloaded(page, page.getByRole("menuitem", { name: "CSV" }));
    const [head, ...scored] = String(bytes).trim().split("\n");
    expect(head).toMatch(/^prediction,probability_no,probability_yes,age,job/);
    expect(scored).toHaveLength(200);
    const agreeing = scored.filter((line, at) => lines[at].endsWith(`"${line.split(",")[0]}"`));
    expect(agreeing.length).toBeGreaterThan(180);
  });

  const report = test.info().outputPath("report.html");
  await step("The report is downloaded", async () => {
    writeFileSync(report, (await downloaded(page, studio.button("Download report"))).bytes);
  });
  const other = await (await browser.newContext({ offline: true })).newPage();
  await other.goto(pathToFileURL(report).href);
  await expect(other.getByRole("heading", { level: 1 })).toHaveText("y from bank-additional.csv");
  await expect(other.getByRole("img", { name: /importances. The largest is duration/ })).toBeVisible();
  await other.screenshot({ path: test.info().outputPath("The report, elsewhere.png"), fullPage: true });
  await other.context().close();
});
