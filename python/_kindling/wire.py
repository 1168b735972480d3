"""The messages between Python and the engine. `src/python/wire.ts` is the other half, and describes the format."""

from __future__ import annotations

import json
import math
from array import array
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta, timezone
from importlib import import_module
from typing import Any

_LENGTH_BYTES = 4
_LARGEST_EXACT = 2**53 - 1
_EPOCH = datetime(1970, 1, 1)
_MILLISECOND = timedelta(milliseconds=1)


class Tagged:
    """A value that the engine builds from these members, such as `Tagged("dense", values=array("d", [1]))`."""

    def __init__(self, tag: str, **members: Any) -> None:
        self.members = {"$": tag, **members}


UNDEFINED = Tagged("undefined")
"""An argument that is left out. `None` is null."""


def _aligned(length: int) -> int:
    return -(-length // 8) * 8


def encode(message: Mapping[str, Any], number_of: Callable[[Callable[..., Any]], int]) -> bytes:
    """Any object crosses as what its method `_to_engine` returns. A function crosses as a number to call it by."""
    arrays = bytearray()
    # A `Ref` that is made on the way must outlive any call that a later `_to_engine` makes.
    made: list[Any] = []

    def attach(code: str, content: Any) -> Any:
        at = len(arrays)
        arrays.extend(memoryview(content).cast("B") if len(content) else b"")
        length = len(arrays) - at
        arrays.extend(bytes(_aligned(length) - length))
        return {"$": "array", "code": code, "at": at, "length": length}

    def plain(value: Any) -> Any:
        if value is None or isinstance(value, (str, bool)):
            return value
        if isinstance(value, int):
            return value if abs(value) <= _LARGEST_EXACT else {"$": "int", "text": str(int(value))}
        if isinstance(value, float):
            return value if math.isfinite(value) else {"$": "float", "text": json.dumps(value)}
        # Asked of the class, since a Column, a Row or a DataFrame has any attribute.
        if hasattr(type(value), "_to_engine"):
            made.append(value._to_engine())
            return plain(made[-1])
        if isinstance(value, Tagged):
            return {key: plain(member) for key, member in value.members.items()}
        if isinstance(value, (list, tuple, set, frozenset, range)):
            return [plain(item) for item in value]
        if isinstance(value, Mapping):
            if not all(isinstance(key, str) for key in value):
                return {"$": "map", "entries": plain(list(value.items()))}
            if "$" in value:
                return {"$": "record", "entries": plain(list(value.items()))}
            return {key: plain(member) for key, member in value.items()}
        if isinstance(value, (bytes, bytearray, memoryview)):
            return attach("B", value)
        if isinstance(value, array):
            return attach(value.typecode, value)
        if isinstance(value, datetime):
            naive = value.astimezone(timezone.utc).replace(tzinfo=None) if value.tzinfo else value
            return {"$": "datetime", "milliseconds": (naive - _EPOCH) // _MILLISECOND}
        if hasattr(type(value), "tolist"):
            return plain(value.tolist())
        if callable(value):
            return {"$": "callback", "id": number_of(value)}
        raise TypeError(f"Kindling cannot take a value of the type {type(value).__name__} here: {value!r:.60}")

    text = json.dumps(plain(message), separators=(",", ":")).encode()
    head = len(text).to_bytes(_LENGTH_BYTES, "little") + text
    return b"".join([head, bytes(_aligned(len(head)) - len(head)), arrays])


def decode(message: bytes, reference: Callable[[int, str], Any]) -> Any:
    """A whole number arrives as an `int` even where the engine means a double."""
    end = _LENGTH_BYTES + int.from_bytes(message[:_LENGTH_BYTES], "little")

    def untag(value: dict[str, Any]) -> Any:
        match value.get("$"):
            case None:
                return value
            case "ref":
                return reference(value["id"], value["class"])
            case "float":
                return float(value["text"])
            case "int":
                return int(value["text"])
            case "array":
                start = _aligned(end) + value["at"]
                content = message[start : start + value["length"]]
                return content if value["code"] == "B" else array(value["code"], content)
            case "map":
                return dict(value["entries"])
            case "datetime":
                return _EPOCH + value["milliseconds"] * _MILLISECOND
            case "dense":
                return _linalg().DenseVector(value["values"])
            case "sparse":
                return _linalg().SparseVector(value["size"], value["indices"], value["values"])
            case "matrix":
                rows = value["rows"]
                by_column = [item for column in zip(*rows, strict=True) for item in column]
                return _linalg().DenseMatrix(len(rows), len(rows[0]) if rows else 0, by_column)
        raise ValueError(f"The engine sent a value of the unknown kind {value['$']!r}.")

    return json.loads(message[_LENGTH_BYTES:end], object_hook=untag)


def _linalg() -> Any:
    return import_module("pyspark.ml.linalg")
