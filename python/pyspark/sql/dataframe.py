"""DataFrames. Most of their methods are in `_frame`, by subject."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from _kindling import engine, paths
from pyspark.errors import PySparkAttributeError, PySparkTypeError, PySparkValueError
from pyspark.errors._missing import PANDAS, lacking, lacking_attribute
from pyspark.sql._frame.actions import Actions
from pyspark.sql._frame.columns import ColumnSteps
from pyspark.sql._frame.layout import Layout
from pyspark.sql._frame.rows import RowSteps
from pyspark.sql._frame.statistics import DataFrameNaFunctions, DataFrameStatFunctions, Statistics
from pyspark.sql.column import Column, require
from pyspark.sql.pandas.conversion import PandasConversionMixin
from pyspark.sql.pandas.map_ops import PandasMapOpsMixin

if TYPE_CHECKING:
    from pyspark.core.rdd import RDD
    from pyspark.sql.context import SQLContext
    from pyspark.sql.merge import MergeIntoWriter
    from pyspark.sql.observation import Observation
    from pyspark.sql.readwriter import DataFrameWriter, DataFrameWriterV2
    from pyspark.sql.session import SparkSession

__all__ = ["DataFrame", "DataFrameNaFunctions", "DataFrameStatFunctions"]

# They print under this module's name.
DataFrameNaFunctions.__module__ = DataFrameStatFunctions.__module__ = __name__

_ELSEWHERE = {
    **{name: f"Spark now spells it df.rdd.{name}." for name in ("map", "flatMap", "mapPartitions")},
    "registerAsTable": "Spark now spells it createOrReplaceTempView.",
    "saveAsParquetFile": "Spark now spells it df.write.parquet.",
    "saveAsTable": "Spark now spells it df.write.saveAsTable.",
    "insertInto": "Spark now spells it df.write.insertInto.",
    "save": "Spark now spells it df.write.save.",
    "to_koalas": PANDAS,
    "to_pandas_on_spark": PANDAS,
    "shape": "That is pandas. Use df.count() and len(df.columns).",
    "to_csv": "That is pandas. Use df.write.csv, or df.toPandas().to_csv.",
    "_jdf": "Kindling has no JVM.",
}


class DataFrame(ColumnSteps, RowSteps, Statistics, Layout, Actions, PandasConversionMixin, PandasMapOpsMixin):
    """A table that is described, and computed when an action such as `show` or `count` needs its rows."""

    _is_local = False

    def __getattr__(self, name: str) -> Column:
        """The column of this name."""
        if name.startswith("__") or "_ref" not in vars(self):
            raise AttributeError(name)
        if name in self._names:
            return self[f"`{name.replace('`', '``')}`"]
        from difflib import get_close_matches

        close = get_close_matches(name, dir(self), 1, 0.75)
        alike = [column for column in self._names if column.lower() == name.lower()] or close
        hint = _ELSEWHERE.get(name) or (f'Did you mean "{alike[0]}"?' if alike else "df.columns lists the columns.")
        message = f'The DataFrame has no column or method "{name}". {hint}'
        raise PySparkAttributeError(message, "ATTRIBUTE_NOT_SUPPORTED", {"attr_name": name})

    def __getitem__(self, item: Any) -> Any:
        """A column by its name or position. A list of columns selects them, and a condition filters."""
        if isinstance(item, str):
            return Column(self._ref.call("col", item))
        if isinstance(item, int):
            return self._column_at(item)
        wanted = "a name, a position, a list of columns or a condition"
        require(item, (Column, list, tuple), wanted, "NOT_COLUMN_OR_INT_OR_LIST_OR_STR_OR_TUPLE", "df[…]")
        return self.filter(item) if isinstance(item, Column) else self.select(*item)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *filter(str.isidentifier, self._names)})

    def _ipython_key_completions_(self) -> list[str]:
        return self.columns

    @property
    def sparkSession(self) -> SparkSession:
        """The session that made it."""
        from pyspark.sql.session import SparkSession

        return self._session or SparkSession.builder.getOrCreate()

    @property
    def sql_ctx(self) -> SQLContext:
        """An older way to its session."""
        from pyspark.sql.context import SQLContext

        return SQLContext(self.sparkSession.sparkContext, self.sparkSession)

    @cached_property
    def rdd(self) -> RDD[Any]:
        """Its rows as an RDD."""
        from pyspark.core.rdd import rdd_of_frame

        return rdd_of_frame(self)

    def toJSON(self, use_unicode: bool = True) -> RDD[str]:
        """An RDD with each row as the text of a JSON object."""
        return self._step("toJSON").rdd.map(lambda row: row[0])

    @property
    def na(self) -> DataFrameNaFunctions:
        """Drops, fills or replaces missing values."""
        return DataFrameNaFunctions(self)

    @property
    def stat(self) -> DataFrameStatFunctions:
        """Correlations, quantiles, cross tables and samples by group."""
        return DataFrameStatFunctions(self)

    @property
    def write(self) -> DataFrameWriter:
        """Saves the rows as files or as a table."""
        from pyspark.sql.readwriter import DataFrameWriter

        return DataFrameWriter(self)

    def writeTo(self, table: str) -> DataFrameWriterV2:
        """Creates, replaces or adds to a saved table."""
        from pyspark.sql.readwriter import DataFrameWriterV2

        return DataFrameWriterV2(self, table)

    def mergeInto(self, table: str, condition: Column) -> MergeIntoWriter:
        """Updates, deletes and adds rows of a saved table, by how they match the rows of this DataFrame."""
        from pyspark.sql.merge import MergeIntoWriter

        return MergeIntoWriter(self, table, condition)

    def createOrReplaceTempView(self, name: str) -> None:
        """Gives the DataFrame a name for SQL, until the session stops."""
        self.sparkSession._ask("createView", name, self, True)

    registerTempTable = createOrReplaceTempView

    def createTempView(self, name: str) -> None:
        """As `createOrReplaceTempView`, but it fails when the name is taken."""
        self.sparkSession._ask("createView", name, self, False)

    def createOrReplaceGlobalTempView(self, name: str) -> None:
        """Gives the DataFrame the name `global_temp.NAME`, which sessions from `newSession` see too."""
        self.createOrReplaceTempView(f"global_temp.{name}")

    def createGlobalTempView(self, name: str) -> None:
        """As `createOrReplaceGlobalTempView`, but it fails when the name is taken."""
        self.createTempView(f"global_temp.{name}")

    def transform(self, func: Callable[..., DataFrame], *args: Any, **kwargs: Any) -> DataFrame:
        """Calls `func(df, …)`, so that steps of your own fit into a chain."""
        result = func(self, *args, **kwargs)
        if not isinstance(result, DataFrame):
            raise PySparkTypeError(
                f"The function must return a DataFrame, but it gave {result!r:.60}.", "NOT_DATAFRAME"
            )
        return result

    def observe(self, observation: Observation | str, *exprs: Column) -> DataFrame:
        """The same rows. The observation's `get` then gives these aggregates of them."""
        if not exprs:
            raise PySparkValueError("observe needs at least one aggregate.", "CANNOT_BE_EMPTY")
        totals = self.agg(*exprs)
        if not isinstance(observation, str):
            observation._watch(totals)
        return self._derived(self._ref)

    def inputFiles(self) -> list[str]:
        """The addresses of the files that `spark.read` opened for it."""
        return [paths.uri_of(path) for path in engine.service("frames.inputFiles", self)]

    def isLocal(self) -> bool:
        """Whether it is the result of a command such as SHOW TABLES, and so needs no computing."""
        return self._is_local

    @property
    def isStreaming(self) -> bool:
        """Always false, since Kindling has no streams."""
        return False

    def sameSemantics(self, other: DataFrame) -> bool:
        """True if both make the same query, whatever the columns' names. False does not prove that the rows differ."""
        require(other, DataFrame, "a DataFrame", "NOT_DATAFRAME", "sameSemantics")
        return bool(engine.service("frames.fingerprint", self) == engine.service("frames.fingerprint", other))

    def semanticHash(self) -> int:
        """Equal for DataFrames of the same semantics."""
        return zlib.crc32(engine.service("frames.fingerprint", self).encode()) - 2**31

    def display(self) -> None:
        """Shows the rows as the notebook's table, as on Databricks."""
        engine.api("display", self)

    asTable = lacking("table arguments", "Use groupBy(…).applyInPandas.")
    metadataColumn = lacking("metadata columns", "inputFiles() lists the files.")
    dropDuplicatesWithinWatermark = lacking("streaming", "Use dropDuplicates.")
    pandas_api = lacking("pandas on Spark", PANDAS)
    writeStream = lacking_attribute("streaming", "Use df.write.")
    plot = lacking_attribute("df.plot", "Use kindling.charts, or df.toPandas().plot.")
    executionInfo = lacking_attribute("Spark Connect's executionInfo", "explain() prints the steps.")
