"""A dict passes through Java's `HashMap` on its way into Spark and out of it, which decides the order that is printed."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

_WORD = 2**32 - 1
_DEFAULT_BUCKETS = 16
_MOST_ORDERED_KEYS = 100
"""Nobody reads the order of a larger map, which keeps its own."""


def in_java_order(entries: dict[Any, Any], is_entering: bool) -> dict[Any, Any]:
    if not 1 < len(entries) <= _MOST_ORDERED_KEYS or type(next(iter(entries))) not in (str, int):
        return entries
    keys = tuple(entries)
    return {keys[at]: entries[keys[at]] for at in _order(keys, is_entering)}


@lru_cache(maxsize=4096)
def _order(keys: tuple[Any, ...], is_entering: bool) -> list[int]:
    hashes = list(map(_hash, keys))
    # A power of two, filled to three quarters at most. Java 17 leaves one more free in a map that it fills at once.
    needed = len(keys) * 4 // 3 + 1 if is_entering else -(-len(keys) * 4 // 3)
    buckets = 1 << (needed - 1).bit_length()
    places: Iterable[int] = range(len(keys))
    if is_entering:
        # The keys are first gathered in another map, from the last.
        places = sorted(reversed(range(len(keys))), key=lambda at: hashes[at] % max(buckets, _DEFAULT_BUCKETS))
    return sorted(places, key=lambda at: hashes[at] % buckets)


@lru_cache(maxsize=4096)
def _hash(key: Any) -> int:
    code = 0
    if isinstance(key, str):
        for unit in memoryview(key.encode("utf-16-le", "replace")).cast("H"):
            code = (31 * code + unit) & _WORD
    elif isinstance(key, int):
        code = (key if -(2**31) <= key < 2**31 else key ^ key >> 32) & _WORD
    return code ^ code >> 16
