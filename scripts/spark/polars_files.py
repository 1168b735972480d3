"""Writes Arrow and Parquet files with Polars, which is not among the peers.

Run it from the project's root with a Python that has Polars, then `npm run record -- formats` for the answers.
"""

import datetime as dt
from decimal import Decimal
from pathlib import Path

import polars as pl

FIXTURES = Path("src/data/fixtures")
moment = dt.datetime(2024, 2, 29, 23, 59, 58, 123000)
long = "\ufefflonger than twelve bytes: Łódź"
sizes = pl.Enum(["small", "large", "never used"])

frame = pl.DataFrame([
    pl.Series("n", [1, None, 2**63 - 1]),
    pl.Series("byte", [0, None, 255], pl.UInt8),
    pl.Series("flag", [True, None, False]),
    pl.Series("text", [long, None, "short"]),
    pl.Series("bytes", [b"\0\xff" * 9, None, b""]),
    pl.Series("category", ["b", None, long], pl.Categorical),
    pl.Series("no_category", [None, None, None], pl.Categorical),
    pl.Series("size", ["large", None, "small"], sizes),
    pl.Series("price", [Decimal("19.95"), None, Decimal("-0.05")], pl.Decimal(38, 2)),
    pl.Series("day", [dt.date(1, 1, 1), None, dt.date(2024, 2, 29)]),
    pl.Series("moment", [moment, None, dt.datetime(1960, 1, 1)], pl.Datetime("ns")).dt.replace_time_zone("Asia/Tokyo"),
    pl.Series("clock", [dt.time(1, 2, 3), None, dt.time(23, 59, 59, 123456)]),
    pl.Series("wait", [dt.timedelta(seconds=90), None, dt.timedelta(days=-2, milliseconds=5)], pl.Duration("ms")),
    pl.Series("nothing", [None, None, None]),
    pl.Series("words", [[long, None, ""], None, []]),
    pl.Series("sizes", [["small", None, "large"], None, []], pl.List(sizes)),
    pl.Series("pair", [[1.5, 2], None, [3, None]], pl.Array(pl.Float64, 2)),
    pl.Series(
        "nested",
        [{"kind": "x", "waits": [dt.timedelta(hours=1)], "deep": [[long]]}, None, {"kind": None, "waits": None, "deep": [[], None]}],
        pl.Struct({"kind": pl.Categorical, "waits": pl.List(pl.Duration("ns")), "deep": pl.List(pl.List(pl.String))}),
    ),
])

frame.write_ipc(FIXTURES / "polars-lz4.arrow", compression="lz4")
frame.write_ipc(FIXTURES / "polars-oldest.arrow", compat_level=pl.CompatLevel.oldest())
frame.write_ipc_stream(FIXTURES / "polars.arrows")
# pyarrow cannot read a null array of fixed size from Parquet.
frame.with_columns(pl.col("pair").fill_null([0, 0])).write_parquet(FIXTURES / "polars.parquet")
frame.lazy().sink_ipc(FIXTURES / "polars-batches.arrow", compression="zstd", record_batch_size=2)
# Long enough for several blocks of LZ4.
pl.select(n=pl.int_range(20_000) % 50).write_ipc(FIXTURES / "polars-long.arrow", compression="lz4")
pl.DataFrame([pl.Series("bad", [2**100, 1], pl.Int128), pl.Series("id", [1, 2])]).write_ipc(FIXTURES / "unreadable/int128.arrow")
