import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inflateSync } from "node:zlib";
import type { Locator } from "@playwright/test";
import { workbookOf } from "../src/data/testing/workbook-of.ts";
import { DataScreen } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";
import { ReportEditor } from "./reports-screen.ts";
import { textFile } from "./studio.ts";

const PIXEL =
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==";

/** Simulated sales that total 336 times the month's number. */
function month(number: number, header: string): string {
  const rows = Array.from({ length: 84 }, (_, at) => [
    `2024-0${number}-${String(1 + (at % 28)).padStart(2, "0")}`,
    ["North", "South", "East"][at % 3],
    number * (1 + (at % 7)),
  ]);
  return [header, ...rows].join("\n");
}

/** The page, with its figures inflated. */
function contentsOf(html: string): string {
  const [, figures] = /id="figures">([^<]*)/.exec(html)!;
  return html + inflateSync(Buffer.from(figures, "base64")).toString();
}

test("what is pinned from a notebook or a run brings rows into a page only when asked", async ({
  studio,
  page,
}) => {
  const [data, editor] = [new DataScreen(page), new ReportEditor(page)];
  const dialog = page.getByRole("dialog");
  const pin = async (title: string, from: Locator, at = 0) => {
    await from.getByRole("button", { name: "Pin to a report" }).nth(at).press("Enter");
    await data.submit({ "The tile's title": title });
    await expect(dialog).toBeHidden();
  };
  await studio.runCells([
    `const df = spark.range(30).selectExpr("id", "id % 3 AS g", "concat('patient-', id) AS who");\ndf`,
    `await display({ data: df, mark: "bar", encoding: { x: { field: "g" }, y: { aggregate: "count" } } })`,
    `await charts.histogram(df, "id")`,
    {
      language: "python",
      source: `import base64\nfrom IPython.display import Image\nImage(data=base64.b64decode("${PIXEL}"))`,
    },
    `const run = await experiment("e").startRun();
for (const loss of [3, 2, 1]) await run.logMetric("loss", loss);
await run.logChart(charts.scatter(df, { x: "id", y: "g" }));
await run.end();
console.log(run.id)`,
  ]);
  for (const [at, title] of ["Table", "Own bars", "Bins", "Picture"].entries())
    await pin(title, studio.cell(at + 1));
  await page.evaluate((id) => (location.hash = `#/experiments/${id}`), await studio.output(5).innerText());
  await expect(studio.button("Pin to a report")).toHaveCount(3);
  for (const [at, title] of ["Metrics", "Loss", "Dots"].entries())
    await pin(title, page.getByRole("main"), at);

  await editor.open("Untitled");
  await studio.button("Export").click();
  await expect(dialog).toContainText('"Own bars" may hold single rows');
  const plain = await editor.savePage();
  await expect(plain.reader.titles).toHaveText(["Bins", "Picture", "Metrics", "Loss"]);
  expect(contentsOf(plain.html)).not.toContain("patient-");
  await studio.button("Export").click();
  await data.fill({ "Include the rows": true });
  await expect(dialog).toContainText('30 rows in "Table"');
  const full = await editor.savePage();
  await expect(full.reader.titles).toHaveCount(7);
  expect(contentsOf(full.html)).toContain('"who":"patient-7"');
  expect([...plain.faults, ...full.faults]).toEqual([]);
  for (const { reader } of [plain, full]) await reader.page.context().close();
});

test("a report follows a mapped source, the bin and a sheet, and the command line reads its export", async ({
  studio,
  page,
}) => {
  const [data, editor] = [new DataScreen(page), new ReportEditor(page)];
  const dialog = page.getByRole("dialog");
  const expectTotal = async (total: number) => {
    await editor.open("Jan");
    expect(await editor.exact("Total amount")).toBe(total);
    await expect(page.locator(".tile-problem")).toHaveCount(0);
  };
  const book = workbookOf({
    Main: [
      ["shop", "amount"],
      ["a", 1.5],
      ["b", 5],
      ["b", 2],
    ],
    "Q 3": [
      ["shop", "amount"],
      ["c", 70.5],
      ["d", 20],
    ],
  });
  await studio.addFiles([
    textFile("jan.csv", month(1, "day,region,amount")),
    textFile("book.xlsx", Buffer.from(book)),
  ]);
  await data.open("jan.csv");
  await studio.button("Make a report").click();
  await editor.drawn();

  await data.open("jan.csv");
  await data.chooseSource("Replace…", textFile("feb.csv", month(2, "Date,Area,Revenue")));
  await data.fill({ "Column for day": "Date", "Column for region": "Area", "Column for amount": "Revenue" });
  await expect(dialog.locator('[aria-busy="true"]')).toBeHidden();
  await data.submit();
  await expect(dialog).toBeHidden();
  await data.addToSource(textFile("mar.csv", month(3, "Date,Area,Revenue")));
  await expectTotal(5 * 336);

  await data.open("jan.csv");
  await studio.button("Delete").click();
  await dialog.getByRole("button", { name: "Delete" }).click();
  await studio.goTo("Storage");
  await studio.button("Restore jan.csv").click();
  await expect(page.getByText('Restored "jan.csv"')).toBeVisible();
  await expectTotal(5 * 336);

  await data.open("book.xlsx");
  await page.getByRole("navigation", { name: "Sheets" }).getByRole("link", { name: "Q 3" }).click();
  await data.expectRows(["c | 70.5", "d | 20.0"]);
  await studio.button("Make a report").click();
  await editor.drawn();
  expect(await editor.exact("Total amount")).toBe(90.5);

  const { files } = await studio.exportWorkspace();
  const folder = test.info().outputPath("workspace");
  mkdirSync(folder, { recursive: true });
  for (const [path, bytes] of Object.entries(files)) writeFileSync(join(folder, path), bytes);
  for (const [name, total] of [
    ["Jan", "1,680"],
    ["Q 3", "90.5"],
  ]) {
    const command = ["report", `${name}.report.json`, "--out", "page.html", "--workspace", folder];
    execFileSync(process.execPath, ["bin/kindling.js", ...command]);
    expect(readFileSync(join(folder, "page.html"), "utf8")).toContain(`<h2>Total amount</h2><p>${total}`);
  }
});
