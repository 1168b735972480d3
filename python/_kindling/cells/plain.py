"""A cell as ordinary Python, for a job on a cluster."""

from __future__ import annotations

import ast
import re
from contextlib import suppress
from typing import Any

from _kindling.cells import syntax

_RUNS_ITS_BODY = {"python", "pyspark", "python3", "pretty", "local", "time", "timeit", "capture", "spark"}
_CHANGES_NOTHING = re.compile(
    r"(matplot(lib)?|config|\w*load_ext|autoreload|pinfo2?|whos?|lsmagic|md|md-sandbox|markdown|html|info|cleanup)\b"
    r"|(! *|fs )?(sudo )?(ls|head|tail|cat|wc|pwd|echo|apt|apt-get|update-alternatives|java)\b[^>]*(> */dev/null.*)?$"
    r"|(! *)?(wget|curl|tar) .*spark-\d|(! *)?pip3? install( +(-\S+|pyspark\S*|findspark|py4j))+ *(&?>.*)?$"
)
_LOCAL_SETUP = re.compile(r"import findspark$|findspark\.init\(|os\.environ\[.(JAVA|SPARK)_HOME.\] =")
_ONE_CONTEXT = "A job has one SparkContext, so SparkContext(…) became SparkContext.getOrCreate()."


def without_magics(source: str) -> dict[str, Any]:
    """Gives a `PlainPython` of `src/notebook/python/job.ts`."""
    notes: list[str] = []

    def left_out(magic: syntax.Magic, sign: str) -> str:
        written = f"{magic.name}{' ' * (magic.name != '!')}{magic.text}".strip().replace("\n", " ")
        if magic.target or not _CHANGES_NOTHING.match(written):
            notes.append(f"{sign}{written} is left out, since a job has no magics.")
        return f"# {sign}{written}"

    def replace(magic: syntax.Magic, indent: str) -> str:
        start = f"{magic.target} = " if magic.target else ""
        if magic.name == "time":
            return start + magic.text
        if magic.name == "sql":
            return f"{start}spark.sql({magic.text!r})"
        if magic.name == "env" and (found := re.fullmatch(r"(\w+)[ =]+([^${]*)", magic.text)):
            return f"import os; os.environ[{found[1]!r}] = {found[2]!r}"
        return ("pass  " if indent else "") + left_out(magic, "" if magic.name == "!" else "%")

    while found := syntax.cell_magic(source):
        magic, source, _ = found
        if magic.name == "sql":
            return {"code": f"display(spark.sql({magic.text + ' ' + source!r}))", "notes": notes}
        if magic.name in ("writefile", "file"):
            *flags, path = magic.text.split(maxsplit=int(magic.text.startswith("-")))
            opened = f"open({path.strip(chr(34) + chr(39))!r}, {'a' if flags else 'w'!r})"
            return {"code": f"with {opened} as _file:\n    _file.write({source + chr(10)!r})", "notes": notes}
        if magic.name not in _RUNS_ITS_BODY:
            return {"code": left_out(magic, "%%"), "notes": notes}
        if magic.name == "spark" and "-o" in magic.text:
            notes.append("%%spark -o is left out. Call toPandas() where the pandas frame is used.")
        elif magic.text and magic.name in ("python", "pyspark"):
            source = f"{magic.text}\n{source}"
    if source.strip() in ("ls", "pwd"):
        return {"code": "", "notes": notes}
    code = syntax.rewrite(source, replace)
    if re.search("SparkContext|findspark|_HOME", code):
        with suppress(SyntaxError, RecursionError):
            code = _for_a_cluster(code, notes)
    return {"code": code.strip("\n").rstrip(), "notes": notes}


def _for_a_cluster(code: str, notes: list[str]) -> str:
    """Without what finds or starts a Spark on the user's own machine."""
    edits = []
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] == "SparkContext":
            edits.append(
                (
                    node.lineno,
                    node.col_offset,
                    node.end_lineno,
                    node.end_col_offset,
                    f"{ast.unparse(node.func)}.getOrCreate()",
                )
            )
            notes.append(_ONE_CONTEXT)
        elif isinstance(node, (ast.Import, ast.Expr, ast.Assign)) and _LOCAL_SETUP.match(ast.unparse(node)):
            edits.append((node.lineno, node.col_offset, node.end_lineno, node.end_col_offset, "pass"))
    # The tree counts columns in bytes.
    lines = code.encode().split(b"\n")
    for first, start, last, end, text in sorted(edits, reverse=True):
        assert last
        line = lines[first - 1][:start] + text.encode() + lines[last - 1][end:]
        lines[first - 1 : last] = [] if line == b"pass" else [line]
    return b"\n".join(lines).decode()
