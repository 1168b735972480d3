"""Lists the Python package's public names for the studio's reference. The build runs it on Pyodide."""

from __future__ import annotations

import inspect
import json
import re
import sys
from collections.abc import Iterator
from importlib import import_module
from typing import Any

TOPICS = {
    "Session and SQL": "pyspark.sql:SparkSession,SQLContext,Catalog pyspark.sql.conf:RuntimeConfig pyspark.sql.udf:UDFRegistration",
    "Reading and writing": "pyspark.sql:DataFrameReader,DataFrameWriter kindling:read,datasets",
    "DataFrames": "pyspark.sql:DataFrame,GroupedData,DataFrameNaFunctions,DataFrameStatFunctions,Row",
    "Columns and windows": "pyspark.sql:Column,Window,WindowSpec",
    "Functions": "pyspark.sql:functions pyspark.ml.functions",
    "Types and vectors": "pyspark.sql.types pyspark.ml.linalg",
    "RDDs": "pyspark:SparkContext,SparkConf,RDD,Broadcast,Accumulator,AccumulatorParam",
    "Charts": "kindling:charts,Chart",
    "Pipelines": "pyspark.ml pyspark.ml.param:Params,Param pyspark.ml.util:MLWritable,MLReadable",
    "Features": "pyspark.ml.feature",
    "Classification": "pyspark.ml.classification",
    "Regression": "pyspark.ml.regression",
    "Clustering": "pyspark.ml.clustering",
    "Evaluation and tuning": "pyspark.ml.evaluation pyspark.ml.tuning",
    "Statistics": "pyspark.ml.stat",
    "MLlib, on RDDs": " ".join(
        f"pyspark.mllib.{name}"
        for name in ["regression", "classification", "tree", "clustering", "feature", "evaluation", "stat", "util"]
    ),
    "AutoML, experiments and more": "kindling",
}
PATHS = {
    "SparkSession": "spark",
    "DataFrameReader": "spark.read",
    "Catalog": "spark.catalog",
    "RuntimeConfig": "spark.conf",
    "UDFRegistration": "spark.udf",
    "DataFrameWriter": "DataFrame.write",
    "DataFrameNaFunctions": "DataFrame.na",
    "DataFrameStatFunctions": "DataFrame.stat",
    "SparkContext": "sc",
    "functions": "F",
}
"""People reach these through another name, which is also what the TypeScript reference calls them."""
SHARED = {"Params", "Estimator", "Transformer", "Model", "Evaluator", "DataType", "MLWritable", "MLReadable"}
"""Their members are listed under them alone."""


def about(value: Any) -> str:
    return inspect.getdoc(value.fget if isinstance(value, property) else value) or ""


def is_built(value: Any) -> bool:
    """A name that only says that Kindling lacks it has no place here."""
    return bool(about(value)) and not re.search(r"Kindling (lacks|does not have|has no)|not in Kindling", about(value))


def signature(name: str, value: Any) -> str:
    try:
        text = str(inspect.signature(value))
    except (TypeError, ValueError):
        return name
    if inspect.isclass(value):
        # A stage's parameters are listed below, with their meanings.
        text = "(**options)" if params_of(value) else text.removesuffix(" -> 'None'")
    text = re.sub(r"\((self|cls)(: '[^']*')?(, (/, )?)?", "(", text)
    return name + re.sub(r"(: |-> )(['\"])(.*?)\2", r"\1\3", text)


def params_of(value: Any) -> list[dict[str, str]]:
    if not (inspect.isclass(value) and hasattr(value, "explainParams")):
        return []
    try:
        stage = value()
    except Exception:
        return []
    return [
        {
            "name": param.name,
            "type": "",
            "about": param.doc + (f" Default: `{stage.getOrDefault(param)!r:.60}`." if stage.hasDefault(param) else ""),
        }
        for param in stage.params
    ]


def members_of(value: Any, name: str) -> Iterator[tuple[str, Any]]:
    if inspect.ismodule(value):
        yield from ((own, getattr(value, own)) for own in value.__all__ if not inspect.isclass(getattr(value, own)))
        return
    kind = value if inspect.isclass(value) else type(value)
    shared = [
        base
        for base in kind.__mro__[1:]
        if base.__name__ in SHARED or not base.__module__.startswith(("pyspark", "kindling"))
    ]
    for own in dir(kind):
        member = inspect.getattr_static(kind, own)
        is_accessor = re.match("[gs]et[A-Z]", own) and hasattr(kind, own[3].lower() + own[4:])
        if own.startswith("_") or is_accessor or any(hasattr(base, own) for base in shared):
            continue
        if isinstance(member, property):
            yield own, member
        elif inspect.isroutine(getattr(kind, own, None)):
            yield own, getattr(kind, own)


def entries() -> Iterator[dict[str, Any]]:
    seen: dict[str, Any] = {}
    for topic, places in TOPICS.items():
        for place in places.split():
            path, _, listed = place.partition(":")
            module = import_module(path)
            public = getattr(module, "__all__", None) or [
                own for own, value in vars(module).items() if getattr(value, "__module__", None) == path
            ]
            for own in listed.split(",") if listed else public:
                value = import_module(f"{path}.{own}") if own == "functions" else getattr(module, own)
                if own.startswith("_") or any(value is other for other in seen.values()) or not is_built(value):
                    continue
                if inspect.ismodule(value) and own != "functions":
                    continue
                package = "mllib" if ".mllib" in path else path
                name = PATHS.get(own, f"{package}.{own}" if own in seen else own)
                seen[name] = value
                line = f"from {path} import {own}" + (" as F" if name == "F" else "")
                is_made = own not in PATHS and (inspect.isclass(value) or inspect.isroutine(value))
                owner = name.rpartition(".")[0] if own in PATHS else ""
                common = {"topic": topic, "examples": []}
                yield {
                    **common,
                    **({"owner": owner} if owner else {}),
                    "name": name,
                    "signature": f"{line}\n{signature(own, value)}" if is_made else line,
                    "about": about(value),
                    "options": params_of(value),
                }
                for member_name, member in () if inspect.isroutine(value) else members_of(value, name):
                    full = f"{name}.{member_name}"
                    if is_built(member) and full not in PATHS.values():
                        text = signature(full, member)
                        yield {
                            **common,
                            "name": full,
                            "owner": name,
                            "signature": text,
                            "about": about(member),
                            "options": [],
                        }


def write(path: str) -> None:
    with open(path, "w", encoding="utf-8") as file:
        json.dump(list(entries()), file)


if __name__ == "__main__":
    write(sys.argv[1])
