import { expectAccessible } from "./accessibility.ts";
import { expect, test } from "./fixtures.ts";
import { textFile } from "./studio.ts";

const SALES = `city,item,amount\n${Array.from({ length: 60 }, (_, at) => `city${at % 3},${at % 5},${at}`).join("\n")}\n`;
const python = (source: string) => ({ language: "python" as const, source });

test("a DataFrame's plan shows its steps, rows and shuffles, in each language", async ({ studio }) => {
  const { page } = studio;
  await studio.addFiles([
    textFile("sales.csv", SALES),
    textFile("cities.csv", "city,region\ncity0,north\ncity1,south\n"),
  ]);
  await studio.runCells([
    python(`from pyspark.sql import Window, functions as F
from pyspark.ml import Pipeline
from pyspark.ml.feature import StringIndexer, VectorAssembler
sales = spark.read.csv("sales.csv", header=True, inferSchema=True)
cities = spark.read.csv("cities.csv", header=True)
sales.createOrReplaceTempView("sales")
large = sales.filter("amount >= 10")
totals = large.join(cities, "city").groupBy("region").agg(F.sum("amount").alias("total")).orderBy(F.desc("total"))
moved = sales.repartitionByRange(4, "amount").join(F.broadcast(spark.createDataFrame([(1, "a")], "item int, name string")), "item")
long = sales
for n in range(30):
    long = long.withColumn(f"x{n}", F.col("amount") + n)
stages = [StringIndexer(inputCol="city", outputCol="place"), VectorAssembler(inputCols=["place", "x3"], outputCol="features")]
scored = Pipeline(stages=stages).fit(long).transform(long)
kept = sales.filter("amount < 50").cache()
mixed = kept.join(kept.groupBy("city").count(), "city").drop("count").union(kept).union(sales).withColumn("rank", F.rank().over(Window.partitionBy("city").orderBy("amount"))).join(cities, "city", "full")
display(totals)
spark.conf.set("spark.sql.autoBroadcastJoinThreshold", "-1")`),
    {
      language: "sql",
      source:
        "SELECT city, count(DISTINCT item) FROM sales WHERE amount > (SELECT avg(amount) FROM sales) GROUP BY city",
    },
    'const endless = spark.range(1e13).filter("id % 1000003 = -1").limit(5);',
  ]);
  const dialog = page.getByRole("dialog");
  const [steps, moves] = [dialog.locator(".plan-step"), dialog.locator(".plan-graph .plan-move")];
  const close = async () => {
    await page.keyboard.press("Escape");
    await expect(dialog).toHaveCount(0);
  };

  await studio.cell(1).getByRole("button", { name: "Plan", exact: true }).click();
  await expect(steps).toHaveText([
    /^Read CSV sales.csv 60 rows · 3 columns/,
    /^Filter amount >= 10 50 rows · 3 columns/,
    /^Read CSV cities.csv 2 rows · 2 columns/,
    // Of 10 to 59, those that leave 0 or 1 when divided by 3.
    /^Inner join on city 33 rows · 4 columns, after: Broadcast/,
    /^Group by region: total 2 rows · 2 columns, after: Shuffle by region/,
    /^Sort by total DESC 2 rows · 2 columns, after: Shuffle by ranges of total/,
  ]);
  await expect(dialog).toContainText("6 steps. On a cluster: 2 shuffles, 1 broadcast.");
  await steps.first().focus();
  for (const key of ["ArrowDown", "ArrowDown", "ArrowDown", "Enter"]) await page.keyboard.press(key);
  await expect(dialog.getByRole("row").nth(1)).toHaveText(/city1.*0.*10.*south/);
  await expect(dialog).toContainText("Every machine gets a copy of this side");
  await expectAccessible(page, "plan");
  await page.setViewportSize({ width: 390, height: 800 });
  await expectAccessible(page, "plan on a phone");
  await page.setViewportSize({ width: 1440, height: 900 });
  await close();

  await studio.cell(2).getByRole("button", { name: "Plan", exact: true }).click();
  await expect(moves).toHaveText(["Shuffle by city, item", "Shuffle by city", "Shuffle to one partition"]);
  await page.screenshot({ path: test.info().outputPath("subquery.png") });
  await close();

  await studio.button("Variables and tables").click();
  await studio.button("Show the plan of moved").click();
  await expect(moves).toHaveText([/^Broadcast/, "Shuffle by ranges of amount"]);
  await page.screenshot({ path: test.info().outputPath("moved.png") });
  await close();
  await studio.button("Show the plan of mixed").click();
  await expect(steps.last()).toContainText("160 rows · 5 columns");
  await page.screenshot({ path: test.info().outputPath("shared.png") });
  await close();
  await studio.button("Show the plan of scored").click();
  await expect(steps.last()).toHaveText(/^VectorAssembler adds features 60 rows · 35 columns/);
  await page.screenshot({ path: test.info().outputPath("long.png") });
  await studio.button("Show 28 more steps").click();
  await expect(steps).toHaveCount(33);
  await close();

  await studio.button("Show the plan of endless").click();
  await expect(steps.first()).toContainText("10,000,000,000,000 rows");
  await dialog.getByRole("button", { name: "Stop" }).click();
  await expect(dialog.getByRole("button", { name: "Count the rest" })).toBeVisible();
  await close();
  await studio.runCell(2);
  await expect(studio.output(2, "table")).toContainText("city0");
});
