"""Functions between columns of vectors and of arrays."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from _kindling import engine
from pyspark.sql.column import Column, to_column
from pyspark.sql.types import ArrayType, DataType, StructType, parse_type


def vector_to_array(col: Column | str, dtype: str = "float64") -> Column:
    """Each vector as an array of all its values, which are `"float64"` or `"float32"`."""
    return Column(engine.service("ml.vectorToArray", to_column(col)._ref, dtype))


def array_to_vector(col: Column | str) -> Column:
    """Each array of numbers as a dense vector. The arrays must have one length."""
    return Column(engine.service("ml.arrayToVector", to_column(col)._ref))


def predict_batch_udf(
    make_predict_fn: Callable[[], Callable[..., Any]],
    *,
    return_type: DataType | str,
    batch_size: int,
    input_tensor_shapes: list[list[int] | None] | Mapping[int, list[int]] | None = None,
) -> Any:
    """A pandas UDF that runs a model on batches of rows.

    `make_predict_fn` is called once, and gives a function that takes a NumPy array for each column. A column of arrays
    needs the shape of one row in `input_tensor_shapes`. For a struct, the function gives a dict of arrays or a list of dicts.
    """
    import pandas

    from pyspark.sql.functions import PandasUDFType, pandas_udf

    if not isinstance(batch_size, int) or batch_size < 1:
        raise ValueError(f"batch_size must be a whole number, 1 or more, but it is {batch_size!r}.")
    result_type = parse_type(return_type) if isinstance(return_type, str) else return_type
    given = input_tensor_shapes or {}
    shapes = given if isinstance(given, Mapping) else dict(enumerate(given))
    load = cache(make_predict_fn)

    def predict(*columns: Any) -> Any:
        if any(at >= len(columns) for at in shapes):
            raise ValueError(f"input_tensor_shapes has more entries than the {len(columns)} columns that were given.")
        results = []
        for start in range(0, len(columns[0]), batch_size):
            batch = [_tensor(own.iloc[start : start + batch_size], shapes.get(at)) for at, own in enumerate(columns)]
            results.append(_predictions(load()(*batch), result_type, len(batch[0])))
        return pandas.concat(results, ignore_index=True)

    return pandas_udf(predict, result_type, PandasUDFType.SCALAR)


def _tensor(column: Any, shape: list[int] | None) -> Any:
    import numpy

    values = column.to_numpy()
    if shape:
        return numpy.stack(values).reshape(len(values), *shape)
    if isinstance(values[0], (list, numpy.ndarray)):
        raise ValueError("A column of arrays needs the shape of one row in input_tensor_shapes, such as [[28, 28]].")
    return values


def _predictions(result: Any, result_type: DataType, rows: int) -> Any:
    import numpy
    import pandas

    if isinstance(result_type, StructType):
        records = result if isinstance(result, Mapping) else {name: [row[name] for row in result] for name in result[0]}
        if set(records) != set(result_type.names):
            raise ValueError(f"The model gave {sorted(records)}, but return_type has {sorted(result_type.names)}.")
        fields = result_type.fields
        return pandas.DataFrame({own.name: _predictions(records[own.name], own.dataType, rows) for own in fields})
    if len(result) != rows:
        raise ValueError(f"The model gave {len(result)} results for {rows} rows.")
    if isinstance(result_type, ArrayType):
        return pandas.Series(list(result))
    values = numpy.asarray(result)
    if values.size != rows:
        raise ValueError(f"The model gave results of the shape {values.shape}. For several a row, use an ArrayType.")
    return pandas.Series(values.ravel())
