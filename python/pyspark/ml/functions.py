"""Functions between columns of vectors and of arrays."""

from __future__ import annotations

from typing import Any

from _kindling import engine
from pyspark.errors import unsupported
from pyspark.sql.column import Column, to_column


def vector_to_array(col: Column | str, dtype: str = "float64") -> Column:
    """Each vector as an array of all its values, which are `"float64"` or `"float32"`."""
    return Column(engine.service("ml.vectorToArray", to_column(col)._ref, dtype))


def array_to_vector(col: Column | str) -> Column:
    """Each array of numbers as a dense vector. The arrays must have one length."""
    return Column(engine.service("ml.arrayToVector", to_column(col)._ref))


def predict_batch_udf(
    make_predict_fn: Any, *, return_type: Any, batch_size: int, input_tensor_shapes: Any = None
) -> Any:
    """Kindling does not have this function. Call the model in a `pandas_udf`."""
    raise unsupported("predict_batch_udf", "Load the model once, and call it in a pandas_udf or in mapInPandas.")
