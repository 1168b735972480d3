"""Filtering, sorting, grouping, combining and sampling rows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from _kindling import engine
from pyspark.errors import AnalysisException, PySparkIndexError, PySparkTypeError, PySparkValueError
from pyspark.sql._frame.base import FrameBase, is_position, names_in, spread, whole_number
from pyspark.sql.column import Column, require

if TYPE_CHECKING:
    from pyspark.sql.dataframe import DataFrame
    from pyspark.sql.group import GroupedData


def seed_of(seed: Any) -> Any:
    return engine.wire.UNDEFINED if seed is None else int(seed)


def _frame(other: Any, method: str) -> DataFrame:
    require(other, FrameBase, "a DataFrame", "NOT_DATAFRAME", method)
    return other


class RowSteps(FrameBase):
    """The methods of a DataFrame that change which rows it has, or their order."""

    def filter(self, condition: Column | str) -> DataFrame:
        """Keeps the rows where a condition is true. It is a Column, or SQL text such as `"fare > 0"`."""
        require(condition, (Column, str), "a Column such as df.x > 0, or SQL text", "NOT_COLUMN_OR_STR", "filter")
        return self._step("filter", condition if isinstance(condition, str) else self._located([condition])[0])

    where = filter

    def limit(self, num: int) -> DataFrame:
        """Keeps the first `num` rows."""
        return self._step("limit", whole_number(num, "The number of rows"), shuffles=True)

    def offset(self, num: int) -> DataFrame:
        """Skips the first `num` rows."""
        return self._step("offset", whole_number(num, "The number of rows"), shuffles=True)

    def distinct(self) -> DataFrame:
        """Keeps one of each set of equal rows."""
        return self._step("distinct", shuffles=True)

    def dropDuplicates(self, subset: Sequence[str] | None = None) -> DataFrame:
        """Keeps the first of each set of rows that agree on these columns, or on all."""
        if subset is None:
            return self.distinct()
        require(subset, (list, tuple), "a list of names", "NOT_LIST_OR_TUPLE", "dropDuplicates")
        if not subset:
            return self.limit(1)
        for name in subset:
            require(name, str, "the columns' names", "NOT_STR", "dropDuplicates")
        return self._step("dropDuplicates", names_in(subset), shuffles=True)

    drop_duplicates = dropDuplicates

    def sort(self, *cols: Any, **kwargs: Any) -> DataFrame:
        """Sorts by columns, names or positions from 1. `ascending` is one flag, or a list with one for each."""
        return self._step("orderBy", self._orders(cols, kwargs), shuffles=True)

    orderBy = sort

    def sortWithinPartitions(self, *cols: Any, **kwargs: Any) -> DataFrame:
        """As `sort`, keeping the number of partitions."""
        return self._step("sortWithinPartitions", self._orders(cols, kwargs))

    def _orders(self, cols: Sequence[Any], options: dict[str, Any]) -> list[Column]:
        if not cols:
            raise PySparkValueError("Name at least one column to sort by.", "CANNOT_BE_EMPTY")
        orders = []
        for column in spread(cols):
            if is_position(column) and column == 0:
                raise PySparkIndexError("Columns are counted from 1 here, and from -1 to sort downwards.", "ZERO_INDEX")
            [key] = self._keys([abs(column) if is_position(column) else column])
            orders.append(key.desc() if is_position(column) and column < 0 else key)
        ascending = options.get("ascending", True)
        require(ascending, (int, list), "a bool or a list of them", "NOT_BOOL_OR_LIST", "ascending")
        flags = ascending if isinstance(ascending, list) else [ascending] * len(orders)
        # As in Spark, a column without a flag takes no part.
        return [order if flag else order.desc() for order, flag in zip(orders, flags, strict=False)]

    def groupBy(self, *cols: Any) -> GroupedData:
        """Groups the rows by columns, names or positions from 1. Follow it with `count()` or `agg(…)`."""
        return self._grouped(self._keys(cols))

    groupby = groupBy

    def rollup(self, *cols: Any) -> GroupedData:
        """Groups by the columns, then by all but the last, and so on to the grand total."""
        return self._grouped(self._keys(cols), "rollup")

    def cube(self, *cols: Any) -> GroupedData:
        """Groups by every combination of the columns."""
        return self._grouped(self._keys(cols), "cube")

    def groupingSets(self, groupingSets: Sequence[Sequence[Any]], *cols: Any) -> GroupedData:
        """Groups by each of the given sets of columns. `cols` lists all that the sets use."""
        sets = [self._keys([one]) for one in groupingSets]
        keys = self._keys(cols) or list({repr(key): key for one in sets for key in one}.values())
        places = {repr(key).lower(): place for place, key in enumerate(keys)}
        for key in (key for one in sets for key in one if repr(key).lower() not in places):
            raise AnalysisException(f"A grouping set has {key!r}, which is not among the columns that follow the sets.")
        return self._grouped(keys, [[places[repr(key).lower()] for key in one] for one in sets])

    def _grouped(self, keys: list[Column], sets: Any = None) -> GroupedData:
        from pyspark.sql.group import GroupedData

        return GroupedData(self._derived(self._ref), keys, sets)

    def agg(self, *exprs: Column | dict[str, str]) -> DataFrame:
        """Sums up all rows in one."""
        return self.groupBy().agg(*exprs)

    def join(self, other: DataFrame, on: Any = None, how: str | None = None) -> DataFrame:
        """Pairs rows with those of `other`, by names or by a condition. `how` is inner, left, right, outer, semi, anti or cross."""
        keys = [] if on is None else spread([on])
        return self._step("join", _frame(other, "join"), keys, how or "inner", shuffles=True)

    def crossJoin(self, other: DataFrame) -> DataFrame:
        """Pairs every row with every row of `other`."""
        return self._step("crossJoin", _frame(other, "crossJoin"), shuffles=True)

    def lateralJoin(self, other: DataFrame, on: Column | None = None, how: str | None = None) -> DataFrame:
        """Pairs each row with the rows that `other` has for it. In `other`, `outer()` marks this DataFrame's columns."""
        condition = engine.wire.UNDEFINED if on is None else on
        return self._step("lateralJoin", _frame(other, "lateralJoin"), condition, how or "inner", shuffles=True)

    def union(self, other: DataFrame) -> DataFrame:
        """These rows and then those of `other`, with columns matched by position. Repeats stay."""
        return self._appended("union", other)

    unionAll = union

    def unionByName(self, other: DataFrame, allowMissingColumns: bool = False) -> DataFrame:
        """`union` with columns matched by name. With `allowMissingColumns`, one that a side lacks is null there."""
        return self._appended("unionByName", other, bool(allowMissingColumns))

    def _appended(self, method: str, other: DataFrame, *args: Any) -> DataFrame:
        frame = self._step(method, _frame(other, method), *args, shuffles=True)
        frame._partitions = self._partitions + other._partitions
        return frame

    def intersect(self, other: DataFrame) -> DataFrame:
        """The distinct rows that `other` has too."""
        return self._step("intersect", _frame(other, "intersect"), shuffles=True)

    def intersectAll(self, other: DataFrame) -> DataFrame:
        """The rows that `other` has too, as often as both have them."""
        return self._step("intersectAll", _frame(other, "intersectAll"), shuffles=True)

    def subtract(self, other: DataFrame) -> DataFrame:
        """The distinct rows that `other` lacks."""
        return self._step("subtract", _frame(other, "subtract"), shuffles=True)

    def exceptAll(self, other: DataFrame) -> DataFrame:
        """These rows, less one for each equal row of `other`."""
        return self._step("exceptAll", _frame(other, "exceptAll"), shuffles=True)

    def sample(self, withReplacement: Any = None, fraction: Any = None, seed: Any = None) -> DataFrame:
        """About `fraction` of the rows, at random. It may be called as `sample(0.1, 42)` or `sample(True, 0.1, 42)`."""
        if isinstance(withReplacement, float):
            withReplacement, fraction, seed = False, withReplacement, seed if fraction is None else fraction
        if not isinstance(withReplacement, (bool, type(None))) or not isinstance(fraction, (int, float)):
            raise PySparkTypeError(
                "sample needs a fraction that is a float, as in sample(0.1) or sample(False, 0.1, 42). "
                "For a number of rows, use limit.",
                "NOT_BOOL_OR_FLOAT_OR_INT",
            )
        return self._step("sample", bool(withReplacement), fraction, seed_of(seed))

    def randomSplit(self, weights: list[float], seed: int | None = None) -> list[DataFrame]:
        """Deals the rows at random into parts of about the given shares. No row is in two parts."""
        if any(weight < 0 for weight in weights):
            raise PySparkValueError(f"The weights must not be negative, but they are {weights}.", "VALUE_NOT_POSITIVE")
        return [self._derived(ref) for ref in self._ref.call("randomSplit", list(weights), seed_of(seed))]
