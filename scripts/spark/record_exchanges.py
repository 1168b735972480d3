"""Records the shuffles and broadcasts in Spark's physical plans, as they are before a job runs."""

import json
import re
import tempfile

from pyspark.sql import Window
from pyspark.sql import functions as F

from session import ROOT, start, write_record

FIXTURES = "src/frame/diagram/fixtures"
KINDS = {"HashPartitioning": "hash", "RangePartitioning": "range", "RoundRobinPartitioning": "evenly"}


def items(sequence):
    return [sequence.apply(at) for at in range(sequence.size())]


def nodes(plan):
    if plan.nodeName() == "AdaptiveSparkPlan":
        yield from nodes(plan.executedPlan())
        return
    yield plan
    # A scan repeats the conditions of the filter above it.
    subqueries = [] if plan.nodeName().startswith("Scan") else items(plan.subqueries())
    for child in items(plan.children()) + subqueries:
        yield from nodes(child)


def describe(exchange):
    if exchange.nodeName() == "BroadcastExchange":
        scans = [node for node in nodes(exchange) if node.nodeName().startswith("Scan csv")]
        return " ".join(["broadcast", *sorted(scan.relation().location().rootPaths().head().getName() for scan in scans)])
    partitioning = exchange.outputPartitioning()
    kind = KINDS.get(partitioning.getClass().getSimpleName(), "single")
    keys = items(partitioning.children()) if kind in ("hash", "range") else []
    return " ".join([kind, *(re.search(r"(\w+)#\d+", key.toString())[1] for key in keys)])


cases = json.loads((ROOT / FIXTURES / "cases.json").read_text())
spark = start(threads=2, partitions=200)
spark.conf.set("spark.sql.autoBroadcastJoinThreshold", cases["threshold"])
names = {"spark": spark, "F": F, "Window": Window, "local": spark.createDataFrame([["city1", 1]], ["city", "n"])}
with tempfile.TemporaryDirectory() as folder:
    for name, query in cases["tables"].items():
        spark.sql(query).coalesce(1).write.csv(f"{folder}/{name}", header=True)
        names[name] = spark.read.csv(f"{folder}/{name}", header=True, inferSchema=True)
        names[name].createOrReplaceTempView(name)
    answers = {}
    for code in cases["cases"]:
        plan = eval(code, names)._jdf.queryExecution().executedPlan()
        answers[code] = [describe(node) for node in nodes(plan) if node.nodeName().endswith("Exchange")]
write_record(f"{FIXTURES}/spark.json", spark, answers)
