"""Writes Parquet and Arrow files with pyarrow, and records a digest of each column as pyarrow reads it back."""

import datetime as dt
import hashlib
import json
import math
import os
import struct
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.feather as feather
import pyarrow.parquet as pq

FIXTURES = Path("src/data/fixtures")
REAL = Path(os.environ.get("KINDLING_DATA", "../shared/data"))
PER_MILLISECOND = {"s": 0.001, "ms": 1, "us": 1000, "ns": 1000000}


def canonical(scalar):
    """The same text as canonical() in src/data/testing/digests.ts gives for the collected value."""
    if not scalar.is_valid:
        return "null"
    kind = scalar.type
    if pa.types.is_dictionary(kind):
        return canonical(scalar.value)
    if pa.types.is_map(kind):
        return "[" + ",".join(canonical(pair) for pair in scalar.values) + "]"
    if pa.types.is_struct(kind):
        return "[" + ",".join(canonical(scalar[at]) for at in range(kind.num_fields)) + "]"
    if pa.types.is_nested(kind):
        return "[" + ",".join(canonical(item) for item in scalar.values) + "]"
    if pa.types.is_timestamp(kind):
        return f"time {int(scalar.value // PER_MILLISECOND[kind.unit]) if kind.unit != 's' else scalar.value * 1000}"
    value = interval_text(scalar) if pa.types.is_duration(kind) else scalar.as_py()
    if isinstance(value, dt.date):
        return f"time {(value - dt.date(1970, 1, 1)).days * 86400000}"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, (str, dt.time)):
        return "text " + str(value).encode().hex()
    if isinstance(value, bytes):
        return "bytes " + value.hex()
    # Unsigned longs are decimals, which a collected row holds as numbers.
    if isinstance(value, int) and abs(value) >= 2**53 and not pa.types.is_uint64(kind):
        return str(value)
    return "NaN" if math.isnan(value) else struct.pack(">d", float(value)).hex()


def interval_text(scalar):
    """A duration as Spark prints it."""
    micros = scalar.cast(pa.duration("us")).value
    span = dt.timedelta(microseconds=abs(micros))
    clock = (dt.datetime.min + span).strftime("%H:%M:%S.%f").rstrip("0").rstrip(".")
    return f"INTERVAL '{'-' if micros < 0 else ''}{span.days} {clock}' DAY TO SECOND"


def digests(table):
    texts = ["\n".join(canonical(value) for value in column) for column in table.columns]
    return {"rows": table.num_rows, "columns": " ".join(hashlib.md5(text.encode()).hexdigest()[:6] for text in texts)}


def every_type():
    moment = dt.datetime(2024, 2, 29, 23, 59, 58, 123000)
    numbers, words = [[1, None], None, []], ["Łódź", None, ""]
    return pa.table({
        "int8": pa.array([-128, None, 127], pa.int8()),
        "uint32": pa.array([0, None, 2**32 - 1], pa.uint32()),
        "int64": pa.array([-(2**63), None, 2**63 - 1], pa.int64()),
        "uint64": pa.array([0, None, 2**64 - 1], pa.uint64()),
        "float": pa.array([0.1, None, math.inf], pa.float32()),
        "double": pa.array([-0.0, None, math.nan]),
        "flag": pa.array([True, None, False]),
        "text": pa.array(words),
        "large_text": pa.array(words, pa.large_string()),
        "text_view": pa.array(["longer than twelve bytes", None, "short"], pa.string_view()),
        "category": pa.array(["b", None, "a"]).dictionary_encode(),
        "view_category": pa.DictionaryArray.from_arrays(pa.array([1, None, 0], pa.uint32()), pa.array(["a", "b"], pa.string_view())),
        "bytes": pa.array([b"\0\xff", None, b""]),
        "fixed_bytes": pa.array([b"ab", None, b"cd"], pa.binary(2)),
        "decimal": pa.array([Decimal("19.95"), None, Decimal("-0.05")], pa.decimal128(9, 2)),
        "decimal64": pa.array([Decimal("19.95"), None, Decimal("-0.05")], pa.decimal64(12, 2)),
        "decimal256": pa.array([Decimal("19.95"), None, Decimal("-0.05")], pa.decimal256(30, 2)),
        "date": pa.array([dt.date(1, 1, 1), None, dt.date(9999, 12, 31)]),
        "date64": pa.array([dt.date(1969, 1, 1), None, dt.date(2024, 2, 29)], pa.date64()),
        "seconds": pa.array([moment.replace(microsecond=0), None, dt.datetime(1960, 1, 1)], pa.timestamp("s")),
        "zoned": pa.array([moment, None, dt.datetime(1960, 1, 1)], pa.timestamp("ns", "America/Denver")),
        "clock": pa.array([dt.time(1, 2, 3), None, dt.time(23, 59, 59, 123456)]),
        "duration": pa.array([5, None, -7], pa.duration("ms")),
        "nothing": pa.nulls(3),
        "list": pa.array(numbers),
        "large_list": pa.array(numbers, pa.large_list(pa.int32())),
        "fixed_list": pa.array([[1.5, 2], [0, None], [3, 4]], pa.list_(pa.float64(), 2)),
        "struct": pa.array([{"at": moment, "tags": words}, None, {"at": None, "tags": None}]),
        "map": pa.array([[("a", 1), ("b", None)], None, []], pa.map_(pa.string(), pa.int32())),
    })


def write_fixtures():
    table = every_type()
    pq.write_table(table.drop_columns("view_category"), FIXTURES / "every-type.parquet")
    feather.write_feather(table, FIXTURES / "every-type.arrow", compression="uncompressed")
    plain = pa.table({
        "n": [at * at if at % 7 else None for at in range(60)],
        "x": [at / 3 for at in range(60)],
        "word": [f"word {at % 5}" for at in range(60)],
        "flag": [at % 3 == 0 for at in range(60)],
    })
    for codec in ["gzip", "brotli", "lz4", "zstd"]:
        pq.write_table(plain, FIXTURES / f"{codec}.parquet", compression=codec, store_schema=False)
    encodings = {"n": "DELTA_BINARY_PACKED", "x": "BYTE_STREAM_SPLIT", "word": "DELTA_BYTE_ARRAY", "flag": "RLE"}
    pq.write_table(plain, FIXTURES / "encodings.parquet", use_dictionary=False, column_encoding=encodings, data_page_version="2.0")
    coded = plain.append_column("category", plain["word"].dictionary_encode())
    for codec in ["lz4", "zstd"]:
        feather.write_feather(coded, FIXTURES / f"{codec}.feather", compression=codec, chunksize=25)
    with pa.ipc.new_stream(FIXTURES / "stream.arrows", pa.schema([("category", coded["category"].type)])) as stream:
        for words in [["a", "b"], ["c", "a", None]]:
            stream.write_table(pa.table({"category": pa.array(words).dictionary_encode()}))


def write_units():
    """The same wait and moment in each unit, for reading together."""
    (FIXTURES / "units").mkdir(exist_ok=True)
    wait, moment = dt.timedelta(seconds=90), dt.datetime(1960, 1, 1, 0, 0, 1)
    for unit in PER_MILLISECOND:
        table = pa.table({
            "wait": pa.array([wait, None], pa.duration(unit)),
            "moment": pa.array([moment, None], pa.timestamp(unit)),
            "laps": pa.array([[{"n": 1, "took": wait}], None], pa.list_(pa.struct({"n": pa.int64(), "took": pa.duration(unit)}))),
        })
        pq.write_table(table, FIXTURES / f"units/{unit}.parquet")
        feather.write_feather(table, FIXTURES / f"units/{unit}.arrow")
    pq.write_table(pa.table({"moment": pa.array([-1, 1999], pa.timestamp("ns"))}), FIXTURES / "units/fine.pq")


def write_odd_files():
    names = pa.table([[{"b": 1, "c.d": 5}], [2], [3], [4]], names=["a", "a.b", "a.c.d", "."])
    pq.write_table(names, FIXTURES / "dotted-names.parquet")
    counted = pa.table({"id": range(300), "amount": range(1000, 1300)})
    for version in ["1.0", "2.0"]:
        pq.write_table(
            counted, FIXTURES / f"checksums-{version[0]}.parquet", write_page_checksum=True, compression="none",
            use_dictionary=version == "2.0", data_page_version=version, data_page_size=512, write_batch_size=64, store_schema=False,
        )
    (FIXTURES / "unreadable").mkdir(exist_ok=True)
    wide = pa.array([Decimal(10**45), None], pa.decimal256(50, 0))
    pq.write_table(pa.table({"bad": wide, "id": [1, 2]}), FIXTURES / "unreadable/decimal.parquet")
    for name, bad in {
        "decimal": wide,
        "union": pa.UnionArray.from_dense(pa.array([0, 1], pa.int8()), pa.array([0, 0], pa.int32()), [pa.array([1]), pa.array(["a"])]),
        "list-view": pa.array([["a"], None], pa.list_view(pa.string_view())),
        "runs": pa.RunEndEncodedArray.from_arrays([2], ["a"]),
    }.items():
        feather.write_feather(pa.table({"bad": bad, "id": [1, 2]}), FIXTURES / f"unreadable/{name}.arrow")


def read(path):
    if path.suffix == ".arrows":
        return pa.ipc.open_stream(path).read_all()
    if path.suffix in (".arrow", ".feather"):
        return feather.read_table(path)
    return pq.read_table(path) if path.is_dir() else pq.ParquetFile(path).read()


def record(name, folder, paths):
    answers = {str(path.relative_to(folder)): digests(read(path)) for path in sorted(paths)}
    (FIXTURES / name).write_text(json.dumps({"pyarrow": pa.__version__, "files": answers}, indent=2) + "\n")


FIXTURES.mkdir(exist_ok=True)
write_fixtures()
write_units()
write_odd_files()
record("pyarrow-digests.json", FIXTURES, [path for path in FIXTURES.iterdir() if path.is_file() and path.suffix != ".json"])
real = [*REAL.glob("formats/parquet/*.parquet"), *REAL.glob("taxi/tlc_parquet/*"), REAL / "taxi/y2013/joined_parquet"]
real += REAL.glob("../cases/parquet/*.parquet")
record("pyarrow-real-digests.json", REAL, real)
