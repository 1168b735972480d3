import { expect, test } from "./fixtures.ts";
import { textFile } from "./studio.ts";

test("the grid pages a million rows from the engine, and keeps its first ones after a reload", async ({
  studio,
  page,
}) => {
  await studio.runCells([
    'await spark.range(1_000_000).createOrReplaceTempView("numbers")',
    { language: "sql", source: "select id, id * 2 as twice from numbers" },
  ]);
  const grid = studio.output(2, "table");
  const scrollTo = (part: number) =>
    grid.getByRole("table").evaluate((table, to) => table.scrollTo(0, table.scrollHeight * to), part);
  await expect(grid).toContainText("1,000,000 rows · 2 columns");
  await scrollTo(1);
  await expect(grid.getByRole("row").last().getByRole("cell")).toHaveText(["999999", "1,999,998"]);
  await expect(grid.getByRole("row").last()).toBeInViewport();
  await scrollTo(0.5);
  await expect(grid.getByRole("row").last().getByRole("cell").first()).toHaveText(/^500\d{3}$/);
  expect(await grid.getByRole("row").count()).toBeLessThan(30);

  await studio.saved();
  await page.reload();
  await expect(grid).toContainText("the first 50 are kept");
  await scrollTo(1);
  await expect(grid.getByRole("row").last().getByRole("cell")).toHaveText(["49", "98"]);
});

test("a wide grid draws only the columns near the view, each under its own name", async ({ studio }) => {
  await studio.runCells([
    "spark.range(2).selectExpr(...Array.from({ length: 500 }, (_, n) => `id + ${n} as c${n}`))",
  ]);
  const grid = studio.output(1, "table").getByRole("table");
  await grid.evaluate((table) => table.scrollTo(table.scrollWidth, 0));
  const [name, value] = [grid.getByRole("columnheader").last(), grid.getByRole("cell").last()];
  await expect(name).toContainText("c499");
  await expect(value).toHaveText("500");
  await expect(value).toBeInViewport();
  expect((await value.boundingBox())!.x).toBe((await name.boundingBox())!.x);
  expect(await grid.getByRole("columnheader").count()).toBeLessThan(80);
});

test("a forgotten await keeps the order, and a promise used as a value says to add it", async ({
  studio,
}) => {
  await studio.runCells([
    'const df = spark.range(2);\ndf.show();\nconsole.log("after");\ndf.count()',
    "const rows = df.count();\nrows > 1",
  ]);
  await expect(studio.output(1)).toHaveText(/\| +1\|\s+\+-+\+\s+after\s+2$/);
  await expect(studio.output(2, "error")).toHaveText(/^Line 2: .*Add "await"/);
});

test("bad input is explained, and the notebook and its variables live on", async ({ studio, page }) => {
  await studio.addFiles(textFile("cut.parquet", "PAR1 and then it ends"));
  const fit = (rows: string) => `await new LogisticRegression().fit(assembler.transform(${rows}))`;
  const cases: [string, RegExp][] = [
    ['await spark.read.parquet("cut.parquet")', /cut\.parquet.*cut off/],
    ['await rows.select("lable").count()', /no column "lable".*"label"/],
    [fit('rows.withColumn("x", expr("case when id > 2 then x end"))'), /"x".*handleInvalid/],
    [fit('rows.withColumn("label", expr("label / 2"))'), /label/],
    [fit('rows.filter("id < 0")'), /no rows/i],
  ];
  await studio.runCells([
    `const rows = spark.range(20).selectExpr("id", "id / 2 as x", "id % 2 as label");
     const assembler = new VectorAssembler({ inputCols: ["x"], outputCol: "features" })`,
    ...cases.map(([source]) => source),
    "await rows.count()",
  ]);
  for (const [at, [, message]] of cases.entries()) {
    await studio.runCell(at + 2);
    await expect(studio.output(at + 2, "error")).toContainText("Line 1: ");
    await expect(studio.output(at + 2, "error")).toContainText(message);
  }
  await studio.runCell(cases.length + 2);
  await expect(studio.output(cases.length + 2)).toHaveText("20");

  await studio.goTo("Data");
  await page.getByRole("link", { name: "cut.parquet" }).click();
  await expect(page.getByRole("main").getByRole("alert")).toContainText("cut off");
});
