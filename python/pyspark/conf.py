"""The settings of a context."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NoReturn

from pyspark.errors import PySparkRuntimeError, unsupported

__all__ = ["SparkConf"]


class SparkConf:
    """Settings, as text by key. Each setter returns the object, so that calls can be chained."""

    def __init__(self, loadDefaults: bool = True) -> None:
        self._settings: dict[str, str] = {}

    @property
    def _jconf(self) -> NoReturn:
        raise unsupported("SparkConf._jconf, since it has no JVM", "Use SparkConf's own methods.")

    def set(self, key: str, value: Any) -> SparkConf:
        """Sets one."""
        self._settings[key] = str(value)
        return self

    def setIfMissing(self, key: str, value: Any) -> SparkConf:
        """Sets one, unless it is set already."""
        return self if self.contains(key) else self.set(key, value)

    def setAll(self, pairs: Iterable[tuple[str, Any]]) -> SparkConf:
        """Sets each of these `(key, value)` pairs."""
        self._settings.update((key, str(value)) for key, value in pairs)
        return self

    def setMaster(self, value: str) -> SparkConf:
        """Says where to run. `local[4]` makes 4 the default number of partitions."""
        return self.set("spark.master", value)

    def setAppName(self, value: str) -> SparkConf:
        """Names the application."""
        return self.set("spark.app.name", value)

    def setSparkHome(self, value: str) -> SparkConf:
        """Notes where Spark is installed, which Kindling does not need."""
        return self.set("spark.home", value)

    def setExecutorEnv(
        self, key: str | None = None, value: str | None = None, pairs: Iterable[tuple[str, str]] | None = None
    ) -> SparkConf:
        """Sets one environment variable for the tasks, or all those in `pairs`."""
        if (key is None) == (pairs is None):
            raise PySparkRuntimeError(
                message="setExecutorEnv takes either a key and a value, or pairs.",
                errorClass="KEY_VALUE_PAIR_REQUIRED",
                messageParameters={},
            )
        given = [(key, value)] if pairs is None else pairs
        return self.setAll((f"spark.executorEnv.{name}", text) for name, text in given)

    def get(self, key: str, defaultValue: str | None = None) -> str | None:
        """A setting's value, or `defaultValue`."""
        return self._settings.get(key, defaultValue)

    def getAll(self) -> list[tuple[str, str]]:
        """Every setting, as a `(key, value)` pair."""
        return list(self._settings.items())

    def contains(self, key: str) -> bool:
        """Whether it is set."""
        return key in self._settings

    def toDebugString(self) -> str:
        """A line of `key=value` for each setting."""
        return "\n".join(f"{key}={value}" for key, value in sorted(self._settings.items()))
