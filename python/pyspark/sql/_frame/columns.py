"""Choosing, adding, renaming and reshaping columns."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from _kindling import engine
from pyspark.errors import PySparkTypeError
from pyspark.sql._frame.base import ColumnOrName, FrameBase, spread
from pyspark.sql.column import Column, require, to_column

if TYPE_CHECKING:
    from pyspark.sql.dataframe import DataFrame
    from pyspark.sql.types import StructType


class ColumnSteps(FrameBase):
    """The methods of a DataFrame that change its columns."""

    def select(self, *cols: Any) -> DataFrame:
        """Keeps or computes the given columns."""
        return self._step("select", self._located([to_column(column) for column in spread(cols)]))

    def selectExpr(self, *expr: str | list[str]) -> DataFrame:
        """`select` with SQL text, such as `"fare * 1.2 AS total"`."""
        for text in (texts := spread(expr)):
            require(text, str, "SQL text", "NOT_STR", "selectExpr")
        return self.select([Column(engine.api("expr", text)) for text in texts])

    def withColumn(self, colName: str, col: Column) -> DataFrame:
        """Adds a column, or replaces the one of that name."""
        require(colName, str, "a name first", "NOT_STR", "withColumn")
        return self.withColumns({colName: col})

    def withColumns(self, *colsMap: dict[str, Column]) -> DataFrame:
        """Adds or replaces several columns, given as one dict by name."""
        if len(colsMap) != 1 or not isinstance(colsMap[0], dict):
            raise PySparkTypeError("withColumns takes one dict of Columns by name.", "NOT_DICT")
        for name, column in colsMap[0].items():
            require(name, str, "text", "NOT_STR", "A column's name")
            require(column, Column, 'a Column, such as col("x") or lit(1)', "NOT_COLUMN", f'"{name}"')
        pairs = list(zip(colsMap[0], self._located(list(colsMap[0].values())), strict=True))
        return self._derived(engine.service("frames.withColumns", self, pairs))

    def withColumnRenamed(self, existing: str, new: str) -> DataFrame:
        """Renames a column. A name that is not there changes nothing."""
        return self._step("withColumnRenamed", existing, new)

    def withColumnsRenamed(self, colsMap: dict[str, str]) -> DataFrame:
        """Renames several columns, one after another."""
        require(colsMap, dict, "a dict of new names by old name", "NOT_DICT", "withColumnsRenamed")
        frame = self._derived(self._ref)
        for existing, new in colsMap.items():
            frame = frame.withColumnRenamed(existing, new)
        return frame

    def withMetadata(self, columnName: str, metadata: dict[str, Any]) -> DataFrame:
        """Replaces the metadata that the schema holds for a column."""
        require(metadata, dict, "a dict", "NOT_DICT", "withMetadata")
        return self.withColumn(columnName, to_column(columnName).alias(columnName, metadata=metadata))

    def drop(self, *cols: ColumnOrName) -> DataFrame:
        """Leaves columns out. A name that is not there changes nothing."""
        for column in cols:
            require(
                column, (str, Column), "names or Columns one by one, as in drop(*names)", "NOT_COLUMN_OR_STR", "drop"
            )

        def is_dotted(column: Column) -> bool:
            """The engine would take col("a.b") for the column `a.b`. For Spark it is a field, which drop leaves alone."""
            path = engine.service("frames.pathOf", column) or []
            return len(path) > 1 and ".".join(path) in self._names

        return self._step("drop", [column for column in cols if isinstance(column, str) or not is_dotted(column)])

    def toDF(self, *cols: str) -> DataFrame:
        """Renames every column, in order."""
        for name in cols:
            require(name, str, "the names one by one, as in toDF(*names)", "NOT_LIST_OF_STR", "toDF")
        return self._step("toDF", list(cols)) if cols else self._derived(self._ref)

    def to(self, schema: StructType) -> DataFrame:
        """The schema's columns, found by name and converted to its types. One that is missing is null."""
        return self._derived(engine.service("frames.to", self, schema))

    def alias(self, alias: str) -> DataFrame:
        """Names the DataFrame, so that `col("name.column")` means one of its columns after a join."""
        return self._step("alias", alias)

    def colRegex(self, colName: str) -> Column:
        """For `select`: the columns whose names match a regular expression in backticks."""
        require(colName, str, "a pattern", "NOT_STR", "colRegex")
        return Column(self._ref.call("colRegex", colName))

    def unpivot(self, ids: Any, values: Any, variableColumnName: str, valueColumnName: str) -> DataFrame:
        """Turns columns into rows: one for each of `values`, or with `None`, for each column that is not among `ids`."""
        kept, turned = (None if cols is None else [to_column(c) for c in spread([cols])] for cols in (ids, values))
        return self._step("unpivot", kept or [], turned, variableColumnName, valueColumnName)

    melt = unpivot

    def transpose(self, indexColumn: ColumnOrName | None = None) -> DataFrame:
        """Turns rows into columns, which are named and sorted by the values of `indexColumn`, by default the first."""
        return self._step("transpose", *([] if indexColumn is None else [to_column(indexColumn)]), shuffles=True)

    def scalar(self) -> Column:
        """This DataFrame's one value, for use in another's expressions."""
        return Column(self._ref.call("scalar"))

    def exists(self) -> Column:
        """Whether this DataFrame has a row, for use in another's expressions."""
        return Column(self._ref.call("exists"))
