"""Functions from all the rows of each group to other rows."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn

from pyspark.errors import PySparkTypeError, unsupported
from pyspark.sql._values.eval_types import PandasUDFType

if TYPE_CHECKING:
    from pyspark.sql.column import Column
    from pyspark.sql.dataframe import DataFrame
    from pyspark.sql.types import StructType


class PandasGroupedOpsMixin:
    _df: DataFrame
    _keys: list[Column]

    def applyInPandas(self, func: Callable[..., Any], schema: StructType | str) -> DataFrame:
        """The rows that `func` returns for each group's pandas DataFrame. With two parameters, it gets the key first."""
        return _applied([self], func, schema, is_arrow=False)

    def applyInArrow(self, func: Callable[..., Any], schema: StructType | str) -> DataFrame:
        """As `applyInPandas`, with pyarrow Tables."""
        return _applied([self], func, schema, is_arrow=True)

    def apply(self, udf: Any) -> DataFrame:
        """`applyInPandas` for a `pandas_udf` of the kind `GROUPED_MAP`."""
        if getattr(udf, "evalType", None) != PandasUDFType.GROUPED_MAP:
            message = "apply takes a pandas_udf of the kind GROUPED_MAP. For a plain function, use applyInPandas."
            raise PySparkTypeError(message, "INVALID_UDF_EVAL_TYPE")
        return self.applyInPandas(udf.func, udf.returnType)

    def cogroup(self, other: PandasGroupedOpsMixin) -> PandasCogroupedOps:
        """Pairs each group with the other's group of the same key."""
        return PandasCogroupedOps(self, other)

    def applyInPandasWithState(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Not supported: Kindling has no streams."""
        raise unsupported("state that is kept over a stream", "Use applyInPandas on the whole table.")

    transformWithState = transformWithStateInPandas = applyInPandasWithState


class PandasCogroupedOps:
    """Two DataFrames' groups, paired by their keys. A side that lacks a key has an empty group."""

    def __init__(self, gd1: PandasGroupedOpsMixin, gd2: PandasGroupedOpsMixin) -> None:
        self._sides = [gd1, gd2]

    def applyInPandas(self, func: Callable[..., Any], schema: StructType | str) -> DataFrame:
        """The rows that `func` returns for each pair of pandas DataFrames. With three parameters, it gets the key first."""
        return _applied(self._sides, func, schema, is_arrow=False)

    def applyInArrow(self, func: Callable[..., Any], schema: StructType | str) -> DataFrame:
        """As `applyInPandas`, with pyarrow Tables."""
        return _applied(self._sides, func, schema, is_arrow=True)


def _applied(sides: list[PandasGroupedOpsMixin], func: Callable[..., Any], schema: Any, is_arrow: bool) -> DataFrame:
    from pyspark.sql.dataframe import DataFrame
    from pyspark.sql.pandas._groups import applied_to_groups

    return DataFrame(applied_to_groups([(side._df._ref, side._keys) for side in sides], func, schema, is_arrow))
