"""The entry points of Spark 1, which pass everything on to the session."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from pyspark import _NoValue
from pyspark.errors import PySparkAttributeError
from pyspark.sql.dataframe import DataFrame
from pyspark.sql.session import SparkSession

if TYPE_CHECKING:
    from pyspark.core.context import SparkContext

__all__ = ["HiveContext", "SQLContext"]

_OF_SESSION = ["range", "createDataFrame", "sql", "table", "read", "udf", "udtf", "readStream", "streams"]
_OF_CATALOG = ["cacheTable", "uncacheTable", "clearCache", "refreshTable", "createExternalTable"]
_REMOVED = {
    "jsonFile": "read.json",
    "jsonRDD": "read.json",
    "parquetFile": "read.parquet",
    "load": "read.load",
    "inferSchema": "createDataFrame",
    "applySchema": "createDataFrame",
    "registerRDDAsTable": "registerDataFrameAsTable",
}


class SQLContext:
    """The older name for a session. It has the session's `read`, `sql`, `createDataFrame`, `table` and `range`."""

    def __init__(self, sparkContext: SparkContext | SparkSession, sparkSession: SparkSession | None = None):
        if isinstance(sparkContext, SparkSession):
            sparkSession = sparkContext
        self.sparkSession = sparkSession or SparkSession.builder.getOrCreate()
        self._sc = self.sparkSession.sparkContext

    @classmethod
    def getOrCreate(cls, sc: SparkContext) -> SQLContext:
        """A context on the running session."""
        return cls(sc)

    def __getattr__(self, name: str) -> Any:
        if name in _OF_SESSION or name in _OF_CATALOG:
            return getattr(self.sparkSession if name in _OF_SESSION else self.sparkSession.catalog, name)
        hint = f" Spark now spells it {_REMOVED[name]}." if name in _REMOVED else ""
        raise PySparkAttributeError(f"'SQLContext' object has no attribute '{name}'.{hint}", "ATTRIBUTE_NOT_SUPPORTED")

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *_OF_SESSION, *_OF_CATALOG})

    def newSession(self) -> SQLContext:
        """A context with its own views and settings."""
        return type(self)(self._sc, self.sparkSession.newSession())

    def setConf(self, key: str, value: bool | int | str) -> None:
        """As `spark.conf.set`."""
        self.sparkSession.conf.set(key, value)

    def getConf(self, key: str, defaultValue: str | None = _NoValue) -> str | None:
        """As `spark.conf.get`."""
        return self.sparkSession.conf.get(key, defaultValue)

    def registerFunction(self, name: str, f: Callable[..., Any], returnType: Any = None) -> Any:
        """As `spark.udf.register`."""
        return self.sparkSession.udf.register(name, f, returnType)

    def registerDataFrameAsTable(self, df: DataFrame, tableName: str) -> None:
        """As `df.createOrReplaceTempView`."""
        self.sparkSession._ask("createView", tableName, df, True)

    def dropTempTable(self, tableName: str) -> None:
        """Forgets a view."""
        self.sparkSession.catalog.dropTempView(tableName)

    def tables(self, dbName: str | None = None) -> DataFrame:
        """The saved tables and views, as a DataFrame."""
        return self.sparkSession.sql(f"SHOW TABLES IN {dbName}" if dbName else "SHOW TABLES")

    def tableNames(self, dbName: str | None = None) -> list[str]:
        """The names of the saved tables and views."""
        return [table.name for table in self.sparkSession.catalog.listTables(dbName)]


class HiveContext(SQLContext):
    """The same as `SQLContext`."""
