"""The outside judge of Delta tables, which is the deltalake package.

`write ZIP` makes tables and packs them with `answers.json`, the rows that deltalake reads from each version. What it
cannot write is laid out by hand, as the protocol describes. `read FOLDER...` prints its rows of every version,
and `count FOLDER CONDITION...` how many meet each condition.
"""

import datetime as dt
import json
import shutil
import struct
import sys
import tempfile
import uuid
import zlib
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from deltalake import DeltaTable, QueryBuilder, write_deltalake

Z85 = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#"


def plain(value):
    if isinstance(value, dt.datetime):
        return value.replace(tzinfo=None).isoformat(timespec="milliseconds") + "Z"
    if isinstance(value, dt.date):
        return f"{value}T00:00:00.000Z"
    return list(value) if isinstance(value, bytes) else float(value)


def rows_of(folder, version, query="SELECT * FROM t ORDER BY id"):
    table = DeltaTable(folder, version=version)
    return pa.table(QueryBuilder().register("t", table).execute(query).read_all()).to_pylist(maps_as_pydicts="strict")


def versions_of(folder, first=0):
    return {version: rows_of(folder, version) for version in range(first, DeltaTable(folder).version() + 1)}


def every_type(folder):
    moment = dt.datetime(2024, 2, 29, 23, 59, 58, 123000)
    table = pa.table({
        "id": pa.array([1, 2, 3], pa.int8()),
        "long": [2**40, None, -5],
        "float": pa.array([1.5, None, -0.25], pa.float32()),
        "price": pa.array([Decimal("19.95"), None, Decimal("-0.05")], pa.decimal128(10, 2)),
        "bytes": [b"\0\xff", None, b""],
        "local": [moment, None, dt.datetime(1960, 1, 1)],
        "items": [[1, None], None, []],
        "point": [{"x": 1.0, "tags": ["a"]}, None, {"x": None, "tags": None}],
        "pairs": pa.array([[("a", 1)], None, []], pa.map_(pa.string(), pa.int32())),
        "constructor": ["Łódź a/b=c%20#?", None, "it's"],
        "day": [dt.date(2024, 2, 29), None, dt.date(1999, 12, 31)],
        "moment": pa.array([moment, None, dt.datetime(1960, 1, 1)], pa.timestamp("us", "UTC")),
        "flag": [True, None, False],
    })  # fmt: skip
    write_deltalake(folder, table, partition_by=["constructor", "day", "moment", "flag"])


def changing(folder):
    def rows(ids, **more):
        return pa.table({"id": ids, "part": [id % 3 for id in ids], "text": [f"row {id}" for id in ids], **more})

    write_deltalake(folder, rows([0, 1, 2, 3]), partition_by=["part"])
    write_deltalake(folder, rows([4, 5]), mode="append")
    DeltaTable(folder).delete("id = 1")
    DeltaTable(folder).update({"text": "'changed'"}, predicate="id >= 4")
    DeltaTable(folder).create_checkpoint()
    write_deltalake(folder, rows([6, 7], extra=[0.5, None]), mode="append", schema_mode="merge")
    DeltaTable(folder).optimize.compact()
    write_deltalake(folder, rows([9], extra=[1.5]), mode="overwrite", predicate="part = 0")


def with_checkpoint(source, folder, kind):
    """A copy whose commits up to its checkpoint are gone, with that checkpoint in another form."""
    shutil.copytree(source, folder)
    log = folder / "_delta_log"
    for version in range(3):
        (log / f"{version:020}.json").unlink()
    single, hint = log / f"{3:020}.checkpoint.parquet", {"version": 3, "size": 1}
    actions = pq.read_table(single)
    if kind == "parts":
        for part, some in enumerate([actions.slice(0, 3), actions.slice(3)], 1):
            pq.write_table(some, log / f"{3:020}.checkpoint.{part:010}.{2:010}.parquet", compression="zstd")
        hint["parts"] = 2
    if kind == "sidecars":
        files = actions.select(["add", "remove"])
        lines = [{"checkpointMetadata": {"version": 3}}, protocol("v2Checkpoint")]
        lines += [{"metaData": row} for row in actions["metaData"].to_pylist(maps_as_pydicts="strict") if row]
        (log / "_sidecars").mkdir()
        for at, some in enumerate([files.slice(0, 3), files.slice(3)]):
            pq.write_table(some, path := log / "_sidecars" / f"{uuid.UUID(int=at)}.parquet")
            lines.append({"sidecar": {"path": path.name, "sizeInBytes": path.stat().st_size, "modificationTime": 0}})
        path = log / f"{3:020}.checkpoint.{uuid.UUID(int=9)}.json"
        path.write_text("\n".join(map(json.dumps, lines)))
        hint["v2Checkpoint"] = {"path": path.name, "sizeInBytes": path.stat().st_size, "modificationTime": 0}
    if kind != "single":
        single.unlink()
    (log / "_last_checkpoint").write_text(json.dumps(hint))


def protocol(*features):
    names = {"readerFeatures": features, "writerFeatures": features}
    return {"protocol": {"minReaderVersion": 3, "minWriterVersion": 7, **names}}


def field(name, type, id=None):
    mapping = {"delta.columnMapping.id": id, "delta.columnMapping.physicalName": f"col-{id}"} if id else {}
    return {"name": name, "type": type, "nullable": True, "metadata": mapping}


def metadata(fields, partitions=(), **configuration):
    schema = json.dumps({"type": "struct", "fields": fields})
    settings = {f"delta.{key.replace('_', '.')}": value for key, value in configuration.items()}
    facts = {"id": str(uuid.UUID(int=1)), "format": {"provider": "parquet", "options": {}}, "createdTime": 0}
    return {"metaData": {**facts, "schemaString": schema, "partitionColumns": partitions, "configuration": settings}}


def data_file(folder, name, table, partitions=None, **options):
    folder.mkdir(exist_ok=True)
    pq.write_table(table, folder / name, **options)
    facts = {"size": (folder / name).stat().st_size, "modificationTime": 0, "dataChange": True}
    return {"path": name, "partitionValues": partitions or {}, **facts, "stats": json.dumps({"numRecords": len(table)})}


def commit(folder, version, *actions):
    (folder / "_delta_log").mkdir(exist_ok=True)
    (folder / "_delta_log" / f"{version:020}.json").write_text("\n".join(map(json.dumps, actions)))


def mapped(folder, mode):
    """Version 1 swaps two names, drops a column and adds another under its name."""

    def stored(id, type):
        return pa.field(f"col-{id if mode == 'name' else 6 - id}", type, metadata={"PARQUET:field_id": str(id)})

    def schema(*fields):
        return metadata(fields, ["part"], columnMapping_mode=mode, columnMapping_maxColumnId="8")

    def point(*fields):
        return field("point", {"type": "struct", "fields": fields}, 3)

    inner = pa.struct([stored(4, pa.int64()), stored(5, pa.int64())])
    columns = pa.schema([stored(1, pa.int64()), stored(2, pa.string()), stored(3, inner)])
    table = pa.table([[1, 2], ["a", "b"], [(10, 20), None]], schema=columns)
    add = {"add": data_file(folder, "a.parquet", table, {"col-6": "7"})}
    id, part = field("id", "long", 1), field("part", "integer", 6)
    first = schema(id, field("a b", "string", 2), point(field("x", "long", 4), field("y", "long", 5)), part)
    commit(folder, 0, {"protocol": {"minReaderVersion": 2, "minWriterVersion": 5}}, first, add)
    commit(folder, 1, schema(id, field("a b", "string", 8), point(field("y", "long", 4), field("x", "long", 5)), part))


def z85(data):
    words = struct.unpack(f">{-(-len(data) // 4)}I", data + b"\0" * (-len(data) % 4))
    return "".join(Z85[word // 85**place % 85] for word in words for place in range(4, -1, -1))


def bitmap(listed, dense=(), run=None):
    """Roaring's three kinds of container, for the first three blocks of 65,536 rows."""
    blocks = [(len(listed), struct.pack(f"<{len(listed)}H", *listed))]
    start = struct.pack("<2I", 12346, 1)
    if run:
        blocks.append((len(dense), sum(1 << place for place in dense).to_bytes(8192, "little")))
        blocks.append((len(run), struct.pack("<3H", 1, run[0], len(run) - 1)))
        start = struct.pack("<2HB", 12347, 2, 0b100)
    start += b"".join(struct.pack("<2H", key, count - 1) for key, (count, _) in enumerate(blocks))
    offsets = b"" if run else struct.pack("<I", 16)
    data = struct.pack("<IQI", 1681511377, 1, 0) + start + offsets + b"".join(block for _, block in blocks)
    return data, {"sizeInBytes": len(data), "cardinality": sum(count for count, _ in blocks)}


def deleting(folder):
    def ids(name, first, end):
        options = {"use_dictionary": False, "column_encoding": "DELTA_BINARY_PACKED", "row_group_size": 110_000}
        return data_file(folder, name, pa.table({"id": range(first, end)}), **options)

    small, large = ids("a.parquet", 0, 30), ids("b.parquet", 30, 220_030)
    schema = metadata([field("id", "long")], enableDeletionVectors="true")
    commit(folder, 0, protocol("deletionVectors"), schema, {"add": small}, {"add": large})
    few, many = [3, 4, 7, 11, 18, 29], ([0, 65_535], range(1, 65_536, 3), range(5, 60_000))
    data, facts = bitmap(few)
    inline = {"storageType": "i", "pathOrInlineDv": z85(data), **facts}
    data, facts = bitmap(*many)
    name = uuid.UUID(int=2**127 + 5)
    (folder / "ab").mkdir()
    framed = b"\1" + struct.pack(">I", len(data)) + data + struct.pack(">I", zlib.crc32(data))
    (folder / "ab" / f"deletion_vector_{name}.bin").write_bytes(framed)
    apart = {"storageType": "u", "pathOrInlineDv": "ab" + z85(name.bytes), "offset": 1, **facts}
    for version, (add, vector) in enumerate([(small, inline), (large, apart)], 1):
        commit(folder, version, {"add": {**add, "deletionVector": vector}}, {"remove": add})
    # By arithmetic, since deltalake 1.5 takes the wrong rows out of the larger file.
    gone = [few, [30 + 65_536 * block + place for block, places in enumerate(many) for place in places]]
    kept = [set(range(220_030)).difference(*gone[:version]) for version in range(3)]
    return [{"n": len(ids), "total": sum(ids), "mix": sum(id * id % 1009 for id in ids)} for ids in kept]


def write(target):
    root = Path(tempfile.mkdtemp())
    every_type(root / "types")
    changing(root / "changing")
    mapped(root / "by-name", "name")
    answers = {folder.name: versions_of(folder) for folder in sorted(root.iterdir())}
    # deltalake cannot read by id.
    mapped(root / "by-id", "id")
    answers["by-id"] = answers["by-name"]
    for kind in ("single", "parts", "sidecars"):
        with_checkpoint(root / "changing", root / kind, kind)
        answers[kind] = {version: rows for version, rows in answers["changing"].items() if version >= 3}
    sums = deleting(root / "deleting")
    (root / "answers.json").write_text(json.dumps({"rows": answers, "sums": sums}, default=plain))
    shutil.make_archive(target.removesuffix(".zip"), "zip", root)
    shutil.rmtree(root)


if sys.argv[1] == "write":
    write(sys.argv[2])
elif sys.argv[1] == "read":
    print(json.dumps([versions_of(folder) for folder in sys.argv[2:]], default=plain))
else:
    # deltalake skips files by their statistics, so a wrong bound loses rows.
    folder, *conditions = sys.argv[2:]
    print(json.dumps([len(rows_of(folder, None, f"SELECT id FROM t WHERE {test}")) for test in conditions]))
