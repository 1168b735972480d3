"""Records how Spark reads files through declared schemas and partition folders: listed cases, and seeded random ones."""

import base64
import csv
import datetime
import decimal
import io
import json
import random
import tempfile
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from session import start, write_record

NAMES = ["a", "b", "c", "lat", "lon", "x y"]
# For each type: its Arrow type, some values, and the wider types that Spark reads it as from Parquet.
LEAVES = {
    "boolean": (pa.bool_(), [True, False], []),
    "smallint": (pa.int16(), [0, -7, 32767], ["int", "bigint"]),
    "int": (pa.int32(), [1, -2, 70000, 2147483647], ["bigint", "double", "decimal(12,2)"]),
    "bigint": (pa.int64(), [3, -4, 9007199254740993], []),
    "float": (pa.float32(), [0.5, -2.25], ["double"]),
    "double": (pa.float64(), [59.9, 10.5, 1e21, -0.001], []),
    "decimal(6,2)": (pa.decimal128(6, 2), [decimal.Decimal("12.30"), decimal.Decimal("-0.05")], ["decimal(9,4)"]),
    "string": (pa.string(), ["", "Zürich", "true", "2025-03-01", "it's", "12.5"], []),
    "binary": (pa.binary(), [b"hi", b"a\\x41"], []),
    "date": (pa.date32(), [datetime.date(2024, 2, 29), datetime.date(1969, 12, 31)], []),
    "timestamp": (pa.timestamp("us", "UTC"), [datetime.datetime(2025, 3, 1, 23, 30, 0, 1500)], []),
}


def random_type(draw, depth):
    kind = draw.choice(["leaf", "leaf", "struct", "struct", "array", "map"]) if depth else "leaf"
    if kind == "leaf":
        return draw.choice(list(LEAVES))
    return random_struct(draw, depth - 1) if kind == "struct" else (kind, random_type(draw, depth - 1))


def random_struct(draw, depth):
    return {name: random_type(draw, depth) for name in draw.sample(NAMES, draw.randint(2, 4))}


def random_value(draw, kind, stray=0.0):
    """`stray` is the chance of a value of some other type, at any depth."""
    if draw.random() < 0.12:
        return None
    if draw.random() < stray:
        return random_value(draw, random_type(draw, 1))
    if isinstance(kind, str):
        return draw.choice(LEAVES[kind][1])
    if isinstance(kind, dict):
        names = draw.sample(list(kind), len(kind))
        return {name: random_value(draw, kind[name], stray) for name in names if draw.random() < 0.9}
    items = [random_value(draw, kind[1], stray) for _ in range(draw.randint(0, 3))]
    return items if kind[0] == "array" else dict(zip(["k", "K", "é"], items))


def redeclared(draw, kind, is_json):
    """The type with its fields shuffled, left out, added or put in capitals, and other types at some leaves."""
    if is_json and draw.random() < 0.1:
        return random_type(draw, 1)
    if isinstance(kind, str):
        return draw.choice([kind, *LEAVES[kind][2]])
    if isinstance(kind, tuple):
        return (kind[0], redeclared(draw, kind[1], is_json))
    return redeclared_fields(draw, kind, is_json)


def redeclared_fields(draw, kind, is_json):
    kept = draw.sample(list(kind), len(kind) - (draw.random() < 0.4))
    fields = [(name.upper() if draw.random() < 0.15 else name, redeclared(draw, kind[name], is_json)) for name in kept]
    if draw.random() < 0.3:
        fields.insert(draw.randint(0, len(fields)), ("extra", random_type(draw, 1)))
    return dict(fields)


def ddl(kind):
    if isinstance(kind, str):
        return kind
    if isinstance(kind, dict):
        return "struct<" + ",".join(f"`{name}`:{ddl(own)}" for name, own in kind.items()) + ">"
    return f"array<{ddl(kind[1])}>" if kind[0] == "array" else f"map<string,{ddl(kind[1])}>"


def arrow_type(kind):
    if isinstance(kind, str):
        return LEAVES[kind][0]
    if isinstance(kind, dict):
        return pa.struct([(name, arrow_type(own)) for name, own in kind.items()])
    return pa.list_(arrow_type(kind[1])) if kind[0] == "array" else pa.map_(pa.string(), arrow_type(kind[1]))


def json_leaf(value):
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    return float(value) if isinstance(value, decimal.Decimal) else value.isoformat()


def parquet(table):
    sink = io.BytesIO()
    pq.write_table(table, sink, store_schema=False, write_statistics=False, use_dictionary=False)
    return {"base64": base64.b64encode(sink.getvalue()).decode()}


def random_case(format, seed):
    draw = random.Random(f"{format} {seed}")
    is_json = format == "json"
    stored = random_struct(draw, 3 if seed % 3 == 0 else 2)
    rows = [random_value(draw, stored, 0.08 if is_json else 0) or {} for _ in range(6)]
    schema = ", ".join(f"`{name}` {ddl(own)}" for name, own in redeclared_fields(draw, stored, is_json).items())
    if is_json:
        content = "".join(json.dumps(row, default=json_leaf) + "\n" for row in rows)
    else:
        content = parquet(pa.Table.from_pylist(rows, pa.schema(arrow_type(stored))))
    options = {"mode": "DROPMALFORMED"} if is_json and seed % 5 == 0 else {}
    return one_file(format, content, schema, **options)


def one_file(format, content, schema=None, **options):
    return {"format": format, "files": {f"t/a.{format}": content}, "path": "t", "schema": schema, "options": options}


def folders(names, schema=None, path="t", **options):
    files = {f"t/{name}/a.json": json.dumps({"n": at, "w": "x"}) for at, name in enumerate(names)}
    return {"format": "json", "files": files, "path": path, "schema": schema, "options": options}


def listed_cases():
    kinds = [kind for kind in LEAVES if kind != "binary"]
    schema = ", ".join(f"c{at} {kind}" for at, kind in enumerate(kinds))
    cells = """true|TRUE| true|yes|0|1| 1|+1|007|-0|1.0|1.005|-1.005|0.004|9999.995|1e2|1e-3|1e400|40000|1,234|1,234.50|1d|NaN
        |nan|Inf|-Inf|Infinity|.5|5.|0x10|$5|5%|9223372036854775807|9223372036854775808|2025|2025-03|2025-3-1|2025-03-01T10:00
        |2025-03-01 10|2025-03-01 10:00:00+02:00|2025-03-01 10:00:00+2|2025-03-01 10:00:00 -0530|2025-03-01T10:00:00.1234567Z
        |2025-03-01 junk|2025-02-30|2025-03-01 24:00:00|01/02/2025|2025-03-01 10:00:00 Europe/Oslo|2025-03-01 10:00:00 UTC
        |2025-03-30 02:30:00 Europe/Oslo|2025-10-26 02:30:00 Europe/Oslo|2025-03-01 10:00:00 Mars/Base|0001-01-01"""
    # Spark reads any number of five to seven digits as a year.
    cells = [cell.rstrip("\n ") for cell in cells.replace("|40000", "|-40000000").split("|")]
    sheet = io.StringIO()
    csv.writer(sheet, lineterminator="\n").writerows([cell] * len(kinds) for cell in cells)
    yield "csv cells as each type", one_file("csv", sheet.getvalue(), schema, header=False, skipFooter=0)
    values = """true|"true"|1|1.0|1.50|1e2|-0|3000000000|1700000000|-1|12345678901234567890|"1.5"|"1,234.5"|""|"NaN"|NaN|"+INF"
        |"-Infinity"|"2025-03-01"|"2025-03-01T23:30:00-05:00"|"01/02/2025"|[]|[1, 2]|{}|{"a": 1.50, "b":"\\u00e9"}"""
    lines = ["{" + ",".join(f'"c{at}":{value.strip()}' for at in range(len(kinds))) + "}\n" for value in values.split("|")]
    yield "json values as each type", one_file("json", "".join(lines), schema)

    uneven = '1,x\ny,"z,z"\n2\n3,w,extra\n4,\n5,""\n'
    broken = '{"a":1}\n{"a": "x"}\n{"a":\n7\n[{"a":2},{"a":3}]\n\n{"A":4}\n{}\nnot json\n{"a":5}'
    for mode in ["PERMISSIVE", "DROPMALFORMED", "FAILFAST"]:
        yield f"csv {mode}", one_file("csv", uneven, "a int, b string", mode=mode, header=False)
        yield f"json {mode}", one_file("json", broken, "a int", mode=mode)
    for mode in ["PERMISSIVE", "DROPMALFORMED"]:
        yield f"json {mode} with no schema", one_file("json", '{"a":\n{"a":1}\n{"a":2,\n{"a":3}\n', mode=mode)
    yield "csv corrupt records", one_file("csv", uneven, "a int, _corrupt_record string, b string", header=False)
    yield "json corrupt records", one_file("json", broken, "a int, _corrupt_record string")
    yield "csv with a shorter schema", one_file("csv", "a,b,c\n1,2,3\n4,5,6\n", "x int, y string", header=True)
    yield "csv with a longer schema", one_file("csv", "a,b\n1,2\n4,5\n", "x int, y string, z date", header=True)
    yield "csv with a nested type", one_file("csv", "1\n", "x array<int>")
    yield "csv nullValue", one_file("csv", 'a,b\nNA,NA\nx,\n"",""\n NA,1\n', "a string, b int", nullValue="NA", header=True)
    yield "an empty file", one_file("json", "", "a int, b array<string>")
    patterns = {"dateFormat": "dd/MM/yyyy", "timestampFormat": "dd/MM/yyyy HH:mm"}
    yield "csv patterns", one_file(
        "csv", "01/02/2025,01/02/2025 10:00\n2025-03-01,2025-03-01 10:00:00\n", "a date, b timestamp", **patterns
    )
    yield "json patterns at depth", one_file(
        "json", '{"a":[{"d":"01/02/2025","t":"03/02/2025 10:00"}]}', "a array<struct<t:timestamp,d:date>>", **patterns
    )
    yield "json of several lines", one_file("json", '[\n{"p":\n{"x":1}},\n{"p":3}\n]', "p struct<x:int>", multiLine=True)
    yield "a name twice", one_file("json", '{"a":1}', "a int, A int")
    yield "json strings stay strings", one_file(
        "json",
        '{"t":"2025-03-01T23:30:00-05:00","v":"10.11.12","b":"true","e":"","n":"NaN","m":"1","o":"NA","c":1,"f":true,'
        '"s":{"z":"2025-01-01","a":["Infinity"]},"u":{"k": 1},"p":" x "}\n'
        '{"t":"2025-03-02","v":"11.11.12","b":"false","e":"","n":1.5,"m":2,"o":3,"c":"","f":"true","u":"x","p":"?"}\n',
    )

    spellings = """007|+1|2147483647|2147483648|12345678901234567890|1.50|1E-2|NaN|.5|true|2025-1-1|2025-01-01|2025-02-30
        |2025-01-01 10%3A00%3A00|2025-01-01 10%3A00%3A00.5|2025-01-01 25%3A00%3A00|2025-01-01T10%3A00%3A00|a%2|%FF|a+b|a%2541|a=b"""
    path = "/".join(f"k{at}={text.strip()}" for at, text in enumerate(spellings.split("|")))
    yield "folders of each type", folders([path])
    yield "folders of mixed types", folders(
        [
            "a=1/b=1/c=2025-01-01/d=007/e=3000000000/f=12345678901234567890/g=2025-01-01/h=1",
            "a=1.5/b=2025-01-01/c=2025-01-01 10%3A00%3A00/d=x/e=1.5/f=1/g=__HIVE_DEFAULT_PARTITION__/h=3000000000",
        ]
    )
    yield "folders come last", folders(["a=01/b=2"], "B string, n long, a string, w string")
    yield "folders that the schema leaves out", folders(["y=2024/z=00501", "y=2025/z=01234"], "z string, n long")
    yield "folders alone", folders(["y=1", "y=2"], "y string")
    yield "folders of declared types", folders(
        ["a=true/b=1.5/c=2025-1-1/d=2025-01-01/e=007"], "n int, a boolean, b double, c date, d timestamp, e smallint"
    )
    yield "folders that do not fit", folders(["a=1", "a=x"], "n long, a int")
    yield "folders named as a column", folders(["n=7", "n=8"])
    yield "folders named as a declared column", folders(["n=7"], "n long, w string")
    yield "folders in either case", folders(["a=1", "A=2"], "n long, a int")
    yield "folders below the path", folders(["a=1/b=2", "a=10/b=3"], path="t/a=1")
    yield "folders from basePath", folders(["a=1/b=2", "a=2/b=3"], path="t/a=1/b=2/a.json", basePath="t")
    yield "folders outside basePath", folders(["a=1", "a=2"], path="t/a=1", basePath="t/a=2")
    files = {"t/k=01/a.csv": "1,x\n", "t/k=02/a.csv": "2,y\n"}
    yield "folders of csv", {**one_file("csv", "", "k string, n int, w string"), "files": files}


def answer(spark, case):
    with tempfile.TemporaryDirectory() as root:
        for name, content in case["files"].items():
            file = Path(root, name)
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content.encode() if isinstance(content, str) else base64.b64decode(content["base64"]))
        options = {name: f"{root}/{value}" if name == "basePath" else value for name, value in case["options"].items()}
        try:
            frame = spark.read.load(f"{root}/{case['path']}", case["format"], case["schema"], **options)
            texts = frame.selectExpr(*[f"cast(`{name}` AS string)" for name in frame.columns])
            return {"types": frame.dtypes, "rows": [list(row) for row in texts.collect()]}
        except Exception as error:
            return {"error": str(error).replace(root, "")[:80]}


spark = start()
spark.conf.set("spark.sql.codegen.wholeStage", "false")
drawn = [(f"random {format} {seed}", random_case(format, seed)) for format in ["json", "parquet"] for seed in range(50)]
answers = {name: {**case, **answer(spark, case)} for name, case in [*listed_cases(), *drawn]}
write_record("src/data/declared/fixtures/spark-reads.json", spark, answers)
