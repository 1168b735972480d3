"""Records the neighbours and the pairs that Spark's locality-sensitive hashing finds among the simulated trips."""

from pyspark.ml import Pipeline

from record_stages import FIXTURES, make
from session import ROOT, start, write_record

WORDS = ["Tokenizer", {"inputCol": "note", "outputCol": "words"}]
HASHES = {"inputCol": "v", "outputCol": "hashes", "numHashTables": 3, "seed": 4}
BUCKETS = ["BucketedRandomProjectionLSH", {**HASHES, "bucketLength": 0.5}]


def counts(size):
    return [WORDS, ["HashingTF", {"inputCol": "words", "outputCol": "v", "numFeatures": size}]]


CASES = {
    "sets": (counts(4096), ["MinHashLSH", HASHES], 0.55),
    "dense points": ([["VectorAssembler", {"inputCols": ["miles", "hour", "fare"], "outputCol": "v"}]], BUCKETS, 1.5),
    "short sparse points": (counts(20), BUCKETS, 1.5),
    "long sparse points": (counts(4096), BUCKETS, 1.8),
}


def answer(trips, steps, hasher, threshold):
    rows = Pipeline(stages=[make(*step) for step in steps]).fit(trips).transform(trips).select("id", "v")
    model = make(*hasher).fit(rows)
    left, right = rows.filter("id < 50"), rows.filter("id >= 45")
    # A row that is there twice is paired once.
    pairs = model.approxSimilarityJoin(left.union(left), right, threshold).select("datasetA.id", "datasetB.id", "distCol")
    nearest = model.approxNearestNeighbors(right, left.first().v, 100).select("id", "distCol")
    found = {"pairs": sorted(map(list, pairs.collect())), "nearest": sorted(map(list, nearest.collect()))}
    return {"steps": steps, "hasher": hasher, "threshold": threshold, **found}


def main():
    spark = start()
    trips = spark.read.parquet(str(ROOT / FIXTURES / "simulated-trips.parquet")).filter("id BETWEEN 10 AND 99").cache()
    write_record(f"{FIXTURES}/spark-lsh-answers.json", spark, {name: answer(trips, *case) for name, case in CASES.items()})


if __name__ == "__main__":
    main()
