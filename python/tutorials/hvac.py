# Databricks notebook source
# MAGIC %md
# MAGIC # Is the building too hot?
# MAGIC A pipeline on lines of text, in the spelling of Spark 1's tutorials. Without `HVAC.csv` in the workspace, the readings are **simulated**.

# COMMAND ----------

import os

from pyspark.ml import Pipeline
from pyspark.ml.classification import LogisticRegression
from pyspark.ml.feature import HashingTF, Tokenizer
from pyspark.sql import Row

from kindling import datasets

path = "HVAC.csv"
if not os.path.exists(path):
    path = "hvac-lines"
    datasets.hvac(format="text").write.mode("overwrite").text(path)

# COMMAND ----------

Reading = Row("BuildingID", "SystemInfo", "label")


def parse(line):
    date, time, target, actual, system, age, building = line.split(",")
    return Reading(building, system + " " + age, 1.0 if int(actual) > int(target) else 0.0)


lines = sc.textFile(path)
training = lines.filter(lambda line: "Date" not in line).map(parse).toDF()
training.printSchema()
training.show(5)

# COMMAND ----------

tokenizer = Tokenizer(inputCol="SystemInfo", outputCol="words")
hashingTF = HashingTF(inputCol=tokenizer.getOutputCol(), outputCol="features")
lr = LogisticRegression(maxIter=10, regParam=0.01)
model = Pipeline(stages=[tokenizer, hashingTF, lr]).fit(training)

model.transform(training).select("BuildingID", "SystemInfo", "label", "words", "features", "prediction").show(5)
for row in model.transform(training).take(3):
    print(row.SystemInfo, "is fine with probability %.6f" % row.probability[0])

# COMMAND ----------

Machine = Row("id", "SystemInfo")
machines = [(1, "20 25"), (2, "4 15"), (3, "16 9"), (4, "9 22"), (5, "17 10"), (6, "7 22")]
test = sc.parallelize(machines).map(lambda machine: Machine(*machine)).toDF()

for row in model.transform(test).select("SystemInfo", "prediction", "probability").collect():
    print(row)
