"""What the vectors of `pyspark.ml` and `pyspark.mllib` have in common. As in PySpark, neither's are instances of the other's."""

from __future__ import annotations

import math
import operator
from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from _kindling.wire import Tagged
from pyspark.ml._arrays import as_array, as_scalar, doubles

Dense = TypeVar("Dense", bound="DenseVectorBase")
_MOST_HASHED = 128


def short_number(value: float) -> str:
    """A number to four decimals, as a `repr` shows it."""
    whole, point, fraction = str(round(value, 4)).partition(".")
    return whole + point + (fraction if "e" in fraction else fraction[:4])


def _require_size(size: int, other: int) -> None:
    if size != other:
        raise AssertionError("dimension mismatch")


def _vector_of(values: Any) -> VectorBase:
    if isinstance(values, VectorBase):
        return values
    if hasattr(values, "tocsc"):
        if values.shape[1] != 1:
            raise AssertionError(f"A SciPy matrix needs a single column to be a vector, but has {values.shape[1]}.")
        column = values.tocsc().sorted_indices()
        return SparseVectorBase(column.shape[0], column.indices, column.data)
    return DenseVectorBase(values)


class VectorBase:
    """Numbers in a row."""

    _values: array[float]
    size: int

    def _dense(self) -> Sequence[float]:
        raise NotImplementedError

    def _entries(self) -> Iterable[tuple[int, float]]:
        raise NotImplementedError

    @property
    def values(self) -> Any:
        """The values that it stores, as an array."""
        return as_array(self._values)

    def toArray(self) -> Any:
        """Every value, as an array."""
        return as_array(self._dense())

    def numNonzeros(self) -> int:
        """How many of its values are not zero."""
        return len(self._values) - self._values.count(0)

    def norm(self, p: float) -> Any:
        """The p-norm: 1 sums the sizes, 2 is the length, and infinity is the largest size."""
        sizes = list(map(abs, self._values))
        if p in (math.inf, -math.inf):
            return as_scalar(math.nan if any(map(math.isnan, sizes)) else (max if p > 0 else min)(sizes, default=0))
        if p == 2:
            return as_scalar(math.sqrt(sum(size * size for size in sizes)))
        return as_scalar(sum(size**p for size in sizes) ** (1 / p) if p else self.numNonzeros())

    def dot(self, other: Any) -> Any:
        """The inner product with a vector or a sequence. With a two-dimensional array, one for each column."""
        if not isinstance(other, VectorBase) and getattr(other, "ndim", 1) == 2 and not hasattr(other, "tocsc"):
            _require_size(self.size, other.shape[0])
            return other.T.dot(self.toArray())
        a, b = self, _vector_of(other)
        _require_size(a.size, b.size)
        if isinstance(b, SparseVectorBase):
            a, b = b, a
        if isinstance(b, SparseVectorBase):
            found = dict(b._entries())
            return as_scalar(sum(value * found[at] for at, value in a._entries() if at in found))
        matched = map(b._values.__getitem__, a._indices) if isinstance(a, SparseVectorBase) else b._values
        return as_scalar(sum(map(operator.mul, a._values, matched)))

    def squared_distance(self, other: Any) -> Any:
        """The square of the Euclidean distance to a vector or a sequence."""
        that = _vector_of(other)
        _require_size(self.size, that.size)
        if isinstance(self, SparseVectorBase) and isinstance(that, SparseVectorBase):
            a, b = dict(self._entries()), dict(that._entries())
            gaps = [a.get(at, 0) - b.get(at, 0) for at in sorted(a.keys() | b.keys())]
        else:
            gaps = list(map(operator.sub, self._dense(), that._dense()))
        return as_scalar(sum(map(operator.mul, gaps, gaps)))

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[Any]:
        return iter(self.toArray())

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        return self.toArray().astype(dtype or float)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, VectorBase) or self.size != other.size:
            return False
        if isinstance(self, DenseVectorBase) and isinstance(other, DenseVectorBase):
            return self._values == other._values
        a, b = ([entry for entry in vector._entries() if entry[1]] for vector in (self, other))
        return a == b

    def __hash__(self) -> int:
        hashed: list[tuple[int, float]] = []
        for at, value in self._entries():
            if value and value == value:
                hashed.append((at, value))
                if len(hashed) == _MOST_HASHED:
                    break
        return hash((self.size, *hashed))


def _arithmetic(name: str) -> Callable[[Dense, Any], Dense]:
    def method(self: Dense, other: Any) -> Dense:
        result = getattr(self.toArray(), name)(other.toArray() if isinstance(other, VectorBase) else other)
        return result if result is NotImplemented else type(self)(result)

    return method


class DenseVectorBase(VectorBase):
    """A vector that lists every value. It also has the attributes of its array, such as `argmax` and `tolist`."""

    def __init__(self, ar: Any) -> None:
        self._values = doubles(ar.ravel() if getattr(ar, "shape", ())[1:] == (1,) else ar)
        self.size = len(self._values)

    def _dense(self) -> Sequence[float]:
        return self._values

    def _entries(self) -> Iterable[tuple[int, float]]:
        return enumerate(self._values)

    def _to_engine(self) -> Tagged:
        return Tagged("dense", values=self._values)

    @property
    def array(self) -> Any:
        """Every value, as an array."""
        return self.toArray()

    def __getitem__(self, item: Any) -> Any:
        return as_scalar(self._values[item]) if isinstance(item, int) else self.toArray()[item]

    def __getattr__(self, item: str) -> Any:
        if item.startswith("_"):
            raise AttributeError(f"'{type(self).__name__}' object has no attribute '{item}'")
        return getattr(self.toArray(), item)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._values.tobytes(),)

    def __str__(self) -> str:
        return f"[{','.join(map(str, self._values))}]"

    def __repr__(self) -> str:
        return f"DenseVector([{', '.join(map(short_number, self._values))}])"

    def __neg__(self: Dense) -> Dense:
        return type(self)([-value for value in self._values])

    __add__, __radd__ = _arithmetic("__add__"), _arithmetic("__radd__")
    __sub__, __rsub__ = _arithmetic("__sub__"), _arithmetic("__rsub__")
    __mul__, __rmul__ = _arithmetic("__mul__"), _arithmetic("__rmul__")
    __truediv__, __rtruediv__ = _arithmetic("__truediv__"), _arithmetic("__rtruediv__")
    __mod__, __rmod__ = _arithmetic("__mod__"), _arithmetic("__rmod__")


class SparseVectorBase(VectorBase):
    """A vector that lists only some places, and is zero elsewhere."""

    def __init__(self, size: int, *args: Any) -> None:
        """After the size comes a dict or pairs of index and value, or else the rising indices and then their values."""
        if len(args) not in (1, 2):
            raise AssertionError("After its size, a sparse vector takes a dict, pairs, or indices and values.")
        if len(args) == 1:
            pairs = sorted(args[0].items() if isinstance(args[0], Mapping) else args[0])
            args = [at for at, _ in pairs], [value for _, value in pairs]
        self.size = int(size)
        self._indices = array("i", args[0] if isinstance(args[0], bytes) else map(int, args[0]))
        self._values = doubles(args[1])
        indices = self._indices
        if len(indices) != len(self._values):
            raise AssertionError(f"There are {len(indices)} indices, but {len(self._values)} values.")
        if not all(map(operator.lt, indices, indices[1:])):
            raise TypeError("The indices of a sparse vector must rise, with none given twice.")
        if indices and indices[-1] >= self.size:
            raise AssertionError(f"Index {indices[-1]} is out of the size of vector with size={self.size}")
        if indices and indices[0] < 0:
            raise AssertionError(f"Contains negative index {indices[0]}")

    def _dense(self) -> Sequence[float]:
        values = array("d", [0]) * self.size
        for at, value in self._entries():
            values[at] = value
        return values

    def _entries(self) -> Iterable[tuple[int, float]]:
        return zip(self._indices, self._values, strict=True)

    def _to_engine(self) -> Tagged:
        return Tagged("sparse", size=self.size, indices=self._indices, values=self._values)

    @property
    def indices(self) -> Any:
        """The places of `values`, as an array."""
        return as_array(self._indices)

    def __getitem__(self, index: int) -> Any:
        if not hasattr(index, "__index__"):
            raise TypeError(f"A sparse vector takes a whole number as an index, not {index!r}. Slice its toArray().")
        if not -self.size <= index < self.size:
            raise IndexError(f"There is no index {index} in a vector of size {self.size}.")
        index %= self.size
        at = bisect_left(self._indices, index)
        return as_scalar(self._values[at] if at < len(self._indices) and self._indices[at] == index else 0.0)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.size, self._indices.tobytes(), self._values.tobytes())

    def __str__(self) -> str:
        return f"({self.size},[{','.join(map(str, self._indices))}],[{','.join(map(str, self._values))}])"

    def __repr__(self) -> str:
        entries = ", ".join(f"{at}: {short_number(value)}" for at, value in self._entries())
        return f"SparseVector({self.size}, {{{entries}}})"


class VectorsBase:
    """Makes vectors of the classes that a subclass names."""

    _dense_class: Callable[..., Any]
    _sparse_class: Callable[..., Any]

    @classmethod
    def dense(cls, *elements: Any) -> Any:
        """From every value, as in `Vectors.dense([1, 0, 3])` or `Vectors.dense(1, 0, 3)`."""
        is_sequence = len(elements) == 1 and hasattr(elements[0], "__iter__") and not isinstance(elements[0], str)
        return cls._dense_class(elements[0] if is_sequence else elements)

    @classmethod
    def sparse(cls, size: int, *args: Any) -> Any:
        """From the size and the values that are not zero, as in `Vectors.sparse(4, {1: 2.5})` or `Vectors.sparse(4, [1], [2.5])`."""
        return cls._sparse_class(size, *args)

    @classmethod
    def zeros(cls, size: int) -> Any:
        """A dense vector of so many zeros."""
        return cls._dense_class([0.0] * size)

    @staticmethod
    def squared_distance(v1: Any, v2: Any) -> Any:
        """The square of the Euclidean distance between two vectors or sequences."""
        return _vector_of(v1).squared_distance(v2)

    @staticmethod
    def norm(vector: Any, p: float) -> Any:
        """The p-norm of a vector or a sequence."""
        return _vector_of(vector).norm(p)

    @classmethod
    def _convert(cls, values: Any) -> Any:
        """Any vector, sequence or SciPy column, as a vector of these classes."""
        if not hasattr(values, "__len__") or isinstance(values, (str, Mapping)):
            raise TypeError(f"A {type(values).__name__} cannot be read as a vector. Use Vectors.dense([…]).")
        if type(values) in (cls._dense_class, cls._sparse_class):
            return values
        vector = _vector_of(values)
        if isinstance(vector, SparseVectorBase):
            return cls._sparse_class(vector.size, vector._indices, vector._values)
        return cls._dense_class(vector._values)
