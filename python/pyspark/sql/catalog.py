"""The views, saved tables and functions that SQL can name. There is one catalog."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from _kindling import engine, paths
from pyspark.errors import AnalysisException
from pyspark.sql.utils import to_str
from pyspark.storagelevel import StorageLevel

if TYPE_CHECKING:
    from pyspark.sql.dataframe import DataFrame
    from pyspark.sql.session import SparkSession
    from pyspark.sql.types import StructType

_CATALOG = "spark_catalog"


class CatalogMetadata(NamedTuple):
    """An item of `listCatalogs`."""

    name: str
    description: str | None


class Database(NamedTuple):
    """An item of `listDatabases`."""

    name: str
    catalog: str | None
    description: str | None
    locationUri: str


class Table(NamedTuple):
    """An item of `listTables`."""

    name: str
    catalog: str | None
    namespace: list[str] | None
    description: str | None
    tableType: str
    isTemporary: bool

    @property
    def database(self) -> str | None:
        """`None` for a view."""
        return self.namespace[0] if self.namespace else None


class Column(NamedTuple):
    """An item of `listColumns`."""

    name: str
    description: str | None
    dataType: str
    nullable: bool
    isPartition: bool
    isBucket: bool
    isCluster: bool


class Function(NamedTuple):
    """An item of `listFunctions`."""

    name: str
    catalog: str | None
    namespace: list[str] | None
    description: str | None
    className: str
    isTemporary: bool


_Named = TypeVar("_Named", CatalogMetadata, Database, Table, Function)


def _matching(items: list[_Named], pattern: str | None) -> list[_Named]:
    """In a pattern, `*` is any text and `|` parts alternatives."""
    shape = (pattern or "*").strip().replace("*", ".*")
    return [item for item in items if re.fullmatch(shape, item.name, re.IGNORECASE)]


class Catalog:
    """What `spark.catalog` gives."""

    def __init__(self, sparkSession: SparkSession) -> None:
        self._session = sparkSession

    def currentCatalog(self) -> str:
        """Always `"spark_catalog"`."""
        return _CATALOG

    def setCurrentCatalog(self, catalogName: str) -> None:
        """Takes only `"spark_catalog"`."""
        if catalogName.lower() != _CATALOG:
            raise AnalysisException(f'There is no catalog "{catalogName}", only "{_CATALOG}".', "CATALOG_NOT_FOUND")

    def listCatalogs(self, pattern: str | None = None) -> list[CatalogMetadata]:
        """The one catalog, if it matches."""
        return _matching([CatalogMetadata(_CATALOG, None)], pattern)

    def currentDatabase(self) -> str:
        """The database of tables whose names give none."""
        return self._session._ask("currentDatabase")

    def setCurrentDatabase(self, dbName: str) -> None:
        """As SQL's USE."""
        self._session.sql(f"USE `{self.getDatabase(dbName).name}`")

    def listDatabases(self, pattern: str | None = None) -> list[Database]:
        """The databases."""
        databases = [
            Database(own["name"], _CATALOG, own["comment"], paths.uri_of(own["path"]))
            for own in self._session._ask("databases")
        ]
        return _matching(databases, pattern)

    def getDatabase(self, dbName: str) -> Database:
        """Describes a database."""
        for database in self.listDatabases():
            if dbName.replace("`", "").lower() in (database.name, f"{_CATALOG}.{database.name}"):
                return database
        raise AnalysisException(f'There is no database "{dbName}". See listDatabases().', "SCHEMA_NOT_FOUND")

    def databaseExists(self, dbName: str) -> bool:
        """Whether a database has this name."""
        with suppress(AnalysisException):
            return bool(self.getDatabase(dbName))
        return False

    def listTables(self, dbName: str | None = None, pattern: str | None = None) -> list[Table]:
        """The saved tables and views of a database, then the temporary views."""
        database = dbName and dbName.replace("`", "").lower().removeprefix(f"{_CATALOG}.")
        tables = [
            Table(table["name"], None, [table["database"]] if table["database"] else [], None, "TEMPORARY", True)
            if table["isTemporary"]
            else Table(table["name"], _CATALOG, [table["database"]], table.get("comment"), table["type"], False)
            for table in self._session._ask("tablesIn", database)
        ]
        return _matching(tables, pattern)

    def _find(self, written: str) -> Table | None:
        database, _, name = written.replace("`", "").lower().rpartition(".")
        with suppress(AnalysisException):
            found = [table for table in self.listTables(database or None) if table.name.lower() == name]
            return next((table for table in reversed(found) if table.namespace or not database), None)
        return None

    def getTable(self, tableName: str) -> Table:
        """Describes a view or saved table."""
        if table := self._find(tableName):
            return table
        raise AnalysisException(
            f'There is no table or view "{tableName}". See listTables().', "TABLE_OR_VIEW_NOT_FOUND"
        )

    def tableExists(self, tableName: str, dbName: str | None = None) -> bool:
        """Whether a view or saved table has this name."""
        return self._find(f"{dbName}.{tableName}" if dbName else tableName) is not None

    def listColumns(self, tableName: str, dbName: str | None = None) -> list[Column]:
        """A table's columns."""
        tableName = f"{dbName}.{tableName}" if dbName else tableName
        fields, keys = self._session.table(tableName).schema.fields, self._session._ask("partitionNames", tableName)
        return [
            Column(
                f.name, f.metadata.get("comment"), f.dataType.simpleString(), f.nullable, f.name in keys, False, False
            )
            for f in fields
        ]

    def listFunctions(self, dbName: str | None = None, pattern: str | None = None) -> list[Function]:
        """The functions that SQL can call, with those that were registered."""
        self.getDatabase(dbName or "default")
        return _matching(self._functions(dbName), pattern)

    def _functions(self, dbName: str | None) -> list[Function]:
        database = (dbName or self.currentDatabase()).lower()
        own = [key.rpartition(".") for key in self._session._ask("routineNames", database)]
        names = sorted([*engine.service("frames.functionNames"), *(name for within, _, name in own if not within)])
        saved = [Function(name, _CATALOG, [within], None, "", False) for within, _, name in own if within == database]
        return [*(Function(name, None, None, None, "", True) for name in names), *saved]

    def _function(self, written: str) -> Function | None:
        database, _, name = written.replace("`", "").lower().removeprefix(f"{_CATALOG}.").rpartition(".")
        found = self._functions(database or None) if self.databaseExists(database or "default") else []
        return next((own for own in found if own.name == name and not (database and own.isTemporary)), None)

    def functionExists(self, functionName: str, dbName: str | None = None) -> bool:
        """Whether SQL can call a function of this name."""
        return self._function(f"{dbName}.{functionName}" if dbName else functionName) is not None

    def getFunction(self, functionName: str) -> Function:
        """Describes a function."""
        if function := self._function(functionName):
            return function
        raise AnalysisException(f"There is no function {functionName}(). See listFunctions().", "UNRESOLVED_ROUTINE")

    def registerFunction(self, name: str, f: Callable[..., Any], returnType: Any = None) -> Any:
        """As `spark.udf.register`."""
        return self._session.udf.register(name, f, returnType)

    def dropTempView(self, viewName: str) -> bool:
        """Forgets a view, and frees its cache. False when there was none."""
        return self._session._ask("dropView", viewName)

    def dropGlobalTempView(self, viewName: str) -> bool:
        """As `dropTempView`, for a global view."""
        return self.dropTempView(f"global_temp.{viewName}")

    def isCached(self, tableName: str) -> bool:
        """Whether the table is marked to be kept in memory."""
        return engine.service("frames.isCached", self._session.table(tableName))

    def cacheTable(self, tableName: str, storageLevel: StorageLevel | None = None) -> None:
        """Keeps a table's rows in memory from their next use on."""
        self._session.table(tableName).cache()

    def uncacheTable(self, tableName: str) -> None:
        """Frees what `cacheTable` kept."""
        self._session.table(tableName).unpersist()

    def clearCache(self) -> None:
        """Frees every cached DataFrame and table."""
        engine.api("spark.catalog.clearCache")

    def refreshTable(self, tableName: str) -> None:
        """Lets the DataFrames, views and caches over a table see its files as they are now."""
        self._session.table(tableName)

    recoverPartitions = refreshTable

    def refreshByPath(self, path: str) -> None:
        """Changes nothing: each `spark.read` sees the files as they are then."""

    def createTable(
        self,
        tableName: str,
        path: str | None = None,
        source: str | None = None,
        schema: StructType | None = None,
        description: str | None = None,
        **options: Any,
    ) -> DataFrame:
        """Makes an empty table of a schema, or a table that reads the files at `path`."""
        texts = {key: to_str(value) for key, value in options.items()}
        files = path and {"path": paths.to_engine(path), "format": (source or "parquet").lower(), "options": texts}
        settings = {"comment": description, "format": "delta" if (source or "").lower() == "delta" else None}
        self._session._ask("createTable", tableName, schema, files, settings)
        return self._session.table(tableName)

    createExternalTable = createTable
