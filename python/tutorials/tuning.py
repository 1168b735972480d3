# Databricks notebook source
# MAGIC %md
# MAGIC # Comparing and tuning models
# MAGIC Nine models on **simulated** taxi trips, with RDDs and `mllib`, in the spelling of Spark 1.6's tutorials.

# COMMAND ----------

import itertools
import shutil

from pyspark.ml import Pipeline
from pyspark.ml.classification import LogisticRegression
from pyspark.ml.evaluation import BinaryClassificationEvaluator, RegressionEvaluator
from pyspark.ml.feature import OneHotEncoder, StringIndexer, VectorAssembler
from pyspark.ml.regression import LinearRegression
from pyspark.ml.tuning import CrossValidator, ParamGridBuilder
from pyspark.mllib.classification import LogisticRegressionModel, LogisticRegressionWithLBFGS
from pyspark.mllib.evaluation import BinaryClassificationMetrics, MulticlassMetrics, RegressionMetrics
from pyspark.mllib.feature import StandardScaler
from pyspark.mllib.linalg import Vectors
from pyspark.mllib.regression import LabeledPoint, LinearRegressionModel, LinearRegressionWithSGD
from pyspark.mllib.tree import GradientBoostedTrees, GradientBoostedTreesModel, RandomForest, RandomForestModel
from pyspark.sql import SQLContext
from pyspark.sql.functions import UserDefinedFunction, rand
from pyspark.sql.types import *

from kindling import datasets

sqlContext = SQLContext(sc)

datasets.nycTaxi(start="2018-05-01", end="2018-06-06").selectExpr(
    "vendorID AS vendor_id",
    "rateCodeId AS rate_code",
    "paymentType AS payment_type",
    "hour(tpepPickupDateTime) AS pickup_hour",
    "dayofweek(tpepPickupDateTime) AS weekday",
    "passengerCount AS passenger_count",
    "unix_timestamp(tpepDropoffDateTime) - unix_timestamp(tpepPickupDateTime) AS trip_time_in_secs",
    "tripDistance AS trip_distance",
    "fareAmount AS fare_amount",
    "tipAmount AS tip_amount",
    "totalAmount AS total_amount",
).write.csv("taxi-tabs", sep="\t", header=True, mode="overwrite")
shutil.rmtree("tip-models", ignore_errors=True)

# COMMAND ----------

lines = sc.textFile("taxi-tabs")
header = lines.first()

fields = [StructField(name, StringType(), True) for name in header.split("\t")]
for place in (3, 4, 5, 6):
    fields[place].dataType = IntegerType()
for place in (7, 8, 9, 10):
    fields[place].dataType = FloatType()

parsed = (
    lines.filter(lambda line: line != header)
    .map(lambda line: line.split("\t"))
    .map(lambda p: (p[0], p[1], p[2], int(p[3]), int(p[4]), int(p[5]), int(p[6]), *map(float, p[7:])))
)
trips = (
    sqlContext.createDataFrame(parsed, StructType(fields))
    .drop("total_amount")
    .filter(
        """passenger_count > 0 AND passenger_count < 8 AND payment_type IN ('1', '2') AND rate_code < 6
        AND tip_amount >= 0 AND tip_amount < 30 AND fare_amount >= 1 AND fare_amount < 150
        AND trip_distance > 0 AND trip_distance < 100 AND trip_time_in_secs > 30 AND trip_time_in_secs < 7200"""
    )
)
trips.cache()
print("Clean trips:", trips.count())
trips.registerTempTable("trips")

# COMMAND ----------

# MAGIC %%sql -q -o byPassengers
# MAGIC -- Needs pandas.
# MAGIC SELECT passenger_count, COUNT(*) AS trip_counts FROM trips GROUP BY passenger_count ORDER BY passenger_count

# COMMAND ----------

# MAGIC %%local
# MAGIC # Needs pandas and matplotlib.
# MAGIC %matplotlib inline
# MAGIC import matplotlib.pyplot as plt
# MAGIC
# MAGIC print(byPassengers.values.tolist())
# MAGIC byPassengers.plot(kind="bar", x="passenger_count", y="trip_counts", facecolor="lightblue")
# MAGIC plt.show()

# COMMAND ----------

binned = sqlContext.sql(
    """SELECT *, int(tip_amount > 0) AS tipped,
    CASE
      WHEN pickup_hour <= 6 OR pickup_hour >= 20 THEN "Night"
      WHEN pickup_hour <= 10 THEN "AMRush"
      WHEN pickup_hour <= 15 THEN "Afternoon"
      ELSE "PMRush"
    END AS traffic
    FROM trips"""
)

encoded, sizes = binned, {}
for place, name in enumerate(["vendor_id", "rate_code", "payment_type", "traffic"]):
    indexer = StringIndexer(inputCol=name, outputCol=name + "Index").fit(binned)
    sizes[place] = len(indexer.labels)
    encoded = indexer.transform(encoded)
    encoder = OneHotEncoder(dropLast=False, inputCol=name + "Index", outputCol=name + "Vec")
    encoded = encoder.fit(encoded).transform(encoded)
print("Categories:", sizes)

sample = encoded.sample(False, 0.25, seed=1234).withColumn("rand", rand(0))
train, test = sample.randomSplit([0.75, 0.25], seed=1234)
print("Training trips:", train.cache().count(), "Test trips:", test.cache().count())

# COMMAND ----------


def numbers(row):
    return [
        row.pickup_hour,
        row.weekday,
        row.passenger_count,
        row.trip_time_in_secs,
        row.trip_distance,
        row.fare_amount,
    ]


def indexed(row):
    return [row.vendor_idIndex, row.rate_codeIndex, row.payment_typeIndex, row.trafficIndex, *numbers(row)]


def one_hot(row):
    parts = [row.vendor_idVec, row.rate_codeVec, row.payment_typeVec, row.trafficVec]
    return [*numbers(row), *itertools.chain.from_iterable(part.toArray() for part in parts)]


# COMMAND ----------

# Needs NumPy. These are the same features, as arrays.
import numpy as np


def one_hot(row):  # noqa: F811
    parts = [row.vendor_idVec, row.rate_codeVec, row.payment_typeVec, row.trafficVec]
    return np.concatenate((np.array(numbers(row)), *(part.toArray() for part in parts)), axis=0)


# COMMAND ----------


def points(frame, label, features):
    return frame.rdd.map(lambda row: LabeledPoint(row[label], features(row))).cache()


def report_classifier(name, scores_and_labels):
    metrics = BinaryClassificationMetrics(scores_and_labels)
    f1 = MulticlassMetrics(scores_and_labels).fMeasure(1.0)
    print("%s: ROC = %.4f, PR = %.4f, F1 = %.4f" % (name, metrics.areaUnderROC, metrics.areaUnderPR, f1))


def report_regressor(name, predictions_and_labels):
    metrics = RegressionMetrics(predictions_and_labels)
    print("%s: RMSE = %.4f, R2 = %.4f" % (name, metrics.rootMeanSquaredError, metrics.r2))


def scored(model, rows):
    return model.predict(rows.map(lambda point: point.features)).zip(rows.map(lambda point: point.label))


hot_train, hot_test = (points(frame, "tipped", one_hot) for frame in (train, test))
tipped_train, tipped_test = (points(frame, "tipped", indexed) for frame in (train, test))
tip_train, tip_test = (points(frame, "tip_amount", indexed) for frame in (train, test))
print(tip_train.first())

# COMMAND ----------

grid = [
    dict(regParam=regParam, iterations=iterations, regType=regType, tolerance=tolerance)
    for regParam, iterations, regType, tolerance in itertools.product([0.01, 0.1], [5, 10], ["l1", "l2"], [1e-3, 1e-4])
]
totals = [0.0] * len(grid)
for fold in range(3):
    is_held = (train["rand"] >= fold / 3) & (train["rand"] < (fold + 1) / 3)
    held, others = points(train.filter(is_held), "tipped", one_hot), points(train.filter(~is_held), "tipped", one_hot)
    for place, setting in enumerate(grid):
        model = LogisticRegressionWithLBFGS.train(others, intercept=True, **setting)
        pairs = held.map(lambda point: (float(model.predict(point.features)), point.label))
        totals[place] += BinaryClassificationMetrics(pairs).areaUnderROC
    held.unpersist()
    others.unpersist()

best = grid[totals.index(max(totals))]
print("Best by hand:", best)
LogisticRegressionWithLBFGS.train(hot_train, intercept=True, **best).save(sc, "tip-models/logistic")
logistic = LogisticRegressionModel.load(sc, "tip-models/logistic")
report_classifier("Logistic", hot_test.map(lambda point: (float(logistic.predict(point.features)), point.label)))

# COMMAND ----------

vectors = [name + "Vec" for name in ["vendor_id", "rate_code", "payment_type", "traffic"]]
plain = ["pickup_hour", "weekday", "passenger_count", "trip_time_in_secs", "trip_distance", "fare_amount"]
assembler = VectorAssembler(inputCols=plain + vectors, outputCol="features")
train_frame, test_frame = assembler.transform(train), assembler.transform(test)


def tuned(estimator, evaluator):
    grid = (
        ParamGridBuilder()
        .addGrid(estimator.regParam, (0.01, 0.1))
        .addGrid(estimator.maxIter, (5, 10))
        .addGrid(estimator.tol, (1e-4, 1e-5))
        .addGrid(estimator.elasticNetParam, (0.25, 0.75))
        .build()
    )
    return CrossValidator(estimator=estimator, estimatorParamMaps=grid, evaluator=evaluator, numFolds=3, seed=1234).fit(
        train_frame
    )


by_roc = BinaryClassificationEvaluator(labelCol="tipped")
predictions = tuned(LogisticRegression(labelCol="tipped"), by_roc).transform(test_frame)
print("Tuned logistic: ROC = %.4f" % by_roc.evaluate(predictions))

chance_of_tip = UserDefinedFunction(lambda probability: float(probability[1]), DoubleType())
predictions.select("tipped", chance_of_tip("probability").alias("chance")).registerTempTable("chances")

# COMMAND ----------

# MAGIC %%sql -q -o chances -n -1
# MAGIC -- Needs pandas.
# MAGIC SELECT tipped, chance FROM chances

# COMMAND ----------

# MAGIC %%local
# MAGIC # Needs scikit-learn and matplotlib.
# MAGIC from sklearn.metrics import auc, roc_curve
# MAGIC
# MAGIC false_rate, true_rate, _ = roc_curve(chances["tipped"], chances["chance"], pos_label=1)
# MAGIC print("Tuned logistic by scikit-learn: ROC = %.4f" % auc(false_rate, true_rate))
# MAGIC plt.plot(false_rate, true_rate)
# MAGIC plt.show()

# COMMAND ----------

forest = RandomForest.trainClassifier(
    tipped_train,
    numClasses=2,
    categoricalFeaturesInfo=sizes,
    numTrees=25,
    featureSubsetStrategy="auto",
    impurity="gini",
    maxDepth=5,
    maxBins=32,
    seed=1234,
)
forest.save(sc, "tip-models/forest-classifier")
report_classifier("Forest classifier", scored(RandomForestModel.load(sc, "tip-models/forest-classifier"), tipped_test))

boosted = GradientBoostedTrees.trainClassifier(tipped_train, categoricalFeaturesInfo=sizes, numIterations=10)
boosted.save(sc, "tip-models/boosted-classifier")
boosted = GradientBoostedTreesModel.load(sc, "tip-models/boosted-classifier")
report_classifier("Boosted classifier", scored(boosted, tipped_test))
print(*boosted.toDebugString().splitlines()[:3], sep="\n")

# COMMAND ----------

raw_train, raw_test = (points(frame, "tip_amount", one_hot) for frame in (train, test))
scaler = StandardScaler(withMean=False, withStd=True).fit(raw_train.map(lambda point: point.features))


def scaled(rows):
    features = scaler.transform(rows.map(lambda point: point.features))
    pairs = rows.map(lambda point: point.label).zip(features)
    return pairs.map(lambda pair: LabeledPoint(pair[0], Vectors.dense(pair[1].toArray()))).cache()


line = LinearRegressionWithSGD.train(
    scaled(raw_train), iterations=100, step=0.1, regType="l2", regParam=0.1, intercept=True
)
print("Coefficients:", *("%.5f" % weight for weight in line.weights), "Intercept: %.5f" % line.intercept)
line.save(sc, "tip-models/line")
line = LinearRegressionModel.load(sc, "tip-models/line")
report_regressor("Descent", scaled(raw_test).map(lambda point: (float(line.predict(point.features)), point.label)))

by_r2 = RegressionEvaluator(labelCol="tip_amount", metricName="r2")
predictions = tuned(LinearRegression(labelCol="tip_amount"), by_r2).transform(test_frame)
print("Tuned linear: R2 = %.4f" % by_r2.evaluate(predictions))

# COMMAND ----------


def grow(rows, **setting):
    return RandomForest.trainRegressor(
        rows, categoricalFeaturesInfo=sizes, impurity="variance", maxBins=32, seed=1234, **setting
    )


report_regressor("Forest regressor", scored(grow(tip_train, numTrees=25, maxDepth=10), tip_test))

boosted = GradientBoostedTrees.trainRegressor(
    tip_train, categoricalFeaturesInfo=sizes, numIterations=10, maxBins=32, maxDepth=4, learningRate=0.1
)
boosted_pairs = scored(boosted, tip_test)
report_regressor("Boosted regressor", boosted_pairs)

grid = [dict(maxDepth=depth, numTrees=trees) for depth in (5, 10) for trees in (25, 50)]
totals = [0.0] * len(grid)
for fold in range(3):
    is_held = (train["rand"] >= fold / 3) & (train["rand"] < (fold + 1) / 3)
    held = points(train.filter(is_held), "tip_amount", indexed)
    others = points(train.filter(~is_held), "tip_amount", indexed)
    for place, setting in enumerate(grid):
        totals[place] += RegressionMetrics(scored(grow(others, **setting), held)).rootMeanSquaredError
report_regressor("Tuned forest", scored(grow(tip_train, **grid[totals.index(min(totals))]), tip_test))

# COMMAND ----------

# Needs SciPy and matplotlib.
from scipy import stats

predicted, actual = zip(*boosted_pairs.collect(), strict=True)
fit = stats.linregress(actual, predicted)
print("Boosted regressor's fitted line: slope = %.4f" % fit.slope)
plt.scatter(actual, predicted, alpha=0.25)
plt.show()

# COMMAND ----------

for cached in (trips, train, test, hot_train, hot_test, tipped_train, tipped_test, tip_train, tip_test):
    cached.unpersist()
