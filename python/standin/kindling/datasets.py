"""The lessons' data. The simulated files, and `facts.json`, are in the folder `data` beside this file."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from datetime import date, timedelta
from functools import reduce
from typing import Any

from kindling.notebook import DATA, facts, session
from pyspark.sql import functions as F

_PICKUP = "tpepPickupDateTime"


def _simulated(name: str) -> str:
    print("These rows are simulated, and come from no real journey or building.", file=sys.stderr)
    return f"file:///{(DATA / facts()[name]).as_posix().lstrip('/')}"


def cafe(table: str) -> Any:
    """A table of a simulated chain of cafés. It is small, and goes from the driver to any cluster."""
    if table not in facts()["cafeSchemas"]:
        raise ValueError(f"The café has no table {table!r}. It has {', '.join(facts()['cafeSchemas'])}.")
    print("The café's records are simulated.", file=sys.stderr)
    lines = (DATA / facts()["cafeFiles"][table]).read_text(encoding="utf-8").splitlines()[1:]
    text = session().createDataFrame([(line,) for line in lines], "line STRING")
    return text.select(F.from_csv("line", facts()["cafeSchemas"][table]).alias("row")).select("row.*")


def hvac(*, from_: str | None = None, format: str = "csv") -> Any:
    """Temperatures of twenty buildings. Without `from_` they are simulated."""
    path = from_ or _simulated("hvacFile")
    return (
        session().read.text(path) if format == "text" else session().read.csv(path, facts()["hvacSchema"], header=True)
    )


def nycTaxi(
    *,
    from_: str | Sequence[str] | None = None,
    city: str | None = None,
    start: str | None = None,
    end: str | None = None,
) -> Any:
    """New York taxi trips in one set of columns. Without `from_` they are simulated."""
    if city:
        raise ValueError("Spark cannot fetch the city's files. Download them, and name them as from_.")
    paths = [from_] if isinstance(from_, str) else list(from_ or [_simulated("taxiFile")])
    trips = reduce(lambda some, more: some.union(more), map(_trips_in, paths))
    if start:
        trips = trips.filter(F.col(_PICKUP) >= start)
    if end:
        trips = trips.filter(F.col(_PICKUP) < str(date.fromisoformat(end) + timedelta(days=1)))
    return trips.withColumn("puYear", F.year(_PICKUP)).withColumn("puMonth", F.month(_PICKUP))


def _plain(name: str) -> str:
    return re.sub(r"[_\s]", "", name).lower()


def _trips_in(path: str) -> Any:
    read, layout = session().read, facts()
    raw = read.csv(path, header=True, inferSchema=True) if re.search(r"\.csv(\.gz)?$", path) else read.parquet(path)
    columns = []
    for name, (kind, *spellings) in layout["taxiColumns"].items():
        wanted = {_plain(spelling) for spelling in [name, *spellings]}
        # A code that is stored as 1.0 is "1".
        found = [
            raw[f"`{own}`"].cast("bigint" if kind == "string" and stored in ("double", "float") else stored).cast(kind)
            for own, stored in raw.dtypes
            if _plain(own) in wanted
        ]
        value = F.coalesce(*found, F.lit(None).cast(kind))
        if name == "paymentType":
            codes = [F.when(F.upper(value).isin(names), code) for code, names in layout["paymentCodes"].items()]
            value = F.coalesce(*codes, value)
        columns.append(value.alias(name))
    return raw.select(columns)
