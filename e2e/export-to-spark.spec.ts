import { readdirSync, readFileSync } from "node:fs";
import { zipSync } from "fflate";
import { asyncBufferFromFile, parquetReadObjects } from "hyparquet";
import { serveSite } from "../src/cli/serve.ts";
import { expect, test } from "./fixtures.ts";

test("a notebook that has not run is run, and then downloads as a PySpark job", async ({ studio, page }) => {
  await studio.importCells([
    'const [few] = spark.range(100).withColumn("twice", col("id").multiply(2)).randomSplit([1, 1], 7);',
    "await new Pipeline({ stages: [new Imputer({ inputCol: 'id', outputCol: 'whole' })] }).fit(few);\nawait few.count();",
  ]);
  await studio.button("More notebook actions").click();
  await page.getByRole("menuitem", { name: "Export to Spark" }).click();
  await studio.button("Run all and export").click();
  await page.getByRole("dialog").getByRole("button", { name: "Trust and run" }).click();
  await expect(page.getByRole("dialog")).toContainText("Cell 1: Spark draws other random numbers", {
    timeout: 90_000,
  });

  const [download] = await Promise.all([
    page.waitForEvent("download"),
    studio.button("Download script").click(),
  ]);
  const script = readFileSync(await download.path(), "utf8");
  expect(download.suggestedFilename()).toBe("test.py");
  expect(script).toContain('.withColumn("twice", F.col("id") * 2)');
  expect(script.match(/\.fit\(/g)).toHaveLength(1);
  expect(script).toContain('print("Rows of few:", few.count())');
});

test("a page scores with kindling-studio/predict, and starts no worker", async ({ page }) => {
  const folder = "src/ml/fixtures/saved-by-spark";
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((path) =>
    /part-/.test(path),
  );
  const zip = zipSync(Object.fromEntries(paths.map((path) => [path, readFileSync(`${folder}/${path}`)])));
  const rows = (
    await parquetReadObjects({ file: await asyncBufferFromFile("src/ml/fixtures/simulated-rides.parquet") })
  ).slice(0, 20);
  const { server, url } = await serveSite("lib", 0);
  await page.route("**/model.zip", (route) => route.fulfill({ body: Buffer.from(zip) }));
  await page.route(url, (route) => route.fulfill({ contentType: "text/html", body: "" }));
  await page.goto(url);
  const predicted = await page.evaluate(
    async ([module, given]) => (await (await import(module)).loadModel("model.zip")).predict(given),
    [`${url}predict.browser.js`, rows] as const,
  );
  server.close();
  const bySpark: number[] = JSON.parse(readFileSync("src/ml/fixtures/spark-answers.json", "utf8")).answers[
    "saved-by-spark"
  ];
  expect(predicted.map(({ probability }) => probability[1])).toEqual(
    bySpark.map((share) => expect.closeTo(share, 9)),
  );
  expect(page.workers()).toEqual([]);
});
