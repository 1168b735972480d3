import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { peerEnvironment, peerPython } from "../scripts/peers.ts";
import { stepsOn } from "./accessibility.ts";
import { expect, test } from "./fixtures.ts";
import { realFile } from "./real-file.ts";

test("a PySpark user writes TypeScript from memory, tunes a pipeline and exports the job", async ({
  studio,
  page,
}) => {
  const step = stepsOn(page);
  /** Types into the last cell, and runs it with Shift+Enter. Gives its position. */
  async function run(source: string, position?: number): Promise<number> {
    const at = position ?? (await studio.cells.count());
    await studio.setSource(at, source);
    await page.keyboard.press("Shift+Enter");
    await expect(studio.cell(at)).toHaveAttribute("data-status", /ok|failed/);
    await studio.idle();
    await studio.cell(at).scrollIntoViewIfNeeded();
    return at;
  }

  await step("Python from habit gets advice", async () => {
    await studio.addFiles([realFile("hvac/HVAC.csv"), realFile("hvac/building.csv")]);
    await studio.command("New TypeScript notebook");
    await run('hvac = spark.read.csv("HVAC.csv", header=True, inferSchema=True)', 1);
    await expect(studio.output(1, "error")).toContainText("{ header: true");
  });
  await step("The files are joined", async () => {
    await run(
      `const hvac = await spark.read.csv("HVAC.csv", { header: true, inferSchema: true });
const buildings = await spark.read.option("header", true).option("inferSchema", true).csv("building.csv");
const joined = hvac.join(buildings, "BuildingID", "left")
  .withColumn("label", F.when(F.col("ActualTemp").gt(F.col("TargetTemp")), 1.0).otherwise(0.0));
joined.createOrReplaceTempView("readings");
joined.groupBy("Country").agg(F.avg("label").alias("hot")).orderBy(F.desc("hot")).show(3);
console.log(await joined.filter(F.col("Country").isNotNull()).count());`,
      1,
    );
    await expect(studio.output(1)).toContainText("8000");
  });
  await step("Comparing a column with > gets advice", async () => {
    await run('joined.filter(joined["SystemAge"] > 10).count()');
    await expect(studio.output(2, "error")).toContainText('col("x").gt(0)');
    await run('await joined.filter(col("SystemAge").gt(10)).count()', 2);
  });
  await step("The variables and their columns are listed", async () => {
    await studio.command("Variables and tables");
    const panel = page.getByRole("complementary", { name: "Variables and tables" });
    await panel.getByText("joined").click();
    await expect(panel.getByRole("listitem", { name: "joined" })).toContainText("HVACproductstring");
    await expect(panel.getByRole("region", { name: "Tables" })).toContainText("readings");
  });
  await step("A name is looked up", async () => {
    await studio.command("CrossValidator");
    await studio.button("Run").click();
    await expect(page.locator('.example [data-output="text"]').first()).toBeVisible();
  });
  await step("A pipeline is tuned", async () => {
    await page.goBack();
    await run(`const indexer = new StringIndexer({ inputCols: ["Country", "HVACproduct"], outputCols: ["c", "p"], handleInvalid: "keep" });
const encoder = new OneHotEncoder({ inputCols: ["c", "p"], outputCols: ["cv", "pv"] });
const assembler = new VectorAssembler().setInputCols(["cv", "pv", "TargetTemp", "SystemAge", "BuildingAge"]).setOutputCol("features");
const lr = new LogisticRegression({ maxIter: 50 });
const pipeline = new Pipeline({ stages: [indexer, encoder, assembler, lr] });
const grid = new ParamGridBuilder().addGrid(lr.regParam, [0.01, 0.1]).addGrid(lr.elasticNetParam, [0, 0.5]).build();
const evaluator = new BinaryClassificationEvaluator({ metricName: "areaUnderROC" });
const train = joined.filter("System % 4 != 0"), held = joined.filter("System % 4 = 0");
const cvModel = await new CrossValidator({ estimator: pipeline, estimatorParamMaps: grid, evaluator, numFolds: 3, parallelism: 2, seed: 42 }).fit(train);
const auc = await evaluator.evaluate(cvModel.transform(held));
await cvModel.bestModel.write().overwrite().save("hvac-model");
console.log("AUC", auc);`);
    await expect(studio.output(3)).toContainText("AUC 0.");
  });
  const auc = Number((await studio.output(3).innerText()).split(" ")[1]);

  await step("The job is exported", async () => {
    await studio.command("Export to Spark");
    await expect(studio.button("Download script")).toBeFocused();
  });
  const script = test.info().outputPath("job.py");
  writeFileSync(script, await studio.downloadFrom(() => studio.button("Download script").click()));
  const files = ["--input", realFile("hvac/HVAC.csv"), "--input-building", realFile("hvac/building.csv")];
  const { stdout, stderr, status } = spawnSync(peerPython(), [script, ...files], {
    cwd: test.info().outputPath(),
    env: { ...peerEnvironment(), SPARK_LOCAL_IP: "127.0.0.1" },
    encoding: "utf8",
  });
  expect(status, stderr.slice(-2000)).toBe(0);
  expect(Math.abs(Number(/areaUnderROC.*?(0\.\d+)/.exec(stdout)?.[1]) - auc), stdout).toBeLessThan(0.01);
});
