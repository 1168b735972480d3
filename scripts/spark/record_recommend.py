"""Records Spark's recommenders, patterns, word vectors and measures of lists. With a FOLDER, it exchanges models instead."""

import json
import sys

from pyspark.ml import Pipeline, PipelineModel, evaluation, feature, fpm, recommendation
from pyspark.sql import functions as F

from plain import plain
from session import ROOT, start, write_record

FIXTURES = "src/ml/recommendation/fixtures"
RANKING = ["meanAveragePrecision", "meanAveragePrecisionAtK", "precisionAtK", "ndcgAtK", "recallAtK"]
MULTILABEL = """subsetAccuracy accuracy hammingLoss precision recall f1Measure precisionByLabel recallByLabel
f1MeasureByLabel microPrecision microRecall microF1Measure""".split()

spark = start()
cases = json.loads((ROOT / FIXTURES / "cases.json").read_text())


def table(name):
    return spark.sql(cases["tables"][name]).coalesce(1)


def described(frame):
    """A set of items has no order, so it is written as its sorted texts."""
    texts = lambda items: F.array_sort(F.transform(items, lambda item: item.cast("string")))
    of_name = {"sequence": lambda column: F.transform(column, texts), **dict.fromkeys(["items", "antecedent", "consequent"], texts)}
    if "items" in frame.columns:
        of_name["prediction"] = texts
    rows = frame.select([of_name.get(name, lambda column: column)(F.col(name)).alias(name) for name in frame.columns])
    return {"schema": frame._jdf.schema().treeString(), "rows": plain(rows.orderBy(rows.columns[:2]).limit(200).collect())}


def tables_of(model, rows):
    if isinstance(model, fpm.FPGrowthModel):
        own = [model.freqItemsets, model.associationRules]
    elif isinstance(model, feature.Word2VecModel):
        own, rows = [model.getVectors(), model.findSynonyms("w5", 4)], rows.limit(3)
    else:
        own = [model.userFactors, model.itemFactors]
        if model.rank > 1:
            own += [model.recommendForAllUsers(2), model.recommendForAllItems(1), model.recommendForUserSubset(rows, 99)]
            own += [model.recommendForItemSubset(rows, 2)]
    return [described(frame) for frame in [model.transform(rows), *own]]


def fitted(name):
    stage, params, learned, _ = cases["fits"][name]
    module = next(own for own in (recommendation, fpm, feature) if hasattr(own, stage))
    return Pipeline(stages=[getattr(module, stage)(**params)]).fit(table(learned))


def exchanged(name, folder):
    fitted(name).save(f"{folder}/theirs-{name}")
    return tables_of(PipelineModel.load(f"{folder}/ours-{name}").stages[0], table(cases["fits"][name][3]))


if len(sys.argv) > 1:
    print(json.dumps([{"tables": exchanged(name, sys.argv[1])} for name in sys.argv[2:]]))
else:
    answers = {name: tables_of(fitted(name).stages[0], table(fit[3])) for name, fit in cases["fits"].items()}
    answers["sequences"] = described(fpm.PrefixSpan(minSupport=0.2, maxPatternLength=4).findFrequentSequentialPatterns(table("visits")))
    lists = table("lists")
    answers["ranking"] = [[name, k, evaluation.RankingEvaluator(metricName=name, k=k).evaluate(lists)] for name in RANKING for k in (1, 3, 10)]
    answers["multilabel"] = plain(
        [
            [name, least, evaluation.MultilabelClassificationEvaluator(metricName=name, metricLabel=2.0).evaluate(lists.where(f"size(label) >= {least}"))]
            for name in MULTILABEL
            for least in (0, 1)
        ]
    )
    write_record(f"{FIXTURES}/spark-answers.json", spark, answers)
