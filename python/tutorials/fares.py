# Databricks notebook source
# MAGIC %md
# MAGIC # What will the fare be?
# MAGIC AutoML on **simulated** taxi trips. Spark has no AutoML, so this runs in Kindling alone.

# COMMAND ----------

from pyspark.sql.functions import *

from kindling import AutoML, charts, datasets, experiment, registry

# A key for a storage account is kept, and used for that account's wasbs:// paths.
spark.conf.set("fs.azure.sas.trips.example.blob.core.windows.net", "")

trips = datasets.nycTaxi(start="2018-01-01", end="2018-12-31").sample(0.02, 223).cache()
trips.describe("fareAmount", "tripDistance", "passengerCount").show()

# COMMAND ----------

# The tip is left out, since nobody knows it when a fare is quoted.
cleaned = trips.filter(
    """passengerCount BETWEEN 1 AND 7 AND fareAmount BETWEEN 1 AND 250 AND tipAmount >= 0 AND tipAmount < fareAmount
    AND tripDistance > 0 AND tripDistance <= 200 AND rateCodeId <= 5 AND paymentType IN ('1', '2')"""
).select(
    "fareAmount",
    "vendorID",
    "passengerCount",
    "tripDistance",
    "rateCodeId",
    month("tpepPickupDateTime").alias("month"),
    dayofmonth("tpepPickupDateTime").alias("dayOfMonth"),
    date_format("tpepPickupDateTime", "EEEE").alias("weekday"),
    hour("tpepPickupDateTime").alias("hour"),
    (unix_timestamp(col("tpepDropoffDateTime")) - unix_timestamp(col("tpepPickupDateTime"))).alias("tripTimeSecs"),
)
train, test = cleaned.randomSplit([0.8, 0.2], 223)

# COMMAND ----------

automl = AutoML(
    labelCol="fareAmount",
    task="regression",
    metric="r2",
    numFolds=2,
    timeLimitSeconds=60,
    trialTimeLimitSeconds=20,
    maxTrials=3,
    earlyStopping=True,
    explain=True,
    seed=223,
)
run = experiment("taxi-fares").submit(automl, train, tags={"trips": "simulated"})

details = run.details()
print("Status:", details.status, "Tags:", details.tags)
display(run.trials())
display(charts.importances(run.report()))

# COMMAND ----------

model = run.bestModel()
print("Best by MAE:", run.bestModel(metric="mae"))

predictions = model.transform(test).cache()
share = predictions.select(sum(abs(col("fareAmount") - col("prediction"))) / sum("fareAmount")).first()[0]
print(f"Errors as a share of the fares = {share:.4f}")
display(charts.actualVsPredicted(predictions, labelCol="fareAmount"))

# COMMAND ----------

# Needs pandas and scikit-learn.
import numpy as np
from sklearn.metrics import mean_squared_error, r2_score

local = predictions.select("fareAmount", "prediction").toPandas()
print(f"RMSE = {np.sqrt(mean_squared_error(local.fareAmount, local.prediction)):.4f}")
print(f"R2 = {r2_score(local.fareAmount, local.prediction):.4f}")

# COMMAND ----------

registered = registry.register("taxi-fares", model, description="Predicts a fare from the trip, without the tip.")
print("Registered:", registered.name, "version", registered.version, "from", registered.run.experiment)
registry.export("taxi-fares", registered.version, "taxi-fares.zip", overwrite=True)
registry.predict("taxi-fares", test.limit(5)).select("tripDistance", "fareAmount", "prediction").show()
