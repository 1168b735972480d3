"""Times one job of from-file-jobs.ts in native DuckDB on two threads: from-file-peer.py FILE COLUMNS QUERY_OR_FIT"""

import json
import sys
import time
from pathlib import Path

import duckdb

REG_PARAM = 0.01
file, columns, job = Path(sys.argv[1]), sys.argv[2], sys.argv[3]
database = duckdb.connect(config={"threads": 2})
database.sql("SELECT count(*) FROM range(1)").fetchall()


def query():
    began = time.perf_counter()
    views = f"WITH trips AS (SELECT {columns} FROM '{file}'), zones AS (FROM '{file.with_name('zones.parquet')}')"
    rows = database.execute(f"{views} {job}").fetchall()
    return time.perf_counter() - began, rows


def fit():
    import lightgbm
    import numpy as np
    from sklearn import linear_model, metrics

    began = time.perf_counter()
    # The categories are known beforehand, which spares the pass that Kindling's StringIndexer makes.
    categories = {"payment": ["card", "cash", "free", "dispute"], "vendor": ["north", "south", "east"]}
    if job.startswith("Logistic"):
        coded = [f"{name} = '{level}'" for name, levels in categories.items() for level in levels[:-1]]
    else:
        coded = [f"list_position({levels}, {name})" for name, levels in categories.items()]
    values = ", ".join(f"({value})::DOUBLE" for value in ["tip > 0", "miles", "fare", "passengers", "hour(pickup)", *coded])
    labels, *features = database.execute(f"SELECT {values} FROM '{file}'").fetchnumpy().values()
    # Spark penalises the coefficients of scaled features.
    for column in features if job.startswith("Logistic") else []:
        column -= column.mean()
        column /= np.sqrt(column @ column / (len(column) - 1))
    features = np.array(features).T
    if job.startswith("Logistic"):
        predict = linear_model.LogisticRegression(C=1 / (REG_PARAM * len(labels))).fit(features, labels).predict_proba
    else:
        params = {"objective": "binary", "num_leaves": 31, "num_threads": 2, "verbose": -1}
        predict = lightgbm.train(params, lightgbm.Dataset(features, labels, categorical_feature=[4, 5]), 100).predict
    seconds = time.perf_counter() - began
    return seconds, [[metrics.log_loss(labels[:100_000], predict(features[:100_000]))]]


seconds, answer = query() if job.startswith("SELECT") else fit()
print(json.dumps({"seconds": seconds, "answer": answer}))
