// The screens and dialogs that the three journeys do not pass.
import { stepsOn } from "./accessibility.ts";
import { drop, passengers, searchEnded, startSearch } from "./automl-screen.ts";
import { DataScreen } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";

test("the empty screens, the palette and the reference are accessible", async ({ studio, page }) => {
  const step = stepsOn(page);
  for (const screen of [
    "Data",
    "Notebooks",
    "Reports",
    "AutoML",
    "Experiments",
    "Models",
    "Storage",
    "Reference",
  ] as const)
    await step(screen, async () => {
      await studio.goTo(screen);
      await expect(page.getByRole("heading", { name: screen, level: 1 })).toBeVisible();
    });
  await step("A search of the reference", async () => {
    await page.getByRole("searchbox").fill("forest class");
    await page.keyboard.press("Enter");
    await expect(page.getByRole("heading", { name: "RandomForestClassifier" })).toBeVisible();
    await studio.button("Run").click();
    await expect(page.locator('.example [data-output="text"]')).toBeVisible();
  });
  await step("The palette", async () => {
    await studio.button("Search Ctrl K").click();
    await expect(page.getByRole("option", { name: "New notebook" })).toBeVisible();
  });
  await step("A search of the palette", async () => {
    await page.keyboard.type("tun");
    await expect(page.getByRole("dialog").getByRole("option").first()).toContainText(/tun/i);
  });
  await step("The shortcuts", async () => {
    await page.keyboard.press("Escape");
    await studio.button("Keyboard shortcuts").click();
    await expect(page.getByRole("dialog", { name: "Keyboard shortcuts" })).toBeVisible();
  });
});

test("the screens of a table, a run and a model are accessible", async ({ studio, page }) => {
  const step = stepsOn(page);
  const data = new DataScreen(page);
  await drop(page, "passengers.csv", passengers(300, 1));
  await data.open("passengers.csv");
  for (const tab of ["Chart", "Correlations", "Missing", "Find groups"])
    await step(tab, async () => {
      await data.tab(tab);
      await expect(page.getByRole("tabpanel").locator("svg.marks, table, ul").first()).toBeAttached();
    });
  await step("A column's menu", async () => {
    await data.tab("Rows");
    await studio.button("Age").click();
  });
  await step("A step's form", () => page.getByRole("menuitem", { name: "Fill missing" }).click());
  await step("The recipe and how the file is read", async () => {
    await data.submit({ Value: "30" });
    await page.getByRole("button", { name: "Change", exact: true }).click();
  });

  await studio.goTo("AutoML");
  await startSearch(studio, "Survived", 3);
  await searchEnded(page);
  await step("Registering", () => studio.button("Register model").click());
  await page.getByRole("dialog").getByLabel("Name").fill("survival");
  await studio.button("Register").click();
  await step("Models", () => studio.goTo("Models"));
  await step("A version", async () => {
    await page.getByRole("link", { name: "survival" }).click();
    await expect(page.getByLabel("Inputs")).toContainText("Sex");
  });
  await step("A run", async () => {
    await page.getByRole("link", { name: "Survived from passengers.csv" }).click();
    await expect(page.getByLabel("Details")).toContainText("300 rows");
  });
  await studio.runCells([
    `for (const rate of [1, 2]) {
       const run = await experiment("passengers").startRun({ name: "rate " + rate });
       await run.logParams({ rate });
       for (const step of [1, 2, 3]) await run.logMetric("loss", rate / step, step);
       await run.end();
     }`,
  ]);
  await step("A notebook's history", () => studio.chooseInMenu("History"));
  await page.keyboard.press("Escape");
  await step("A link", () => studio.chooseInMenu("Share as a link"));
  const link = await page.getByRole("dialog").getByRole("textbox").inputValue();
  await page.keyboard.press("Escape");
  await step("A shared notebook", async () => {
    await page.goto(link);
    await expect(studio.button("Add to my notebooks")).toBeVisible();
  });
  await step("Experiments", async () => {
    await studio.goTo("Experiments");
    for (const name of [/rate 1/, /rate 2/])
      await page.getByRole("row", { name }).getByRole("checkbox").check();
  });
  await step("A comparison", async () => {
    await page.getByRole("button", { name: /^Compare/ }).click();
    await expect(page.locator("svg.marks").first()).toBeAttached();
  });
  await step("Notebooks", () => studio.goTo("Notebooks"));
});
