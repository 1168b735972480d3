"""Fits pipelines in Spark and saves them. Prints what each gives, and what Kindling's own fit of it gives here.

    fit_and_save.py TABLE FOLDER

FOLDER holds cases.json, a list of [N, case], and Kindling's models as ours-N. Spark's are saved there as fitted-N.
"""

import json
import sys
from pathlib import Path

from pyspark.ml import Pipeline, PipelineModel
from pyspark.ml.tuning import TrainValidationSplit

from plain import plain
from record_stages import make
from session import start

ROWS = 40

spark = start()
table = spark.read.parquet(sys.argv[1]).cache()
folder = Path(sys.argv[2])


def stage(name, params):
    if name == "TrainValidationSplit":
        search = make("CrossValidator", params)
        return TrainValidationSplit(**{own: search.getOrDefault(own) for own in ("estimator", "estimatorParamMaps", "evaluator")})
    return make(name, params)


def added_values(model):
    return plain(model.transform(table).drop(*table.columns).take(ROWS))


def answers(at, case):
    try:
        model = Pipeline(stages=[stage(*own) for own in case["stages"]]).fit(table.filter(case.get("fitOn", "true")))
        model.save(str(folder / f"fitted-{at}"))
        ours = folder / f"ours-{at}"
        return {"theirs": added_values(model), "ours": added_values(PipelineModel.load(str(ours))) if ours.exists() else None}
    except Exception as error:
        return {"error": str(error)[:500]}


print(json.dumps([answers(*entry) for entry in json.loads((folder / "cases.json").read_text())]))
