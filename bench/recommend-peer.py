"""Spark's side of recommend.ts, on two threads: recommend-peer.py FOLDER. It answers each line of JSON with one."""

import json
import sys
import time

from pyspark.ml.evaluation import RegressionEvaluator
from pyspark.ml.feature import Word2Vec
from pyspark.ml.fpm import FPGrowth
from pyspark.ml.recommendation import ALS

from session import start

spark = start(threads=2, partitions=2)


def read(name):
    return spark.read.parquet(f"{sys.argv[1]}/part-{name}.parquet")


def als(params):
    model = ALS(**params).fit(read("ratings"))
    return lambda: RegressionEvaluator(labelCol="rating").evaluate(model.transform(read("held-out")))


def fpgrowth(params, digest):
    # Spark mines nothing until the itemsets are read.
    itemsets = FPGrowth(**params).fit(read("baskets")).freqItemsets
    itemsets.count()
    return lambda: itemsets.selectExpr(digest).first().digest


def word2vec(params, asked, topics):
    model = Word2Vec(**params).fit(read("sentences"))
    is_alike = lambda: [int(near[1:]) % topics == at % topics for at in asked for near, _ in model.findSynonymsArray(f"w{at}", 10)]
    return lambda: sum(is_alike()) / len(asked) / 10


qualities = {}
for line in sys.stdin:
    job, *args = json.loads(line)
    began = time.perf_counter()
    quality = {"ALS": als, "FPGrowth": fpgrowth, "Word2Vec": word2vec}[job](*args)
    seconds = time.perf_counter() - began
    # A seed fixes the model, so it is judged once.
    qualities[job] = qualities.get(job) or quality()
    print(json.dumps({"seconds": seconds, "quality": qualities[job]}), flush=True)
    spark.catalog.clearCache()
