"""What a task does to a partition. Steps that work on one element at a time are compiled into a single loop."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

from pyspark.core._copies import batches
from pyspark.errors import PySparkTypeError

# The statements of a step. `x` is the element, and `{0}`, `{1}` are the step's functions.
MAP = "x = {0}(x)"
FILTER = "if not {0}(x): continue"
FLAT_MAP = "for x in {0}(x):"
KEY_BY = "x = {0}(x), x"
KEYS = "x = x[0]"
VALUES = "x = x[1]"
MAP_VALUES = "x = x[0], {0}(x[1])"
FLAT_MAP_VALUES = "for x in with_key(x[0], {0}(x[1])):"
AS_PAIR = "try: k, v = x\nexcept (TypeError, ValueError): raise not_a_pair(x) from None\n"
PAIR = AS_PAIR + "x = k, v"
# These gather the whole partition in the dict `totals`, which is then its only element.
REDUCE = AS_PAIR + "totals[k] = {0}(totals[k], v) if k in totals else v"
COMBINE = AS_PAIR + "totals[k] = {1}(totals[k], v) if k in totals else {0}(v)"
GROUP = AS_PAIR + "if k in totals: totals[k].append(v)\nelse: totals[k] = [v]"
DISTINCT = "totals[x] = None"

_MOST_FUSED = 16
"""Python allows 20 nested blocks."""


class Step(NamedTuple):
    """Without `code`, its function takes a partition's index and iterator, and gives the new elements."""

    code: str
    functions: tuple[Callable[..., Any], ...] = ()


def on_partition(function: Callable[[int, Iterator[Any]], Iterable[Any]]) -> Step:
    return Step("", (function,))


def apply(steps: Sequence[Step], index: int, items: Iterator[Any]) -> Iterator[Any]:
    waiting: list[Step] = []
    for at, step in enumerate(steps, 1):
        if not step.code:
            items = iter(step.functions[0](index, items))
            continue
        waiting.append(step)
        if at == len(steps) or not steps[at].code or "totals" in step.code or len(waiting) == _MOST_FUSED:
            loop = _loop_of(tuple((own.code, len(own.functions)) for own in waiting))
            bound = partial(loop, *(function for own in waiting for function in own.functions))
            items = _gathered(bound, items) if "totals" in step.code else bound(items)
            waiting = []
    return items


def _gathered(loop: Callable[..., Any], items: Iterator[Any]) -> Iterator[dict[Any, Any]]:
    """Calls the loop anew for each batch.

    A browser optimises Python's interpreter while it runs, but only a new call from C, as `partial` makes, gets the
    optimised code, which is three times as quick.
    """
    totals: dict[Any, Any] = {}
    for batch in batches(items):
        loop(batch, totals)
    yield totals


@lru_cache(maxsize=256)
def _loop_of(shape: tuple[tuple[str, int], ...]) -> Callable[..., Any]:
    """Only the statements above are compiled. Users' functions are the loop's arguments."""
    names: list[str] = []
    body: list[str] = []
    indent = "  "
    for code, count in shape:
        own = [f"f{len(names) + at}" for at in range(count)]
        names += own
        body += [indent + line for line in code.format(*own).splitlines()]
        indent += " " * code.endswith(":")
    if "totals" not in shape[-1][0]:
        body.append(indent + "yield x")
    source = [f"def loop({', '.join([*names, 'items', 'totals=None'])}):", " for x in items:", *body]
    namespace: dict[str, Any] = {"not_a_pair": _not_a_pair, "with_key": _with_key, "__name__": __name__}
    exec(compile("\n".join(source), f"{__file__}:loop", "exec"), namespace)
    return namespace["loop"]


def _with_key(key: Any, values: Iterable[Any]) -> Iterator[tuple[Any, Any]]:
    return ((key, value) for value in values)


def _not_a_pair(element: Any) -> Exception:
    return PySparkTypeError(
        message=f"An operation by key needs (key, value) pairs, but an element is {element!r:.80}. "
        "Make pairs first, as in rdd.map(lambda x: (x[0], x[1:]))."
    )
