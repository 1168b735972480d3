"""The hashes that decide a key's partition.

Spark's workers use the `hash` of a 64-bit CPython with the seed 0. Python's own differs with each start, and in a
browser has 32 bits, so these compute Spark's.
"""

from __future__ import annotations

import math
from array import array
from collections import defaultdict
from collections.abc import Callable, Hashable
from datetime import date
from functools import lru_cache
from itertools import chain
from typing import Any

from pyspark.core._copies import batches

_MODULUS = 2**61 - 1
_LARGEST = 2**63 - 1
_SIP_START = (0x736F6D6570736575, 0x646F72616E646F6D, 0x6C7967656E657261, 0x7465646279746573)


def portable_hash(x: Hashable) -> int:
    """The hash by which a key gets its partition. It is the same on every machine."""
    return _hash(x, _text_hash)


def hashes_of(keys: list[Any]) -> list[int]:
    """`portable_hash` of each key, with all their texts hashed together."""
    texts: set[str] = set()
    level = keys
    while level:
        texts.update([key for key in level if isinstance(key, str)])
        level = list(chain.from_iterable([key for key in level if isinstance(key, tuple)]))
    known = dict(zip(texts, _byte_hashes(list(map(_stored_form, texts))), strict=True)).__getitem__
    return [known(key) if type(key) is str else _hash(key, known) for key in keys]


def _hash(key: Any, text_hash: Callable[[str], int]) -> int:
    if isinstance(key, int):
        return int(key) if 0 <= key < _MODULUS else _ratio_hash(int(key), 1)
    if isinstance(key, str):
        return text_hash(key)
    if isinstance(key, tuple):
        mixed = 0x345678
        for item in key:
            mixed = (mixed ^ _hash(item, text_hash)) * 1000003 & _LARGEST
        return mixed ^ len(key)
    if key is None:
        return 0
    if isinstance(key, bytes):
        return _byte_hashes([key])[0]
    if isinstance(key, date) and getattr(key, "tzinfo", None) is None:
        return _date_hash(key)
    if hasattr(key, "as_integer_ratio") and math.isfinite(key):
        return _ratio_hash(*key.as_integer_ratio())
    if hasattr(key, "__index__") and isinstance(key, Hashable):
        return _ratio_hash(int(key), 1)  # type: ignore[call-overload]
    return hash(key)


def _ratio_hash(numerator: int, denominator: int) -> int:
    """As "Hashing of numeric types" in Python's manual defines it."""
    size = abs(numerator) * pow(denominator, -1, _MODULUS) % _MODULUS if denominator % _MODULUS else 314159
    return size if numerator >= 0 else -2 if size == 1 else -size


@lru_cache(maxsize=2**16)
def _text_hash(text: str) -> int:
    return _byte_hashes([_stored_form(text)])[0]


@lru_cache(maxsize=2**12)
def _date_hash(day: Any) -> int:
    # The pickled state is what Python hashes. A subclass, such as pandas' Timestamp, pickles another.
    base: Any = next(kind for kind in type(day).__mro__ if kind.__module__ == "datetime")
    return _byte_hashes([base.__reduce__(day)[1][0]])[0]


def _stored_form(text: str) -> bytes:
    """CPython hashes a text as it stores it, with as many bytes a character as the widest needs."""
    if text.isascii():
        return text.encode()
    widest = max(text)
    encoding = "latin-1" if widest <= "\xff" else "utf-16-le" if widest <= "\uffff" else "utf-32-le"
    return str.encode(text, encoding, "surrogatepass")


def _byte_hashes(messages: list[bytes]) -> list[int]:
    by_words: defaultdict[int, list[int]] = defaultdict(list)
    for at, message in enumerate(messages):
        if message:
            by_words[len(message) // 8 + 1].append(at)
    hashes = [0] * len(messages)
    for words, all_places in by_words.items():
        for places in batches(all_places, 1024):
            for at, value in zip(places, _siphash13([messages[at] for at in places], words), strict=True):
                hashes[at] = value
    return hashes


def _siphash13(messages: list[bytes], words: int) -> array[int]:
    """SipHash-1-3 with the key 0. Each message has 128 bits of one long integer, so one operation serves them all."""
    count = len(messages)
    ones = int.from_bytes(b"\1".ljust(16, b"\0") * count, "little")
    mask = ones * (2**64 - 1)
    padded = bytearray().join([message.ljust(8 * words, b"\0") for message in messages])
    padded[8 * words - 1 :: 8 * words] = [len(message) & 255 for message in messages]
    content, lanes = array("q", padded), array("q", bytes(16 * count))

    def mixed(a: int, b: int, c: int, d: int) -> tuple[int, int, int, int]:
        a, c = (a + b) & mask, (c + d) & mask
        b, d = (b << 13 | b >> 51) & mask ^ a, (d << 16 | d >> 48) & mask ^ c
        a, c = (((a << 32 | a >> 32) & mask) + d) & mask, (c + b) & mask
        return a, (b << 17 | b >> 47) & mask ^ c, (c << 32 | c >> 32) & mask, (d << 21 | d >> 43) & mask ^ a

    a, b, c, d = (ones * start for start in _SIP_START)
    for at in range(words):
        lanes[::2] = content[at::words]
        word = int.from_bytes(lanes, "little")
        a, b, c, d = mixed(a, b, c, d ^ word)
        a ^= word
    a, b, c, d = mixed(*mixed(*mixed(a, b, c ^ ones * 255, d)))
    return array("q", (a ^ b ^ c ^ d).to_bytes(16 * count, "little"))[::2]
