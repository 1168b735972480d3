"""What a statement reads and writes, for the marks on stale cells."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterable, Mapping
from typing import Any

_CHANGES = re.compile(
    r"append|extend|insert|remove|pop|popitem|clear|sort|reverse|update|add|discard|fill|setdefault|set|set[A-Z_]\w*"
)
_DEFINES_VIEW = re.compile(r"create(OrReplace)?(Global)?TempView|registerTempTable|saveAsTable|insertInto")
_Function = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
_Comprehension = ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp


def _root(node: ast.AST) -> str | None:
    while isinstance(node, (ast.Attribute, ast.Subscript)):
        node = node.value
    return node.id if isinstance(node, ast.Name) else None


class Names(ast.NodeVisitor):
    """The names of one scope. A name is read only if the scope has not set it first."""

    def __init__(self, *nodes: ast.AST) -> None:
        self.reads: set[str] = set()
        self.writes: set[str] = set()
        self.changes: set[str] = set()
        """Changed in place, as by `rows.append(1)`."""
        self._globals: set[str] = set()
        self._visit_all(nodes)

    def _visit_all(self, nodes: Iterable[ast.AST | None]) -> None:
        for node in nodes:
            if node is not None:
                self.visit(node)

    def generic_visit(self, node: ast.AST) -> None:
        if isinstance(node, (ast.Assign, ast.AnnAssign, ast.NamedExpr, ast.For, ast.comprehension)):
            # The value is computed before its target is set.
            first = node.iter if isinstance(node, (ast.For, ast.comprehension)) else node.value
            self._visit_all([first, *(child for child in ast.iter_child_nodes(node) if child is not first)])
        elif isinstance(node, _Function):
            self._function(node)
        elif isinstance(node, _Comprehension):
            results = [node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt]
            self.reads |= Names(*node.generators, *results).reads - self.writes
        else:
            if isinstance(node, (ast.Attribute, ast.Subscript)) and not isinstance(node.ctx, ast.Load):
                self._change(node)
            elif isinstance(node, (ast.ExceptHandler, ast.MatchAs, ast.MatchStar)) and node.name:
                self.writes.add(node.name)
            super().generic_visit(node)

    def _function(self, node: _Function) -> None:
        self._visit_all([*getattr(node, "decorator_list", []), *node.args.defaults, *node.args.kw_defaults])
        if not isinstance(node, ast.Lambda):
            self.writes.add(node.name)
        inner = Names(*(node.body if isinstance(node.body, list) else [node.body]))
        parameters = {each.arg for each in ast.walk(node.args) if isinstance(each, ast.arg)}
        self.reads |= inner.reads - (inner.writes - inner._globals) - parameters - self.writes

    def _change(self, node: ast.AST) -> None:
        if name := _root(node):
            self.changes.add(name)

    def visit_Name(self, node: ast.Name) -> None:
        if not isinstance(node.ctx, ast.Load):
            self.writes.add(node.id)
        elif node.id not in self.writes:
            self.reads.add(node.id)

    def visit_AugAssign(self, node: ast.AugAssign) -> None:
        if isinstance(node.target, ast.Name) and node.target.id not in self.writes:
            self.reads.add(node.target.id)
        self._visit_all([node.value, node.target])

    def visit_ClassDef(self, node: ast.ClassDef) -> None:
        self._visit_all([*node.decorator_list, *node.bases])
        self.writes.add(node.name)
        self.reads |= Names(*node.body).reads - self.writes

    def visit_Global(self, node: ast.Global) -> None:
        self._globals.update(node.names)

    def visit_alias(self, node: ast.alias) -> None:
        self.writes.add(node.asname or node.name.split(".")[0])

    def visit_Expr(self, node: ast.Expr) -> None:
        # Only where its result is dropped: `df.sort("a")` gives a new frame, and is told apart by its class later.
        call = node.value
        while isinstance(call, ast.Call) and isinstance(call.func, ast.Attribute):
            is_in_place = any(each.arg == "inplace" for each in call.keywords)
            if is_in_place or _CHANGES.fullmatch(call.func.attr):
                self._change(call.func)
            call = call.func.value
        self.visit(node.value)


def _text(node: ast.AST, variables: Mapping[str, Any]) -> str:
    """As much of an argument's text as is known without running anything."""
    if isinstance(node, ast.Constant):
        return str(node.value)
    if isinstance(node, ast.Name):
        value = variables.get(node.id)
        return str(value) if type(value) in (str, int) else " "
    # A sum of many texts is a deep tree, which leans to the left.
    children: list[ast.AST] = []
    first = node
    while isinstance(first, ast.BinOp):
        children.append(first.right)
        first = first.left
    children = [first, *reversed(children)] if children else list(ast.iter_child_nodes(node))
    parts = [_text(child, variables) for child in children]
    return ("" if isinstance(node, (ast.JoinedStr, ast.BinOp)) else " ").join(parts)


def views(statement: ast.AST, variables: Mapping[str, Any]) -> tuple[list[str], list[str]]:
    """The queries that a statement gives to Spark, and the views and tables that it defines."""
    queries, defined = [], []
    for node in ast.walk(statement):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
            method, given = node.func.attr, [*node.args, *(each.value for each in node.keywords)]
            if given and method in ("sql", "table"):
                queries.append(_text(given[0], variables))
            elif given and _DEFINES_VIEW.fullmatch(method):
                defined.append(_text(given[0], variables))
            elif given and method == "registerDataFrameAsTable":
                defined.append(_text(given[-1], variables))
    return queries, defined
