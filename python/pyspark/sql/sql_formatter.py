"""Fills the `{name}` fields of the text of `spark.sql`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from string import Formatter
from typing import Any

from _kindling import engine
from pyspark.errors import PySparkValueError
from pyspark.sql.column import Column
from pyspark.sql.dataframe import DataFrame


class SQLStringFormatter(Formatter):
    """Text becomes a literal, a Column its name, and a DataFrame a marker whose value is put in `frames`."""

    def __init__(self) -> None:
        self.frames: dict[str, DataFrame] = {}

    def get_field(self, field_name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> tuple[Any, Any]:
        value, key = super().get_field(field_name, args, kwargs)
        if isinstance(value, DataFrame):
            self.frames[marker := f"_frame_{len(self.frames)}"] = value
            return f":{marker}", key
        if isinstance(value, Column):
            path = engine.service("frames.pathOf", value)
            if path is None:
                message = (
                    f"{{{field_name}}} must be a plain column, such as df.age. Write an expression in the SQL itself."
                )
                raise PySparkValueError(message, "VALUE_NOT_PLAIN_COLUMN_REFERENCE")
            return ".".join(f"`{part.replace('`', '``')}`" for part in path), key
        if isinstance(value, str):
            return "'" + value.replace("\\", "\\\\").replace("'", "\\'") + "'", key
        return value, key
