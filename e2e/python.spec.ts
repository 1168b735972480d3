import { newCell, newNotebook } from "../src/notebook/document.ts";
import { writeIpynb } from "../src/notebook/ipynb/write.ts";
import { expectAccessible } from "./accessibility.ts";
import { expect, test } from "./fixtures.ts";
import { Studio, textFile } from "./studio.ts";

const SALES = textFile("sales.csv", "shop,units\nnorth,1\nsouth,2\nnorth,3\n");
const python = (source: string) => ({ language: "python" as const, source });

test("a new notebook is Python, with help, errors, variables, stale marks and Stop", async ({
  studio,
  page,
}) => {
  const { keyboard } = page;
  await studio.addFiles(SALES);
  await studio.button("New notebook").click();
  await studio.setSource(
    1,
    'df = spark.read.csv("/content/sales.csv", header=True, inferSchema=True)\nleast = 2',
  );
  await keyboard.press("Shift+Enter");
  await studio.button('Use "sales.csv" and run again').click();
  await expect(studio.cell(1)).toHaveAttribute("data-status", "ok");

  await studio.edit(2);
  await keyboard.type("def mean(n):\nreturn df.uni");
  await expect(page.locator(".suggest-widget .monaco-list-row").first()).toContainText("units");
  await keyboard.press("Tab");
  await keyboard.type(".alias(1 / n)\n");
  await keyboard.press("Backspace");
  await keyboard.type("mean(least - 2)");
  await keyboard.press("Shift+Enter");
  await expect(studio.output(2, "error")).toContainText(
    /Line 2: ZeroDivisionError.*Line 3\s+mean\(least - 2\)/s,
  );
  await expect(studio.cell(2).locator(".error-line")).toBeVisible();

  await keyboard.press("Escape");
  await keyboard.press("q");
  await studio.setSource(3, "%%sql -o big\nselect * from ${df} where units >= ${least}");
  await keyboard.press("Shift+Enter");
  await expect(studio.output(3, "table")).toContainText("2 rows · 2 columns");
  await studio.setSource(4, 'print("rows:", big.count())\nwhile True:\n    pass');
  await keyboard.press("Control+Enter");
  await expect(studio.output(4)).toHaveText("rows: 2");
  await studio.stopUnhurried(4);

  await studio.command("Variables and tables");
  const panel = page.getByRole("complementary", { name: "Variables and tables" });
  await expect(panel.getByRole("listitem")).toHaveText([
    "df DataFrame",
    "least int2",
    "mean function",
    "big DataFrame",
  ]);
  await panel.getByText("big").click();
  await expect(panel.getByRole("term")).toHaveText(["shop", "units"]);
  await studio.runCell(1);
  await expect(studio.cell(4)).toHaveAttribute("data-stale", "inputs");
  await studio.edit(1);
  await keyboard.insertText("\ndf.limit");
  await keyboard.press("ControlOrMeta+I");
  await expect(page.locator(".monaco-hover:visible")).toContainText("limit(num)");
  await keyboard.press("Escape");
  await expectAccessible(page, "python");
});

test("TypeScript and SQL fetch no Python, and stored figures show and export", async ({ studio, page }) => {
  const requested: string[] = [];
  page.on("request", (request) => requested.push(request.url()));
  const base64 =
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==";
  const notebook = newNotebook([
    python("plt.show()"),
    newCell("sql", "select 1"),
    newCell("typescript", "1 + 1"),
  ]);
  notebook.cells[0].outputs = [
    { kind: "image", type: "image/png", base64, description: "Tips" },
    { kind: "markdown", text: "[a link](https://a.example/?data)" },
  ];
  await studio.addFiles(textFile("figure.ipynb", writeIpynb(notebook)));
  await studio.openNotebook("figure.ipynb");
  await expect(page.getByRole("img", { name: "Tips" })).toBeVisible();
  await studio.cell(2).getByRole("button", { name: "Run cell" }).click();
  await page.getByRole("dialog").getByRole("button", { name: "Trust and run" }).click();
  await studio.runCell(3);
  await expect(studio.output(3)).toHaveText("2");
  expect(requested.filter((url) => /pyodide|python/i.test(url) && !/\/python-[\w-]+\.js$/.test(url))).toEqual(
    [],
  );
  const html = String(await studio.downloadFrom(() => studio.chooseInMenu("Download as HTML")));
  expect(html).toContain(`<img src="data:image/png;base64,${base64}" alt="Tips">`);
  expect(html).toContain("<a>a link</a>");
});

test.describe("with a service worker", () => {
  test.use({ serviceWorkers: "allow" });

  test("a Databricks source file imports, runs offline, and exports as a job", async ({
    page,
    plainHost,
  }) => {
    const studio = await Studio.open(page, plainHost.url);
    await studio.worksOffline();
    plainHost.stop();
    const cells = [
      "# Databricks notebook source\n# MAGIC %md # Sales",
      "# MAGIC %pip install pyspark",
      'sales = spark.read.csv("sales.csv", header=True)\nsales.createOrReplaceTempView("sales")\ndisplay(sales)',
      "# MAGIC %sql\n# MAGIC select shop, sum(units) units from sales group by shop",
      "_sqldf.rdd.map(lambda row: row.units * 10).sum()",
    ];
    await studio.addFiles([SALES, textFile("report.py", cells.join("\n\n# COMMAND ----------\n\n"))]);
    await studio.openNotebook("report.ipynb");
    await studio.button("Trust and run").click();
    await studio.idle();
    await expect(page.getByRole("heading", { name: "Sales" })).toBeVisible();
    await expect(studio.output(2, "notice")).toContainText("Spark is built in");
    await expect(studio.output(3, "table")).toContainText("3 rows");
    await expect(studio.output(5)).toHaveText("60.0");
    await studio.chooseInMenu("Export to Spark");
    const script = String(await studio.downloadFrom(() => studio.button("Download script").click()));
    expect(script).toContain('_sqldf = spark.sql("select shop, sum(units) units from sales group by shop")');
  });
});
