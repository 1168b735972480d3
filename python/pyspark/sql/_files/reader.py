"""`spark.read`. The rules of each format are in `src/data/spark`."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from _kindling import engine, paths
from pyspark.errors import IllegalArgumentException, PySparkTypeError
from pyspark.errors._missing import lacking
from pyspark.sql._files.options import CONVERT, DATABASES, Options, given
from pyspark.sql.column import require
from pyspark.sql.dataframe import DataFrame
from pyspark.sql.types import StructType

if TYPE_CHECKING:
    from pyspark.sql.session import SparkSession


def _is_empty_folder(path: Any) -> bool:
    """The engine knows a folder only by its files."""
    return os.path.isdir(path) and all(name.startswith(("_", ".")) and "=" not in name for name in os.listdir(path))


class DataFrameReader(Options):
    """Opens files as DataFrames. A path is a file, a folder, a glob or a URL, or a list of them."""

    def __init__(self, spark: SparkSession) -> None:
        super().__init__(spark)
        self._schema: StructType | str | None = None

    def schema(self, schema: StructType | str) -> DataFrameReader:
        """Declares the columns, as a `StructType` or as text such as `"name STRING, fare DOUBLE"`."""
        require(schema, (StructType, str), "a StructType or text", "NOT_STR_OR_STRUCT", "schema")
        self._schema = schema
        return self

    def load(self, path: Any = None, format: str | None = None, schema: Any = None, **options: Any) -> DataFrame:
        """Opens files in the format that was set, or else Delta or Parquet."""
        if format is not None:
            self.format(format)
        if schema is not None:
            self.schema(schema)
        name = self.options(**options)._checked_format(("csv", "json", "text", "parquet", "libsvm", "delta"))
        settings = dict(self._options)
        if "basepath" in settings:
            settings["basepath"] = paths.to_engine(settings["basepath"])
        request = engine.options(format=name, options=settings, schema=self._schema, paths=[], root=paths.uri_of(""))
        request["isDefault"] = self._format is None
        if hasattr(type(path), "getNumPartitions") and name in ("csv", "json"):
            request["records"] = [item.decode() if isinstance(item, bytes) else str(item) for item in path.collect()]
        elif isinstance(path, DataFrame):
            raise PySparkTypeError("A reader takes paths or an RDD of text. For a column, use from_json.", "NOT_STR")
        elif (path := settings.get("path") if path is None else path) is None:
            raise IllegalArgumentException("Give the path of the files to read.")
        else:
            located = [(paths.to_engine(one), one) for one in (path if isinstance(path, (list, tuple)) else [path])]
            request["paths"] = [known for known, written in located if not _is_empty_folder(written)]
        return DataFrame(self._spark._ask("read", request), self._spark)

    def csv(
        self,
        path: Any,
        schema: StructType | str | None = None,
        sep: Any = None,
        encoding: Any = None,
        quote: Any = None,
        escape: Any = None,
        comment: Any = None,
        header: Any = None,
        inferSchema: Any = None,
        ignoreLeadingWhiteSpace: Any = None,
        ignoreTrailingWhiteSpace: Any = None,
        nullValue: Any = None,
        nanValue: Any = None,
        positiveInf: Any = None,
        negativeInf: Any = None,
        dateFormat: Any = None,
        timestampFormat: Any = None,
        maxColumns: Any = None,
        maxCharsPerColumn: Any = None,
        maxMalformedLogPerPartition: Any = None,
        mode: Any = None,
        columnNameOfCorruptRecord: Any = None,
        multiLine: Any = None,
        charToEscapeQuoteEscaping: Any = None,
        samplingRatio: Any = None,
        enforceSchema: Any = None,
        emptyValue: Any = None,
        locale: Any = None,
        lineSep: Any = None,
        pathGlobFilter: Any = None,
        recursiveFileLookup: Any = None,
        modifiedBefore: Any = None,
        modifiedAfter: Any = None,
        unescapedQuoteHandling: Any = None,
    ) -> DataFrame:
        """Opens CSV. There is no header unless `header=True`, and every column is text unless `inferSchema=True`."""
        return self.load(format="csv", **given(locals()))

    def json(
        self,
        path: Any,
        schema: StructType | str | None = None,
        primitivesAsString: Any = None,
        prefersDecimal: Any = None,
        allowComments: Any = None,
        allowUnquotedFieldNames: Any = None,
        allowSingleQuotes: Any = None,
        allowNumericLeadingZero: Any = None,
        allowBackslashEscapingAnyCharacter: Any = None,
        mode: Any = None,
        columnNameOfCorruptRecord: Any = None,
        dateFormat: Any = None,
        timestampFormat: Any = None,
        multiLine: Any = None,
        allowUnquotedControlChars: Any = None,
        lineSep: Any = None,
        samplingRatio: Any = None,
        dropFieldIfAllNull: Any = None,
        encoding: Any = None,
        locale: Any = None,
        pathGlobFilter: Any = None,
        recursiveFileLookup: Any = None,
        modifiedBefore: Any = None,
        modifiedAfter: Any = None,
        allowNonNumericNumbers: Any = None,
        useUnsafeRow: Any = None,
    ) -> DataFrame:
        """Opens JSON with a record on each line, or with `multiLine=True`, one document in each file."""
        return self.load(format="json", **given(locals()))

    def parquet(self, *paths: Any, **options: Any) -> DataFrame:
        """Opens Parquet. With `mergeSchema=True`, it has the columns of all the files."""
        return self.load(list(paths), "parquet", **options)

    def text(
        self,
        paths: Any,
        wholetext: bool = False,
        lineSep: Any = None,
        pathGlobFilter: Any = None,
        recursiveFileLookup: Any = None,
        modifiedBefore: Any = None,
        modifiedAfter: Any = None,
    ) -> DataFrame:
        """Opens text, with a row for each line in the column `value`, or with `wholetext`, for each file."""
        options = given(locals(), "paths", "wholetext")
        return self.load(paths, "text", **options, **({"wholetext": wholetext} if wholetext else {}))

    def table(self, tableName: str) -> DataFrame:
        """The view or saved table of this name."""
        return self._spark.table(tableName)

    orc = lacking("ORC", CONVERT)
    xml = lacking("XML", CONVERT)
    jdbc = lacking("JDBC", DATABASES)
