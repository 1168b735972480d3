"""Records what Spark gives for each case in src/ml/fixtures/{feature,model,tree,tuning,real-stage}-cases.json."""

import json
import math
import random
import zlib

from pyspark.ml import Pipeline, classification, clustering, evaluation, feature, regression, tuning
from pyspark.ml.linalg import Matrices
from pyspark.mllib import classification as old_classification
from pyspark.mllib import linalg as old_linalg
from pyspark.mllib import regression as old_regression
from pyspark.mllib.evaluation import MulticlassMetrics

from plain import plain
from session import REAL_DATA, ROOT, start, write_one_parquet, write_record

FIXTURES = "src/ml/fixtures"
WORDS = "the Driver was late and I liked a quiet clean café ride to Zürich 東京 don't rude, fast!".split()
ODD_NOTES = ["", " ", "  two  spaces ", "tab\tand\nline", "ÉCOLE the THE", "one"]


def simulated_trips(spark):
    """Made-up rows with text, nulls, NaN, counts and three classes, over two blocks of rows."""
    generator = random.Random(11)
    rows = []
    for index in range(1500):
        miles, hour = round(generator.lognormvariate(0.5, 0.6), 2), generator.randrange(24)
        pay = generator.choices(["card", "cash", "app"], [6, 3, 1])[0]
        zone = generator.choices(["north", "south", "east", "west"], [8, 5, 3, 2])[0]
        fare = round((3 + 2.5 * miles + 0.05 * hour + (pay == "app")) * generator.lognormvariate(0, 0.2), 2)
        stops = sum(generator.random() < 0.05 + 0.03 * min(miles, 8) for _ in range(10))
        tipped = int(generator.random() < 1 / (1 + math.exp(1.5 * (pay == "cash") - 0.3 * miles + 0.03 * hour)))
        kind = generator.choices([0, 1, 2], [2, miles, 0.3 + hour / 10 + (zone == "east")])[0]
        odds = [1 / (at + 1) * (3 if at % 3 == kind else 1) for at in range(len(WORDS))]
        note = " ".join(generator.choices(WORDS, odds, k=generator.randrange(2, 9)))
        wait = generator.choices([round(generator.gauss(4, 3), 1), None, math.nan], [6, 2, 1])[0]
        riders = generator.choices([1, 2, 3, 5, None], [5, 4, 3, 2, 3])[0]
        note = ODD_NOTES[index] if index < len(ODD_NOTES) else note
        weight = generator.randrange(1, 5) / 2
        rows.append((index, miles, hour, pay, zone, hour > 19, weight, fare, stops, tipped, kind, note, wait, riders, 2.0))
    schema = (
        "id int, miles double, hour int, pay string, zone string, night boolean, weight double, fare double, "
        "stops int, tipped int, kind int, note string, wait double, riders int, toll double"
    )
    return spark.createDataFrame(rows, schema)


def revived(value):
    if isinstance(value, list):
        return [revived(item) for item in value]
    return float(value) if value in ("Infinity", "-Infinity") else value


def setting(name, value):
    if name == "classifier":
        return make(*value)
    if name.endswith("OnCoefficients"):
        return Matrices.dense(len(value), len(value[0]), [item for column in zip(*revived(value)) for item in column])
    return revived(value)


def cross_validator(estimator, grid, evaluator, **params):
    stages = [make(*stage) for stage in estimator]
    builder = tuning.ParamGridBuilder()
    for at, name, values in grid:
        builder.addGrid(stages[at].getParam(name), values)
    whole = stages[0] if len(stages) == 1 else Pipeline(stages=stages)
    return tuning.CrossValidator(estimator=whole, estimatorParamMaps=builder.build(), evaluator=make(*evaluator), **params)


def make(name, params):
    if name == "CrossValidator":
        return cross_validator(**params)
    module = next(module for module in (feature, classification, clustering, regression, evaluation) if hasattr(module, name))
    made = getattr(module, name)()
    return made._set(**{key: setting(key, value) for key, value in params.items()})


def attribute(owner, path):
    for name in path.split("."):
        owner = owner[int(name)] if name.isdigit() else getattr(owner, name)
        owner = owner() if callable(owner) else owner
    return plain(owner)


def feature_names(frame, column):
    groups = frame.schema[column].metadata["ml_attr"]["attrs"].values()
    return [item["name"] for item in sorted((item for group in groups for item in group), key=lambda item: item["idx"])]


def sgd_answer(frame, name, params):
    """These two belong to Spark's older library, which has no pipelines."""
    params = dict(params)
    label = params.pop("labelCol")
    points = frame.rdd.map(lambda row: old_regression.LabeledPoint(row[label], old_linalg.Vectors.fromML(row.features)))
    trainer = getattr(old_regression, name, None) or getattr(old_classification, name)
    model = trainer.train(points.cache(), **params)
    return {"read": {"coefficients": plain(model.weights), "intercept": model.intercept}}


def answer(frame, case, steps):
    stages = [stage for entry in case["stages"] for stage in (steps[entry] if isinstance(entry, str) else [entry])]
    training = frame.filter(case.get("fitOn", "true"))
    if stages[-1][0].endswith("WithSGD"):
        prepared = Pipeline(stages=[make(*stage) for stage in stages[:-1]]).fit(training).transform(training)
        return sgd_answer(prepared, *stages[-1])
    model = Pipeline(stages=[make(*stage) for stage in stages]).fit(training)
    scored = model.transform(frame)
    added = scored.drop(*frame.columns)
    result = {"count": scored.count(), "columns": added.columns, "rows": plain(added.take(case.get("rows", 8)))}
    result["read"] = {path: attribute(model.stages[-1], path) for path in case.get("read", "").split()}
    result["evaluations"] = [make(*evaluator).evaluate(scored) for evaluator in case.get("evaluate", [])]
    if "names" in case:
        result["names"] = feature_names(scored, case["names"])
    if "confusion" in case:
        pairs = scored.rdd.map(lambda row: (row.prediction, float(row[case["confusion"]])))
        result["confusion"] = MulticlassMetrics(pairs).confusionMatrix().toArray().tolist()
    return result


def record(spark, topic, frame_of):
    """A case that is as it was when it was last recorded keeps its answer. Delete the record to redo them all."""
    source = json.loads((ROOT / FIXTURES / f"{topic}-cases.json").read_text())
    path = f"{FIXTURES}/spark-{topic}-answers.json"
    known = json.loads((ROOT / path).read_text())["answers"] if (ROOT / path).exists() else {}
    answers = {}
    for name, case in source["cases"].items():
        steps = [source["steps"][entry] for entry in case["stages"] if isinstance(entry, str)]
        digest = zlib.crc32(json.dumps([case, steps]).encode())
        is_current = known.get(name, {}).get("digest") == digest
        try:
            answers[name] = known[name] if is_current else {"digest": digest, **answer(frame_of(case), case, source["steps"])}
        except Exception as error:
            print(f"Spark failed on {name}: {str(error)[:400]}")
    write_record(path, spark, answers)


def main():
    spark = start()
    write_one_parquet(simulated_trips(spark), f"{FIXTURES}/simulated-trips.parquet")
    trips = spark.read.parquet(str(ROOT / FIXTURES / "simulated-trips.parquet")).cache()
    record(spark, "feature", lambda case: trips)
    record(spark, "model", lambda case: trips)
    record(spark, "tree", lambda case: trips)
    record(spark, "tuning", lambda case: trips)
    options = {"header": True, "inferSchema": True, "nullValue": "NA", "escape": '"', "multiLine": True}
    record(spark, "real-stage", lambda case: spark.read.csv(str(REAL_DATA / case["file"]), **options).cache())


if __name__ == "__main__":
    main()
