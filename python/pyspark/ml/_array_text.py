"""Writes arrays as NumPy does with its default options."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

_DIGITS = 8
_LINE_WIDTH = 75
MOST_SHOWN = 1000
_EDGE_ITEMS = 3


def array_text(nested: Sequence[Any], prefix: str = "", separator: str = " ", suffix: str = "") -> str:
    """`nested` is a list of numbers or of rows. The text starts after `prefix`, and leaves room for `suffix`."""
    is_matrix = bool(nested) and isinstance(nested[0], list)
    rows = nested if is_matrix else [nested]
    size = sum(map(len, rows))
    if size == 0:
        return "[]"

    def edges(items: Sequence[Any]) -> list[Any]:
        is_cut = size > MOST_SHOWN and len(items) > 2 * _EDGE_ITEMS
        return [*items[:_EDGE_ITEMS], ..., *items[-_EDGE_ITEMS:]] if is_cut else list(items)

    shown = [row if row is ... else edges(row) for row in edges(rows)]
    write = _writer([item for row in shown if row is not ... for item in row if item is not ...])
    margin = " " * (len(prefix) + 1 + is_matrix)
    width = _LINE_WIDTH - len(suffix) - 1 - is_matrix

    def row_text(row: list[Any]) -> str:
        lines = [margin]
        for at, item in enumerate(row):
            word = "..." if item is ... else write(item)
            if len(lines[-1]) + len(word) > width and lines[-1] != margin:
                lines[-1:] = [lines[-1].rstrip(), margin]
            lines[-1] += word + (separator if at < len(row) - 1 else "")
        return "[" + "\n".join(lines)[len(margin) :] + "]"

    texts = ["..." if row is ... else row_text(row) for row in shown]
    return "[" + f"{separator.rstrip()}\n{margin[1:]}".join(texts) + "]" if is_matrix else texts[0]


def _writer(values: list[Any]) -> Callable[[Any], str]:
    """Gives every value the same width."""
    if all(isinstance(value, bool) for value in values):
        return lambda value: str(value).rjust(len("False"))
    write: Callable[[Any], str] = str if all(isinstance(value, int) for value in values) else _float_writer(values)
    width = max(len(write(value)) for value in values)
    return lambda value: write(value).rjust(width)


def _float_writer(values: list[float]) -> Callable[[float], str]:
    finite = [value for value in values if math.isfinite(value)]
    sizes = [abs(value) for value in finite if value] or [1.0]
    style = "e" if max(sizes) >= 1e8 or min(sizes) < 1e-4 or max(sizes) / min(sizes) > 1000 else "f"

    def parts(value: float) -> tuple[str, str, str]:
        digits, _, exponent = format(Decimal(repr(float(value))) if style == "f" else value, style).partition("e")
        if style == "e" or len(digits.partition(".")[2]) > _DIGITS:
            digits, _, exponent = f"{value:.{_DIGITS}{style}}".partition("e")
        whole, _, fraction = digits.partition(".")
        return whole, fraction.rstrip("0"), exponent

    decimals, exponent_width = (max((len(parts(value)[at]) for value in finite), default=0) for at in (1, 2))

    def write(value: float) -> str:
        if not math.isfinite(value):
            return str(value)
        whole, fraction, exponent = parts(value)
        if style == "f":
            return f"{whole}.{fraction.ljust(decimals)}"
        return f"{whole}.{fraction.ljust(decimals, '0')}e{exponent.zfill(exponent_width)}"

    return write
