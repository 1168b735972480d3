"""Runs Python among the notebook's variables."""

from __future__ import annotations
import __future__

import ast
from collections.abc import Callable
from importlib import import_module
from types import CodeType
from typing import Any

from _kindling.cells import names, state, syntax
from pyspark.sql import SparkSession, SQLContext

_session: SparkSession | None = None
_futures = 0
"""A cell's `from __future__ import` holds for the cells after it."""

READY: dict[str, Callable[[SparkSession], Any]] = {
    "spark": lambda spark: spark,
    "sc": lambda spark: spark.sparkContext,
    "sqlContext": lambda spark: SQLContext(spark.sparkContext, spark),
    # Databricks has these too.
    "sql": lambda spark: spark.sql,
    "udf": lambda _: import_module("pyspark.sql.functions").udf,
}
_NEED_A_SESSION = {"getActiveSession", "active", "_active_spark_context"}


class InteractiveShell:
    """IPython's settings."""

    ast_node_interactivity = "last_expr"


def prepare(wanted: set[str]) -> None:
    """Binds `spark` and its kin as they are read, so that a notebook can also make its own, or stop them."""
    global _session
    missing = [name for name in READY if name in wanted and (name not in state.variables or state.is_provided(name))]
    if not missing:
        return
    spark = SparkSession.builder.getOrCreate()
    if spark is not _session:
        missing += [name for name in READY if state.is_provided(name)]
    for name in missing:
        if spark is not _session or name not in state.variables:
            state.provide(name, READY[name](spark))
    _session = spark


def parse(source: str, first_line: int, filename: str) -> ast.Module:
    code = "\n" * (first_line - 1) + syntax.rewrite(source, syntax.as_call)
    return ast.parse(code, filename)


def compiled(node: ast.Module | ast.Expression, filename: str) -> CodeType:
    global _futures
    code = compile(node, filename, "eval" if isinstance(node, ast.Expression) else "exec", _futures, dont_inherit=True)
    _futures |= code.co_flags & __future__.annotations.compiler_flag
    return code


def note_reads(statement: ast.AST) -> names.Names:
    try:
        found = names.Names(statement)
    except RecursionError:
        # Python compiles a longer chain of calls than a visitor can follow.
        found = names.Names(*(node for node in ast.walk(statement) if isinstance(node, ast.Name)))
    state.run.reads |= found.reads - state.run.writes
    attributes = {node.attr for node in ast.walk(statement) if isinstance(node, ast.Attribute)}
    if attributes & _NEED_A_SESSION and "getOrCreate" not in attributes:
        found.reads.add("spark")
    prepare(found.reads)
    return found


def execute(
    source: str,
    first_line: int = 1,
    filename: str | None = None,
    scope: dict[str, Any] | None = None,
    show: Callable[[Any], None] | None = None,
) -> Any:
    """Gives the value of the last expression. `scope` has the variables of a function that a magic stands in."""
    filename = filename or state.run.filename
    statements = parse(source, first_line, filename).body
    last = statements[-1] if statements else None
    shows_all = show and InteractiveShell.ast_node_interactivity == "all"
    # All are compiled first, so that a cell with a misplaced `return` does not run halfway.
    codes = [
        compiled(ast.Expression(each.value), filename)
        if isinstance(each, ast.Expr) and (each is last or shows_all)
        else compiled(ast.Module([each], []), filename)
        for each in statements
    ]
    value = None
    for statement, code in zip(statements, codes, strict=True):
        found = note_reads(statement)
        imports = {
            each.asname or each.name.split(".")[0] for each in ast.walk(statement) if isinstance(each, ast.alias)
        }
        before = dict(state.variables) if imports else {}
        try:
            value = eval(code, state.variables, scope)
        finally:
            for name in list(state.variables) if "*" in imports else imports & state.variables.keys():
                if name not in before or before[name] is not state.variables[name]:
                    state.imported[name] = state.variables[name]
            _note_writes(statement, found)
        if show and statement is not last and value is not None:
            show(value)
    return None if last and _ends_in_semicolon(source, last, first_line) else value


def _note_writes(statement: ast.stmt, found: names.Names) -> None:
    changed = {name for name in found.changes if not _never_changes(state.variables.get(name))}
    # Importing again changes nothing, and would mark every cell below.
    state.run.writes.update(filter(state.is_own, found.writes - {"*"} | changed))
    queries, views = names.views(statement, state.variables)
    state.run.queries += queries
    state.run.views += views


def _never_changes(value: object) -> bool:
    return type(value).__name__ in ("SparkSession", "SparkContext") or type(value).__module__ in (
        "pyspark.sql.dataframe",
        "pyspark.core.rdd",
    )


def _ends_in_semicolon(source: str, last: ast.stmt, first_line: int) -> bool:
    line = source.split("\n")[(last.end_lineno or first_line) - first_line]
    return line.encode()[last.end_col_offset :].lstrip().startswith(b";")
