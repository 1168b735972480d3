import {
  downloaded,
  drop,
  openScored,
  passengers,
  searchEnded,
  startSearch,
  statusOf,
} from "./automl-screen.ts";
import { expect, test } from "./fixtures.ts";
import { Studio, textFile } from "./studio.ts";

test("Stop delivers a model, whose report exports and whose pipeline trains again as a notebook", async ({
  studio,
  page,
}) => {
  await studio.addFiles(textFile("passengers.csv", passengers(500, 1)));
  await studio.goTo("Data");
  await page.getByRole("link", { name: /passengers.csv/ }).click();
  await studio.button("Train a model").click();
  await startSearch(studio, "Survived");
  await expect(page.getByRole("table", { name: "Leaderboard" }).getByRole("row").nth(3)).toBeVisible();
  await studio.button("Stop").click();
  await expect(statusOf(page)).toHaveText("Stopped", { timeout: 90_000 });
  await expect(page.getByText("You stopped it.")).toBeVisible();

  await page.reload();
  await page.getByRole("tab", { name: "Explain" }).click();
  await expect(
    page.getByRole("img", { name: /^Feature importances. The largest is (Sex|Pclass|Name)/ }),
  ).toBeVisible();
  await page.getByLabel("Column", { exact: true }).selectOption("Age");
  await expect(page.getByRole("img", { name: /^Partial dependence on Age/ })).toBeAttached();
  await expect(page.getByRole("img", { name: /^Reasons for row 1/ })).toBeAttached();

  const html = String((await downloaded(page, studio.button("Download report"))).bytes);
  expect(html).toContain("95% interval");
  expect(html.match(/<figure><img/g)).toHaveLength(8);
  expect(html).not.toMatch(/<script|could not be drawn/);

  await studio.button("Open as notebook").click();
  await studio.page.getByRole("menuitem", { name: "In TypeScript" }).click();
  await studio.runAll();
  await expect(studio.output(6, "table")).toContainText("500 rows");
});

test("a closed tab leaves an interrupted run, whose best trial can still be registered", async ({
  studio,
  page,
  context,
}) => {
  await studio.goTo("AutoML");
  await drop(page, "passengers.csv", passengers(500, 1));
  await startSearch(studio, "Survived");
  await expect(statusOf(page)).toHaveText("Running");
  const other = new Studio(await context.newPage());
  await other.page.goto(page.url());
  const trials = other.page.getByRole("table", { name: "Leaderboard" }).getByRole("row");
  await expect(trials.nth(5)).toBeVisible({ timeout: 90_000 });
  await expect(statusOf(other.page)).toHaveText("Running");
  await page.close();
  await expect(statusOf(other.page)).toHaveText("Interrupted");
  await expect(trials.nth(5)).toBeVisible();
  await other.button("Register model").click();
  await other.button("Register").click();
  await expect(other.page.getByText('Registered "Survived", version 1.')).toBeVisible();
});

test("a guardrail's fix searches again, and the two runs compare", async ({ studio, page }) => {
  const lines = Array.from({ length: 400 }, (_, at) => {
    const [size, extra] = [(at * 37) % 101, (at * at * 13) % 29];
    const price = 3 * size + ((at * 7919) % 160);
    return `${size},${extra},${price + extra},${price}`;
  });
  await studio.goTo("AutoML");
  await drop(page, "prices.csv", ["size,extra,total,price", ...lines].join("\n"));
  await startSearch(studio, "price", 2);
  await searchEnded(page);
  const first = page.url();
  await page.locator(".callout").filter({ hasText: '"total"' }).getByRole("button").click();
  await expect(page).not.toHaveURL(first);
  await searchEnded(page);
  await page.getByRole("tab", { name: "Performance" }).click();
  await expect(page.getByRole("img", { name: /^Residuals of price/ })).toBeVisible();
  await expect(
    page.getByLabel("The largest errors").getByRole("columnheader", { name: /^error/ }),
  ).toBeVisible();
  await expect(
    page.getByText(/^Each prediction comes with a 90% interval. Of 80 held-out rows/),
  ).toBeVisible();
  await page.getByRole("tab", { name: "Predict" }).click();
  await studio.button("Predict").click();
  await expect(page.locator(".one-prediction")).toContainText(/90% interval [\d.]+ to [\d.]+/);
  await page.getByLabel("File to score").selectOption("prices.csv");
  await openScored(page);
  await expect(page.getByRole("table", { name: "Rows", exact: true }).getByRole("row").first()).toContainText(
    /prediction.*prediction_lower.*prediction_upper.*size/,
  );

  await studio.goTo("Experiments");
  for (const box of [0, 1]) await page.getByRole("checkbox").nth(box).check();
  await studio.button("Compare").click();
  await expect(page.getByRole("columnheader", { name: /Possible leak/ })).toHaveCount(1);
  await expect(page.getByRole("columnheader", { name: /Random split/ })).toHaveCount(2);
  await expect(page.getByRole("row", { name: /^excludeCols/ })).toContainText("total");
  await expect(page.getByRole("row", { name: /^Fingerprint/ })).toHaveCount(0);
});

test("a cell's runs are listed, sorted and tagged, and a model travels as a zip", async ({
  studio,
  page,
}) => {
  await studio.runCells([
    `const rows = spark.range(20).selectExpr("id AS x", "2 * id + 1 AS label");
     const stages = [new VectorAssembler({ inputCols: ["x"], outputCol: "features" }), new LinearRegression()];
     const model = await new Pipeline({ stages }).fit(rows);
     for (const [name, loss] of [["<i>middle</i>", 2], ["best", 1], ["worst", 3]]) {
       const run = await experiment("mine").startRun({ name, data: rows, params: { loss } });
       for (const step of [0, 1]) await run.logMetric("loss", loss + 1 - step);
       await run.logChart(charts.histogram(rows, "x"));
       await run.logModel(model);
       await run.end();
     }
     await registry.register("line", model, { aliases: ["production"] });`,
  ]);
  await studio.goTo("Experiments");
  await studio.button("Score").click();
  const names = page.getByRole("table", { name: "Runs" }).getByRole("link");
  await expect(names).toHaveText(["best", "<i>middle</i>", "worst"]);
  await names.first().click();
  await expect(page.locator(".chart svg.marks")).toHaveCount(2);
  await studio.button("Rename or tag").click();
  await studio.button("Add a tag").click();
  await page.getByLabel("Tag", { exact: true }).fill("keep");
  await studio.button("Save").click();
  await studio.goTo("Experiments");
  await page.getByLabel("Search").fill("keep");
  await expect(names).toHaveText(["best"]);

  await studio.goTo("Models");
  await page.getByRole("link", { name: "line" }).click();
  const zip = await downloaded(page, studio.button("Download"));
  await studio.goTo("Models");
  await studio.button("Import model").click();
  await page.getByLabel("A zip file").setInputFiles(textFile(zip.name, zip.bytes));
  await studio.button("Import").click();
  await expect(page.locator(".record-page > header")).toContainText("Version 2");
  await studio.button("Edit description, aliases and tags").click();
  await page.getByRole("textbox", { name: "Aliases" }).fill("production");
  await studio.button("Save").click();
  await expect(page.getByRole("row", { name: /^Version 2/ })).toContainText("@production");
  await expect(page.getByRole("row", { name: /^Version 1/ })).not.toContainText("@production");
  await page.getByLabel("x", { exact: true }).fill("ten");
  await studio.button("Predict").click();
  await expect(page.getByLabel("Score one row").getByRole("alert")).toContainText('"x" must be a number');
  await page.getByLabel("x", { exact: true }).fill("10.25");
  await studio.button("Predict").click();
  await expect(page.locator(".one-prediction strong")).toHaveText("21.5000");
  await drop(page, "other.csv", "y\n1\n");
  await expect(page.getByLabel("Score a file").getByRole("alert")).toContainText('"x" is missing');

  await studio.button("Delete version").click();
  await page.getByRole("dialog").getByRole("button", { name: "Delete" }).click();
  const listed = page.getByRole("row", { name: /^line/ });
  await expect(listed).not.toContainText("production");
  await studio.button("Undo").click();
  await expect(listed).toContainText("@production: 2");
});
