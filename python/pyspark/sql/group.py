"""Rows in groups."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from _kindling import engine
from pyspark.errors import AnalysisException, PySparkValueError, UnsupportedOperationException
from pyspark.sql.column import Column, require, to_column, to_literal
from pyspark.sql.pandas.group_ops import PandasGroupedOpsMixin
from pyspark.sql.types import NumericType
from pyspark.sql.utils import to_str

if TYPE_CHECKING:
    from pyspark.sql.dataframe import DataFrame

__all__ = ["GroupedData"]


def _in_sparks_order(names: list[str]) -> list[str]:
    """Spark lists a small dict's aggregates in the order of Java's hash table, and programs take them by position."""

    def bucket(name: str) -> int:
        code = 0
        for character in name:
            code = (31 * code + ord(character)) % 2**32
        return (code ^ code >> 16) % 16

    return sorted(names, key=bucket) if len(names) <= 4 else names


class GroupedData(PandasGroupedOpsMixin):
    """What `groupBy` gives: rows in groups, waiting for what to compute in each."""

    def __init__(self, df: DataFrame, keys: list[Column], sets: Any = None, pivot: dict[str, Any] | None = None):
        self._df, self._keys, self._sets, self._pivot = df, keys, sets, pivot
        self.session = df._session

    def _computed(self, method: str, *args: Any) -> DataFrame:
        groups = engine.service("frames.group", self._df, self._keys, self._sets, self._pivot)
        return self._df._derived(groups.call(method, *args), shuffles=True)

    def _of_numbers(self, method: str, cols: Sequence[str]) -> DataFrame:
        for name in cols:
            require(name, str, "the columns' names one by one (agg takes Columns)", "NOT_STR", method)
        for field in self._df.select(*cols).schema.fields if cols else []:
            if not isinstance(field.dataType, NumericType):
                raise AnalysisException(
                    f'"{field.name}" is {field.dataType.simpleString()}, not a numeric column. '
                    f'Cast it, or use agg({method}("{field.name}")).'
                )
        return self._computed(method, *cols)

    def __repr__(self) -> str:
        def brief(items: list[str], plural: str) -> str:
            more = f" ... {len(items) - 2} more field{plural}" if len(items) > 2 else ""
            return f"[{', '.join(items[:2])}{more}]"

        keys = brief(self._df.select(self._keys).columns, "(s)")
        value = brief([f"{name}: {kind}" for name, kind in self._df.dtypes], "s" * (len(self._df.columns) > 3))
        kinds = {"None": "GroupBy", "rollup": "RollUp", "cube": "Cube"}
        kind = "Pivot" if self._pivot else kinds.get(str(self._sets), "GroupingSets")
        return f"GroupedData[grouping expressions: {keys}, value: {value}, type: {kind}]"

    def agg(self, *exprs: Column | dict[str, str]) -> DataFrame:
        """Computes aggregates for each group: `agg(avg("fare").alias("mean"))`, or `agg({"fare": "avg"})`."""
        if not exprs:
            raise PySparkValueError('agg needs at least one aggregate, such as avg("fare").', "CANNOT_BE_EMPTY")
        if len(exprs) == 1 and isinstance(exprs[0], dict):
            for name in exprs[0].values():
                require(name, str, 'one function\'s name for each column, such as "max"', "NOT_STR", "agg")
            return self._computed("agg", *({name: exprs[0][name]} for name in _in_sparks_order(list(exprs[0]))))
        for expr in exprs:
            require(expr, Column, 'aggregates one by one, such as avg("fare"), or one dict', "NOT_COLUMN", "agg")
        return self._computed("agg", *exprs)

    def count(self) -> DataFrame:
        """The number of rows in each group, in a column named `count`."""
        return self._computed("count")

    def avg(self, *cols: str) -> DataFrame:
        """The mean of the given columns, or of every number column."""
        return self._of_numbers("avg", cols)

    mean = avg

    def sum(self, *cols: str) -> DataFrame:
        """The total of the given columns, or of every number column."""
        return self._of_numbers("sum", cols)

    def min(self, *cols: str) -> DataFrame:
        """The smallest value of the given columns, or of every number column."""
        return self._of_numbers("min", cols)

    def max(self, *cols: str) -> DataFrame:
        """The largest value of the given columns, or of every number column."""
        return self._of_numbers("max", cols)

    def pivot(self, pivot_col: str, values: Sequence[Any] | None = None) -> GroupedData:
        """Spreads the aggregates over a column for each value of `pivot_col`: the given values, or all of them in order."""
        if self._sets is not None or self._pivot:
            raise UnsupportedOperationException("pivot can only follow groupBy, and only once.")
        named = None if values is None else [("null" if v is None else to_str(v), to_literal(v)) for v in values]
        return GroupedData(self._df, self._keys, pivot={"column": to_column(pivot_col), "values": named})
