// Every screen, tab and main dialog: reached by keyboard alone, checked in both themes, and checked at 390 px.
import type { Page } from "@playwright/test";
import { SCREENS } from "../src/studio/shell/screens.ts";
import { arrowTo, press, stepsOn, tabTo } from "./accessibility.ts";
import { searchEnded } from "./automl-screen.ts";
import { DataScreen } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";
import { ReportEditor } from "./reports-screen.ts";
import { textFile } from "./studio.ts";

const SAMPLE = "simulated-orders.csv";

function byKeyboard(page: Page) {
  const button = (name: string | RegExp) => page.getByRole("button", { name, exact: true }).first();
  const dialog = page.getByRole("dialog");
  const step = stepsOn(page, { alsoOnPhone: true });
  return {
    step,
    dialog,
    push: (name: string | RegExp) => press(button(name)),
    follow: (name: string | RegExp) => press(page.getByRole("main").getByRole("link", { name }).first()),
    goTo: (name: string) => press(page.getByRole("navigation").getByRole("link", { name })),
    async tabNames() {
      await page.getByRole("tablist").waitFor();
      return (await page.getByRole("tab").allTextContents()).map((text) => text.replace(/\d+$/, ""));
    },
    /** In a menu that is open. */
    async choose(name: string) {
      await expect(page.getByRole("menuitem").first()).toBeFocused();
      await arrowTo(page.getByRole("menuitem", { name }), "ArrowDown");
      await page.keyboard.press("Enter");
    },
    /** A step that opens a dialog, which Escape then closes. */
    async peek(name: string, open: () => Promise<unknown>) {
      await step(name, async () => {
        await open();
        await expect(dialog).toBeVisible();
      });
      await page.keyboard.press("Escape");
      await expect(dialog).toBeHidden();
    },
  };
}

test("the empty screens, the palette and the reference", async ({ studio, page }) => {
  const { step, push, goTo, peek, dialog } = byKeyboard(page);
  await step("Home", () => expect(page.getByText("will be listed here")).toBeVisible());
  for (const { label } of SCREENS.slice(1).toReversed())
    await step(label, async () => {
      await goTo(label);
      await expect(page.getByRole("heading", { name: label, level: 1 })).toBeVisible();
      await expect(page).toHaveTitle(`${label} · Kindling`);
    });
  await peek("The palette", async () => {
    await page.keyboard.press("ControlOrMeta+K");
    await expect(page.getByRole("option", { name: "New notebook" })).toBeVisible();
  });
  await peek("A new report", () => studio.command("New report"));
  await peek("The shortcuts", () => push("Keyboard shortcuts"));
  await step("An entry of the reference", async () => {
    await goTo("Reference");
    await tabTo(page.getByRole("searchbox"));
    await page.keyboard.type("forest class");
    await page.keyboard.press("Enter");
    await expect(page.getByRole("heading", { name: "RandomForestClassifier" })).toBeVisible();
    await push("Run");
    await expect(page.locator('.example [data-output="text"]')).toBeVisible();
  });

  await page.setViewportSize({ width: 390, height: 800 });
  await step("The menu of a phone", () => push("Menu"));
  await goTo("Learn");
  await expect(studio.button("Menu")).toBeFocused();
  await expect(page.getByRole("navigation").getByRole("link")).toHaveCount(0);
  await expect(dialog).toHaveCount(0);
});

test("a report and a table", async ({ studio, page }) => {
  const { step, push, goTo, follow, choose, peek, tabNames } = byKeyboard(page);
  const [data, report] = [new DataScreen(page), new ReportEditor(page)];
  await step("The sample report", async () => {
    await push("Sample report");
    await report.drawn();
    await expect(page).toHaveTitle("Simulated orders · Kindling");
    await expect(report.titles.nth(1)).toHaveText("Total revenue");
  });
  await step("A text tile", async () => {
    await push("Add a tile");
    await choose("Text");
    await tabTo(page.getByRole("textbox", { name: "Text" }));
    await page.keyboard.insertText("A margin of $\\frac{p - c}{p}$ on $5 or $6.");
    await expect(page.locator(".report-tile .katex mfrac")).toHaveCount(1);
  });
  await step("A chart's settings", async () => {
    await push("Add a tile");
    await choose("Chart");
    await report.drawn();
  });
  await step("A report's filters", () => push("Change filters"));
  await push("Close the settings");
  await step("The export", async () => {
    await push("Export");
    await expect(studio.button("Save the page")).toBeEnabled();
  });
  const { reader, faults } = await report.savePage();
  await stepsOn(reader.page, { alsoOnPhone: true })("The exported page", async () => {
    await expect(reader.page.locator(".markdown mfrac")).toBeVisible();
    await expect(reader.page.locator(".markdown")).toContainText("on $5 or $6.");
  });
  expect(faults).toEqual([]);
  await reader.page.context().close();
  await step("Reports", () => goTo("Reports"));

  await goTo("Data");
  await follow(SAMPLE);
  for (const name of await tabNames())
    await step(name, async () => {
      await press(page.getByRole("tab", { name }));
      const content = name === "Rows" ? '[role="cell"]' : "svg.marks, table, ul, .state";
      await expect(page.getByRole("tabpanel").locator(content).first()).toBeAttached();
    });
  await peek("Pinning", () => push("Pin to a report"));
  await press(page.getByRole("tab", { name: "Rows" }));
  await step("The kinds of step", () => push("Add step"));
  await step("A step's form", () => choose("Filter rows"));
  await step("The steps and how the file is read", async () => {
    await data.fill({ Column: "units", Test: "is above", Value: "1" });
    await page.keyboard.press("Enter");
    await expect(page.getByRole("dialog")).toBeHidden();
    await push("Change");
  });
  await peek("A source", () => push("Replace…"));
  await step("Home with work", () => goTo("Home"));
});

test("a job, its plan, a lesson and an assignment", async ({ studio, page }) => {
  const { step, push, goTo, choose, peek, dialog } = byKeyboard(page);
  const inMenu = (item: string) => async () => {
    await push("More notebook actions");
    await choose(item);
  };
  await peek("The sample job's export", async () => {
    await push("Sample job");
    await expect(studio.button("Download script")).toBeFocused({ timeout: 90_000 });
  });
  await step("A notebook and its variables", () => push("Variables and tables"));
  await peek("A plan", async () => {
    await push("Show the plan of monthly");
    await expect(dialog.locator(".plan-step").last()).toContainText("96 rows");
  });
  await push("Close the panel");
  await peek("A notebook's history", inMenu("History"));
  await step("A link", inMenu("Share as a link"));
  const link = await dialog.getByRole("textbox").inputValue();
  await step("A shared notebook", async () => {
    await page.keyboard.press("Escape");
    await page.goto(link);
    await expect(studio.button("Add to my notebooks")).toBeVisible();
  });

  await step("A lesson", async () => {
    await goTo("Home");
    await push(/^Start: /);
    await push("Run all");
    await studio.idle();
  });

  await studio.runCells(
    [{ language: "markdown", source: "What is 6 times 7?" }, "const answer = 6 * 7;"],
    "Sums.ipynb",
  );
  await step("An exercise", async () => {
    await studio.cell(2).focus();
    await push("Make this an exercise");
  });
  await step("A teacher's notebook", async () => {
    await push("Save");
    await expect(studio.output(2, "verdict")).toBeVisible();
    await studio.idle();
  });
  await step("Handing out", () => push("Hand out"));
  const handout = await studio.downloadFrom(() => push("Download"));
  await step("Grading", () => push("Grade"));
  await step("The grades", async () => {
    await dialog.getByLabel("Notebooks", { exact: true }).setInputFiles(textFile("ann.ipynb", handout));
    await expect(studio.button("CSV")).toBeEnabled({ timeout: 60_000 });
  });
  await page.keyboard.press("Escape");
  await studio.addFiles(textFile("Homework.ipynb", handout));
  await step("Notebooks", () => goTo("Notebooks"));
  await step("A student's notebook", () => studio.openNotebook("Homework.ipynb"));
  await peek("Handing in", () => push("Hand in"));
  await inMenu("Delete notebook")();
  await step("Storage with a bin", () => goTo("Storage"));
});

test("a search, a forecast, their runs and a model", async ({ studio, page }) => {
  const { step, push, goTo, follow, dialog, tabNames } = byKeyboard(page);
  await push("Sample model");
  await searchEnded(page);
  for (const name of await tabNames())
    await step(name, async () => {
      await press(page.getByRole("tab", { name }));
      await page.getByRole("tablist").evaluate((tabs) => tabs.scrollIntoView());
    });
  await step("Registering", () => push("Register model"));
  await dialog.getByLabel("Name").fill("returns");
  await push("Register");
  await expect(dialog).toBeHidden();
  await step("Models", () => goTo("Models"));
  await step("A version", async () => {
    await follow("returns");
    await expect(page.getByLabel("Inputs")).toContainText("category");
  });
  await step("A run", async () => {
    await follow(`returned from ${SAMPLE}`);
    await expect(page.getByLabel("Details")).toContainText(" rows");
  });

  await step("The sample forecast", async () => {
    await studio.command("Sample forecast");
    await expect(page.getByRole("img", { name: /^Forecast of revenue for 28 days/ })).toBeVisible({
      timeout: 60_000,
    });
  });
  await step("A search's settings", async () => {
    await goTo("AutoML");
    await press(page.getByText("More settings"));
  });
  await step("A forecast's settings", async () => {
    await studio.command("New forecast");
    await expect(page.getByText("1 series, by day")).toBeVisible();
    await press(page.getByText("More settings"));
  });

  await studio.runCells([
    `for (const rate of [1, 2]) {
       const run = await experiment("rates").startRun({ name: "rate " + rate });
       await run.logParams({ rate });
       for (const step of [1, 2, 3]) await run.logMetric("loss", rate / step, step);
       await run.end();
     }`,
  ]);
  await step("Experiments", async () => {
    await goTo("Experiments");
    for (const name of [/rate 1/, /rate 2/])
      await press(page.getByRole("row", { name }).getByRole("checkbox"), "Space");
  });
  await step("A comparison", async () => {
    await push(/^Compare/);
    await expect(page.locator("svg.marks").first()).toBeAttached();
  });
});
