"""Reading and printing a DataFrame's rows and schema."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, overload

from _kindling import engine
from pyspark.errors import IllegalArgumentException, PySparkTypeError
from pyspark.sql import _tables
from pyspark.sql._frame.base import FrameBase, whole_number
from pyspark.sql.column import require
from pyspark.sql.types import Row, StructType

_LOGICAL = ["Parsed Logical", "Analyzed Logical", "Optimized Logical"]
_PLANS = {"simple": [], "formatted": [], "codegen": [], "cost": _LOGICAL[2:], "extended": _LOGICAL}


class Actions(FrameBase):
    """The methods of a DataFrame that compute or print something."""

    @cached_property
    def schema(self) -> StructType:
        """The columns' names and types."""
        return _tables.schema_of(self._ref)

    @cached_property
    def _types(self) -> StructType:
        """Apart from `schema`, which programs edit in place."""
        return _tables.schema_of(self._ref)

    @property
    def columns(self) -> list[str]:
        """The columns' names."""
        return list(self._names)

    @property
    def dtypes(self) -> list[tuple[str, str]]:
        """Each column's name, and its type as SQL spells it."""
        return [(field.name, field.dataType.simpleString()) for field in self._types.fields]

    def printSchema(self, level: int | None = None) -> None:
        """Prints the columns' names and types as a tree, down to `level`."""
        print(self._types.treeString(level) if level else self._types.treeString())

    def show(self, n: int = 20, truncate: bool | int = True, vertical: bool = False) -> None:
        """Prints the first `n` rows. `truncate` cuts cells at 20 characters, or at a number. `vertical` gives each cell a line."""
        count = max(0, whole_number(n, "show's first argument, the number of rows,"))
        require(vertical, bool, "True or False", "NOT_BOOL", "vertical")
        try:
            width = 20 if truncate is True else int(truncate)
        except (TypeError, ValueError):
            raise PySparkTypeError(f"truncate must be a bool or a width, not {truncate!r:.60}.", "NOT_BOOL") from None
        text = engine.service("frames.show", self, count, width, vertical)
        print(text if text.rpartition("\n")[2].startswith(("only showing", "(0 rows)")) else f"{text}\n")

    def explain(self, extended: bool | str | None = None, mode: str | None = None) -> None:
        """Prints the steps that make this DataFrame, the last one first. They are Kindling's, and the same under each heading."""
        mode = mode or (extended if isinstance(extended, str) else "extended" if extended else "simple")
        if mode.lower() not in _PLANS:
            raise IllegalArgumentException(f'There is no mode "{mode}". The modes are {", ".join(_PLANS)}.')
        steps = engine.service("frames.explain", self)
        if mode.lower() == "cost":
            # The engine keeps no estimates, so this counts.
            top, newline, below = steps.partition("\n")
            steps = f"{top}, Statistics(rowCount={self.count()}){newline}{below}"
        print("\n".join(f"== {title} Plan ==\n{steps}\n" for title in [*_PLANS[mode.lower()], "Physical"]))

    def count(self) -> int:
        """The number of rows."""
        return self._ref.call("count")

    def isEmpty(self) -> bool:
        """Whether there are no rows."""
        return self._ref.call("isEmpty")

    def collect(self) -> list[Row]:
        """Every row, in a list."""
        return _tables.collect(self._ref, self._types)

    def take(self, num: int) -> list[Row]:
        """The first `num` rows."""
        return _tables.collect(self._ref.call("limit", whole_number(num, "The number of rows")), self._types)

    def tail(self, num: int) -> list[Row]:
        """The last `num` rows."""
        skipped = max(0, self.count() - whole_number(num, "The number of rows"))
        return _tables.collect(self._ref.call("offset", skipped), self._types)

    @overload
    def head(self) -> Row | None: ...

    @overload
    def head(self, n: int) -> list[Row]: ...

    def head(self, n: int | None = None) -> Row | list[Row] | None:
        """The first row or `None`, or with `n`, a list of the first rows."""
        return self.first() if n is None else self.take(n)

    def first(self) -> Row | None:
        """The first row, or `None` when there is none."""
        return next(iter(self.take(1)), None)

    def toLocalIterator(self, prefetchPartitions: bool = False) -> Iterator[Row]:
        """Every row, fetched a batch at a time."""
        return (row for batch in _tables.row_batches(self._ref, self._types) for row in batch)

    def foreach(self, f: Callable[[Row], Any]) -> None:
        """Calls a function with each row."""
        self._derived(self._ref).rdd.foreach(f)

    def foreachPartition(self, f: Callable[[Iterator[Row]], Any]) -> None:
        """Calls a function with an iterator over each partition's rows."""
        self._derived(self._ref).rdd.foreachPartition(f)

    def _repr_html_(self) -> str | None:
        """The first rows as a table, if `spark.sql.repl.eagerEval.enabled` is on."""
        from html import escape

        limits = self._eager_limits()
        if not limits:
            return None
        count, width = limits
        rows = engine.service("frames.cells", self, count + 1)

        def cut(text: str) -> str:
            if not 0 < width < len(text):
                return text
            return text[:width] if width < 4 else f"{text[: width - 3]}..."

        def line(tag: str, cells: list[str | None]) -> str:
            texts = ("NULL" if cell is None else cut(cell) if tag == "td" else cell for cell in cells)
            return "<tr>" + "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts) + "</tr>\n"

        table = line("th", [*self._names]) + "".join(line("td", row) for row in rows[:count])
        more = f"only showing top {count} row{'' if count == 1 else 's'}\n" if len(rows) > count else ""
        return f"<table border='1'>\n{table}</table>\n{more}"

    def _eager_limits(self) -> tuple[int, int] | None:
        from pyspark.sql.session import SparkSession

        session = self._session or SparkSession.getActiveSession()
        if not session or not session.conf._is_on("spark.sql.repl.eagerEval.enabled"):
            return None
        count, width = (int(session.conf.get(f"spark.sql.repl.eagerEval.{key}")) for key in ("maxNumRows", "truncate"))
        return count, width

    def __repr__(self) -> str:
        if limits := self._eager_limits():
            return engine.service("frames.show", self, *limits, False) + "\n"
        return f"DataFrame[{', '.join(f'{name}: {kind}' for name, kind in self.dtypes)}]"
