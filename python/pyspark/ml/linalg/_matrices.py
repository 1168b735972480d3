"""What the matrices of `pyspark.ml` and `pyspark.mllib` have in common."""

from __future__ import annotations

from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from _kindling.wire import Tagged
from pyspark.ml._array_text import array_text
from pyspark.ml._arrays import as_array, doubles, loaded_numpy
from pyspark.ml.linalg._vectors import short_number

_MOST_LISTED = 16


def _listed(values: Sequence[float]) -> str:
    half = _MOST_LISTED // 2
    if len(values) <= _MOST_LISTED:
        return f"[{', '.join(map(short_number, values))}]"
    return f"[{', '.join([*map(short_number, values[:half]), '...', *map(short_number, values[-half:])])}]"


class MatrixBase:
    """Numbers in rows and columns. They are stored by column, or with `isTransposed` by row."""

    _values: array[float]
    _dense_class: Callable[..., Any]
    _sparse_class: Callable[..., Any]

    def __init__(self, numRows: int, numCols: int, isTransposed: bool = False) -> None:
        self.numRows, self.numCols, self.isTransposed = numRows, numCols, isTransposed

    def _entries(self) -> Iterable[tuple[int, int, float]]:
        """The row, the column and the value of all that it stores, in their order."""
        raise NotImplementedError

    def _flat(self, by_row: bool) -> array[float]:
        values = array("d", [0]) * (self.numRows * self.numCols)
        for row, column, value in self._entries():
            values[row * self.numCols + column if by_row else column * self.numRows + row] = value
        return values

    def _rows(self) -> list[list[float]]:
        values, width = self._flat(by_row=True), self.numCols
        return [values[row * width : (row + 1) * width].tolist() for row in range(self.numRows)]

    def _sparse(self, by_row: bool) -> Any:
        values, length = self._flat(by_row), self.numCols if by_row else self.numRows
        places = [at for at, value in enumerate(values) if value]
        starts = [bisect_left(places, line * length) for line in range((self.numRows if by_row else self.numCols) + 1)]
        indices, kept = [at % length for at in places], [values[at] for at in places]
        return self._sparse_class(self.numRows, self.numCols, starts, indices, kept, by_row)

    def _place(self, indices: tuple[int, int]) -> tuple[int, int]:
        """The stored line that holds a value, and its position there."""
        row, column = indices
        if not (0 <= row < self.numRows and 0 <= column < self.numCols):
            raise IndexError(f"There is no ({row}, {column}) in a matrix of {self.numRows} by {self.numCols}.")
        return (row, column) if self.isTransposed else (column, row)

    def _to_engine(self) -> Tagged:
        return Tagged("matrix", rows=self._rows())

    @property
    def values(self) -> Any:
        """The values that it stores, as an array."""
        return as_array(self._values)

    def toArray(self) -> Any:
        """Every value, as an array of rows."""
        return as_array(self._flat(by_row=True)).reshape(self.numRows, self.numCols)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, MatrixBase)
            and (self.numRows, self.numCols) == (other.numRows, other.numCols)
            and self._flat(by_row=False) == other._flat(by_row=False)
        )


class DenseMatrixBase(MatrixBase):
    """A matrix that lists every value."""

    def __init__(self, numRows: int, numCols: int, values: Any, isTransposed: bool = False) -> None:
        super().__init__(numRows, numCols, isTransposed)
        self._values = doubles(values)
        if len(self._values) != numRows * numCols:
            raise AssertionError(f"A matrix of {numRows} by {numCols} cannot have {len(self._values)} values.")

    def _flat(self, by_row: bool) -> array[float]:
        if by_row == bool(self.isTransposed):
            return self._values
        values, lines = array("d"), self.numRows if by_row else self.numCols
        for line in range(lines):
            values.extend(self._values[line::lines])
        return values

    def toSparse(self) -> Any:
        """The same matrix, without its zeros."""
        return self._sparse(by_row=False)

    def __getitem__(self, indices: tuple[int, int]) -> Any:
        line, at = self._place(indices)
        return self.values[line * (self.numCols if self.isTransposed else self.numRows) + at]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.numRows, self.numCols, self._values.tobytes(), self.isTransposed)

    def __str__(self) -> str:
        numpy = loaded_numpy()
        text = numpy.array2string(self.toArray(), separator=", ", prefix="array(", suffix=")") if numpy else None
        lines = text or array_text(self._rows(), "array(", ", ", ")")
        return "DenseMatrix(" + lines.replace("\n", "\n      ") + ")"

    def __repr__(self) -> str:
        return f"DenseMatrix({self.numRows}, {self.numCols}, {_listed(self._values)}, {self.isTransposed!r})"


class SparseMatrixBase(MatrixBase):
    """A matrix that lists only some values. Those of column `j` lie from `colPtrs[j]` up to `colPtrs[j + 1]`."""

    def __init__(
        self, numRows: int, numCols: int, colPtrs: Any, rowIndices: Any, values: Any, isTransposed: bool = False
    ) -> None:
        super().__init__(numRows, numCols, isTransposed)
        self._starts, self._indices = (
            array("i", given if isinstance(given, bytes) else map(int, given)) for given in (colPtrs, rowIndices)
        )
        self._values = doubles(values)
        lines = numRows if isTransposed else numCols
        if len(self._starts) != lines + 1:
            raise ValueError(f"colPtrs needs {lines + 1} positions, but has {len(self._starts)}.")
        if len(self._indices) != len(self._values):
            raise ValueError(f"There are {len(self._indices)} rowIndices, but {len(self._values)} values.")

    def _entries(self) -> Iterator[tuple[int, int, float]]:
        for line in range(len(self._starts) - 1):
            for at in range(self._starts[line], self._starts[line + 1]):
                row, column = (line, self._indices[at]) if self.isTransposed else (self._indices[at], line)
                yield row, column, self._values[at]

    @property
    def colPtrs(self) -> Any:
        """Where each column starts in `values`, as an array."""
        return as_array(self._starts)

    @property
    def rowIndices(self) -> Any:
        """The row of each of `values`, as an array."""
        return as_array(self._indices)

    def toDense(self) -> Any:
        """The same matrix, with its zeros."""
        return self._dense_class(self.numRows, self.numCols, self._flat(by_row=False))

    def __getitem__(self, indices: tuple[int, int]) -> Any:
        line, index = self._place(indices)
        end = self._starts[line + 1]
        at = bisect_left(self._indices, index, self._starts[line], end)
        return self.values[at] if at < end and self._indices[at] == index else 0.0

    def __reduce__(self) -> tuple[Any, ...]:
        stored = (part.tobytes() for part in (self._starts, self._indices, self._values))
        return type(self), (self.numRows, self.numCols, *stored, self.isTransposed)

    def __str__(self) -> str:
        head = f"{self.numRows} X {self.numCols} {'CSR' if self.isTransposed else 'CSC'}Matrix\n"
        shown = islice(self._entries(), _MOST_LISTED)
        lines = [f"({row},{column}) {short_number(value)}" for row, column, value in shown]
        return head + "\n".join(lines + [".."] * (2 if len(self._values) > _MOST_LISTED else 0))

    def __repr__(self) -> str:
        stored = ", ".join(_listed(part) for part in (self._starts, self._indices, self._values))
        return f"SparseMatrix({self.numRows}, {self.numCols}, {stored}, {self.isTransposed!r})"
