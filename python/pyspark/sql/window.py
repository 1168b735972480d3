"""Which rows a window function sees."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from typing import Any

from _kindling import engine
from pyspark.errors import PySparkTypeError
from pyspark.sql.column import Column, to_column
from pyspark.sql.column_literals import is_from

__all__ = ["Window", "WindowSpec"]

_LARGEST_LONG = 2**63 - 1


def _columns(given: tuple[Any, ...]) -> list[Column]:
    is_list = len(given) == 1 and isinstance(given[0], (list, tuple))
    return [to_column(column) for column in (given[0] if is_list else given)]


def _bound(end: Any) -> float:
    if not isinstance(end, (int, float)) and not is_from(end, "numpy", "integer"):
        raise PySparkTypeError(f"Each end of a frame is a whole number, and not {end!r:.60}.", errorClass="NOT_INT")
    # sys.maxsize has 32 bits in the browser, where larger numbers, such as a year's milliseconds, are still distances.
    is_open = abs(end) >= _LARGEST_LONG or end in (sys.maxsize, -sys.maxsize, -sys.maxsize - 1)
    return math.copysign(math.inf, end) if is_open else end


class WindowSpec:
    """A window's groups, order and frame. Give it to a column's `over`."""

    def __init__(self, ref: engine.Ref) -> None:
        self._ref = ref

    def _to_engine(self) -> engine.Ref:
        return self._ref

    def partitionBy(self, *cols: Column | str | Sequence[Column | str]) -> WindowSpec:
        """Each group of rows that agree on these columns is a window of its own."""
        return WindowSpec(self._ref.call("partitionBy", _columns(cols)))

    def orderBy(self, *cols: Column | str | Sequence[Column | str]) -> WindowSpec:
        """The order of the rows within a window."""
        return WindowSpec(self._ref.call("orderBy", _columns(cols)))

    def rowsBetween(self, start: int, end: int) -> WindowSpec:
        """The rows from `start` to `end`, counted from the current one: `(-2, 0)` is it and the two before."""
        return WindowSpec(self._ref.call("rowsBetween", _bound(start), _bound(end)))

    def rangeBetween(self, start: int, end: int) -> WindowSpec:
        """The rows whose value in the order is from `start` to `end` away from the current row's."""
        return WindowSpec(self._ref.call("rangeBetween", _bound(start), _bound(end)))


def _all_rows() -> WindowSpec:
    return WindowSpec(engine.api("Window.partitionBy"))


class Window:
    """Starts a window, as in `Window.partitionBy("zone").orderBy("fare")`."""

    unboundedPreceding: int = -_LARGEST_LONG - 1
    unboundedFollowing: int = _LARGEST_LONG
    currentRow: int = 0

    @staticmethod
    def partitionBy(*cols: Column | str | Sequence[Column | str]) -> WindowSpec:
        """Each group of rows that agree on these columns is a window of its own."""
        return _all_rows().partitionBy(*cols)

    @staticmethod
    def orderBy(*cols: Column | str | Sequence[Column | str]) -> WindowSpec:
        """One window of all the rows, in this order."""
        return _all_rows().orderBy(*cols)

    @staticmethod
    def rowsBetween(start: int, end: int) -> WindowSpec:
        """The rows from `start` to `end`, counted from the current one: `(-2, 0)` is it and the two before."""
        return _all_rows().rowsBetween(start, end)

    @staticmethod
    def rangeBetween(start: int, end: int) -> WindowSpec:
        """The rows whose value in the order is from `start` to `end` away from the current row's."""
        return _all_rows().rangeBetween(start, end)
