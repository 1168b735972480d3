"""Python functions of columns."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial, wraps
from itertools import count, repeat, starmap
from typing import Any, NoReturn

from _kindling import engine
from pyspark.core._copies import Snapshot
from pyspark.errors import PySparkRuntimeError, PySparkTypeError, PySparkValueError, unsupported
from pyspark.sql._tables import Batch
from pyspark.sql._values.decode import WireColumn, decode
from pyspark.sql._values.encode import encode
from pyspark.sql._values.engine_types import as_type, from_engine, to_engine
from pyspark.sql._values.eval_types import (
    AGGREGATES,
    BY_ROW,
    BY_ROW_WITH_ARROW,
    ArrowUDFType,
    PandasUDFType,
    hinted_type,
)
from pyspark.sql._values.fitting import as_arrow_udf, as_spark
from pyspark.sql._values.settings import is_set
from pyspark.sql.column import Column, to_column
from pyspark.sql.types import DataType, StringType

__all__ = ["UDFRegistration"]

_TEXT = StringType()
_identities = count(1)


class UserDefinedFunction:
    """A Python function with the type of its results. Call it with columns. `udf` is the usual way to make one."""

    def __init__(
        self,
        func: Callable[..., Any],
        returnType: DataType | str = _TEXT,
        name: str | None = None,
        evalType: int = BY_ROW,
        deterministic: bool = True,
    ) -> None:
        if not callable(func):
            raise PySparkTypeError(f"A udf is made from a function, but was given {func!r:.60}.", "NOT_CALLABLE")
        self.func, self.evalType, self.deterministic = func, evalType, deterministic
        self.returnType = as_type(returnType, "returnType")
        self._name = name or str(getattr(func, "__name__", type(func).__name__))
        self._identity = str(next(_identities))

    def __call__(self, *args: Column | str, **kwargs: Column | str) -> Column:
        if self.evalType == PandasUDFType.GROUPED_MAP:
            message = f"{self._name} takes a whole group, and no columns. Give it to groupBy(…).apply."
            raise PySparkValueError(message, "INVALID_UDF_EVAL_TYPE")
        columns, keywords = [to_column(own) for own in (*args, *kwargs.values())], list(kwargs)
        if self.evalType in AGGREGATES:
            return _Aggregate(self, columns, keywords)
        return Column(engine.service("values.call", self._described(keywords), columns))

    def asNondeterministic(self) -> UserDefinedFunction:
        """Says that equal arguments may give different results, so that no two calls share theirs."""
        self.deterministic = False
        return self

    @cached_property
    def _captured(self) -> Callable[..., Any]:
        """As in Spark, the function keeps the variables that it had when it was first used."""
        return Snapshot(self.func).restore()

    def _described(self, keywords: list[str]) -> dict[str, Any]:
        """The `PythonFunction` of `src/python/services/values/udf.ts`."""
        function, result = with_keywords(self._captured, keywords), self.returnType
        described = {
            "name": self._name,
            "type": to_engine(result),
            "keywords": keywords,
            "identity": self._identity if self.deterministic else None,
        }
        if self.evalType in (BY_ROW, BY_ROW_WITH_ARROW):
            fit = as_spark if self.evalType == BY_ROW else as_arrow_udf
            return {**described, "apply": partial(_by_row, function, partial(encode, own=result, fit=fit))}
        from pyspark.sql.pandas._vectorized import Vectorized

        return {**described, **Vectorized(function, result, self.evalType).callbacks()}

    def _wrapped(self) -> Any:
        """A plain function with the user's name and help."""

        @wraps(self.func, updated=())
        def call(*args: Any, **kwargs: Any) -> Column:
            return self(*args, **kwargs)

        call.__name__ = self._name
        shown = {name: getattr(self, name) for name in ("func", "returnType", "evalType", "deterministic")}
        vars(call).update(shown, _unwrapped=self, asNondeterministic=lambda: self.asNondeterministic()._wrapped())
        return call


class _Aggregate(Column):
    """The engine computes it in another way over a window."""

    def __init__(self, function: UserDefinedFunction, columns: list[Column], keywords: list[str]) -> None:
        self._call = (function._described(keywords), columns)
        super().__init__(engine.service("values.aggregate", *self._call))

    def over(self, window: Any) -> Column:
        return Column(engine.service("values.overWindow", *self._call, window))


def with_keywords(function: Callable[..., Any], keywords: list[str]) -> Callable[..., Any]:
    """A function that passes its last arguments on by these names."""
    if not keywords:
        return function
    first = -len(keywords)
    return lambda *values: function(*values[:first], **dict(zip(keywords, values[first:], strict=True)))


def _by_row(
    function: Callable[..., Any], finish: Callable[[list[Any]], WireColumn], batch: Batch, types: list[Any]
) -> WireColumn:
    columns = list(map(decode, batch["columns"], map(from_engine, types)))
    results = list(map(function, *columns) if columns else starmap(function, repeat((), batch["length"])))
    if len(results) < batch["length"]:
        message = "A udf raised StopIteration. Give next() a default, or catch it."
        raise PySparkRuntimeError(message, "STOP_ITERATION_OCCURRED")
    return finish(results)


def udf(
    f: Callable[..., Any] | DataType | str | None = None,
    returnType: DataType | str = _TEXT,
    *,
    useArrow: bool | None = None,
) -> Any:
    """Makes a function of columns from one of values, which is called for every row, nulls included.

    Write `udf(len, "int")`, `@udf` or `@udf("int")`. As in Spark, a result of another type than `returnType` becomes
    null; with `useArrow` it is converted. Built-in functions are many times faster.
    """
    if f is None or isinstance(f, (str, DataType)):
        return partial(udf, returnType=returnType if f is None else f, useArrow=useArrow)
    hinted = hinted_type(f, PandasUDFType) or hinted_type(f, ArrowUDFType) if useArrow is None else None
    uses_arrow = is_set("spark.sql.execution.pythonUDF.arrow.enabled") if useArrow is None else useArrow
    return UserDefinedFunction(f, returnType, None, hinted or (BY_ROW_WITH_ARROW if uses_arrow else BY_ROW))._wrapped()


class UDFRegistration:
    """`spark.udf`, which gives functions a name in SQL."""

    def __init__(self, sparkSession: Any) -> None:
        self.sparkSession = sparkSession

    def register(self, name: str, f: Any, returnType: DataType | str | None = None) -> Any:
        """Takes a udf, or a plain function and the type of its results, which is text by default. Returns the udf."""
        if not hasattr(f, "asNondeterministic"):
            own = UserDefinedFunction(f, _TEXT if returnType is None else returnType, name)
        elif returnType is not None:
            message = "A udf has its type already. Leave returnType out."
            raise PySparkTypeError(message, "CANNOT_SPECIFY_RETURN_TYPE_FOR_UDF")
        elif f.evalType == PandasUDFType.GROUPED_MAP:
            message = "SQL cannot call a function of whole groups. Give it to groupBy(…).apply."
            raise PySparkTypeError(message, "INVALID_UDF_EVAL_TYPE")
        else:
            own = UserDefinedFunction(f.func, f.returnType, name, f.evalType, f.deterministic)
        engine.service("values.register", own._described([]), own.evalType in AGGREGATES)
        return own._wrapped()

    def registerJavaFunction(self, name: str, javaClassName: str, returnType: Any = None) -> NoReturn:
        """Not supported: Kindling has no Java."""
        raise unsupported("Java functions", "Write the function in Python, and give it to spark.udf.register.")

    def registerJavaUDAF(self, name: str, javaClassName: str) -> NoReturn:
        """Not supported: Kindling has no Java."""
        raise unsupported("Java aggregates", "Write the aggregate as a pandas_udf, and give it to spark.udf.register.")
