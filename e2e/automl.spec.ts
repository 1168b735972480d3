import { downloaded, drop, openScored, passengers, searchEnded, startSearch } from "./automl-screen.ts";
import { expect, test } from "./fixtures.ts";

test("a dropped file becomes downloaded predictions with no code, and the run and the model outlast a reload", async ({
  studio,
  page,
}) => {
  test.slow();
  await studio.goTo("AutoML");
  await expect(page.getByText("Start with a table")).toBeVisible();
  await drop(page, "passengers.csv", passengers(500, 1));
  await startSearch(studio, "Survived", 3);
  await searchEnded(page);
  // The rule that made the labels has an AUC of about 0.9.
  const score = Number(await page.getByLabel("Held-out score").locator("strong").first().innerText());
  expect(score).toBeGreaterThan(0.78);
  expect(score).toBeLessThan(0.98);
  await expect(page.getByRole("table", { name: "Leaderboard" })).toContainText("Delivered");

  await page.getByRole("tab", { name: "Performance" }).click();
  const wrongYes = page.getByRole("button", { name: /^True no, predicted yes/ });
  const atHalf = Number(await wrongYes.innerText());
  await page.getByLabel("Threshold").fill("0.02");
  await expect.poll(async () => Number(await wrongYes.innerText())).toBeGreaterThan(atHalf);
  await wrongYes.click();
  const rows = page.getByLabel("Confusion matrix").locator(".grid");
  await expect(rows.locator(".summary")).toContainText(`${await wrongYes.innerText()} rows`);
  const cells = await rows.getByRole("row").nth(1).getByRole("cell").allInnerTexts();
  // The row's number is its PassengerId, so this is the row that was predicted.
  expect(cells.slice(0, 4)).toEqual([cells[2], expect.stringMatching(/^[01]\./), cells[0], "no"]);
  await page.getByLabel("Threshold").fill("0.5");
  for (const chart of [/^ROC/, /^Precision-recall/, /^Lift/, /^Calibration/])
    await expect(page.getByRole("img", { name: chart }).locator("svg.marks")).toBeAttached();

  await page.getByRole("tab", { name: "Predict" }).click();
  await page.getByLabel("Sex", { exact: true }).fill("female");
  await studio.button("Predict").click();
  await expect(page.locator(".one-prediction strong")).toHaveText("yes");
  await expect(page.getByRole("img", { name: /^Reasons for this prediction/ })).toBeAttached();
  const fresh = passengers(60, 2, false);
  await drop(page, "new.csv", fresh);
  await openScored(page);
  await studio.button("Export").click();
  const { name, bytes } = await downloaded(page, page.getByRole("menuitem", { name: "CSV" }));
  const [head, ...lines] = String(bytes).trim().split("\n");
  expect([name, head]).toEqual([
    "new_predictions.csv",
    `prediction,probability_no,probability_yes,${fresh.split("\n")[0]}`,
  ]);
  const byRule = fresh
    .split("\n")
    .slice(1)
    .map((line) => (/female|^\d+,1,/.test(line) ? "yes" : "no"));
  expect(lines.map((line) => Number(line.split(",")[3]))).toEqual(byRule.map((_, at) => at + 1));
  expect(lines.filter((line, at) => line.startsWith(byRule[at])).length).toBeGreaterThan(52);

  await page.goBack();
  await studio.button("Register model").click();
  await page.getByRole("dialog").getByLabel("Name").fill("survival");
  await studio.button("Register").click();
  await expect(page.getByText('Registered "survival", version 1.')).toBeVisible();

  await page.reload();
  await studio.goTo("Models");
  await page.getByRole("link", { name: "survival" }).click();
  await expect(page.getByLabel("Inputs")).toContainText("Sex");
  await expect(page.getByLabel("Inputs")).not.toContainText("PassengerId");
  await page.getByLabel("File to score").selectOption("new.csv");
  await openScored(page);
  await expect(
    page.getByRole("table", { name: "Rows", exact: true }).getByRole("row").nth(1).getByRole("cell").nth(2),
  ).toHaveAttribute("title", lines[0].split(",")[2]);
  await page.goBack();
  await page.getByRole("link", { name: "Survived from passengers.csv" }).click();
  await expect(page.getByLabel("Details")).toContainText("500 rows, 8 columns");
  await studio.goTo("Experiments");
  await expect(page.getByRole("row", { name: /Survived from passengers.csv/ })).toContainText(
    `AUC${score.toFixed(4)}`,
  );
});
