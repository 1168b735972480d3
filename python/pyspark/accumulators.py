"""Variables that tasks add to, and that the driver reads."""

from __future__ import annotations

from typing import Any, Generic, TypeVar

from pyspark.errors import PySparkRuntimeError
from pyspark.taskcontext import TaskContext

__all__ = ["Accumulator", "AccumulatorParam"]

T = TypeVar("T")


class AccumulatorParam(Generic[T]):
    """How to accumulate values of your own type. Extend it, and write both methods."""

    def zero(self, value: T) -> T:
        """The value that each task starts from, in the shape of `value`."""
        raise NotImplementedError(f"{type(self).__name__} needs a method zero(self, value).")

    def addInPlace(self, value1: T, value2: T) -> T:
        """The sum of the two. It may change and return `value1`."""
        raise NotImplementedError(f"{type(self).__name__} needs a method addInPlace(self, value1, value2).")


class AddingAccumulatorParam(AccumulatorParam[T]):
    """Accumulates with `+=`."""

    def __init__(self, zero_value: T) -> None:
        self.zero_value = zero_value

    def zero(self, value: T) -> T:
        """The value that it was made with."""
        return self.zero_value

    def addInPlace(self, value1: Any, value2: Any) -> T:
        """`value1`, with `value2` added."""
        value1 += value2
        return value1


class Accumulator(Generic[T]):
    """A total that tasks add to with `+=`. Make one with `sc.accumulator`."""

    def __init__(self, aid: int, value: T, accum_param: AccumulatorParam[T]) -> None:
        self.aid, self._value, self.accum_param = aid, value, accum_param
        self._is_share = False

    @property
    def value(self) -> T:
        """The total so far. Only the driver can read or set it."""
        self._require_driver()
        return self._value

    @value.setter
    def value(self, value: T) -> None:
        self._require_driver()
        self._value = value

    def add(self, term: T) -> None:
        """Adds to the total."""
        self._value = self.accum_param.addInPlace(self._value, term)

    def __iadd__(self, term: T) -> Accumulator[T]:
        self.add(term)
        return self

    def __str__(self) -> str:
        return str(self._value)

    def __repr__(self) -> str:
        return f"Accumulator<id={self.aid}, value={self._value}>"

    def _in_task(self) -> Accumulator[T]:
        """The running task's share, which starts from zero and is added when the task succeeds."""
        from pyspark.core._copies import Snapshot

        task = TaskContext.get()
        if task is None:
            return self
        if self not in task._shares:
            zero = Snapshot(self.accum_param.zero(self._value)).restore()
            share = task._shares[self] = Accumulator(self.aid, zero, self.accum_param)
            share._is_share = True
        return task._shares[self]

    def _require_driver(self) -> None:
        if self._is_share:
            raise PySparkRuntimeError(
                message="A task can only add to an accumulator. Read or set its value after the action.",
                errorClass="VALUE_NOT_ACCESSIBLE",
                messageParameters={"value": "Accumulator.value"},
            )
