"""A session's settings. One that would change answers is refused unless Kindling honours it."""

from __future__ import annotations

import re
from typing import Any

from _kindling import paths
from pyspark import _NoValue
from pyspark.errors import IllegalArgumentException, SparkNoSuchElementException, unsupported
from pyspark.sql.utils import to_str

__all__ = ["RuntimeConfig"]

_UTC = r"Z|(Etc/)?(UTC|GMT)|(UTC|GMT)?[-+]00?(:?00)?"
_FIXED = {
    "ansi.enabled": ("false", "A bad cast is null, and integers wrap around. Check values with assert_true."),
    "session.timeZone": ("UTC", "Times are in UTC. Convert them with from_utc_timestamp and to_utc_timestamp."),
    "caseSensitive": ("false", "Rename the columns that differ only in case."),
    "legacy.timeParserPolicy": ("CORRECTED", "Make the pattern match the text, such as M/d/yyyy for 1/5/2020."),
    "timestampType": ("TIMESTAMP_LTZ", "The zone is UTC, so both types hold the same times."),
    "mapKeyDedupPolicy": ("EXCEPTION", "Remove the repeated keys first."),
    "storeAssignmentPolicy": ("ANSI", "Cast the values before you insert them."),
    "parser.escapedStringLiterals": ("false", "Write a raw literal, as in r'\\d'."),
    "parser.quotedRegexColumnNames": ("false", "Use df.colRegex."),
    "sources.partitionColumnTypeInference.enabled": ("true", "Declare the partition columns as STRING in a schema."),
    "retainGroupColumns": ("true", "Drop the grouping columns afterwards."),
    "decimalOperations.allowPrecisionLoss": ("true", "Cast the operands to narrower decimals."),
    "parquet.binaryAsString": ("false", "Cast the column to string."),
    "parquet.int96AsTimestamp": ("true", ""),
    "legacy.sizeOfNull": ("true", "Use array_size, which is null for null."),
    "groupByOrdinal": ("true", ""),
    "orderByOrdinal": ("true", ""),
}
"""By name after `spark.sql.`: the one value that Kindling has, and the nearest thing to another."""

_DEFAULTS = {
    "shuffle.partitions": "200",
    "adaptive.enabled": "true",
    "adaptive.coalescePartitions.enabled": "true",
    "adaptive.skewJoin.enabled": "true",
    "autoBroadcastJoinThreshold": "10485760b",
    "files.maxPartitionBytes": "134217728b",
    "crossJoin.enabled": "true",
    "catalogImplementation": "in-memory",
    "warehouse.dir": "spark-warehouse",
    "columnNameOfCorruptRecord": "_corrupt_record",
    "jsonGenerator.ignoreNullFields": "true",
    "parquet.compression.codec": "snappy",
    "parquet.mergeSchema": "false",
    "sources.default": "parquet",
    "sources.partitionOverwriteMode": "STATIC",
    "repl.eagerEval.enabled": "false",
    "repl.eagerEval.maxNumRows": "20",
    "repl.eagerEval.truncate": "20",
    "execution.arrow.pyspark.enabled": "false",
    "execution.arrow.pyspark.fallback.enabled": "true",
    "execution.arrow.maxRecordsPerBatch": "10000",
    "execution.pythonUDF.arrow.enabled": "false",
    "pyspark.inferNestedDictAsStruct.enabled": "false",
}
"""The settings that take any value, because they are honoured or only tune Spark."""

_TUNING = re.compile(
    r"(adaptive|analyzer|broadcast|bucketing|catalog\.|cbo|codegen|constraintPropagation|debug|exchange|execution"
    r"|extensions|files\.|hive|inMemory|join|max|objectHash|optimizer|orc|pivotMaxValues|planChangeLog|pyspark\.jvm"
    r"|queryExecutionListeners|redaction|shuffle|sort|statistics|streaming|subexpression|thriftServer|ui\.|windowExec"
    r"|sources\.(bucketing|commit|parallel|useV1|v2)|(csv|json)\.filterPushdown|legacy\.(allowCreatingManaged|createHive|setCommand)"
    r"|parquet\.(aggregate|columnar|enable|filter|output|vorder|writeLegacy)|(legacy\.)?parquet\.\w+RebaseModeInWrite)"
)
_SQL = "spark.sql."


def check_setting(key: str, value: Any) -> None:
    """Refuses a setting that would change answers in a way that Kindling lacks."""
    name, text = key.removeprefix(_SQL), to_str(value) or ""
    if name == key:
        return
    if name in _FIXED:
        only, instead = _FIXED[name]
        if not re.fullmatch(_UTC if only == "UTC" else only, text.strip(), re.IGNORECASE):
            raise unsupported(f"{key}={text}, only {only}", instead)
    elif name in _DEFAULTS:
        default = _DEFAULTS[name]
        if default in ("true", "false") and text.strip().lower() not in ("true", "false"):
            raise IllegalArgumentException(f'{key} must be true or false, but it is "{text}".', "INVALID_CONF_VALUE")
    elif not _TUNING.match(name) and not ("RebaseMode" in name and text.upper() == "CORRECTED"):
        raise unsupported(f"the setting {key}, which may change answers", "Leave it out, and Spark's default holds.")


def _default_of(key: str) -> str | None:
    name = key.removeprefix(_SQL) if key.startswith(_SQL) else ""
    return _FIXED[name][0] if name in _FIXED else _DEFAULTS.get(name)


class RuntimeConfig:
    """The settings of a session: `spark.conf`."""

    def __init__(self) -> None:
        self._values: dict[str, str] = {}

    def set(self, key: str, value: str | int | bool) -> None:
        """Sets a value. One that would change answers, such as ANSI mode or another time zone, is refused."""
        text = to_str(value)
        if text is None:
            raise IllegalArgumentException(f"The value of {key} cannot be None. Use unset.")
        check_setting(key, text)
        self._values[key] = paths.settings[key] = text

    def get(self, key: str, default: str | None = _NoValue) -> Any:
        """The value that was set, or else `default` if it is given, or else Spark's own default."""
        if key in self._values or default is not _NoValue:
            return self._values.get(key, default)
        if (value := _default_of(key)) is None:
            message = f'The SQL config "{key}" cannot be found. Set it, or give get a default.'
            raise SparkNoSuchElementException(message, "SQL_CONF_NOT_FOUND", {"sqlConf": f'"{key}"'})
        return value

    @property
    def getAll(self) -> dict[str, str]:
        """Every value that was set."""
        return dict(self._values)

    def unset(self, key: str) -> None:
        """Goes back to the default."""
        self._values.pop(key, None)
        paths.settings.pop(key, None)

    def isModifiable(self, key: str) -> bool:
        """Whether it is one of Spark SQL's settings that take another value here."""
        name = key.removeprefix(_SQL)
        return name != key and (name in _DEFAULTS or bool(_TUNING.match(name)))

    def _is_on(self, key: str) -> bool:
        return bool(self.get(key).strip().lower() == "true")
