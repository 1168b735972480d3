import { drop, openScored, passengers, searchEnded, startSearch } from "./automl-screen.ts";
import { DataScreen, downloaded } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";

test("a model keeps its steps and its threshold in the run, the registry and a notebook", async ({
  studio,
  page,
}) => {
  test.slow();
  const data = new DataScreen(page);
  await studio.goTo("AutoML");
  await drop(page, "new.csv", passengers(80, 2, false));
  await data.open("new.csv");
  await data.addStep("Derive a column", { Name: "Pclass", Formula: "10 - 3 * Pclass" });
  await drop(page, "passengers.csv", passengers(400, 1));
  await data.open("passengers.csv");
  await data.addStep("Derive a column", { Name: "Pclass", Formula: "10 - 3 * Pclass" });
  await studio.goTo("AutoML");
  await startSearch(studio, "Survived", 1);
  await searchEnded(page);
  await data.tab("Performance");
  await page.getByLabel("Threshold").fill("0.2");
  await studio.button("Register model").click();
  await studio.button("Register").click();
  await expect(page.getByText('Registered "Survived", version 1.')).toBeVisible();
  await page.reload();

  const scored = async () => {
    await expect(
      page.getByText('"yes" is predicted where its probability is above 0.2.').first(),
    ).toBeVisible();
    await page.getByLabel("File to score").selectOption("new.csv");
    await openScored(page);
    const lines = String(await downloaded(studio.button("Export"), "CSV"))
      .trim()
      .split("\n");
    return lines.slice(1).map((line) => line.split(",").slice(0, 3));
  };
  await data.tab("Predict");
  const report = page.url();
  const ofRun = await scored();
  expect(ofRun.map(([answer]) => answer)).toEqual(
    ofRun.map(([, , yes]) => (Number(yes) > 0.2 ? "yes" : "no")),
  );
  expect(ofRun.some(([, , yes]) => Number(yes) > 0.2 && Number(yes) < 0.5)).toBe(true);

  await page.evaluate(() => (location.hash = "#/models/Survived/1"));
  await expect(page.getByRole("tab", { name: "Leaderboard" })).toBeHidden();
  await page.getByLabel("File to score").selectOption("new.csv");
  await page.getByLabel(/^First take this file's 1 step/).uncheck();
  expect(await scored()).toEqual(ofRun);

  for (const name of ["In TypeScript", "In Python"]) {
    await page.goto(report);
    await studio.button("Open as notebook").click();
    await page.getByRole("menuitem", { name }).click();
    await studio.runAll();
    await expect(studio.output(8)).toContainText("Pclass = 10 - 3 * Pclass");
  }
});
