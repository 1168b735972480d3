"""`DeltaTable`, whose methods are the engine's SQL statements."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from _kindling import paths
from pyspark.errors import AnalysisException, PySparkTypeError
from pyspark.errors._missing import lacking
from pyspark.sql import Column, DataFrame, SparkSession, functions

_Values = Mapping[str, "str | Column"]
_CREATE = 'Use CREATE TABLE … USING delta, or df.write.format("delta").'
_PROTOCOL = "Tables are written with reader version 1 and writer version 2."


def _column(value: str | Column | None, what: str) -> Column | None:
    if value is None or isinstance(value, Column):
        return value
    if not isinstance(value, str):
        raise PySparkTypeError(f"{what} must be a Column or SQL text. Wrap a value in lit().", "NOT_COLUMN_OR_STR")
    return functions.expr(value)


def _clause(when: str, action: str, condition: str | Column | None, values: _Values | None = None) -> dict[str, Any]:
    pairs = (
        None if values is None else [(name, _column(value, f'The value of "{name}"')) for name, value in values.items()]
    )
    return {"when": when, "action": action, "condition": _column(condition, "The condition"), "assignments": pairs}


def _given(values: _Values | None, name: str) -> _Values:
    if not isinstance(values, Mapping) or not all(value is not None for value in values.values()):
        raise PySparkTypeError(f"{name} must be a dict from columns' names to Columns or SQL text.", "NOT_DICT")
    return values


class DeltaTable:
    """A Delta table, from `forPath` or `forName`."""

    def __init__(self, spark: SparkSession, table: str, alias: str | None = None) -> None:
        self._spark, self._table, self._alias = spark, table, alias

    @classmethod
    def forPath(cls, sparkSession: SparkSession, path: str, hadoopConf: dict[str, str] | None = None) -> DeltaTable:
        """The table in a folder."""
        table = cls(sparkSession, "delta.`{}`".format(paths.to_engine(path).replace("`", "``")))
        table.toDF().schema  # noqa: B018 - a path with no table fails here
        return table

    @classmethod
    def forName(cls, sparkSession: SparkSession, tableOrViewName: str) -> DeltaTable:
        """The saved table of this name."""
        table = cls(sparkSession, tableOrViewName)
        table.history(1)
        return table

    @classmethod
    def isDeltaTable(cls, sparkSession: SparkSession, identifier: str) -> bool:
        """Whether a folder is the top of a Delta table."""
        try:
            cls.forPath(sparkSession, identifier)
        except AnalysisException as error:
            if error.getCondition() != "DELTA_MISSING_DELTA_TABLE":
                raise
            return False
        return True

    def toDF(self) -> DataFrame:
        """Its rows. Each action reads the latest version."""
        rows = self._spark.table(self._table)
        return rows.alias(self._alias) if self._alias else rows

    def alias(self, aliasName: str) -> DeltaTable:
        """The table under a name for conditions, as in `"old.id = new.id"`."""
        return DeltaTable(self._spark, self._table, aliasName)

    def history(self, limit: int | None = None) -> DataFrame:
        """A row for each commit, the latest first."""
        return self._spark.sql(f"DESCRIBE HISTORY {self._table}" + ("" if limit is None else f" LIMIT {int(limit)}"))

    def detail(self) -> DataFrame:
        """One row with its place, partitions, size and properties."""
        return self._spark.sql(f"DESCRIBE DETAIL {self._table}")

    def delete(self, condition: str | Column | None = None) -> None:
        """Removes the rows that meet the condition, or all."""
        self._change([_clause("notMatchedBySource", "delete", condition)])

    def update(self, condition: str | Column | None = None, set: _Values | None = None) -> None:
        """Sets columns in the rows that meet the condition, or in all."""
        self._change([_clause("notMatchedBySource", "update", condition, _given(set, "set"))])

    def merge(self, source: DataFrame, condition: str | Column) -> DeltaMergeBuilder:
        """Starts a change by how its rows match those of `source`."""
        if not isinstance(source, DataFrame) or condition is None:
            raise PySparkTypeError("merge needs a DataFrame and a condition.", "NOT_DATAFRAME")
        return DeltaMergeBuilder(self, {"source": source, "on": _column(condition, "The condition")}, [])

    def restoreToVersion(self, version: int) -> DataFrame:
        """Makes an earlier version the latest, by a new commit."""
        return self._spark.sql(f"RESTORE TABLE {self._table} TO VERSION AS OF {int(version)}")

    def restoreToTimestamp(self, timestamp: str) -> DataFrame:
        """Makes the version of that time the latest, by a new commit."""
        text = str(timestamp).replace("\\", "\\\\").replace("'", "\\'")
        return self._spark.sql(f"RESTORE TABLE {self._table} TO TIMESTAMP AS OF '{text}'")

    def vacuum(self, retentionHours: float | None = None) -> DataFrame:
        """Removes the files that no version has used for that long, by default a week."""
        kept = "" if retentionHours is None else f" RETAIN {float(retentionHours):f} HOURS"
        return self._spark.sql(f"VACUUM {self._table}{kept}")

    def _change(self, clauses: list[dict[str, Any]], **more: Any) -> DataFrame:
        change = {"table": self._table, "alias": self._alias, "clauses": clauses, **more}
        return DataFrame(self._spark._ask("changeRows", change), self._spark)

    optimize = lacking("DeltaTable.optimize", 'To merge small files, write toDF() back with mode("overwrite").')
    generate = lacking("DeltaTable.generate", "For a reader that lacks Delta, write the rows as Parquet.")
    clone = cloneAtVersion = cloneAtTimestamp = lacking("cloning a Delta table", "Write its rows to a new one.")
    upgradeTableProtocol = addFeatureSupport = dropFeatureSupport = lacking("changing a table's protocol", _PROTOCOL)
    convertToDelta = lacking(
        "DeltaTable.convertToDelta", "Read the Parquet files, and write them as a new Delta table."
    )
    create = createIfNotExists = replace = createOrReplace = lacking("DeltaTableBuilder", _CREATE)


class DeltaMergeBuilder:
    """A merge and its clauses. A row takes the first that fits it."""

    def __init__(self, table: DeltaTable, facts: dict[str, Any], clauses: list[dict[str, Any]]) -> None:
        self._table, self._facts, self._clauses = table, facts, clauses

    def _with(self, *clause: Any) -> DeltaMergeBuilder:
        return DeltaMergeBuilder(self._table, self._facts, [*self._clauses, _clause(*clause)])

    def whenMatchedUpdate(self, condition: str | Column | None = None, set: _Values | None = None) -> DeltaMergeBuilder:
        """Sets these columns in matched rows."""
        return self._with("matched", "update", condition, _given(set, "set"))

    def whenMatchedUpdateAll(self, condition: str | Column | None = None) -> DeltaMergeBuilder:
        """Sets each column of matched rows to the source's column of its name."""
        return self._with("matched", "update", condition)

    def whenMatchedDelete(self, condition: str | Column | None = None) -> DeltaMergeBuilder:
        """Removes matched rows."""
        return self._with("matched", "delete", condition)

    def whenNotMatchedInsert(
        self, condition: str | Column | None = None, values: _Values | None = None
    ) -> DeltaMergeBuilder:
        """Adds a row of these values for each source row that matches none."""
        return self._with("notMatched", "insert", condition, _given(values, "values"))

    def whenNotMatchedInsertAll(self, condition: str | Column | None = None) -> DeltaMergeBuilder:
        """Adds the source rows that match none."""
        return self._with("notMatched", "insert", condition)

    def whenNotMatchedBySourceUpdate(
        self, condition: str | Column | None = None, set: _Values | None = None
    ) -> DeltaMergeBuilder:
        """Sets these columns in the table's rows that no source row matches."""
        return self._with("notMatchedBySource", "update", condition, _given(set, "set"))

    def whenNotMatchedBySourceDelete(self, condition: str | Column | None = None) -> DeltaMergeBuilder:
        """Removes the table's rows that no source row matches."""
        return self._with("notMatchedBySource", "delete", condition)

    def withSchemaEvolution(self) -> DeltaMergeBuilder:
        """Lets the table gain the columns that only the source has."""
        return DeltaMergeBuilder(self._table, {**self._facts, "addsColumns": True}, self._clauses)

    def execute(self) -> DataFrame:
        """Changes the table in one commit, and gives the counts of rows."""
        return self._table._change(self._clauses, **self._facts)
