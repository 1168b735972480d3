"""How the generated functions check their arguments and reach the engine."""

from __future__ import annotations

import builtins
from collections.abc import Callable, Mapping
from typing import Any, NoReturn

from _kindling import engine
from pyspark.errors import PySparkTypeError, PySparkValueError, unsupported
from pyspark.sql.column import Column, require
from pyspark.sql.column_literals import encode, is_from

Check = Callable[[str, Any], Any]
"""Takes a function's name and one of its arguments, and gives what crosses to the engine."""

_MOST_LAMBDA_PARAMETERS = 3


def call(function: str, checks: tuple[Check, ...], *values: Any) -> Column:
    """The last check also serves any further values."""
    args = [checks[min(at, len(checks) - 1)](function, value) for at, value in enumerate(values)]
    return Column(engine.service("functions.call", function, args))


def spread(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """Columns come one by one, or in one list."""
    return tuple(values[0]) if len(values) == 1 and isinstance(values[0], (list, tuple, set)) else values


def named(function: str, value: Any) -> Column | str:
    """A Column, or a column's name."""
    if isinstance(value, (Column, str)):
        return value
    way_out = "For a fixed value, use lit()."
    if hasattr(builtins, function):
        way_out += (
            f" This {function} comes from pyspark.sql.functions, and importing it hides Python's own, "
            f"which is still there as builtins.{function}."
        )
    raise PySparkTypeError(
        f"{function}() needs a Column or a column's name, but was given the {type(value).__name__} {value!r:.60}. {way_out}",
        errorClass="NOT_COLUMN_OR_STR",
    )


def named_or_none(function: str, value: Any) -> Column | str | None:
    return None if value is None else named(function, value)


def plain(function: str, value: Any) -> Any:
    """A Column or a fixed value. The engine knows whether text is a column's name here."""
    return encode(value)


def as_bits(function: str, value: Any) -> int:
    if isinstance(value, int) and value in (0, 224, 256, 384, 512):
        return value
    raise PySparkValueError(
        f"{function}() makes a digest of 256, 384 or 512 bits, and not of {value!r:.60}.",
        errorClass="VALUE_NOT_ALLOWED",
    )


def as_type(function: str, value: Any) -> Any:
    if not is_from(value, "pyspark.sql.types", "DataType"):
        wanted = "a schema: a StructType, or text such as 'a INT, b STRING'"
        require(value, (Column, str), wanted, "NOT_COLUMN_OR_STR", f"{function}()")
    return value


def as_options(function: str, value: Any) -> dict[str, str] | None:
    if value is None:
        return None
    require(value, Mapping, "its options as a dict", "NOT_DICT", f"{function}()")
    return {
        str(key): str(own).lower() if isinstance(own, bool) else str(own)
        for key, own in value.items()
        if own is not None
    }


def as_lambda(function: str, value: Any) -> Column | None:
    """Calls the function once, with a Column for each of its parameters."""
    import inspect

    if value is None:
        return None
    if not callable(value):
        raise PySparkTypeError(
            f"{function}() needs a function of columns, such as lambda x: x + 1, but was given {value!r:.60}.",
            errorClass="NOT_CALLABLE",
        )
    parameters = inspect.signature(value).parameters.values()
    if any(own.kind not in (own.POSITIONAL_ONLY, own.POSITIONAL_OR_KEYWORD) for own in parameters):
        raise PySparkValueError(
            f"The function that {function}() takes must list its parameters, with no * or **.",
            errorClass="UNSUPPORTED_PARAM_TYPE_FOR_HIGHER_ORDER_FUNCTION",
        )
    if not 1 <= len(parameters) <= _MOST_LAMBDA_PARAMETERS:
        raise PySparkValueError(
            f"The function that {function}() takes must have 1 to {_MOST_LAMBDA_PARAMETERS} parameters, but has {len(parameters)}.",
            errorClass="WRONG_NUM_ARGS_FOR_HIGHER_ORDER_FUNCTION",
        )
    variables = [Column(ref) for ref in engine.service("functions.variables", len(parameters))]
    body = value(*variables)
    if not isinstance(body, Column):
        raise PySparkValueError(
            f"The function that {function}() takes must return a Column, but returned {body!r:.60}. For a fixed value, use lit().",
            errorClass="HIGHER_ORDER_FUNCTION_SHOULD_RETURN_COLUMN",
        )
    return Column(engine.service("functions.lambda", variables, body))


def lacking(name: str, instead: str) -> Callable[..., NoReturn]:
    """One of PySpark's functions that can be imported, and says what to use when it is called."""

    def refuse(*args: Any, **kwargs: Any) -> NoReturn:
        raise unsupported(f"the function {name}()", instead)

    refuse.__name__ = refuse.__qualname__ = name
    refuse.__doc__ = f"Kindling does not have this function. {instead}"
    return refuse
