"""Lists of any items, as the engine takes them: one after another, with a number for each different item."""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from pyspark.errors import PySparkTypeError


class Codes(dict[Any, int]):
    """Numbers items in the order in which they are asked for."""

    def __missing__(self, item: Any) -> int:
        self[item] = len(self)
        return len(self) - 1


class Lists:
    def __init__(self, codes: Codes, expected: str, typecode: str = "i") -> None:
        """`expected` says what the caller needs, for when it gets something else."""
        self._codes, self._expected = codes, expected
        self.starts, self.items = array("i", [0]), array(typecode)

    def add(self, items: Any) -> None:
        try:
            if isinstance(items, (str, bytes)):
                raise TypeError
            self.items.extend(map(self._codes.__getitem__, items))
        except TypeError:
            raise PySparkTypeError(f"{self._expected}, but there is {items!r:.60}.") from None
        self.starts.append(len(self.items))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def _to_engine(self) -> dict[str, Any]:
        return {"starts": self.starts, "items": self.items}


def cut(values: Sequence[Any], starts: Sequence[int]) -> Iterator[Any]:
    return (values[first:end] for first, end in pairwise(starts))
