# Databricks notebook source
# MAGIC %md
# MAGIC # Comparing and tuning models
# MAGIC The lesson of this name, step for step, on **simulated** taxi trips. It uses `pyspark.ml` and Kindling's charts.

# COMMAND ----------

import itertools
import time

from pyspark.ml import Pipeline
from pyspark.ml.classification import GBTClassifier, LogisticRegression, RandomForestClassifier
from pyspark.ml.evaluation import BinaryClassificationEvaluator, MulticlassClassificationEvaluator, RegressionEvaluator
from pyspark.ml.feature import OneHotEncoder, StandardScaler, StringIndexer, VectorAssembler
from pyspark.ml.regression import GBTRegressor, LinearRegression, RandomForestRegressor
from pyspark.ml.tuning import CrossValidator, ParamGridBuilder
from pyspark.sql import functions as F

import kindling
from kindling import LinearRegressionWithSGD, charts, datasets

published = datasets.nycTaxi(start="2018-05-01", end="2018-06-06")
published.select(
    *("vendorID", "rateCodeId", "paymentType", "tpepPickupDateTime", "tpepDropoffDateTime"),
    *("passengerCount", "tripDistance", "fareAmount", "tipAmount", "tollsAmount", "totalAmount"),
).write.mode("overwrite").option("sep", "\t").csv("taxi-tabs")

# COMMAND ----------

schema = """vendor STRING, rateCode STRING, payment STRING, pickup TIMESTAMP, dropoff TIMESTAMP,
    passengers INT, miles DOUBLE, fare DOUBLE, tip DOUBLE, tolls DOUBLE, total DOUBLE"""

trips = (
    spark.read.schema(schema)
    .option("sep", "\t")
    .csv("taxi-tabs")
    .drop("tolls", "total")
    .withColumn("seconds", F.expr("unix_timestamp(dropoff) - unix_timestamp(pickup)"))
    .filter("""passengers BETWEEN 1 AND 7 AND payment IN ('1', '2') AND tip >= 0 AND tip < 30
        AND fare >= 1 AND fare < 150 AND miles > 0 AND miles < 100 AND seconds > 30 AND seconds < 7200""")
    .cache()
)
trips.createOrReplaceTempView("trips")
trips.count()

# COMMAND ----------

# MAGIC %%sql -o byPassengers
# MAGIC SELECT passengers, count(*) AS trips FROM trips GROUP BY passengers ORDER BY passengers

# COMMAND ----------

# MAGIC %%sql
# MAGIC SELECT hour(pickup) AS hour, round(avg(tip), 2) AS meanTip FROM trips WHERE payment = '1' GROUP BY 1 ORDER BY 1

# COMMAND ----------

byPassengers.orderBy(F.col("trips").desc()).show(2)

# COMMAND ----------

# MAGIC %%sql -o featured
# MAGIC SELECT vendor, rateCode, payment, passengers, seconds, miles, fare, tip,
# MAGIC   int(tip > 0) AS tipped, hour(pickup) AS hour, dayofweek(pickup) AS weekday,
# MAGIC   CASE
# MAGIC     WHEN hour(pickup) <= 6 OR hour(pickup) >= 20 THEN 'Night'
# MAGIC     WHEN hour(pickup) <= 10 THEN 'AMRush'
# MAGIC     WHEN hour(pickup) <= 15 THEN 'Afternoon'
# MAGIC     ELSE 'PMRush'
# MAGIC   END AS traffic
# MAGIC FROM trips

# COMMAND ----------

sample = featured.sample(False, 0.25, 1234).withColumn("draw", F.rand(0))
train_trips, test_trips = sample.randomSplit([0.75, 0.25], 1234)
train_trips.write.mode("overwrite").parquet("taxi-train")
test_trips.write.mode("overwrite").parquet("taxi-test")

# COMMAND ----------

categories = ["vendor", "rateCode", "payment", "traffic"]
numbers = ["hour", "weekday", "passengers", "seconds", "miles", "fare"]
indexes, one_hots = ([name + ending for name in categories] for ending in ("Index", "Vec"))

preparation = Pipeline(
    stages=[
        StringIndexer(inputCols=categories, outputCols=indexes, handleInvalid="keep"),
        OneHotEncoder(inputCols=indexes, outputCols=one_hots),
        VectorAssembler(inputCols=indexes + numbers, outputCol="indexed"),
        VectorAssembler(inputCols=one_hots + numbers, outputCol="oneHot"),
        StandardScaler(inputCol="oneHot", outputCol="scaled"),
    ]
).fit(train_trips)
preparation.write().overwrite().save("models/tips/preparation")

train, test = preparation.transform(train_trips).cache(), preparation.transform(test_trips).cache()
print(f"{train.count()} trips to train on, {test.count()} to test with.")

# COMMAND ----------

by_roc = BinaryClassificationEvaluator(labelCol="tipped")
by_f1 = MulticlassClassificationEvaluator(labelCol="tipped")
by_rmse = RegressionEvaluator(labelCol="tip")
board = {}


def timed(name, fit):
    began = time.perf_counter()
    model = fit()
    seconds = round(time.perf_counter() - began, 3)
    model.write().overwrite().save("models/tips/" + name)
    return model, seconds, model.transform(test)


def try_classifier(name, fit):
    model, seconds, predictions = timed(name, fit)
    roc, pr = by_roc.evaluate(predictions), by_roc.evaluate(predictions, {by_roc.metricName: "areaUnderPR"})
    board[name] = (name, "ROC", roc, seconds)
    print(f"ROC {roc:.4f}, PR {pr:.4f}, F1 {by_f1.evaluate(predictions):.4f}, in {seconds} s")
    display(charts.roc(predictions, labelCol="tipped", title=name))
    return model


def try_regressor(name, fit):
    model, seconds, predictions = timed(name, fit)
    rmse, r2 = by_rmse.evaluate(predictions), by_rmse.evaluate(predictions, {by_rmse.metricName: "r2"})
    board[name] = (name, "R²", r2, seconds)
    print(f"RMSE {rmse:.4f}, R² {r2:.4f}, in {seconds} s")
    display(charts.actualVsPredicted(predictions, labelCol="tip", fittedLine=True, title=name))
    return model


# COMMAND ----------

logistic = LogisticRegression(featuresCol="oneHot", labelCol="tipped")
needed = train.select("oneHot", "tipped", "draw")
folds = [
    (needed.filter(f"floor(draw * 3) != {fold}").cache(), needed.filter(f"floor(draw * 3) = {fold}").cache())
    for fold in range(3)
]


def mean_score(setting):
    return sum(by_roc.evaluate(logistic.fit(others, setting).transform(held)) for others, held in folds) / len(folds)


def search_by_hand():
    params = [logistic.regParam, logistic.maxIter, logistic.elasticNetParam, logistic.tol]
    combinations = itertools.product([0.01, 0.1], [5, 10], [1.0, 0.0], [1e-3, 1e-4])
    best = max((dict(zip(params, values, strict=True)) for values in combinations), key=mean_score)
    print({param.name: value for param, value in best.items()})
    return logistic.fit(train, best)


by_hand = try_classifier("logistic-by-hand", search_by_hand)
display(by_hand.coefficientTable)

# COMMAND ----------


def grid_of(model):
    return (
        ParamGridBuilder()
        .addGrid(model.regParam, [0.01, 0.1])
        .addGrid(model.maxIter, [5, 10])
        .addGrid(model.tol, [1e-4, 1e-5])
        .addGrid(model.elasticNetParam, [0.25, 0.75])
        .build()
    )


validator = CrossValidator(estimator=logistic, estimatorParamMaps=grid_of(logistic), evaluator=by_roc, numFolds=3)
tuned_logistic = try_classifier("logistic-tuned", lambda: validator.fit(train))

# COMMAND ----------

grower = RandomForestClassifier(featuresCol="indexed", labelCol="tipped", numTrees=25, maxDepth=5, maxBins=32)
forest = try_classifier("forest-classifier", lambda: grower.fit(train))
display(charts.tree(forest, tree=0))

# COMMAND ----------

booster = GBTClassifier(featuresCol="indexed", labelCol="tipped", maxIter=10)
boosted = try_classifier("boosted-classifier", lambda: booster.fit(train))
print(*boosted.toDebugString.splitlines()[:12], sep="\n")

# COMMAND ----------

descender = LinearRegressionWithSGD(
    featuresCol="scaled", labelCol="tip", iterations=100, step=0.1, regType="l2", regParam=0.1, intercept=True
)
descent = try_regressor("linear-by-descent", lambda: descender.fit(train))
display(descent.coefficientTable)

# COMMAND ----------

linear = LinearRegression(featuresCol="oneHot", labelCol="tip")
validator = CrossValidator(estimator=linear, estimatorParamMaps=grid_of(linear), evaluator=by_rmse)
tuned_linear = try_regressor("linear-tuned", lambda: validator.fit(train))

# COMMAND ----------

trees = RandomForestRegressor(featuresCol="indexed", labelCol="tip", numTrees=25, maxDepth=10, maxBins=32)
tip_forest = try_regressor("forest-regressor", lambda: trees.fit(train))
display(charts.residuals(tip_forest.transform(test), labelCol="tip"))
display(charts.importances(tip_forest))

# COMMAND ----------

booster = GBTRegressor(featuresCol="indexed", labelCol="tip", maxIter=10, maxDepth=4, maxBins=32, stepSize=0.1)
tip_boosted = try_regressor("boosted-regressor", lambda: booster.fit(train))
display(charts.learningCurve(tip_boosted))

# COMMAND ----------

grid = ParamGridBuilder().addGrid(trees.maxDepth, [5, 10]).addGrid(trees.numTrees, [25, 50]).build()
validator = CrossValidator(estimator=trees, estimatorParamMaps=grid, evaluator=by_rmse, foldCol="fold")
tuned_forest = try_regressor("forest-tuned", lambda: validator.fit(train.withColumn("fold", F.expr("int(draw * 3)"))))
display(charts.scoreByParam(tuned_forest, trees.maxDepth))

# COMMAND ----------

scores = spark.createDataFrame(list(board.values()), ["model", "metric", "score", "seconds"])
display(scores.withColumn("score", F.round("score", 4)))

# COMMAND ----------

new_trips = spark.createDataFrame(
    [("2", "1", payment, "PMRush", 17, 6, 1, 1500, 5.2, 21.5) for payment in "12"], categories + numbers
)
prepared = kindling.loadModel("models/tips/preparation").transform(new_trips)
kindling.loadModel("models/tips/forest-tuned").transform(prepared).select("payment", "fare", "prediction").show()

# COMMAND ----------

for frame in (trips, train, test, *itertools.chain.from_iterable(folds)):
    frame.unpersist()
