"""The ways in which a user's function is called, and which of them its type hints ask for."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from typing import Any

_HINTS_AS_TEXT = 4

BY_ROW, BY_ROW_WITH_ARROW = 100, 101


class PandasUDFType:
    """The kinds of `pandas_udf`, for a function without type hints."""

    SCALAR, GROUPED_MAP, GROUPED_AGG, SCALAR_ITER = 200, 201, 202, 204


class ArrowUDFType:
    """The kinds of `arrow_udf`, for a function without type hints."""

    SCALAR, SCALAR_ITER, GROUPED_AGG = 250, 251, 252


AGGREGATES = (PandasUDFType.GROUPED_AGG, ArrowUDFType.GROUPED_AGG)
ITERATORS = (PandasUDFType.SCALAR_ITER, ArrowUDFType.SCALAR_ITER)

# Hints are read as text, which needs neither library, and works where they are not evaluated.
_COLUMNS: dict[Any, str] = {PandasUDFType: r"\b(Series|DataFrame)\b", ArrowUDFType: r"\b(pa|pyarrow)\.[\w.]*Array\b"}


def hints_of(function: Callable[..., Any]) -> tuple[list[str], str]:
    """Each parameter's hint and the result's, as text that is empty where there is none."""
    try:
        signature = inspect.signature(function)
    except NameError:  # Python 3.14 evaluates hints only now.
        signature = inspect.signature(function, **{"annotation_format": _HINTS_AS_TEXT})  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return [], ""
    hints = [*(own.annotation for own in signature.parameters.values()), signature.return_annotation]
    *parameters, result = ("" if hint is signature.empty else str(hint) for hint in hints)
    return parameters, result


def is_iterator(hint: str) -> bool:
    return re.match(r"[\w.]*\b(Iterator|Iterable|Generator)\[", hint) is not None


def hinted_type(function: Callable[..., Any], kinds: Any) -> int | None:
    """The member of `kinds`, which is one of the two classes, that the function's hints spell out."""
    parameters, result = hints_of(function)
    if not (result and parameters and all(re.search(_COLUMNS[kinds], hint) for hint in parameters)):
        return None
    if is_iterator(parameters[0]):
        return kinds.SCALAR_ITER
    return kinds.SCALAR if re.search(_COLUMNS[kinds], result) else kinds.GROUPED_AGG
