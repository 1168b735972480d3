"""Random draws that pick the elements that Spark picks with the same seed."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from random import Random
from typing import Any

from pyspark.core._steps import Step, on_partition
from pyspark.errors import PySparkValueError

LARGEST_SEED = 2**63 - 1


def seed_or_any(seed: int | None) -> int:
    return Random().getrandbits(63) if seed is None else int(seed)


def require_fraction(fraction: float) -> None:
    if not fraction >= 0:
        raise PySparkValueError(message=f"A sample's fraction must be 0 or more, not {fraction!r}.")


def between(low: float, high: float, seed: int) -> Step:
    """Keeps the elements whose uniform draw is in this range."""

    def keep(index: int, items: Iterator[Any]) -> Iterator[Any]:
        draw = _generator(seed, index).random
        return (item for item in items if low <= draw() < high)

    return on_partition(keep)


def repeated(fraction_of: Callable[[Any], float], replaces: bool, seed: int) -> Step:
    """Gives each element as often as its draw says."""

    def repeat(index: int, items: Iterator[Any]) -> Iterator[Any]:
        generator = _generator(seed, index)
        for item in items:
            fraction = fraction_of(item)
            yield from (item,) * (poisson(generator, fraction) if replaces else generator.random() < fraction)

    return on_partition(repeat)


def poisson(generator: Random, mean: float) -> int:
    """Counts the arrivals of a Poisson process. A large mean adds up the gaps, where their product would underflow."""
    arrivals = 0
    if mean < 20:
        product, floor = generator.random(), math.exp(-mean)
        while product > floor:
            arrivals, product = arrivals + 1, product * generator.random()
    else:
        time = generator.expovariate(mean)
        while time < 1:
            arrivals, time = arrivals + 1, time + generator.expovariate(mean)
    return arrivals


def ample_fraction(wanted: int, total: int, replaces: bool) -> float:
    """A fraction that gives at least `wanted` elements in all but about one draw of 10,000."""
    share = wanted / total
    if replaces:
        return share + (9 if wanted < 12 else 5) * math.sqrt(share / total)
    slack = -math.log(0.00005) / total
    return min(1, share + slack + math.sqrt(slack * slack + 2 * slack * share))


def _generator(seed: int, partition: int) -> Random:
    generator = Random(seed ^ partition)
    for _ in range(10):  # Spark's workers discard these.
        generator.randrange(2)
    return generator
