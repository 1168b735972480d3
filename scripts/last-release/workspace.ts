// The last release fills a browser's workspace. Today's build then takes its place at the same address, as an update does.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { chromium, expect } from "@playwright/test";
import { strToU8, unzipSync, zipSync } from "fflate";
import { openScored } from "../../e2e/automl-screen.ts";
import { DataScreen } from "../../e2e/data-screen.ts";
import { startPlainHost } from "../../e2e/plain-host.ts";
import { Studio } from "../../e2e/studio.ts";
import { messageOf } from "../../src/core/errors.ts";
import { QUIET_FLAGS, ensureBrowser } from "../browser.mjs";
import { kindling, report, TODAY } from "./build.ts";

const PATIENCE = 240_000;
const patiently = expect.configure({ timeout: PATIENCE });
const cellOf = (name: string) => readFileSync(new URL(`${name}.cell.ts`, import.meta.url), "utf8");

const salesLines = Array.from({ length: 90 }, (_, at) => {
  const [day, shop, units] = [
    1 + (at % 12),
    ["north", "south", "east"][at % 3],
    at % 7 === 0 ? "?" : at % 10,
  ];
  return `${at};0${1 + (at % 9)}/${String(day).padStart(2, "0")}/2025;${shop};${units};${(at * 37) % 50},5`;
});
const stored = (key: string, value: unknown) => JSON.stringify({ version: 1, [key]: value });
const SALES = ["id;day;shop;units;net", ...salesLines].join("\n");
const MONTH_FIRST = JSON.stringify({
  version: 1,
  size: SALES.length,
  choices: { format: "csv", dayFirst: false },
});
const STEPS = [
  { kind: "append", path: "late.csv" },
  { kind: "distinct", columns: ["id"] },
  { kind: "fill", column: "units", with: "mean", value: "" },
  { kind: "join", path: "shops.csv", how: "left", keys: [{ here: "shop", there: "name" }] },
  { kind: "rename", column: "net", to: "amount" },
  { kind: "retype", column: "floor", to: "double", pattern: "" },
  { kind: "derive", name: "noise", formula: "round(rand(7), 3)" },
  { kind: "filter", condition: { column: "day", test: "atLeast", values: ["2025-02-01"] } },
  { kind: "sort", column: "amount", descending: true },
  { kind: "drop", columns: ["id"] },
];
const TOTALS = [
  { kind: "group", by: ["shop", "units"], summaries: [{ of: "sum", column: "net" }] },
  { kind: "pivot", by: ["units"], column: "shop", summary: { of: "max", column: "sum_net" } },
];
const TABLES = {
  "sales.csv": SALES,
  ".sales.csv.read.json": MONTH_FIRST,
  ".sales.csv.recipe.json": stored("steps", STEPS),
  "raw.csv": SALES,
  ".raw.csv.read.json": MONTH_FIRST,
  "totals.csv": SALES,
  ".totals.csv.recipe.json": stored("steps", TOTALS),
  "late.csv": "id,shop,net\n1,north,1\n200,west,2\n",
  "shops.csv": "name,floor\nnorth,12\nsouth,1.500\neast,big\n",
  "new.csv": "day,shop,units,floor,noise\n2025-03-04,north,3,12,0.5\n2025-08-01,west,8,1.5,0.1\n",
};

function exportOf(files: Record<string, string>): Buffer {
  const listed = Object.keys(files).map((path) => ({ path, name: path, modified: 0 }));
  const entries = Object.entries(files).map(([path, text]) => [`workspace/${path}`, strToU8(text)]);
  const index = strToU8(stored("files", listed));
  return Buffer.from(
    zipSync({ "kindling-workspace.json": index, ...Object.fromEntries(entries) }, { level: 0 }),
  );
}

/** Works in the last release as a user would. Gives a notebook's link. */
async function fill(studio: Studio): Promise<string> {
  const [{ page }, data] = [studio, new DataScreen(studio.page)];
  await studio.importWorkspace(exportOf(TABLES));
  await patiently(page.getByText(/^Imported/)).toBeVisible();
  for (const name of ["fill", "answers"]) {
    await studio.startCells([cellOf(name)], `${name}.ipynb`);
    await studio.idle(PATIENCE);
    await expect(studio.output(1, "error")).toHaveText([]);
  }

  await studio.startCells(
    [
      { language: "markdown", source: "# Sales" },
      `await (await spark.read.load("sales.csv")).createOrReplaceTempView("sales");`,
      {
        language: "sql",
        source: "SELECT shop, count(*) AS n FROM sales GROUP BY shop",
        resultName: "shops",
        charts: [{ type: "bar", x: "shop", y: "n" }],
      },
      "await shops.count()",
    ],
    "mixed.ipynb",
  );
  await studio.idle(PATIENCE);
  await studio.chooseInMenu("Share as a link");
  const link = await page.getByRole("textbox", { name: "Link" }).inputValue();
  await page.keyboard.press("Escape");

  await studio.importCells(["// the first draft"], "binned.ipynb");
  await studio.setSource(1, "// the second draft");
  await studio.saved();
  await studio.chooseInMenu("Delete notebook");

  await data.open("sales.csv");
  await data.tab("Chart");
  await data.fill({ Bars: "shop", Size: "amount", Aggregate: "Mean" });
  await studio
    .button("Train a model")
    .or(page.getByRole("link", { name: "Train a model" }))
    .click();
  await page.getByLabel("Column to predict").selectOption("amount");
  await page.getByText("More settings").click();
  await page.getByLabel("Trials, at most").fill("1");
  await studio.button("Start").click();
  await studio.button("Register model").click();
  await page.getByRole("dialog").getByLabel("Name").fill("sales");
  await studio.button("Register").click();
  await patiently(page.getByText('Registered "sales", version 1.')).toBeVisible();
  await studio.saved();
  return link;
}

/** What the screens give from the workspace, which must not depend on the build. */
async function observe(studio: Studio, isUpdated = false): Promise<Record<string, string>> {
  const [{ page }, data] = [studio, new DataScreen(studio.page)];
  const seen: Record<string, string> = {};
  const csvFrom = (menu: string) =>
    studio
      .downloadFrom(async () => {
        await studio.button(menu).click();
        await page.getByRole("menuitem", { name: "CSV" }).click();
      })
      .then(String);
  for (const table of ["totals.csv", "sales.csv"]) {
    await data.open(table);
    seen[`The rows of ${table}`] = await csvFrom("Export");
  }
  await data.tab("Chart");
  await patiently(page.getByRole("img", { name: /Mean (of )?amount by shop/ })).toBeVisible();

  await studio.goTo("Models");
  await page.getByRole("link", { name: "sales", exact: true }).click();
  await page.getByLabel("File to score").selectOption("raw.csv");
  if (isUpdated) await openScored(page);
  seen["The Models screen's predictions"] = await csvFrom(isUpdated ? "Export" : "Download predictions");

  await studio.openNotebook("answers.ipynb");
  await studio.runAll(PATIENCE);
  seen["Models, runs, the registry and tables"] = (await studio.output(1).allTextContents()).join("\n");
  return seen;
}

async function checkScreens(studio: Studio, link: string): Promise<void> {
  const { page } = studio;
  await studio.openNotebook("mixed.ipynb");
  await patiently(studio.cell(3).getByRole("img", { name: /by shop/ })).toBeVisible();
  await studio.runAll(PATIENCE);
  await expect(studio.output(4)).toHaveText("3");

  await studio.goTo("Storage");
  await studio.button("Restore binned.ipynb").click();
  await patiently(page.getByText('Restored "binned.ipynb"')).toBeVisible();
  await studio.openNotebook("binned.ipynb");
  await studio.chooseInMenu("History");
  await patiently(page.getByRole("group", { name: "Cells" })).toContainText("the first draft");
  await page.keyboard.press("Escape");

  await page.goto(link);
  await patiently(page.getByText("FROM sales GROUP BY shop")).toBeVisible();

  for (const name of ["folds", "logged", "linear", "boosting", "amount from sales.csv"]) {
    await studio.goTo("Experiments");
    await page.getByRole("link", { name, exact: true }).click();
    await patiently(page.getByRole("heading", { name, exact: true })).toBeVisible();
    for (const tab of await page.getByRole("tab").all()) {
      await tab.click();
      await patiently(page.locator("main .spinner")).toHaveCount(0);
      await expect(page.getByRole("alert").filter({ hasText: /\S/ })).toHaveText([]);
    }
  }
}

function checkCommandLine(old: string, zip: Buffer, scratch: string): void {
  for (const [path, bytes] of Object.entries(unzipSync(zip))) {
    mkdirSync(dirname(join(scratch, path)), { recursive: true });
    writeFileSync(join(scratch, path), bytes);
  }
  for (const line of [
    "run answers.ipynb",
    "predict sales new.csv",
    "predict fares@production written/csv",
    "predict fares.zip written/csv",
    "predict linear trips",
  ]) {
    const [before, now] = [old, TODAY].map((tree) =>
      kindling(tree, join(scratch, "workspace"), ...line.split(" ")),
    );
    report(`kindling ${line}`, now.status === 0 ? difference(before.stdout, now.stdout) : now.stderr);
  }
}

function difference(before: string, now: string): string | false {
  const [lines, others] = [before.split("\n"), now.split("\n")];
  const at = lines.findIndex((line, place) => line !== others[place]);
  return before !== now && `was: ${lines[at]}\nnow: ${others.at(at)}`;
}

export async function checkWorkspace(old: string, scratch: string, records = false): Promise<void> {
  const host = Object.assign(await startPlainHost(), { folder: join(old, "dist") });
  const context = await chromium.launchPersistentContext(join(scratch, "profile"), {
    executablePath: ensureBrowser(),
    args: QUIET_FLAGS,
  });
  context.setDefaultTimeout(120_000);
  const page = await context.newPage();
  const faults: string[] = [];
  page.on("pageerror", (error) => faults.push(error.message));
  try {
    const studio = await Studio.open(page, host.url);
    await studio.worksOffline();
    const link = await fill(studio);
    const before = await observe(studio);
    await studio.saved();
    const { zip } = await studio.exportWorkspace();
    if (records)
      writeFileSync(
        join(TODAY, "e2e/old-workspaces/everything-1.zip"),
        zipSync(unzipSync(zip), { level: 9 }),
      );
    checkCommandLine(old, zip, scratch);

    host.folder = join(TODAY, "dist");
    await page.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
    await studio.button("Update available").click();
    await Promise.all([page.waitForEvent("load"), studio.button("Update now").click()]);
    // The last release had no reports.
    await patiently(page.getByRole("navigation").getByRole("link", { name: "Reports" })).toBeVisible();
    for (const [name, now] of Object.entries(await observe(studio, true)))
      report(name, difference(before[name], now));
    await checkScreens(studio, link);
    report("Notebooks, charts, trust, the bin, history, a link and the runs' pages", faults.join("\n"));
  } catch (error) {
    await page.screenshot({ path: join(TODAY, "test-results/last-release.png") });
    report("The studio", `${messageOf(error)}\nSee test-results/last-release.png.`);
  } finally {
    await context.close();
    host.stop();
  }
}
