"""The exceptions that the Python layer raises itself."""

from __future__ import annotations

from collections.abc import Iterable
from pickle import PicklingError
from typing import Any


class PySparkException(Exception):
    """The base of PySpark's exceptions. Its condition names the kind of mistake, such as `PATH_NOT_FOUND`."""

    def __init__(
        self,
        message: str | None = None,
        errorClass: str | None = None,
        messageParameters: dict[str, str] | None = None,
        contexts: list[Any] | None = None,
    ) -> None:
        if message is None:
            message = ", ".join(f"{name}: {value}" for name, value in (messageParameters or {}).items())
        super().__init__(message)
        self._message, self._condition, self._parameters = message, errorClass, messageParameters

    def getCondition(self) -> str | None:
        """Spark's name for this kind of mistake, if it is a common one."""
        return self._condition

    def getErrorClass(self) -> str | None:
        """An older name for `getCondition`."""
        return self._condition

    def getMessageParameters(self) -> dict[str, str] | None:
        """The facts that the message was made from, by name."""
        return self._parameters

    def getSqlState(self) -> str | None:
        """The SQL standard's code for this kind of mistake, if it has one."""
        return None

    def getMessage(self) -> str:
        """The message, after its condition."""
        return str(self)

    def getQueryContext(self) -> list[Any]:
        """Always empty: the message itself marks the place in the SQL text."""
        return []

    def __str__(self) -> str:
        return f"[{self._condition}] {self._message}" if self._condition else self._message


class PySparkValueError(PySparkException, ValueError):
    """An argument has a value that makes no sense there."""


class PySparkTypeError(PySparkException, TypeError):
    """An argument has the wrong type."""


class PySparkIndexError(PySparkException, IndexError):
    """A position is out of range."""


class PySparkKeyError(PySparkException, KeyError):
    """A name is not there."""


class PySparkAttributeError(PySparkException, AttributeError):
    """An object has no such attribute, or a DataFrame no such column."""


class PySparkRuntimeError(PySparkException, RuntimeError):
    """A call came at a moment when it cannot work."""


class PySparkAssertionError(PySparkException, AssertionError):
    """A check failed. `data` holds the rows that differed, if any."""

    def __init__(
        self,
        message: str | None = None,
        errorClass: str | None = None,
        messageParameters: dict[str, str] | None = None,
        data: Iterable[Any] | None = None,
    ) -> None:
        super().__init__(message, errorClass, messageParameters)
        self.data = data


class PySparkNotImplementedError(PySparkException, NotImplementedError):
    """Kindling lacks this part of Spark."""


class PySparkPicklingError(PySparkException, PicklingError):
    """A value cannot be pickled."""


class PySparkImportError(PySparkException, ImportError):
    """A module or a name is not available."""
