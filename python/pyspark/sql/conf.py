"""A session's settings. `src/frame/settings.ts` says which are honoured, and which are refused."""

from __future__ import annotations

from typing import Any

from _kindling import engine, paths
from pyspark import _NoValue
from pyspark.errors import IllegalArgumentException, SparkNoSuchElementException
from pyspark.sql.utils import to_str

__all__ = ["RuntimeConfig"]


def check_setting(key: str, value: Any) -> None:
    """Refuses a setting that would change answers in a way that Kindling lacks."""
    engine.service("frames.checkSetting", key, to_str(value) or "")


class RuntimeConfig:
    """The settings of a session: `spark.conf`. SQL's SET changes the same ones."""

    def __init__(self, views: engine.Ref | None = None) -> None:
        self._views = views

    def set(self, key: str, value: str | int | bool) -> None:
        """Sets a value. One that would change answers, such as ANSI mode or another time zone, is refused."""
        text = to_str(value)
        if text is None:
            raise IllegalArgumentException(f"The value of {key} cannot be None. Use unset.")
        engine.service("frames.changeSetting", self._views, key, text)
        paths.settings[key] = text

    def get(self, key: str, default: str | None = _NoValue) -> Any:
        """The value that was set, or else `default` if it is given, or else Spark's own default."""
        value, is_set = engine.service("frames.setting", self._views, key)
        if not is_set and default is not _NoValue:
            return default
        if value is None:
            message = f'The SQL config "{key}" cannot be found. Set it, or give get a default.'
            raise SparkNoSuchElementException(message, "SQL_CONF_NOT_FOUND", {"sqlConf": f'"{key}"'})
        return value

    @property
    def getAll(self) -> dict[str, str]:
        """Every value that was set."""
        return engine.service("frames.settings", self._views)

    def unset(self, key: str) -> None:
        """Goes back to the default."""
        engine.service("frames.changeSetting", self._views, key)
        paths.settings.pop(key, None)

    def isModifiable(self, key: str) -> bool:
        """Whether it is one of Spark SQL's settings that take another value here."""
        return engine.service("frames.isModifiable", key)

    def _is_on(self, key: str) -> bool:
        return bool(self.get(key).strip().lower() == "true")
