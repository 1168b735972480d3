"""`createDataFrame`."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from itertools import chain, islice
from typing import Any, cast

from _kindling.engine import Ref
from pyspark.errors import PySparkTypeError, PySparkValueError
from pyspark.sql._tables import BATCH_ROWS, encoded_rows, frame_of
from pyspark.sql._values.engine_types import as_type
from pyspark.sql._values.infer import Inference, is_undetermined, merge
from pyspark.sql._values.settings import is_set
from pyspark.sql.types import DataType, StructField, StructType

Schema = DataType | list[str] | None

_MOST_RDD_ROWS_FOR_TYPES = 100


def create_frame(data: Any, schema: Any = None, samplingRatio: float | None = None, verifySchema: bool = True) -> Ref:
    if _is_a(data, "pyspark.sql.dataframe", "DataFrame"):
        raise PySparkTypeError("The data is a DataFrame already. Use it as it is, or rename with toDF.", "INVALID_TYPE")
    schema = _checked(schema)
    if _is_a(data, "pandas", "DataFrame") or _is_a(data, "numpy", "ndarray") or _is_a(data, "pyarrow", "Table"):
        from pyspark.sql.pandas._create import frame_of_columns

        return frame_of_columns(data, schema, verifySchema)
    if _is_a(data, "pyspark.core.rdd", "RDD"):
        return frame_of_rows(data.toLocalIterator(), schema, verifySchema, types_from_first=samplingRatio is None)
    if not isinstance(data, Iterable):
        message = f"createDataFrame takes a list of rows, an RDD or a pandas DataFrame, but was given {data!r:.60}."
        raise PySparkTypeError(message, "INVALID_TYPE")
    return frame_of_rows(data, schema, verifySchema)


def frame_of_rows(data: Iterable[Any], schema: Schema, verifies: bool, types_from_first: bool = False) -> Ref:
    rows = iter(data)
    if isinstance(schema, StructType):
        return frame_of(schema, encoded_rows(rows, schema, verifies=verifies))
    if isinstance(schema, DataType):
        struct = StructType([StructField("value", schema)])
        return frame_of(struct, encoded_rows(zip(rows), struct, verifies=verifies))

    seen = list(islice(rows, _MOST_RDD_ROWS_FOR_TYPES if types_from_first else None))
    if not seen:
        message = "There are no rows to take the types from. Give a schema, such as 'name STRING, age INT'."
        raise PySparkValueError(message, "RDD_IS_EMPTY" if types_from_first else "CANNOT_INFER_EMPTY_SCHEMA")
    found = _inferred(seen, schema or [], types_from_first)
    named = renamed(found, schema or [])
    if unknown := [field.name for field in named if is_undetermined(field.dataType)]:
        raise PySparkValueError(
            f"The type of {', '.join(unknown)} is unknown, since its values are all None or empty. Give a schema, such as 'name STRING, age INT'.",
            "CANNOT_DETERMINE_TYPE",
        )
    return frame_of(named, encoded_rows(chain(seen, rows), found))


def renamed(struct: StructType, names: list[str]) -> StructType:
    """With these names for its first columns."""
    if len(names) > len(struct):
        message = f"There are {len(names)} names for rows of length {len(struct)}: {names}."
        raise PySparkValueError(message, "AXIS_LENGTH_MISMATCH")
    all_names = [*names, *struct.names[len(names) :]]
    return StructType(
        [StructField(name, own.dataType, own.nullable) for name, own in zip(all_names, struct, strict=True)]
    )


def _is_a(data: Any, module: str, name: str) -> bool:
    """Without importing the module, which may be a wheel."""
    return isinstance(data, getattr(sys.modules.get(module), name, ()))


def _checked(schema: Any) -> Schema:
    if isinstance(schema, (str, DataType)):
        return as_type(schema, "The schema")
    if schema is None:
        return None
    if isinstance(schema, (list, tuple)) and all(isinstance(name, str) for name in schema):
        return list(schema)
    raise PySparkTypeError(
        f"The schema must be a list of names, a StructType, or a text such as 'name STRING, age INT', but it is {schema!r:.80}.",
        "NOT_LIST_OR_NONE_OR_STRUCT",
    )


def _inferred(rows: list[Any], names: list[str], stops_early: bool) -> StructType:
    inference = Inference(names, is_set("spark.sql.pyspark.inferNestedDictAsStruct.enabled"))
    step = 1 if stops_early else BATCH_ROWS
    found = inference.of_rows(rows[:step])
    for first in range(step, len(rows), step):
        if stops_early and not is_undetermined(found):
            break
        if (more := inference.of_rows(rows[first : first + step])) != found:
            found = cast(StructType, merge(found, more))
    return found
