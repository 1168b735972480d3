"""Spark's mining of frequent patterns, which Kindling lacks."""

from pyspark.mllib._common import lacking

_INSTEAD = "Count small sets of items with flatMap, itertools.combinations and reduceByKey."

FPGrowth = lacking("FPGrowth", _INSTEAD)
PrefixSpan = lacking("PrefixSpan", _INSTEAD)
