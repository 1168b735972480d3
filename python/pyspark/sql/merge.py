"""`df.mergeInto`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from pyspark.sql.column import Column, to_column

if TYPE_CHECKING:
    from pyspark.sql.dataframe import DataFrame

__all__ = ["MergeIntoWriter"]


class _When:
    _when: str

    def __init__(self, writer: MergeIntoWriter, condition: Column | None) -> None:
        self.writer, self._condition = writer, None if condition is None else to_column(condition)

    def _then(self, action: str, assignments: Mapping[str, Column] | None = None) -> MergeIntoWriter:
        pairs = None if assignments is None else [(name, to_column(value)) for name, value in assignments.items()]
        clause = {"when": self._when, "condition": self._condition, "action": action, "assignments": pairs}
        self.writer._change["clauses"].append(clause)
        return self.writer


class MergeIntoWriter:
    """Changes a saved table by how its rows match a DataFrame's. A row takes the first clause that fits it."""

    def __init__(self, df: DataFrame, table: str, condition: Column) -> None:
        self._spark = df.sparkSession
        self._change: dict[str, Any] = {"table": table, "source": df, "on": to_column(condition), "clauses": []}

    def whenMatched(self, condition: Column | None = None) -> MergeIntoWriter.WhenMatched:
        """For the table's rows that a row of the DataFrame matches."""
        return self.WhenMatched(self, condition)

    def whenNotMatched(self, condition: Column | None = None) -> MergeIntoWriter.WhenNotMatched:
        """For the DataFrame's rows that match none of the table's."""
        return self.WhenNotMatched(self, condition)

    def whenNotMatchedBySource(self, condition: Column | None = None) -> MergeIntoWriter.WhenNotMatchedBySource:
        """For the table's rows that no row of the DataFrame matches."""
        return self.WhenNotMatchedBySource(self, condition)

    def withSchemaEvolution(self) -> MergeIntoWriter:
        """Lets the table gain the columns that only the DataFrame has."""
        self._change["addsColumns"] = True
        return self

    def merge(self) -> None:
        """Changes the table, wholly or not at all."""
        self._spark._ask("changeRows", self._change)

    class WhenMatched(_When):
        """What to do with a row of the table."""

        _when = "matched"

        def updateAll(self) -> MergeIntoWriter:
            """Sets each column to the DataFrame's column of its name."""
            return self._then("update")

        def update(self, assignments: Mapping[str, Column]) -> MergeIntoWriter:
            """Sets these columns."""
            return self._then("update", assignments)

        def delete(self) -> MergeIntoWriter:
            """Removes the row."""
            return self._then("delete")

    class WhenNotMatchedBySource(WhenMatched):
        """What to do with a row of the table that the DataFrame lacks."""

        _when = "notMatchedBySource"

    class WhenNotMatched(_When):
        """What to do with a row of the DataFrame that the table lacks."""

        _when = "notMatched"

        def insertAll(self) -> MergeIntoWriter:
            """Adds it, with columns matched by name."""
            return self._then("insert")

        def insert(self, assignments: Mapping[str, Column]) -> MergeIntoWriter:
            """Adds a row with these values."""
            return self._then("insert", assignments)
