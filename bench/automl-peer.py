"""AutoGluon on one table: python automl-peer.py FOLDER SETTINGS. It prints its score on the test rows."""

import json
import sys
import tempfile
import time

import pandas as pd
from autogluon.tabular import TabularPredictor

METRICS = {
    "auc": ("binary", "roc_auc"),
    "logLoss": ("multiclass", "log_loss"),
    "rmse": ("regression", "root_mean_squared_error"),
}

folder, settings = sys.argv[1], json.loads(sys.argv[2])
problem, metric = METRICS[settings["metric"]]
train, test = (pd.read_csv(f"{folder}/part-{part}.csv") for part in ("train", "test"))
with tempfile.TemporaryDirectory() as models:
    began = time.perf_counter()
    predictor = TabularPredictor(
        settings["labelCol"],
        problem_type=problem,
        eval_metric=metric,
        path=models,
        verbosity=0,
        # By default it drops a class of under ten rows, and is then infinitely wrong on that class.
        learner_kwargs={"label_count_threshold": 1},
    ).fit(
        train,
        time_limit=settings["timeLimitSeconds"],
        num_bag_folds=5,
        num_cpus=2,
        ag_args_ensemble={"fold_fitting_strategy": "sequential_local"},
    )
    seconds = time.perf_counter() - began
    score = abs(predictor.evaluate(test, auxiliary_metrics=False)[metric])
    print(json.dumps({"score": score, "seconds": seconds}))
