"""`df.write` and `df.writeTo`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from _kindling import paths
from pyspark.errors import AnalysisException, IllegalArgumentException
from pyspark.errors._missing import lacking
from pyspark.sql._files.options import CONVERT, Options, given
from pyspark.sql._frame.base import spread
from pyspark.sql.column import Column, to_column

if TYPE_CHECKING:
    from pyspark.sql.dataframe import DataFrame

_MODES = ("overwrite", "append", "ignore", "error", "errorifexists")
_FORMATS = ("csv", "json", "text", "parquet", "delta")


def _table_settings(writer: Options) -> dict[str, Any]:
    name, options = writer._checked_format((*_FORMATS, "hive")), dict(writer._options)
    path = options.pop("path", None)
    return {"format": name if name != "hive" else None, "path": path and paths.to_engine(path), "options": options}


class DataFrameWriter(Options):
    """Saves a DataFrame as a folder of part files, or as a table. The folder appears whole or not at all."""

    def __init__(self, df: DataFrame) -> None:
        super().__init__(df.sparkSession)
        self._df, self._mode, self._has_buckets = df, "error", False
        self._keys: list[str] = []

    def mode(self, saveMode: str | None) -> DataFrameWriter:
        """What to do when the path exists: `"error"` (the default), `"overwrite"`, `"append"` or `"ignore"`."""
        if saveMode is not None:
            mode = str(saveMode).lower().replace("default", "error")
            if mode not in _MODES:
                raise IllegalArgumentException(f'There is no mode "{saveMode}". The modes are {", ".join(_MODES)}.')
            self._mode = mode
        return self

    def partitionBy(self, *cols: str | list[str]) -> DataFrameWriter:
        """Gives each value of these columns a folder, such as `year=2018`."""
        self._keys = spread(cols)
        return self

    def bucketBy(self, numBuckets: int, col: str | list[str], *cols: str) -> DataFrameWriter:
        """For a table. The engine needs no buckets, so only the names are checked."""
        self._has_buckets = True
        return self.clusterBy(*spread([col]), *cols)

    def sortBy(self, col: str | list[str], *cols: str) -> DataFrameWriter:
        """The order inside buckets. Only the names are checked."""
        return self.bucketBy(1, col, *cols)

    def clusterBy(self, *cols: str | list[str]) -> DataFrameWriter:
        """Advice on the layout. Only the names are checked."""
        self._df.select(spread(cols))
        return self

    def _prepare(self, format: str | None, mode: str | None, partitionBy: Any, options: dict[str, Any]) -> None:
        self.mode(mode).options(**options)
        if format is not None:
            self.format(format)
        if partitionBy is not None:
            self.partitionBy(partitionBy)

    def save(
        self,
        path: Any = None,
        format: str | None = None,
        mode: str | None = None,
        partitionBy: Any = None,
        **options: Any,
    ) -> None:
        """Saves in the format that was set, or else as Parquet."""
        self._prepare(format, mode, partitionBy, options)
        name = self._checked_format((*_FORMATS, "noop"))
        if name == "noop":
            return self._df.foreach(lambda row: None)
        if self._has_buckets:
            raise AnalysisException("bucketBy and sortBy are for tables. Use saveAsTable, or leave them out.")
        if not (path := path or self._options.get("path")):
            raise IllegalArgumentException("Give the path of the folder to write.")
        request = {"format": name, "path": paths.to_engine(path), "mode": self._mode, "partitionBy": self._keys}
        self._spark._ask("write", self._df, {**request, "options": self._options})

    def saveAsTable(
        self, name: str, format: str | None = None, mode: str | None = None, partitionBy: Any = None, **options: Any
    ) -> None:
        """Saves as a table that SQL can name, also in later sessions. Without a `path` it is kept as Parquet or Delta."""
        self._prepare(format, mode, partitionBy, options)
        self._spark._ask("saveAsTable", name, self._df, self._mode, self._keys, _table_settings(self))

    def insertInto(self, tableName: str, overwrite: bool | None = None) -> None:
        """Adds the rows to a saved table, or replaces its rows. Columns are matched by position."""
        overwrites = self._mode == "overwrite" if overwrite is None else bool(overwrite)
        self._spark._ask("insertInto", tableName, self._df, overwrites, self._options.get("partitionoverwritemode"))

    def parquet(
        self, path: Any, mode: str | None = None, partitionBy: Any = None, compression: str | None = None
    ) -> None:
        """Saves as Parquet, which keeps the columns' types. It is always compressed with Snappy."""
        self.save(format="parquet", **given(locals()))

    def csv(
        self,
        path: Any,
        mode: str | None = None,
        compression: Any = None,
        sep: Any = None,
        quote: Any = None,
        escape: Any = None,
        header: Any = None,
        nullValue: Any = None,
        escapeQuotes: Any = None,
        quoteAll: Any = None,
        dateFormat: Any = None,
        timestampFormat: Any = None,
        ignoreLeadingWhiteSpace: Any = None,
        ignoreTrailingWhiteSpace: Any = None,
        charToEscapeQuoteEscaping: Any = None,
        encoding: Any = None,
        emptyValue: Any = None,
        lineSep: Any = None,
    ) -> None:
        """Saves as CSV, with no header unless `header=True`."""
        self.save(format="csv", **given(locals()))

    def json(
        self,
        path: Any,
        mode: str | None = None,
        compression: Any = None,
        dateFormat: Any = None,
        timestampFormat: Any = None,
        lineSep: Any = None,
        encoding: Any = None,
        ignoreNullFields: Any = None,
    ) -> None:
        """Saves as JSON, with an object on each line."""
        self.save(format="json", **given(locals()))

    def text(self, path: Any, compression: str | None = None, lineSep: str | None = None) -> None:
        """Saves one column of strings, with a line for each row."""
        self.save(format="text", **given(locals()))

    orc = lacking("ORC", CONVERT)
    xml = lacking("XML", CONVERT)
    jdbc = lacking("JDBC", "Write Parquet or CSV, or send the rows of toLocalIterator() from Python.")


class DataFrameWriterV2(Options):
    """What `df.writeTo(table)` gives."""

    def __init__(self, df: DataFrame, table: str) -> None:
        super().__init__(df.sparkSession)
        self._df, self._table = df, table
        self._properties: dict[str, str] = {}
        self._keys: list[str] = []

    def using(self, provider: str) -> DataFrameWriterV2:
        """Names the format. Without a `path`, a table is kept as Parquet or Delta."""
        return self.format(provider)

    def tableProperty(self, property: str, value: str) -> DataFrameWriterV2:
        """A note on a new table, which SHOW TBLPROPERTIES lists."""
        self._properties[property] = str(value)
        return self

    def partitionedBy(self, col: Column | str, *cols: Column | str) -> DataFrameWriterV2:
        """Gives each value of these columns a folder."""
        self._keys = self._df.select([to_column(key) for key in (col, *cols)]).columns
        return self

    def clusterBy(self, col: str, *cols: str) -> DataFrameWriterV2:
        """Advice on the layout. Only the names are checked."""
        self._df.select(col, *cols)
        return self

    def _write(self, how: str, condition: Column | None = None) -> None:
        settings = {"how": how, "partitionBy": self._keys, "properties": self._properties or None}
        self._spark._ask("writeTo", self._table, self._df, condition, {**_table_settings(self), **settings})

    def create(self) -> None:
        """Saves a new table."""
        self._write("create")

    def createOrReplace(self) -> None:
        """Saves the table, in place of any of that name."""
        self._write("createOrReplace")

    def replace(self) -> None:
        """Replaces a table that exists."""
        self._write("replace")

    def append(self) -> None:
        """Adds the rows to a table that exists. Columns are matched by name."""
        self._write("append")

    def overwrite(self, condition: Column) -> None:
        """Puts the rows in place of those of the table that meet a condition."""
        self._write("overwrite", to_column(condition))

    def overwritePartitions(self) -> None:
        """Replaces the partitions that these rows belong to, and keeps the others."""
        self._write("overwritePartitions")
