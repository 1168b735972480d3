"""What the reader and the writer share: a format, and options by names in any case."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, Any, TypeVar

from pyspark.errors import unsupported
from pyspark.sql.column import require
from pyspark.sql.utils import to_str

if TYPE_CHECKING:
    from pyspark.sql.session import SparkSession

_Self = TypeVar("_Self", bound="Options")

CONVERT = "Use Parquet, CSV or JSON."
DATABASES = "Export the table as Parquet or CSV, or fetch its rows in Python and give them to createDataFrame."
_INSTEAD = {
    "excel": "Read a workbook with kindling.read, and write CSV.",
    "jdbc": DATABASES,
    "binaryfile": "Read the files with open(), and give the bytes to createDataFrame.",
}


def given(arguments: dict[str, Any], *others: str) -> dict[str, Any]:
    """The options among a method's `locals()`."""
    return {name: value for name, value in arguments.items() if name not in ("self", *others) and value is not None}


class Options:
    """As in Spark, each method changes the object and returns it."""

    def __init__(self, spark: SparkSession) -> None:
        self._spark = spark
        self._format: str | None = None
        self._options: dict[str, str] = {}

    def format(self: _Self, source: str) -> _Self:
        """Sets the format, such as `"csv"`. The default is Parquet."""
        require(source, str, "a format's name", "NOT_STR", "format")
        self._format = source
        return self

    def option(self: _Self, key: str, value: Any) -> _Self:
        """Sets one option, such as `"header"`."""
        if (text := to_str(value)) is None:
            self._options.pop(key.lower(), None)
        else:
            self._options[key.lower()] = text
        return self

    def options(self: _Self, **options: Any) -> _Self:
        """Sets several options."""
        for key, value in options.items():
            self.option(key, value)
        return self

    def _checked_format(self, known: Collection[str]) -> str:
        """Takes long names too, such as `com.databricks.spark.csv`."""
        written = self._format or "parquet"
        name = written.lower().rpartition(".")[2].removesuffix("fileformat")
        if name not in known:
            raise unsupported(f'the format "{written}"', _INSTEAD.get(name, CONVERT))
        return name
