"""Records where Spark allows nulls in the result of each case in src/frame/fixtures/cases. It reads no results.

Most of the views' columns are nullable, which hides what a function does with the others. So each case is analysed
again over empty views that allow no nulls.
"""

import re

from pyspark.sql import DataFrame
from pyspark.sql.types import ArrayType, MapType, StructField, StructType

from frame_cases import Cases
from session import ROOT, start, write_record


def flags(nullable, kind):
    """A "?" where a null may be and a "!" where none may, depth first."""
    if isinstance(kind, ArrayType):
        inner = flags(kind.containsNull, kind.elementType)
    elif isinstance(kind, MapType):
        inner = flags(False, kind.keyType)[1:] + flags(kind.valueContainsNull, kind.valueType)
    else:
        inner = "".join(flags(field.nullable, field.dataType) for field in getattr(kind, "fields", []))
    return "!?"[nullable] + inner


def without_nulls(kind):
    if isinstance(kind, ArrayType):
        return ArrayType(without_nulls(kind.elementType), False)
    if isinstance(kind, MapType):
        return MapType(without_nulls(kind.keyType), without_nulls(kind.valueType), False)
    if isinstance(kind, StructType):
        return StructType([StructField(field.name, without_nulls(field.dataType), False) for field in kind])
    return kind


def flags_of(cases, line):
    try:
        result = cases.evaluate(line.removeprefix("sorted "))
    except Exception:
        return None
    return " ".join(flags(field.nullable, field.dataType) for field in result.schema) if isinstance(result, DataFrame) else None


def record(spark, path):
    lines = path.read_text().splitlines()
    views = [line for line in lines if line.startswith("view ")]
    # Statements other than queries have effects, and a case that ends in an action gives no frame.
    asked = [line for line in lines if not re.match("#|view |refused |sql ", line)]
    cases = Cases(spark)
    for view in views:
        cases.define(view)
    answers = {line: [found] for line in asked if (found := flags_of(cases, line))}
    for name in (view.split(" ")[1] for view in views):
        cases.names[name] = spark.createDataFrame([], without_nulls(cases.names[name].schema))
        cases.names[name].createOrReplaceTempView(name)
    for line, found in answers.items():
        found.append(flags_of(cases, line))
    write_record(path.with_suffix(".nullability.json"), spark, answers)


if __name__ == "__main__":
    session = start()
    for cases_path in sorted((ROOT / "src/frame/fixtures/cases").glob("*.txt")):
        record(session, cases_path)
