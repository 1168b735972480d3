"""Completion, hover help and signatures, for `src/notebook/python/help.ts`. Nothing here runs the user's code."""

from __future__ import annotations

import ast
import builtins
import inspect
import keyword
import os
import pkgutil
import re
import sys
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from _kindling.cells import inference, syntax
from _kindling.cells.inference import UNKNOWN, Method, Scope
from _kindling.cells.tracebacks import UsageError
from pyspark.sql import DataFrame

_MOST_DOCUMENTATION = 3000
_CHAIN = re.compile(r"(?:\w|\s*\.\s*|\0)*")
"""Matches an expression backwards, once its brackets and quotes are masked."""


@dataclass
class _Place:
    """The text before the caret."""

    text: str
    masked: str
    """With what is in closed brackets and in quotes replaced by NUL, and comments and joined lines by spaces."""
    inside: str | None
    """`comment` or `text`."""
    opened: list[tuple[int, int]]
    """For each bracket that is open, where it is and how many commas follow it."""
    statement: int

    @staticmethod
    def at_end_of(text: str) -> _Place:
        masked, inside, statement = list(text), None, 0
        opened: list[tuple[int, int]] = []
        for token in syntax.TOKEN.finditer(text + " "):
            kind, (start, end) = token.lastgroup, token.span()
            if end > len(text):
                inside, end = kind, len(text)
            if kind == "open":
                opened.append((start, 0))
            elif kind == "comma" and opened:
                opened[-1] = opened[-1][0], opened[-1][1] + 1
            elif kind == "end" and not opened:
                statement, masked[start] = end, ";"
            elif kind == "close" and opened:
                start = opened.pop()[0]
            if kind in ("close", "text", "comment", "joined"):
                masked[start:end] = ("\0" if kind in ("close", "text") else " ") * (end - start)
        return _Place(text, "".join(masked), inside, opened, statement)

    def expression(self, end: int) -> ast.expr | None:
        """The chain of names, calls and items that ends at `end`."""
        chain = _CHAIN.match(self.masked[self.statement : end].rstrip()[::-1])
        start = len(self.masked[:end].rstrip()) - (chain.end() if chain else 0)
        statements = syntax.statements_in(f"({self.text[start:end]}\n)")
        return statements[0].value if statements and isinstance(statements[0], ast.Expr) else None


def _kind(value: Any) -> str:
    if type(value) is Method or inference.is_routine(value):
        return "function"
    if issubclass(type(value), type):
        return "class"
    return "module" if issubclass(type(value), ModuleType) else "property" if inference.getter_of(value) else "variable"


def _columns(value: Any) -> list[str]:
    if (frame := inference.frame_of(value)) is not None:
        return DataFrame.columns.fget(frame)  # type: ignore[attr-defined]
    is_pandas = type(value) is getattr(sys.modules.get("pandas"), "DataFrame", None)
    return [name for name in value.columns if type(name) is str] if is_pandas else []


def _modules(package: str) -> list[str]:
    if not package:
        own = [name[:-3] for name in os.listdir() if name.endswith(".py")]
        return ["pyspark", "kindling", "numpy", "pandas", "matplotlib", "sklearn", *own, *sys.stdlib_module_names]
    folders = getattr(inference.module_named(package), "__path__", [])
    return [module.name for module in pkgutil.iter_modules(folders)]


def _members(value: Any) -> dict[str, str]:
    is_module = issubclass(type(value), ModuleType)
    names = (
        inference.public_names(value)
        if is_module and value.__name__.startswith("pyspark")
        else inference.names_in(value)
    )
    # Looking into a package of ours would import all that it offers.
    kinds = {
        name: _kind(vars(value).get(name) if is_module else inference.static_member(value, name)) for name in names
    }
    is_frame = inference.class_of(value).__name__ == "DataFrame"
    return {**{name: "column" for name in (_columns(value) if is_frame else []) if name.isidentifier()}, **kinds}


def _candidates(place: _Place, scope: Scope, start: int, rest: str) -> dict[str, str]:
    statement = place.text[place.statement : start].lstrip()
    if place.inside == "text":
        mentioned = re.findall(r"\w+", place.text[place.statement :])
        return {column: "column" for name in dict.fromkeys(mentioned) for column in _columns(scope.names.get(name))}
    if found := re.fullmatch(r"(?:from|import)\s+(?:([\w.]+)\.)?", statement):
        return dict.fromkeys(_modules(found[1] or ""), "module")
    if found := re.match(r"from\s+([\w.]+)\s+import\b", statement):
        is_alias = re.search(r"\bas\s+$", statement)
        module = inference.module_named(found[1])
        return {} if is_alias else {**dict.fromkeys(_modules(found[1]), "module"), **_members(module)}
    if re.match(r"[%!]|(def|class|for)\s+$|from\s", statement) or re.search(r"\bas\s+$", statement):
        return {"import": "keyword"} if statement.startswith("from") else {}
    if (lead := place.masked[:start].rstrip()).endswith("."):
        holder = place.expression(len(lead) - 1)
        is_number = isinstance(holder, ast.Constant) and not isinstance(holder.value, str)
        return _members(scope.infer(holder)) if holder and not is_number else {}
    call = _signature_at(place, scope)
    named = [] if not call or not lead.endswith(("(", ",")) else call[1].parameters.values()
    # Without a function's own variables, Enter after one would accept some other name.
    code = syntax.TOKEN.sub(" ", f"{place.text[:start]} {rest}")
    return {
        **dict.fromkeys(re.findall(r"(?<![\w.])[^\W\d]\w*", code), "variable"),
        **{
            f"{each.name}=": "parameter"
            for each in named
            if each.kind in (each.KEYWORD_ONLY, each.POSITIONAL_OR_KEYWORD)
        },
        **{name: _kind(value) for name, value in {**vars(builtins), **scope.names}.items()},
        **dict.fromkeys(keyword.kwlist, "keyword"),
    }


def complete(before: str, after: str, above: list[str]) -> list[dict[str, str]]:
    place = _Place.at_end_of(before)
    typed = re.match(r"\w*", before[::-1])
    start = len(before) - (typed.end() if typed else 0)
    if place.inside == "comment" or (before[start : start + 1].isdigit() and not place.inside):
        return []
    candidates = _candidates(place, Scope(above, before[: place.statement]), start, re.sub(r"^\w+", "", after))
    shows_private = before[start:].startswith("_")
    return [
        {"name": name, "kind": kind}
        for name, kind in candidates.items()
        if shows_private or kind == "column" or not name.startswith("_")
    ]


class _Text(str):
    def __repr__(self) -> str:
        return str(self)


def _shown(value: Any, is_annotation: bool = False) -> Any:
    """Only a plain default is printed, since the repr of any other may be the user's code."""
    if value is inspect.Parameter.empty or issubclass(type(value), type):
        return value
    if is_annotation:
        return (
            _Text(value)
            if type(value) is str
            else value
            if type(value).__module__ in ("typing", "types")
            else _Text("…")
        )
    return value if type(value) in (str, int, float, bool, type(None)) else _Text("…")


def _signature(value: Any) -> inspect.Signature | None:
    is_class = issubclass(type(value), type)
    callee = value.function if type(value) is Method else value
    if not is_class and not inference.is_routine(callee):
        return None
    try:
        whole = inspect.signature(callee)
    except (ValueError, TypeError):
        return None
    parameters = [
        each.replace(default=_shown(each.default), annotation=inspect.Parameter.empty)
        for each in list(whole.parameters.values())[type(value) is Method :]
    ]
    result = whole.empty if is_class else _shown(whole.return_annotation, is_annotation=True)
    return whole.replace(parameters=parameters, return_annotation=result)


def _signature_at(place: _Place, scope: Scope) -> tuple[ast.expr, inspect.Signature] | None:
    if not place.opened or place.text[place.opened[-1][0]] != "(":
        return None
    callee = place.expression(place.opened[-1][0])
    found = _signature(scope.infer(callee)) if callee else None
    return (callee, found) if callee and found else None


def _documentation(value: Any) -> str:
    subject = value.function if type(value) is Method else inference.getter_of(value) or value
    if _kind(subject) == "variable":
        subject = inference.class_of(subject)
        if subject.__module__ == "builtins":
            return ""
    return inspect.getdoc(subject) or ""


def _explanation(node: ast.expr, scope: Scope) -> dict[str, Any] | None:
    if not isinstance(node, (ast.Name, ast.Attribute)):
        return None
    value = scope.infer(node)
    name, stored = (
        (node.id, value)
        if isinstance(node, ast.Name)
        else (node.attr, inference.static_member(scope.infer(node.value), node.attr))
    )
    if value is UNKNOWN and stored is UNKNOWN:
        return None
    documentation = _documentation(stored if inference.getter_of(stored) else value)
    if found := _signature(value):
        title = f"{name}{found}"
    elif type(value) is DataFrame:
        title = f"{name}: {value!r:.600}"
    elif _kind(value) != "variable":
        title = f"{_kind(value)} {name}"
    else:
        title = name if value is UNKNOWN else f"{name}: {inference.class_of(value).__name__}"
    return {"signature": title, "documentation": documentation}


def _shortened(explanation: dict[str, Any] | None) -> dict[str, Any] | None:
    if explanation and len(explanation["documentation"]) > _MOST_DOCUMENTATION:
        explanation["documentation"] = explanation["documentation"][:_MOST_DOCUMENTATION].rsplit("\n", 1)[0] + "\n…"
    return explanation


def hover(before: str, after: str, above: list[str]) -> dict[str, Any] | None:
    rest = re.match(r"\w*", after)
    place = _Place.at_end_of(before + (rest[0] if rest else ""))
    node = None if place.inside else place.expression(len(place.text))
    # With the rest of the line, so that a name is known in the statement that imports it.
    return _shortened(_explanation(node, Scope(above, before + after.split("\n")[0]))) if node else None


def signature(before: str, _after: str, above: list[str]) -> dict[str, Any] | None:
    place = _Place.at_end_of(before)
    scope = Scope(above, before[: place.statement])
    call = _signature_at(place, scope)
    explanation = call and _shortened(_explanation(call[0], scope))
    if not call or not explanation:
        return None
    parameters = list(call[1].parameters.values())
    names = [each.name for each in parameters]
    given = re.search(r"[(,]\s*(\w+)\s*=(?!=)[^,]*$", place.masked[place.opened[-1][0] :])
    most = next((at for at, each in enumerate(parameters) if each.kind is each.VAR_POSITIONAL), len(parameters))
    active = names.index(given[1]) if given and given[1] in names else min(place.opened[-1][1], most)
    return {**explanation, "parameters": [str(each) for each in parameters], "active": active}


def explained(name: str) -> str:
    """What `name?` prints."""
    node = _Place.at_end_of(name).expression(len(name))
    found = node and _explanation(node, Scope([], ""))
    if not found:
        raise UsageError(f"Nothing is named {name}. Run the cell that makes or imports it first.")
    return f"{found['signature']}\n\n{found['documentation']}".rstrip()
