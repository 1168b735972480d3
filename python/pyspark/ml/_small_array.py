"""What stands in for a NumPy array until NumPy is loaded."""

from __future__ import annotations

import math
import operator
from array import array
from collections.abc import Callable, Iterator, MutableSequence, Sequence
from itertools import accumulate
from typing import Any

from pyspark.ml._array_text import MOST_SHOWN, array_text
from pyspark.ml._arrays import Float64, as_array


def _scalar(value: Any) -> Any:
    return Float64(value) if isinstance(value, float) else value


def _divide(a: float, b: float) -> float:
    return a / b if b else a * math.copysign(math.inf, b)


def _power(a: float, b: float) -> float:
    try:
        result = a**b
    except (ZeroDivisionError, OverflowError):
        return -math.inf if a < 0 and b % 2 == 1 else math.inf
    return math.nan if isinstance(result, complex) else result


def _elementwise(apply: Callable[[Any, Any], Any], is_reflected: bool = False) -> Callable[[Array, Any], Any]:
    def method(self: Array, other: Any) -> Any:
        if isinstance(other, (int, float)):
            other = Array([other])
        elif hasattr(other, "__len__") and not isinstance(other, str):
            other = Array.of(other)
        else:
            return NotImplemented
        shape = _common_shape(self.shape, other.shape)
        sides = [self._stretched(shape), other._stretched(shape)]
        return Array(list(map(apply, *(sides[::-1] if is_reflected else sides))), shape)

    return method


def _common_shape(a: tuple[int, ...], b: tuple[int, ...]) -> tuple[int, ...]:
    pairs = list(zip((1,) * (len(b) - len(a)) + a, (1,) * (len(a) - len(b)) + b, strict=True))
    if any(x != y and 1 not in (x, y) for x, y in pairs):
        raise ValueError(f"Arrays of the shapes {a} and {b} cannot be combined.")
    return tuple(y if x == 1 else x for x, y in pairs)


def _reduction(apply: Callable[[Sequence[Any]], Any], about: str) -> Callable[..., Any]:
    def method(self: Array, axis: int | None = None, out: None = None, dtype: None = None) -> Any:
        if axis is None or self.ndim == 1:
            return _scalar(apply(self._items))
        return Array([apply(line) for line in (self.T if axis % 2 == 0 else self).tolist()])

    method.__doc__ = f"{about}, of all values or along an axis."
    return method


def _extreme_at(choose: Callable[..., int]) -> Callable[[Sequence[Any]], int]:
    """As in NumPy, a NaN wins."""

    def find(items: Sequence[Any]) -> int:
        missing = next((at for at, item in enumerate(items) if item != item), None)
        return choose(range(len(items)), key=items.__getitem__) if missing is None else missing

    return find


def _mean(items: Sequence[Any]) -> float:
    return _divide(sum(items), len(items))


def _variance(items: Sequence[Any]) -> float:
    mean = _mean(items)
    return _mean([(item - mean) * (item - mean) for item in items])


class Array:
    """Numbers in one or two dimensions, which print, index and compute like NumPy's. After `import numpy`, results are NumPy's own."""

    __slots__ = ("_items", "shape")
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, items: MutableSequence[Any], shape: tuple[int, ...] | None = None) -> None:
        self._items = items
        self.shape = shape or (len(items),)

    @staticmethod
    def of(values: Any) -> Array:
        """From a sequence of numbers, or of rows."""
        if isinstance(values, Array):
            return values
        items = list(values)
        if not items or not hasattr(items[0], "__len__"):
            return Array(items)
        return Array([item for row in items for item in row]).reshape(len(items), len(items[0]))

    @property
    def size(self) -> int:
        """How many values it has."""
        return len(self._items)

    @property
    def ndim(self) -> int:
        """How many dimensions it has."""
        return len(self.shape)

    @property
    def T(self) -> Array:
        """Its transpose."""
        if self.ndim == 1:
            return self
        width = self.shape[1]
        return Array([item for column in range(width) for item in self._items[column::width]], self.shape[::-1])

    def transpose(self) -> Array:
        """The array with its rows as columns."""
        return self.T

    def tolist(self) -> list[Any]:
        """A list of its numbers, or of its rows."""
        if self.ndim == 1:
            return list(self._items)
        height, width = self.shape
        return [list(self._items[row * width : (row + 1) * width]) for row in range(height)]

    def item(self, at: int | None = None) -> Any:
        """One value as a plain number."""
        if at is None and self.size != 1:
            raise ValueError(f"item() needs a position, as the array has {self.size} values.")
        return self._items[at or 0]

    def reshape(self, *shape: Any) -> Array:
        """The same values, row by row, in another shape. A length of -1 is worked out."""
        given = tuple(shape[0]) if isinstance(shape[0], (tuple, list)) else shape
        lengths = tuple(self.size // abs(math.prod(given) or 1) if length == -1 else length for length in given)
        if math.prod(lengths) != self.size or len(lengths) > 2:
            raise ValueError(f"{self.size} values cannot take the shape {given}. For more dimensions, import numpy.")
        return Array(self._items, lengths)

    def copy(self) -> Array:
        """An array of its own with the same values."""
        return Array(self._items[:], self.shape)

    def flatten(self) -> Array:
        """A copy in one dimension."""
        return Array(self._items[:])

    ravel = flatten

    def astype(self, dtype: Any) -> Array:
        """A copy whose values are of the type `float`, `int` or `bool`."""
        kind = {"float": float, "float64": float, "int": int, "int64": int, "bool": bool}.get(dtype, dtype)
        if kind not in (float, int, bool):
            raise TypeError(f"Import numpy before you make the array, to have the type {dtype!r}.")
        return self._mapped(kind)

    def round(self, decimals: int = 0, out: None = None) -> Array:
        """Each value, rounded to so many decimals."""
        return self._mapped(lambda item: round(item, decimals))

    def dot(self, other: Any) -> Any:
        """The inner product, or the product of matrices."""
        right = Array.of(other)
        if self.shape[-1] != right.shape[0]:
            raise ValueError(f"Arrays of the shapes {self.shape} and {right.shape} cannot be multiplied.")
        rows, columns = (side.tolist() if side.ndim == 2 else [side._items] for side in (self, right.T))
        products = [sum(map(operator.mul, row, column)) for row in rows for column in columns]
        shape = self.shape[:-1] + right.shape[1:]
        return Array(products, shape) if shape else _scalar(products[0])

    def argsort(self) -> Array:
        """The positions that would sort each row. NaN comes last."""
        if self.ndim == 2:
            return Array.of([row.argsort() for row in self])
        items = self._items
        return Array(sorted(range(self.size), key=lambda at: (items[at] != items[at], items[at])))

    def cumsum(self) -> Array:
        """The running total."""
        return Array(list(accumulate(self._items)))

    def nonzero(self) -> tuple[Array, ...]:
        """For each dimension, the positions of the values that are not zero."""
        found = Array([at for at, item in enumerate(self._items) if item])
        return (found,) if self.ndim == 1 else (found // self.shape[1], found % self.shape[1])

    sum = _reduction(sum, "The sum")
    prod = _reduction(math.prod, "The product")
    mean = _reduction(_mean, "The mean")
    var = _reduction(_variance, "The population variance")
    std = _reduction(lambda items: math.sqrt(_variance(items)), "The population standard deviation")
    argmax = _reduction(_extreme_at(max), "The position of the largest")
    argmin = _reduction(_extreme_at(min), "The position of the smallest")
    max = _reduction(lambda items: items[_extreme_at(max)(items)], "The largest")
    min = _reduction(lambda items: items[_extreme_at(min)(items)], "The smallest")
    any = _reduction(any, "Whether one is true")
    all = _reduction(all, "Whether each is true")

    __add__ = __radd__ = _elementwise(operator.add)
    __mul__ = __rmul__ = _elementwise(operator.mul)
    __and__ = _elementwise(operator.and_)
    __or__ = _elementwise(operator.or_)
    __sub__, __rsub__ = _elementwise(operator.sub), _elementwise(operator.sub, True)
    __truediv__, __rtruediv__ = _elementwise(_divide), _elementwise(_divide, True)
    __pow__, __rpow__ = _elementwise(_power), _elementwise(_power, True)
    __floordiv__ = _elementwise(lambda a, b: a // b if b else _divide(a, b))
    __mod__ = _elementwise(lambda a, b: a % b if b else math.nan)
    __rmod__ = _elementwise(lambda a, b: b % a if a else math.nan)
    __eq__, __ne__ = _elementwise(operator.eq), _elementwise(operator.ne)
    __lt__, __le__ = _elementwise(operator.lt), _elementwise(operator.le)
    __gt__, __ge__ = _elementwise(operator.gt), _elementwise(operator.ge)
    __matmul__ = dot

    def __neg__(self) -> Array:
        return self._mapped(operator.neg)

    def __abs__(self) -> Array:
        return self._mapped(abs)

    def __invert__(self) -> Array:
        return self._mapped(lambda item: not item if isinstance(item, bool) else ~item)

    def __bool__(self) -> bool:
        if self.size != 1:
            raise ValueError("An array is neither true nor false. Use its any() or all().")
        return bool(self._items[0])

    def __float__(self) -> float:
        return float(self.item())

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Any]:
        return map(_scalar, self._items) if self.ndim == 1 else map(Array, self.tolist())

    def __contains__(self, value: object) -> bool:
        return value in self._items

    def __getitem__(self, key: Any) -> Any:
        places, shape = self._places(key)
        return Array([self._items[at] for at in places], shape) if shape else _scalar(self._items[places[0]])

    def __setitem__(self, key: Any, value: Any) -> None:
        places, shape = self._places(key)
        given = Array.of(value) if hasattr(value, "__len__") else Array([value])
        for at, item in zip(places, given._stretched(shape or (1,)), strict=True):
            self._items[at] = float(item) if isinstance(self._items[at], float) else item

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        return as_array(self._items).reshape(self.shape).astype(dtype or type(self._items[0] if self.size else 0.0))

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"Without NumPy an array has no '{name}'. Import numpy before you make the array.")

    def __str__(self) -> str:
        return array_text(self.tolist())

    def __repr__(self) -> str:
        text = "array(" + array_text(self.tolist(), "array(", ", ", ")")
        facts = [f"shape={self.shape}"] * (self.size > MOST_SHOWN)
        if isinstance(self._items, array) and self._items.typecode == "i":
            facts.append("dtype=int32")
        elif self.size == 0:
            facts.append("dtype=float64")
        if not facts:
            return text + ")"
        tail = ", ".join(facts) + ")"
        fits = len(text.rpartition("\n")[2]) + len(", ") + len(tail) <= 75
        return f"{text}, {tail}" if fits else f"{text},\n      {tail}"

    def _mapped(self, apply: Callable[[Any], Any]) -> Array:
        return Array(list(map(apply, self._items)), self.shape)

    def _stretched(self, shape: tuple[int, ...]) -> Sequence[Any]:
        if self.size == math.prod(shape):
            return self._items
        if self.shape[-1] == 1 and self.size > 1:
            return [item for item in self._items for _ in range(shape[-1])]
        return list(self._items) * (math.prod(shape) // self.size)

    def _places(self, key: Any) -> tuple[Sequence[int], tuple[int, ...]]:
        """Where the chosen values lie in `_items`, and the shape that they make."""
        if isinstance(key, Array) and key.ndim == 2 and key.shape == self.shape:
            return self.flatten()._places(key.flatten())
        keys = key if isinstance(key, tuple) else (key,)
        if self.ndim == 1 and len(keys) == 2 and any(own is None for own in keys):
            # `a[:, None]` is a column, and `a[None, :]` a row.
            is_row = keys[0] is None
            line, length = self._places(keys[is_row])
            return line, (1, *length) if is_row else (*length, 1)
        if len(keys) > self.ndim:
            raise IndexError(f"The array has {self.ndim} dimensions, but {len(keys)} indices were given.")
        keys += (slice(None),) * (self.ndim - len(keys))
        chosen = [_positions(own, length) for own, length in zip(keys, self.shape, strict=True)]
        shape = tuple(len(places) for own, places in zip(keys, chosen, strict=True) if not isinstance(own, int))
        if self.ndim == 1:
            return chosen[0], shape
        if not [own for own in keys if isinstance(own, (int, slice))]:
            return [row * self.shape[1] + column for row, column in zip(*chosen, strict=True)], shape[:1]
        return [row * self.shape[1] + column for row in chosen[0] for column in chosen[1]], shape


def _positions(key: Any, length: int) -> Sequence[int]:
    if isinstance(key, slice):
        return range(length)[key]
    wanted = [key] if isinstance(key, int) else list(key)
    if len(wanted) == length and all(isinstance(item, bool) for item in wanted):
        return [at for at, is_kept in enumerate(wanted) if is_kept]
    for at in wanted:
        if not -length <= at < length:
            raise IndexError(f"There is no index {at} among {length} values.")
    return [at % length for at in wanted]
