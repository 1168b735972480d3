"""The jobs of bench/python.ts. The same text runs in a cell and on Spark, and each job prints one line of JSON."""

import json
import time
from operator import add

from pyspark.sql import SparkSession
from pyspark.sql import functions as F

spark = SparkSession.builder.getOrCreate()


def start():
    spark.createDataFrame([(1, "a"), (2, "b")], ["id", "letter"]).show()
    print(json.dumps({"shownAt": time.time()}))


def timed(job, small, large):
    """A small run first, so that neither side's start is counted."""
    job(small)
    began = time.perf_counter()
    answer = job(large)
    print(json.dumps({"seconds": time.perf_counter() - began, "answer": answer}))


def udf():
    initials = F.udf(lambda line: "".join(word[0] for word in line.split()).upper(), "string")

    def job(path):
        made = spark.read.text(path).select(initials("value").alias("initials"))
        return list(made.agg(F.sum(F.length("initials")), F.max("initials")).first())

    timed(job, "few-lines.txt", "lines.txt")


def words():
    def job(path):
        pairs = spark.sparkContext.textFile(path).flatMap(lambda line: line.split()).map(lambda word: (word, 1))
        return pairs.reduceByKey(add).takeOrdered(3, key=lambda pair: -pair[1])

    timed(job, "few-lines.txt", "lines.txt")
