# Databricks notebook source
# MAGIC %md
# MAGIC # Will the rider tip?
# MAGIC Logistic regression on **simulated** taxi trips, in the spelling of Spark 2's tutorials. For real trips, give `nycTaxi` their files as `from_`.

# COMMAND ----------

from datetime import datetime

from pyspark.ml import Pipeline, PipelineModel
from pyspark.ml.classification import LogisticRegression
from pyspark.ml.evaluation import BinaryClassificationEvaluator
from pyspark.ml.feature import OneHotEncoder, RFormula, StringIndexer, VectorIndexer
from pyspark.mllib.evaluation import BinaryClassificationMetrics
from pyspark.sql.functions import col, date_format, unix_timestamp, when

from kindling import datasets

first_day, last_day = datetime(2018, 5, 1), datetime(2018, 6, 6)

# COMMAND ----------

# Needs dateutil.
from dateutil import parser

first_day, last_day = parser.parse("2018-05-01"), parser.parse("6 June 2018")

# COMMAND ----------

published = datasets.nycTaxi(start=f"{first_day:%Y-%m-%d}", end=f"{last_day:%Y-%m-%d}")
published.write.mode("overwrite").parquet("tips/trips")

sampled = spark.read.parquet("tips/trips").sample(True, 0.25, seed=1234)
print("Sampled trips:", sampled.count())
sampled.select("tpepPickupDateTime", "passengerCount", "tripDistance", "fareAmount", "tipAmount").show(5)

# COMMAND ----------

sampled.createOrReplaceTempView("sampled")
sampled.write.mode("overwrite").saveAsTable("sampled_trips")
spark.sql("SELECT paymentType, count(*) AS trips FROM sampled_trips GROUP BY 1 ORDER BY 1").show()

# COMMAND ----------

# Needs pandas and matplotlib.
import matplotlib.pyplot as plt

local = sampled.toPandas()
print(local[["passengerCount", "fareAmount", "tipAmount"]].describe().round(4))

axes = local["tipAmount"].plot(kind="hist", bins=25, facecolor="lightblue")
axes.set_xlabel("Tip ($)")
plt.show()

local.boxplot(column=["tipAmount"], by=["passengerCount"])
plt.show()

local.plot(kind="scatter", x="fareAmount", y="tipAmount", c="blue", alpha=0.1, s=2.5 * local["passengerCount"])
plt.show()

# COMMAND ----------

trips = sampled.select(
    "totalAmount",
    "fareAmount",
    "tipAmount",
    "paymentType",
    "rateCodeId",
    "passengerCount",
    "tripDistance",
    date_format("tpepPickupDateTime", "HH").alias("pickupHour"),
    date_format("tpepPickupDateTime", "EEEE").alias("weekdayString"),
    (unix_timestamp(col("tpepDropoffDateTime")) - unix_timestamp(col("tpepPickupDateTime"))).alias("tripTimeSecs"),
    (when(col("tipAmount") > 0, 1).otherwise(0)).alias("tipped"),
).filter(
    (sampled.passengerCount > 0)
    & (sampled.passengerCount < 8)
    & (sampled.tipAmount >= 0)
    & (sampled.tipAmount <= 25)
    & (sampled.fareAmount >= 1)
    & (sampled.fareAmount <= 250)
    & (sampled.tipAmount < sampled.fareAmount)
    & (sampled.tripDistance > 0)
    & (sampled.tripDistance <= 100)
    & (sampled.rateCodeId <= 5)
    & (sampled.paymentType.isin({"1", "2"}))
)

# The hour is text, and is compared with numbers.
binned = trips.select(
    "*",
    when((trips.pickupHour <= 6) | (trips.pickupHour >= 20), "Night")
    .when((trips.pickupHour >= 7) & (trips.pickupHour <= 10), "AMRush")
    .when((trips.pickupHour >= 11) & (trips.pickupHour <= 15), "Afternoon")
    .when((trips.pickupHour >= 16) & (trips.pickupHour <= 19), "PMRush")
    .otherwise(0)
    .alias("trafficTimeBins"),
).filter((trips.tripTimeSecs >= 30) & (trips.tripTimeSecs <= 7200))
binned.printSchema()

# COMMAND ----------

encoders = [
    StringIndexer(inputCol="trafficTimeBins", outputCol="trafficTimeBinsIndex"),
    OneHotEncoder(dropLast=False, inputCol="trafficTimeBinsIndex", outputCol="trafficTimeBinsVec"),
    StringIndexer(inputCol="weekdayString", outputCol="weekdayIndex"),
    OneHotEncoder(dropLast=False, inputCol="weekdayIndex", outputCol="weekdayVec"),
]
encoded = Pipeline(stages=encoders).fit(binned).transform(binned)

train, test = encoded.randomSplit([0.7, 0.3], seed=1234)
print("Training trips:", train.count(), "Test trips:", test.count())

# COMMAND ----------

formula = RFormula(
    formula="tipped ~ pickupHour + weekdayVec + passengerCount + tripTimeSecs + tripDistance + fareAmount + paymentType + trafficTimeBinsVec"
)
logistic = LogisticRegression(maxIter=10, regParam=0.3, labelCol="tipped")
model = Pipeline(stages=[formula, logistic]).fit(train)
model.write().overwrite().save("tips/model")

predictions = PipelineModel.load("tips/model").transform(test)
pairs = predictions.select("label", "prediction").rdd
print("Area under ROC of the hard predictions = %.6f" % BinaryClassificationMetrics(pairs).areaUnderROC)
print("Area under ROC of the scores = %.4f" % BinaryClassificationEvaluator().evaluate(predictions))

summary = model.stages[-1].summary
print("Training accuracy = %.4f" % summary.accuracy)

# COMMAND ----------

# Needs matplotlib.
plt.plot([0, 1], [0, 1], "r--")
plt.plot(summary.roc.select("FPR").collect(), summary.roc.select("TPR").collect())
plt.xlabel("False positive rate")
plt.ylabel("True positive rate")
plt.show()

# COMMAND ----------

spark.stop()
