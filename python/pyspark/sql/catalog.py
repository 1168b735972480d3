"""The views, saved tables and functions that SQL can name. There is one catalog, with one database."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from _kindling import engine, paths
from pyspark.errors import AnalysisException
from pyspark.errors._missing import lacking
from pyspark.storagelevel import StorageLevel

if TYPE_CHECKING:
    from pyspark.sql.session import SparkSession

_CATALOG, _DATABASE = "spark_catalog", "default"
_SAVE = "Use df.write.saveAsTable, or read the files and call createOrReplaceTempView."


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
        """Always `"default"`."""
        return _DATABASE

    def setCurrentDatabase(self, dbName: str) -> None:
        """Takes only `"default"`."""
        self.getDatabase(dbName)

    def listDatabases(self, pattern: str | None = None) -> list[Database]:
        """The one database, if it matches."""
        return _matching([self.getDatabase(_DATABASE)], pattern)

    def getDatabase(self, dbName: str) -> Database:
        """Describes the database `"default"`."""
        if not self.databaseExists(dbName):
            raise AnalysisException(
                f'There is no database "{dbName}". Kindling has only "default".', "SCHEMA_NOT_FOUND"
            )
        return Database(_DATABASE, _CATALOG, "default database", paths.uri_of("spark-warehouse"))

    def databaseExists(self, dbName: str) -> bool:
        """True for `"default"`."""
        return dbName.lower() in (_DATABASE, f"{_CATALOG}.{_DATABASE}")

    def listTables(self, dbName: str | None = None, pattern: str | None = None) -> list[Table]:
        """The saved tables, then the views."""
        self.getDatabase(dbName or _DATABASE)
        tables = [
            Table(table["name"], None, [], None, "TEMPORARY", True)
            if table["isTemporary"]
            else Table(table["name"], _CATALOG, [_DATABASE], None, "MANAGED", False)
            for table in self._session._ask("listTables")
        ]
        return _matching(tables, pattern)

    def _find(self, written: str) -> Table | None:
        *database, name = written.replace("`", "").lower().split(".")
        if database and not self.databaseExists(".".join(database)):
            return None
        found = [table for table in self.listTables() if table.name.lower() == name]
        return next((table for table in reversed(found) if not (database and table.isTemporary)), None)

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
        self.getDatabase(dbName or _DATABASE)
        fields, keys = self._session.table(tableName).schema.fields, self._session._ask("partitionNames", tableName)
        return [
            Column(
                f.name, f.metadata.get("comment"), f.dataType.simpleString(), f.nullable, f.name in keys, False, False
            )
            for f in fields
        ]

    def listFunctions(self, dbName: str | None = None, pattern: str | None = None) -> list[Function]:
        """The functions that SQL can call, with those that were registered."""
        self.getDatabase(dbName or _DATABASE)
        names = sorted(engine.service("frames.functionNames"))
        return _matching([Function(name, None, None, None, "", True) for name in names], pattern)

    def functionExists(self, functionName: str, dbName: str | None = None) -> bool:
        """Whether SQL can call a function of this name."""
        return dbName is None and functionName.lower() in engine.service("frames.functionNames")

    def getFunction(self, functionName: str) -> Function:
        """Describes a function."""
        if not self.functionExists(functionName):
            raise AnalysisException(
                f"There is no function {functionName}(). See listFunctions().", "UNRESOLVED_ROUTINE"
            )
        return Function(functionName.lower(), None, None, None, "", True)

    def registerFunction(self, name: str, f: Callable[..., Any], returnType: Any = None) -> Any:
        """As `spark.udf.register`."""
        return self._session.udf.register(name, f, returnType)

    def dropTempView(self, viewName: str) -> bool:
        """Forgets a view, and frees its cache. False when there was none."""
        return self._session._ask("dropView", viewName)

    def dropGlobalTempView(self, viewName: str) -> bool:
        """Always false, since Kindling has no global views."""
        return False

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
        """Checks the name. A saved table is always read as its files are now."""
        self.getTable(tableName)

    recoverPartitions = refreshTable

    def refreshByPath(self, path: str) -> None:
        """Changes nothing: each `spark.read` sees the files as they are then."""

    createTable = createExternalTable = lacking("creating a table from a schema or a path", _SAVE)
