import { readFile } from "node:fs/promises";
import { DataScreen, downloaded } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";
import { textFile } from "./studio.ts";

test("a SQL cell's result switches between a table and charts, which download and are kept", async ({
  studio,
  page,
}) => {
  const source = "select id % 3 as kind, count(*) as n from range(1000) group by 1 order by 1";
  await studio.runCells([{ language: "sql", source, charts: [{ type: "bar", x: "kind", y: "n" }] }]);
  const output = studio.output(1, "table");
  await expect(output.locator(".mark-rect path")).toHaveCount(3);
  await expect(output.getByLabel("Bars")).toBeHidden();
  for (const [type, marks, count] of [
    ["Line", "line", 1],
    ["Area", "area", 1],
    ["Pie", "arc", 3],
  ] as const) {
    await studio.button(type).click();
    const chart = output.getByRole("img", { name: `${type} chart: N by kind. The largest is 334, at 0.` });
    await expect(chart.locator(`.role-mark.mark-${marks} path`)).toHaveCount(count);
  }

  await expect(output.getByLabel("Slices")).toBeVisible();
  await output.getByRole("button", { name: "Settings" }).click();
  await expect(output.getByLabel("Slices")).toBeHidden();

  const menu = studio.button("Download chart");
  expect((await downloaded(menu, "PNG")).toString("latin1", 1, 4)).toBe("PNG");
  expect(String(await downloaded(menu, "SVG"))).toMatch(/^<svg.*mark-arc/s);
  const { data } = JSON.parse(String(await downloaded(menu, "Vega-Lite")));
  expect(data.values.map(({ value }: { value: number }) => value)).toEqual([334, 333, 333]);

  await studio.saved();
  await page.reload();
  await expect(output.locator(".mark-arc path")).toHaveCount(3);
  await studio.button("Bar").click();
  await expect(output.locator(".mark-rect path")).toHaveCount(3);
  await studio.button("Table").click();
  await expect(output.getByRole("cell")).toHaveText(["0", "334", "1", "333", "2", "333"]);
  expect(JSON.parse(String(await downloaded(studio.button("Export"), "JSON")))[0]).toEqual({
    kind: 0,
    n: 334,
  });
});

test.describe("west of Greenwich", () => {
  test.use({ timezoneId: "America/Denver" });

  test("the first of a month is charted in that month", async ({ studio }) => {
    const source = "select date(d) as d, v from values ('2025-01-01', 19.95), ('2025-02-01', -0.05) t(d, v)";
    const own = `const x = { field: "d", type: "ordinal", timeUnit: "yearmonth" };
await display({ data: await spark.sql("${source}"), mark: "bar", encoding: { x } });`;
    await studio.runCells([
      { language: "sql", source, charts: [{ type: "line", x: "d", y: "v", timeUnit: "month" }] },
      own,
    ]);
    for (const output of [studio.output(1, "table"), studio.output(2, "chart")])
      await expect(output.locator("svg text", { hasText: /202\d/ })).toHaveText(["Jan 2025", "Feb 2025"]);
  });
});

test("display draws a Vega-Lite specification of the user's own, and refuses a URL", async ({ studio }) => {
  await studio.runCells([
    'await display({ data: spark.range(5), mark: "tick", encoding: { x: { field: "id", type: "quantitative" } } })',
    'await display({ data: { url: "rows.csv" }, mark: "bar" })',
  ]);
  await expect(studio.output(1, "chart").locator(".role-mark path")).toHaveCount(5);
  await expect(studio.output(2, "error")).toContainText("cannot load data from a URL");
});

/** Four weeks of simulated sales from a Monday, and one that is dated 2009. */
const SALES = [
  "day,shop,order_id,amount,tip",
  ...Array.from({ length: 112 }, (_, n) =>
    [
      `2024-01-${String(1 + (n >> 2)).padStart(2, "0")}`,
      ["Bonn", "Köln"][n % 2],
      10000 + n,
      100000.125 + 1000 * n,
      n % 4 ? 0 : 2,
    ].join(),
  ),
  "2009-01-01,Bonn,9999,5.5,0",
].join("\n");

test("a table has named charts, which download with their title and note, and open as a notebook", async ({
  studio,
  page,
  context,
}) => {
  const data = new DataScreen(page);
  await studio.addFiles(textFile("sales.csv", SALES));
  // As the first release stored it.
  const stored = '{"version":1,"chart":{"type":"bar","x":"shop","y":"amount","aggregate":"mean"}}';
  await page.evaluate((text) => localStorage.setItem("kindling.chart.sales.csv", text), stored);
  await page.reload();
  await data.open("sales.csv");

  const cells = page.getByRole("row").nth(1).getByRole("cell");
  await expect(cells).toHaveText(["2024-01-01", "Bonn", "10000", "100,000.13", "2"]);
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await cells.nth(3).click({ clickCount: 3 });
  await page.keyboard.press("ControlOrMeta+c");
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe("100000.125");
  await data.fill({ "Exact values": true });
  await expect(cells.nth(3)).toHaveText("100000.125");

  await data.tab("Chart");
  const names = page.getByRole("group", { name: "Charts" }).getByRole("button");
  await expect(names).toHaveText(["Mean amount by shop"]);
  await studio.button("New chart").dblclick();
  await expect(names).toHaveText(["Mean amount by shop", "Rows by day"]);
  await data.fill({ "Y axis": "amount" });
  await studio.button("Titles, numbers and lines").click();
  await data.fill({ Title: "Sales: up/down?" });
  await page.keyboard.press("Enter");
  await data.fill({ Format: "Currency", Currency: "EUR", "Trend line": true });
  await studio.button("Reference line").click();
  const chart = page.getByRole("img", { name: "Line chart: Sales: up/down?" });
  // Day d sells 4 × 100,000.125 + 1,000 × (16 d + 6), from d = 0 to 27.
  await expect(chart).toContainText("Mean: €622,001");
  await expect(page.locator("figcaption")).toContainText(
    /\+€16,000 per day.*1 row dated outside Jan 1, 2024 to Jan 28, 2024/,
  );

  const saved = async (format: string) => {
    const download = page.waitForEvent("download");
    await studio.button("Download chart").click();
    await page.getByRole("menuitem", { name: format }).click();
    expect((await download).suggestedFilename()).toBe(`Sales up down.${format.toLowerCase()}`);
    return readFile(await (await download).path());
  };
  expect((await saved("PNG")).readUInt32BE(16)).toBe(2400);
  expect(String(await saved("SVG"))).toMatch(/Beyond the axis: 1 row/);

  await names.first().click();
  await data.fill({ Size: "tip", Aggregate: "Share that is…" });
  const shares = page.getByRole("img", {
    name: "Share where tip is above 0, by shop. The largest is 49.1%, at Bonn.",
  });
  await expect(shares).toBeVisible();
  await studio.button("More for this chart").click();
  await page.getByRole("menuitem", { name: "Delete" }).click();
  await expect(names).toHaveCount(1);
  await page.locator(".toast").getByRole("button", { name: "Undo" }).click();
  await studio.saved();
  await page.reload();
  await data.tab("Chart");
  await expect(names).toHaveText(["Share where tip is above 0, by shop", "Sales: up/down?"]);

  await studio.button("Open as notebook").click();
  await page.getByRole("menuitem", { name: "In Python" }).click();
  await studio.runAll();
  await shares.scrollIntoViewIfNeeded();
  await chart.scrollIntoViewIfNeeded();
  await expect(chart).toContainText("Mean: €622,001");
});

test("Python's charts.plot takes the same settings", async ({ studio }) => {
  const source = `from kindling import charts
rows = spark.range(8).selectExpr("id % 2 AS shop", "id AS tip")
charts.plot(rows, x="shop", y="tip", share={"test": "above", "value": 0}, references=[0.5], format={"decimals": 1}, title="Tips")`;
  await studio.runCells([{ language: "python", source }]);
  await expect(studio.output(1, "chart").locator(".role-mark text")).toContainText([
    "75.0%",
    "100.0%",
    "50.0%",
  ]);
});
