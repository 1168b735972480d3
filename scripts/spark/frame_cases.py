"""Runs the cases of src/frame/fixtures on Spark. src/frame/testing/case-runner.ts does the same on Kindling."""

import decimal
import hashlib
import json
import re
import struct

from pyspark.sql import Column, DataFrame, Window
from pyspark.sql import functions as F

from session import REAL_DATA, ROOT, write_record

MOST_LISTED_ROWS = 12
FRACTION = re.compile(r"-?\d+\.\d+(?:E-?\d+)?")
ELEVEN_DIGITS = decimal.Context(prec=11, rounding=decimal.ROUND_HALF_UP)

# Python's operators, under the names that they have in TypeScript.
METHODS = dict(plus="add", minus="sub", multiply="mul", divide="truediv", mod="mod", equalTo="eq", notEqual="ne")
METHODS.update(gt="gt", geq="ge", lt="lt", leq="le", and_="and", or_="or", not_="invert")
for method, operator in METHODS.items():
    setattr(Column, method, lambda self, *others, name=f"__{operator}__": getattr(self, name)(*others))


def as_python(case):
    """Arrow functions become lambdas, and an options object, written with spaces inside it, keyword arguments."""
    code = re.sub(r"\(([\w, ]*)\) =>", r"lambda \1:", case.split("  # ")[-1])
    code = re.sub(r"\{ (\w+: [^{}]*) \}", lambda found: re.sub(r"(\w+): ", r"\1=", found[1]), code)
    return re.sub(r"\.(and|or|not)\(", r".\1_(", code)


class Cases:
    def __init__(self, spark):
        self.spark = spark
        self.names = {"spark": spark, "F": F, "Window": Window, "col": F.col, "lit": F.lit, "expr": F.expr, "when": F.when}
        self.names.update(true=True, false=False, null=None, data=f"{REAL_DATA}/", fixtures=f"{ROOT}/src/frame/fixtures/")

    def evaluate(self, case):
        is_query = case.startswith(("sql ", "select ", "with "))
        return self.spark.sql(case.removeprefix("sql ")) if is_query else eval(as_python(case), self.names)

    def define(self, line):
        _, view, case = line.split(" ", 2)
        self.names[view] = self.evaluate(case)
        self.names[view].createOrReplaceTempView(view)

    def answer(self, line):
        result = self.evaluate(re.sub("^(sorted|refused|fails) |  ! .*", "", line))
        if not isinstance(result, DataFrame):
            return {"value": result}
        places = [f"c{at}" for at in range(len(result.columns))]
        texts = result.toDF(*places).select([F.col(place).cast("string") for place in places])
        # In UTC, Kindling has one name for both kinds of timestamp.
        is_utc = self.spark.conf.get("spark.sql.session.timeZone") == "UTC"
        columns = [[name, kind.replace("timestamp_ntz", "timestamp") if is_utc else kind] for name, kind in result.dtypes]
        return {"columns": columns, "rows": [list(row) for row in texts.collect()]}


def rounded(text, kind):
    """Two maths libraries, or sums in two orders, differ in a double's last digits."""
    if kind == "float" and text and text[-1].isdigit() and float(text):
        return f"{ELEVEN_DIGITS.create_decimal(struct.unpack('f', struct.pack('f', float(text)))[0]):.10e}"
    if text is None or not (re.search("double|vector", kind) or kind == "string" and re.fullmatch(r"-?\d+\.\d{10,}", text)):
        return text
    return FRACTION.sub(lambda found: f"{ELEVEN_DIGITS.create_decimal(float(found[0])):.10e}" if float(found[0]) else found[0], text)


def shortened(answer, is_sorted):
    """A long answer is kept as its number of rows and a digest of every cell."""
    if len(answer.get("rows", [])) <= MOST_LISTED_ROWS:
        return answer
    kinds = [kind for _, kind in answer["columns"]]
    rows = [json.dumps(list(map(rounded, row, kinds)), ensure_ascii=False, separators=(",", ":")).encode() for row in answer["rows"]]
    digest = hashlib.md5(b"\n".join(rows if is_sorted else sorted(rows))).hexdigest()
    return {"columns": answer["columns"], "count": len(rows), "digest": digest}


def record(spark, path):
    cases, answers = Cases(spark), {}
    for line in path.read_text().splitlines():
        if line.startswith("view "):
            cases.define(line)
        elif not line.startswith("#"):
            try:
                answers[line] = shortened(cases.answer(line), line.startswith("sorted "))
            except Exception as error:
                answers[line] = {"error": getattr(error, "getCondition", lambda: None)() or type(error).__name__}
                if line.startswith("fails "):
                    answers[line]["raises"] = type(error).__name__
            if ("error" in answers[line]) != line.startswith(("refused ", "fails ")):
                print(f"Not as the case expects: {line}\n  {answers[line]}")
    write_record(path.with_suffix(".json"), spark, answers)
