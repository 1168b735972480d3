import { readFile } from "node:fs/promises";
import { DataScreen } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";
import { textFile } from "./studio.ts";

const SHOPS = "shop,amount\nnorth,40\nsouth,1000\nnorth,300\n";

test("a filter, a sort and a chart follow a renaming, and say so when their column changes or goes", async ({
  studio,
  page,
}) => {
  const data = new DataScreen(page);
  await studio.addFiles(textFile("shops.csv", SHOPS));
  await data.open("shops.csv");
  await data.columnMenu("amount", "Filter…");
  await data.submit({ Value: "300" });
  await data.columnMenu("amount", "Sort ascending");
  await data.expectRows(["north | 300", "south | 1000"]);
  await data.tab("Chart");
  await data.fill({ Bars: "shop", Size: "amount", Aggregate: "Mean" });
  const means = (name: string) => page.getByRole("img", { name: `${name} by shop. The largest is 1,000` });
  await expect(means("amount")).toBeVisible();

  await data.addStep("Rename a column", { Column: "amount", "New name": "total" });
  await expect(means("total")).toBeVisible();
  await expect(page.getByRole("list", { name: "Filters" }).getByRole("listitem")).toHaveText([
    "total is at least 300",
    "Sort by total",
  ]);
  await studio.button("Undo").click();
  await expect(means("amount")).toBeVisible();

  await data.addStep("Drop columns", { amount: true });
  await expect(page.getByRole("alert")).toContainText('no column "amount" now');
  await data.tab("Rows");
  await data.expectRows(["south", "north"]);
  await studio.button("Remove: Drop amount").click();
  await data.expectRows(["north | 300", "south | 1000"]);
  await studio.button("Clear").click();
  await studio.saved();

  await page
    .getByLabel("Add files")
    .first()
    .setInputFiles(textFile("shops.csv", `${SHOPS}west,open\n`));
  await page.getByRole("dialog").getByRole("button", { name: "Replace" }).click();
  await expect(page.getByRole("alert")).toContainText(
    '"amount" held numbers when this was set up, and now holds text',
  );
  await expect(studio.button("Export")).toBeDisabled();
  await studio.button("Make it numbers first").click();
  await data.expectRows(["south | 1000.0", "north | 300.0"]);
  await studio.saved();
  await page.reload();
  await data.tab("Chart");
  await expect(means("amount")).toBeVisible();
  await expect(page.getByLabel("Aggregate")).toHaveValue("mean");
});

test("two tabs add to one recipe, and a join follows the other table's steps", async ({
  studio,
  page,
  context,
}) => {
  await studio.addFiles([
    textFile("shops.csv", SHOPS),
    textFile("towns.csv", "shop,town\nnorth,Kiel\nsouth,Ulm\n"),
  ]);
  const [data, other] = [new DataScreen(page), new DataScreen(await context.newPage())];
  await data.open("shops.csv");
  await other.page.goto(page.url());
  await other.addStep("Filter rows", { Column: "amount", Test: "is above", Value: "40" });
  await data.expectRows(["south | 1000", "north | 300"]);
  await page.getByRole("button", { name: "Add step" }).click();
  await page.getByRole("menuitem", { name: "Join" }).click();
  await data.fill({ Table: "towns.csv" });
  await expect(page.getByLabel("Matches its column")).toHaveValue("shop");
  await data.submit();
  await other.expectRows(["south | 1000 | Ulm", "north | 300 | Kiel"]);
  await other.open("towns.csv");
  await other.addStep("Derive a column", { Name: "town", Formula: "upper(town)" });
  await data.expectRows(["south | 1000 | ULM", "north | 300 | KIEL"]);
});

test("a chart of the first release reaches an export, though its table is never opened", async ({
  studio,
  page,
}) => {
  await studio.addFiles(textFile("shops.csv", SHOPS));
  const stored = '{"version":1,"chart":{"type":"pie","x":"shop","y":"amount","aggregate":"mean"}}';
  await page.evaluate((text) => {
    localStorage.setItem("kindling.chart.shops.csv", text);
    location.hash = "#/storage";
  }, stored);
  await page.reload();
  const download = page.waitForEvent("download");
  await page.getByRole("button", { name: /^Export/ }).click();
  expect(await readFile(await (await download).path(), "latin1")).toContain(".shops.csv.chart.json");
  expect(await page.evaluate(() => localStorage.getItem("kindling.chart.shops.csv"))).toBeNull();
  const data = new DataScreen(page);
  await data.open("shops.csv");
  await data.tab("Chart");
  await expect(page.getByRole("img", { name: /chart: Mean amount by shop/ })).toBeVisible();
});
