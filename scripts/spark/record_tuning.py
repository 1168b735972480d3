"""Records Spark's scores for tutorial 4's models, on the very rows that the lesson trains and tests on. Build first."""

import itertools
import subprocess
import tempfile
from pathlib import Path

from pyspark.ml import Pipeline, classification, evaluation, feature, regression, tuning
from pyspark.mllib.linalg import Vectors
from pyspark.mllib.regression import LabeledPoint, LinearRegressionWithSGD

from session import REAL_DATA, ROOT, start, write_record

REAL = {"files": "yellow_tripdata_sample_2018-*.csv", "start": "2018-01-01", "end": "2018-12-31"}
CATEGORIES = ["vendor", "rateCode", "payment", "traffic"]
NUMBERS = ["hour", "weekday", "passengers", "seconds", "miles", "fare"]


def prepared(spark, workspace):
    train, test = (spark.read.parquet(f"{workspace}/taxi-{part}").coalesce(1) for part in ("train", "test"))
    indexes, one_hots = ([name + ending for name in CATEGORIES] for ending in ("Index", "Vec"))
    stages = [
        feature.StringIndexer(inputCols=CATEGORIES, outputCols=indexes, handleInvalid="keep"),
        feature.OneHotEncoder(inputCols=indexes, outputCols=one_hots),
        feature.VectorAssembler(inputCols=indexes + NUMBERS, outputCol="indexed"),
        feature.VectorAssembler(inputCols=one_hots + NUMBERS, outputCol="oneHot"),
        feature.StandardScaler(inputCol="oneHot", outputCol="scaled"),
    ]
    preparation = Pipeline(stages=stages).fit(train)
    return [preparation.transform(rows).selectExpr("*", "int(draw * 3) AS fold").cache() for rows in (train, test)]


def searched(estimator, evaluator, fold_col="", **values):
    maps = [dict(zip(map(estimator.getParam, values), setting)) for setting in itertools.product(*values.values())]
    return tuning.CrossValidator(estimator=estimator, estimatorParamMaps=maps, evaluator=evaluator, foldCol=fold_col, seed=0)


def typical(forest, train, test, evaluator):
    """The forest with the median score of five seeds. Kindling grows other trees, so one lucky seed is a poor reference."""
    forests = [forest.copy({forest.seed: seed}) for seed in range(5)]
    return sorted(forests, key=lambda own: evaluator.evaluate(own.fit(train).transform(test)))[2]


def answer(spark, source):
    with tempfile.TemporaryDirectory() as workspace:
        for path in (REAL_DATA / "taxi/tlc_2018").glob(source["files"]) if source else []:
            Path(workspace, path.name).symlink_to(path.resolve())
        subprocess.run(["npx", "tsx", "scripts/run-lesson.ts", "tuning", workspace, *source.values()], cwd=ROOT, check=True, capture_output=True)
        train, test = prepared(spark, workspace)
        return {**source, "rows": [train.count(), test.count()], "scores": scores(train, test)}


def scores(train, test):
    by_roc = evaluation.BinaryClassificationEvaluator(labelCol="tipped")
    by_rmse = evaluation.RegressionEvaluator(labelCol="tip")
    of_classes = [by_roc, by_roc.copy({by_roc.metricName: "areaUnderPR"}), evaluation.MulticlassClassificationEvaluator(labelCol="tipped")]
    of_numbers = [by_rmse, by_rmse.copy({by_rmse.metricName: "r2"})]
    grid = {"regParam": [0.01, 0.1], "maxIter": [5, 10], "tol": [1e-4, 1e-5], "elasticNetParam": [0.25, 0.75]}
    logistic = classification.LogisticRegression(featuresCol="oneHot", labelCol="tipped")
    forest = regression.RandomForestRegressor(featuresCol="indexed", labelCol="tip", numTrees=25, maxDepth=10, seed=0)
    estimators = {
        "logistic-by-hand": searched(logistic, by_roc, "fold", regParam=[0.01, 0.1], maxIter=[5, 10], elasticNetParam=[1.0, 0.0], tol=[1e-3, 1e-4]),
        "logistic-tuned": searched(logistic, by_roc, **grid),
        "forest-classifier": classification.RandomForestClassifier(featuresCol="indexed", labelCol="tipped", numTrees=25, seed=0),
        "boosted-classifier": classification.GBTClassifier(featuresCol="indexed", labelCol="tipped", maxIter=10, seed=0),
        "linear-tuned": searched(regression.LinearRegression(featuresCol="oneHot", labelCol="tip"), by_rmse, **grid),
        "forest-regressor": typical(forest, train, test, by_rmse),
        "boosted-regressor": regression.GBTRegressor(featuresCol="indexed", labelCol="tip", maxIter=10, maxDepth=4, seed=0),
        "forest-tuned": searched(forest, by_rmse, "fold", maxDepth=[5, 10], numTrees=[25, 50]),
    }
    predictions = {name: estimator.fit(train).transform(test) for name, estimator in estimators.items()}

    points = train.rdd.map(lambda row: LabeledPoint(row.tip, Vectors.fromML(row.scaled))).cache()
    descent = LinearRegressionWithSGD.train(points, iterations=100, step=0.1, regType="l2", regParam=0.1, intercept=True)
    pairs = [(row.tip, float(descent.predict(Vectors.fromML(row.scaled)))) for row in test.collect()]
    predictions["linear-by-descent"] = test.sparkSession.createDataFrame(pairs, ["tip", "prediction"])
    judges = lambda rows: of_classes if "probability" in rows.columns else of_numbers
    return {name: [judge.evaluate(rows) for judge in judges(rows)] for name, rows in predictions.items()}


spark = start()
write_record("e2e/references/tuning.json", spark, {"simulated": answer(spark, {}), "tlc_2018": answer(spark, REAL)})
