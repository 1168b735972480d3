"""A row of a DataFrame."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import Any

from pyspark.errors import (
    PySparkAttributeError,
    PySparkRuntimeError,
    PySparkTypeError,
    PySparkValueError,
)

_item_at = tuple.__getitem__


class Row(tuple[Any, ...]):
    """A tuple whose values have names: `Row(name="Ada", age=36)`. `Row("name", "age")` makes such rows when it is called."""

    __fields__: list[str]

    def __new__(cls, *args: Any, **kwargs: Any) -> Row:
        if not kwargs:
            return tuple.__new__(cls, args)
        if args:
            raise PySparkValueError("Give a Row's values all with names, or all without.", "CANNOT_SET_TOGETHER")
        row = tuple.__new__(cls, kwargs.values())
        row.__dict__["__fields__"] = list(kwargs)
        return row

    def asDict(self, recursive: bool = False) -> dict[str, Any]:
        """The values by name. With `recursive`, the rows inside become dicts too."""
        if "__fields__" not in self.__dict__:
            raise PySparkTypeError("This Row has no names, so it cannot become a dict.", "CANNOT_CONVERT_TYPE")
        return dict(zip(self.__fields__, map(_without_rows, self) if recursive else self, strict=False))

    def __call__(self, *args: Any) -> Row:
        if len(args) > len(self):
            raise PySparkValueError(f"{self} takes {len(self)} values, but was given {len(args)}.", "TOO_MANY_VALUES")
        return _create_row(self, args)

    def __contains__(self, item: object) -> bool:
        return tuple.__contains__(self, item) if "__fields__" not in self.__dict__ else item in self.__fields__

    def __getitem__(self, item: Any) -> Any:
        if isinstance(item, (int, slice)):
            return _item_at(self, item)
        try:
            return _item_at(self, self.__fields__.index(item))
        except IndexError:
            raise KeyError(item) from None
        except ValueError:
            raise PySparkValueError(self._lacks(item)) from None

    def __getattr__(self, item: str) -> Any:
        try:
            return _item_at(self, self.__dict__["__fields__"].index(item))
        except (LookupError, ValueError):
            if item.startswith("__"):
                raise AttributeError(item) from None
            raise PySparkAttributeError(self._lacks(item), "ATTRIBUTE_NOT_SUPPORTED", {"attr_name": item}) from None

    def _lacks(self, name: object) -> str:
        return f"The row has no field {name!r}. Its fields are {list(self.__dict__.get('__fields__', ()))}."

    def __setattr__(self, key: str, value: Any) -> None:
        if key != "__fields__":
            raise PySparkRuntimeError("A Row cannot be changed. Make another, as from row.asDict().", "READ_ONLY")
        _set_members(self, {key: value})

    def __reduce__(self) -> tuple[Any, ...]:
        if "__fields__" in self.__dict__:
            return _create_row, (self.__fields__, tuple(self))
        return type(self), tuple(self)

    def __repr__(self) -> str:
        if "__fields__" not in self.__dict__:
            return f"<Row({', '.join(map(repr, self))})>"
        return f"Row({', '.join(f'{name}={value!r}' for name, value in zip(self.__fields__, self, strict=False))})"


_set_members = vars(Row)["__dict__"].__set__


def _create_row(fields: Sequence[str], values: Iterable[Any]) -> Row:
    row = tuple.__new__(Row, values)
    row.__dict__["__fields__"] = fields
    return row


def rows_of(names: list[str], tuples: Iterable[Iterable[Any]]) -> list[Row]:
    """Many rows at once. They share one `__dict__`, which halves their memory."""
    rows: list[Any] = list(map(tuple.__new__, repeat(Row), tuples))
    deque(map(_set_members, rows, repeat({"__fields__": names})), maxlen=0)
    return rows


def _without_rows(value: Any) -> Any:
    if isinstance(value, Row):
        return value.asDict(True)
    if isinstance(value, dict):
        return {key: _without_rows(item) for key, item in value.items()}
    return list(map(_without_rows, value)) if isinstance(value, list) else value
