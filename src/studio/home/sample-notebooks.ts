import type { CellCode } from "../../notebook/document.ts";

export const SAMPLE_FILE = "simulated-orders.csv";

const python = (source: string): CellCode => ({ language: "python", source });
const markdown = (source: string): CellCode => ({ language: "markdown", source });

export const SAMPLE_NOTEBOOK = [
  markdown(
    "# PySpark, in this tab\n\nThe orders are simulated. Change a cell, and press **Shift+Enter** to run it again.",
  ),
  python(`from pyspark.sql import functions as F

orders = spark.read.csv("${SAMPLE_FILE}", header=True, inferSchema=True)
totals = orders.groupBy("category").agg(F.sum("revenue").cast("int").alias("revenue"))
totals.orderBy(F.desc("revenue")).show(3)`),
  python(`from kindling import charts
from pyspark.ml import Pipeline
from pyspark.ml.classification import LogisticRegression
from pyspark.ml.feature import RFormula

train, test = orders.randomSplit([0.8, 0.2], seed=1)
formula = RFormula(formula="returned ~ category + discount + delivery_days")
model = Pipeline(stages=[formula, LogisticRegression()]).fit(train)
display(charts.roc(model.transform(test)))`),
  markdown(
    "## Next\n\nPaste your own PySpark into a new cell, drop a notebook on this window, or take the course under **Learn**.",
  ),
];

export const SAMPLE_JOB = [
  markdown(
    "# A job for a cluster\n\nIt is tried here on simulated orders. **Export to Spark**, in the notebook's ⋯ menu, gives it as a script for `spark-submit`.",
  ),
  python(`from pyspark.sql import SparkSession, Window
from pyspark.sql import functions as F

spark = SparkSession.builder.appName("monthly-revenue").getOrCreate()

orders = spark.read.csv("${SAMPLE_FILE}", header=True, inferSchema=True)
monthly = (
    orders.where(F.col("returned") == "no")
    .groupBy("region", F.trunc("date", "month").alias("month"))
    .agg(F.round(F.sum("revenue"), 2).alias("revenue"))
    .withColumn("last_month", F.lag("revenue").over(Window.partitionBy("region").orderBy("month")))
)
monthly.write.mode("overwrite").partitionBy("region").parquet("simulated-monthly-revenue")`),
  markdown("**Plan**, above the table, shows where a cluster would shuffle the rows."),
  python("display(monthly)"),
];
