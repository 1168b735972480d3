"""Values that every task reads."""

from __future__ import annotations

import pickle
from functools import cached_property
from typing import IO, Any, Generic, TypeVar

from pyspark.core._copies import Snapshot
from pyspark.errors import PySparkRuntimeError

__all__ = ["Broadcast"]

T = TypeVar("T")


class Broadcast(Generic[T]):
    """A value that is copied once for all tasks, and not once for each. Make one with `sc.broadcast`."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot: Snapshot | None = snapshot
        self._for_tasks: Broadcast[T] | None = None

    @cached_property
    def value(self) -> T:
        """The value, as it was when it was broadcast."""
        return self._require_snapshot().restore()

    def unpersist(self, blocking: bool = False) -> None:
        """Frees the tasks' copy. The next task that needs it gets another."""
        self._for_tasks = None

    def destroy(self, blocking: bool = False) -> None:
        """Frees the value for good."""
        self._snapshot = self._for_tasks = None

    def dump(self, value: T, f: IO[bytes]) -> None:
        """Pickles `value` to the file, and closes that."""
        with f:
            pickle.dump(value, f)

    def load(self, file: IO[bytes]) -> T:
        """Reads what `dump` wrote."""
        return pickle.load(file)

    def load_from_path(self, path: str) -> T:
        """Reads what `dump` wrote to the file at `path`."""
        with open(path, "rb") as file:
            return self.load(file)

    def _in_task(self) -> Broadcast[Any]:
        self._for_tasks = self._for_tasks or Broadcast(self._require_snapshot())
        return self._for_tasks

    def _require_snapshot(self) -> Snapshot:
        if self._snapshot is None:
            raise PySparkRuntimeError(message="This broadcast variable was destroyed. Broadcast the value again.")
        return self._snapshot
