"""What a function can learn about the task that runs it."""

from __future__ import annotations

import os
import sys
import threading
from itertools import count
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TextIO

if TYPE_CHECKING:
    from pyspark.accumulators import Accumulator

_running = threading.local()
_attempts = count()


class TaskSettings(NamedTuple):
    """What a context tells its tasks."""

    properties: dict[str, str]
    environment: dict[str, str]


class TaskContext:
    """The work on one partition. While it runs, `print` goes to standard error, as in Spark's workers."""

    _entered: ClassVar[int] = 0
    _drivers_output: ClassVar[TextIO]

    def __init__(self, stage: int, partition: int, settings: TaskSettings) -> None:
        self._stage, self._partition, self._settings = stage, partition, settings
        self._attempt = next(_attempts)
        self._shares: dict[Accumulator[Any], Accumulator[Any]] = {}

    @classmethod
    def get(cls) -> TaskContext | None:
        """The running task, or `None` outside an RDD's functions."""
        return getattr(_running, "task", None)

    def stageId(self) -> int:
        """The number of its stage."""
        return self._stage

    def partitionId(self) -> int:
        """The index of its partition."""
        return self._partition

    def attemptNumber(self) -> int:
        """Always 0, since a task that fails is not tried again."""
        return 0

    def taskAttemptId(self) -> int:
        """A number that no other task has."""
        return self._attempt

    def getLocalProperty(self, key: str) -> str | None:
        """What `SparkContext.setLocalProperty` set."""
        return self._settings.properties.get(key)

    def cpus(self) -> int:
        """How many cores it has."""
        return 1

    def resources(self) -> dict[str, Any]:
        """Its GPUs and the like, of which there are none."""
        return {}

    def __enter__(self) -> None:
        self._outer, _running.task = self.get(), self
        self._replaced = {name: os.environ.get(name) for name in self._settings.environment}
        os.environ.update(self._settings.environment)
        TaskContext._entered += 1
        if TaskContext._entered == 1:
            TaskContext._drivers_output, sys.stdout = sys.stdout, sys.stderr

    def __exit__(self, *failure: object) -> None:
        _running.task = self._outer
        for name, value in self._replaced.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
        TaskContext._entered -= 1
        if TaskContext._entered == 0:
            sys.stdout = TaskContext._drivers_output

    def _succeed(self) -> None:
        for accumulator, share in self._shares.items():
            accumulator.add(share._value)
