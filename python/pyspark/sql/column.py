"""Expressions over the columns of a DataFrame."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NoReturn

from _kindling import engine
from pyspark.errors import PySparkAttributeError, PySparkTypeError, PySparkValueError
from pyspark.sql.column_literals import encode, is_from

if TYPE_CHECKING:
    from pyspark.sql.types import DataType
    from pyspark.sql.window import WindowSpec

__all__ = ["Column"]


def to_column(column: Column | str) -> Column:
    """A Column as it is, or the column that has this name."""
    if isinstance(column, Column):
        return column
    require(column, str, "a Column or a column's name", "NOT_COLUMN_OR_STR")
    return Column(engine.api("col", column))


def to_literal(value: Any) -> Column:
    """A Column as it is, or one that has this value in every row."""
    return value if isinstance(value, Column) else Column(engine.service("functions.literal", encode(value)))


def require(value: Any, kind: type | tuple[type, ...], wanted: str, condition: str, what: str = "This") -> None:
    """Raises PySpark's error of the name `condition` unless the value is an instance of `kind`."""
    if not isinstance(value, kind):
        raise PySparkTypeError(
            f"{what} needs {wanted}, but was given the {type(value).__name__} {value!r:.60}.", errorClass=condition
        )


def _operate(name: str, *operands: Any) -> Column:
    return Column(engine.service("functions.operate", name, encode(operands)))


def _operator(name: str) -> Callable[[Column, Any], Column]:
    return lambda self, other: _operate(name, self, other)


def _reflected(name: str) -> Callable[[Column, Any], Column]:
    return lambda self, other: _operate(name, other, self)


class Column:
    """An expression over a DataFrame's columns. It computes nothing until a DataFrame uses it."""

    def __init__(self, ref: engine.Ref) -> None:
        require(ref, engine.Ref, "to be made by col(), lit() or df[name]", "NOT_COLUMN", "A Column")
        self._ref = ref

    def _to_engine(self) -> engine.Ref:
        return self._ref

    __add__, __radd__ = _operator("+"), _reflected("+")
    __sub__, __rsub__ = _operator("-"), _reflected("-")
    __mul__, __rmul__ = _operator("*"), _reflected("*")
    __truediv__, __rtruediv__ = _operator("/"), _reflected("/")
    __mod__, __rmod__ = _operator("%"), _reflected("%")
    __pow__, __rpow__ = _operator("power"), _reflected("power")
    __lt__, __le__, __gt__, __ge__ = _operator("<"), _operator("<="), _operator(">"), _operator(">=")
    __and__ = __rand__ = _operator("and")
    __or__ = __ror__ = _operator("or")

    def __eq__(self, other: Any) -> Column:  # type: ignore[override]
        return _operate("=", self, other)

    def __ne__(self, other: Any) -> Column:  # type: ignore[override]
        return ~(self == other)

    def __neg__(self) -> Column:
        return _operate("negative", self)

    def __invert__(self) -> Column:
        return _operate("not", self)

    def __bool__(self) -> NoReturn:
        raise PySparkValueError(
            "A Column has a value in each row, so it is neither true nor false. Write & for `and`, | for `or` and "
            "~ for `not`, with brackets around each comparison, as in (df.a > 1) & (df.b < 2). For `if`, use when().",
            errorClass="CANNOT_CONVERT_COLUMN_INTO_BOOL",
        )

    def __contains__(self, item: Any) -> NoReturn:
        raise PySparkValueError(
            "`in` does not work on a Column. Use its contains() for text, or array_contains() for an array.",
            errorClass="CANNOT_APPLY_IN_FOR_COLUMN",
        )

    def __iter__(self) -> NoReturn:
        # The first words are the ones that people search for.
        raise PySparkTypeError(
            "Column is not iterable. If this is Python's own sum, max or min, use the one in pyspark.sql.functions. "
            "To loop over the values, collect() the DataFrame.",
            errorClass="NOT_ITERABLE",
        )

    def __getattr__(self, item: str) -> Column:
        """A struct's field, or a map's value."""
        if item.startswith("__") or item == "_ref":
            raise PySparkAttributeError(f"A Column has no attribute {item}.", errorClass="CANNOT_ACCESS_TO_DUNDER")
        return self[item]

    def __getitem__(self, k: Any) -> Column:
        """An array's item, a map's value or a struct's field. A slice `[start:length]` is `substr`."""
        if not isinstance(k, slice):
            return _operate("getfield" if isinstance(k, str) else "getitem", self, k)
        if k.step is not None:
            raise PySparkValueError("A slice of a Column cannot have a step.", errorClass="SLICE_WITH_STEP")
        return self.substr(k.start, k.stop)

    def __repr__(self) -> str:
        return f"Column<'{engine.service('functions.text', self)}'>"

    def eqNullSafe(self, other: Any) -> Column:
        """Equality in which null equals null."""
        return _operate("<=>", self, other)

    def bitwiseAND(self, other: Any) -> Column:
        """The bits that both have."""
        return _operate("&", self, other)

    def bitwiseOR(self, other: Any) -> Column:
        """The bits that either has."""
        return _operate("|", self, other)

    def bitwiseXOR(self, other: Any) -> Column:
        """The bits that only one has."""
        return _operate("^", self, other)

    def between(self, lowerBound: Any, upperBound: Any) -> Column:
        """True from `lowerBound` to `upperBound`, both included."""
        return (self >= lowerBound) & (self <= upperBound)

    def isin(self, *cols: Any) -> Column:
        """True when it equals one of the values, which may also come in a list, a set or a DataFrame's rows."""
        only = cols[0] if len(cols) == 1 else None
        if is_from(only, "pyspark.sql.dataframe", "DataFrame"):
            return Column(engine.service("frames.isIn", self, cols[0]))
        if isinstance(only, Iterable) and not isinstance(only, (str, bytes, bytearray, Column)):
            cols = tuple(only)
        return _operate("in", self, *cols)

    def isNull(self) -> Column:
        """True where the value is missing."""
        return _operate("isnull", self)

    def isNotNull(self) -> Column:
        """True where there is a value."""
        return _operate("isnotnull", self)

    def isNaN(self) -> Column:
        """True where the value is NaN."""
        return _operate("isnan", self)

    def contains(self, other: Any) -> Column:
        """True when the text holds `other`."""
        return _operate("contains", self, other)

    def startswith(self, other: Any) -> Column:
        """True when the text starts with `other`, which is no pattern."""
        return _operate("startswith", self, other)

    def endswith(self, other: Any) -> Column:
        """True when the text ends with `other`, which is no pattern."""
        return _operate("endswith", self, other)

    def like(self, other: str) -> Column:
        """Matches a SQL pattern, in which `%` is any text and `_` any character."""
        return _operate("like", self, other)

    def ilike(self, other: str) -> Column:
        """`like`, without regard to letter case."""
        return _operate("ilike", self, other)

    def rlike(self, other: str) -> Column:
        """True when a Java regular expression matches some part of the text."""
        return _operate("rlike", self, other)

    def substr(self, startPos: int | Column, length: int | Column) -> Column:
        """`length` characters from `startPos`, which counts from 1."""
        for bound in (startPos, length):
            require(encode(bound), (int, Column), "a start and a length", "NOT_SAME_TYPE", "substr()")
        return _operate("substr", self, startPos, length)

    def getItem(self, key: Any) -> Column:
        """An array's item by its place from 0, or a map's value by its key."""
        return self[key]

    def getField(self, name: Any) -> Column:
        """A struct's field."""
        return self[name]

    def withField(self, fieldName: str, col: Column) -> Column:
        """The struct with a field added or replaced. The name may be a path, such as `"address.town"`."""
        require(fieldName, str, "a field's name", "NOT_STR", "withField()")
        require(col, Column, "a Column, such as lit(1)", "NOT_COLUMN", "withField()")
        return self._method("withField", fieldName, col)

    def dropFields(self, *fieldNames: str) -> Column:
        """The struct without these fields."""
        for name in fieldNames:
            require(name, str, "fields' names", "NOT_STR", "dropFields()")
        return self._method("dropFields", *fieldNames)

    def asc(self) -> Column:
        """For `orderBy`: smallest first, after the nulls."""
        return self._method("asc")

    def asc_nulls_first(self) -> Column:
        """For `orderBy`: smallest first, after the nulls."""
        return self._method("asc_nulls_first")

    def asc_nulls_last(self) -> Column:
        """For `orderBy`: smallest first, with the nulls last."""
        return self._method("asc_nulls_last")

    def desc(self) -> Column:
        """For `orderBy`: largest first, with the nulls last."""
        return self._method("desc")

    def desc_nulls_first(self) -> Column:
        """For `orderBy`: largest first, after the nulls."""
        return self._method("desc_nulls_first")

    def desc_nulls_last(self) -> Column:
        """For `orderBy`: largest first, with the nulls last."""
        return self._method("desc_nulls_last")

    def alias(self, *alias: str, **kwargs: Any) -> Column:
        """Names the result, or each column of a function such as `posexplode`. `metadata=` goes into its field."""
        metadata = kwargs.pop("metadata", None)
        if kwargs:
            raise PySparkTypeError(f"alias() takes names and metadata=, but was given {', '.join(kwargs)}=.")
        for name in alias or (None,):
            require(name, str, "a name", "NOT_STR", "alias()")
        if metadata is None:
            return self._method("alias", *alias)
        require(metadata, dict, "a dict", "NOT_DICT", "metadata=")
        if len(alias) > 1:
            raise PySparkValueError("metadata= goes with one name only.", errorClass="ONLY_ALLOWED_FOR_SINGLE_COLUMN")
        return Column(engine.service("functions.described", self, alias[0], metadata))

    def name(self, *alias: str, **kwargs: Any) -> Column:
        """Another name for `alias`."""
        return self.alias(*alias, **kwargs)

    def cast(self, dataType: DataType | str) -> Column:
        """Converts to a type such as `"double"` or `IntegerType()`. What does not convert becomes null."""
        return self._method("cast", _checked_type(dataType))

    def try_cast(self, dataType: DataType | str) -> Column:
        """As `cast`, but a number that does not fit is null, and not cut or wrapped around."""
        return self._method("try_cast", _checked_type(dataType))

    def astype(self, dataType: DataType | str) -> Column:
        """Another name for `cast`."""
        return self.cast(dataType)

    def when(self, condition: Column, value: Any) -> Column:
        """Adds a branch to a chain that `functions.when` started."""
        require(condition, Column, "a condition such as col('x') > 0", "NOT_COLUMN", "when()")
        return self._method("when", condition, to_literal(value))

    def otherwise(self, value: Any) -> Column:
        """Ends a chain of `when` with the value for all other rows. Without it they are null."""
        return self._method("otherwise", to_literal(value))

    def over(self, window: WindowSpec) -> Column:
        """Computes a window function or an aggregate for each row, over the rows of its window."""
        from pyspark.sql.window import WindowSpec

        require(window, WindowSpec, "a window such as Window.orderBy('day')", "NOT_WINDOWSPEC", "over()")
        return self._method("over", window)

    def transform(self, f: Callable[[Column], Column]) -> Column:
        """`f(self)`, for use in a chain of calls."""
        return f(self)

    def outer(self) -> Column:
        """Marks a column of the query around a subquery."""
        return Column(engine.service("frames.outer", self))

    def _method(self, name: str, *args: Any) -> Column:
        return Column(self._ref.call(name, *args))


def _checked_type(given: DataType | str) -> DataType | str:
    if isinstance(given, str) or is_from(given, "pyspark.sql.types", "DataType"):
        return given
    hint = f" Did you mean {given.__name__}()?" if isinstance(given, type) and given.__name__.endswith("Type") else ""
    raise PySparkTypeError(
        f"A cast needs a type such as 'int' or IntegerType(), but was given {given!r:.60}.{hint}",
        errorClass="NOT_DATATYPE_OR_STR",
    )
