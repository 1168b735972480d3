"""Aggregates that are noted on the side of a query."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from pyspark.errors import PySparkAssertionError

if TYPE_CHECKING:
    from pyspark.sql.dataframe import DataFrame

__all__ = ["Observation"]


class Observation:
    """Give it to `df.observe` with some aggregates, and read them from `get`."""

    def __init__(self, name: str | None = None) -> None:
        self._name = name
        self._totals: DataFrame | None = None
        self._values: dict[str, Any] | None = None

    def _watch(self, totals: DataFrame) -> None:
        if self._totals is not None:
            raise PySparkAssertionError("An Observation serves one DataFrame. Make another.", "REUSE_OBSERVATION")
        self._totals = totals

    @property
    def get(self) -> dict[str, Any]:
        """The aggregates by name. They are computed when they are first read."""
        if self._totals is None:
            raise PySparkAssertionError("Give the Observation to df.observe first.", "NO_OBSERVE_BEFORE_GET")
        if self._values is None:
            self._values = self._totals.collect()[0].asDict()
        return dict(self._values)
