"""Works out what an expression is without running it: from live objects, and from the annotations of calls."""

from __future__ import annotations

import ast
import builtins
import inspect
import re
import sys
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from types import MemberDescriptorType, ModuleType
from typing import Any

from _kindling.cells import state, syntax
from pyspark.sql import DataFrame

_OWN = ("pyspark", "kindling")
_QUIET_MODULES = sys.stdlib_module_names - {"antigravity", "this", "idlelib", "turtledemo", "tkinter", "turtle"}
_READY = {"spark": "SparkSession", "sc": "SparkContext", "sqlContext": "SQLContext"}
_HOMES = ("pyspark.sql", "pyspark.sql.types", "pyspark.sql.readwriter", "pyspark")
_LITERALS: dict[type, type] = {
    ast.List: list,
    ast.ListComp: list,
    ast.Dict: dict,
    ast.DictComp: dict,
    ast.JoinedStr: str,
}


@dataclass
class Instance:
    """An object of which only the class is known. `origin` is the live DataFrame that it was made from."""

    kind: type
    origin: DataFrame | None = None


@dataclass
class Method:
    function: Any
    owner: Any


UNKNOWN = Instance(object)


def module_named(name: str) -> Any:
    """Imports only what is certain to do nothing else: no file of the user's, and nothing that must be fetched."""
    top = name.split(".")[0]
    is_safe = top in _OWN or (top in _QUIET_MODULES and "__main__" not in name and not _is_users(top))
    try:
        return sys.modules.get(name) or (import_module(name) if is_safe else UNKNOWN)
    except Exception:
        return UNKNOWN


def _is_users(name: str) -> bool:
    import os

    return os.path.exists(f"{name}.py") or os.path.isdir(name)


def _is_a(value: object, kind: Any) -> bool:
    # isinstance would ask a proxy of the user's for its __class__.
    return issubclass(type(value), kind)


def class_of(value: Any) -> type:
    return value.kind if type(value) is Instance else type(value)


def frame_of(value: Any) -> DataFrame | None:
    return value if _is_a(value, DataFrame) else value.origin if type(value) is Instance else None


def names_in(value: Any) -> list[str]:
    if type(value) is Instance or _is_a(value, type):
        return list(type.__dir__(value.kind if type(value) is Instance else value))
    if _is_a(value, ModuleType):
        own = vars(value)
        return dir(value) if value.__name__.split(".")[0] in _OWN else list(own)
    return list(object.__dir__(value))


def static_member(value: Any, name: str) -> Any:
    """As it is stored: a property is not called."""
    if _is_a(value, ModuleType) and value.__name__.split(".")[0] in _OWN:
        return getattr(value, name, UNKNOWN) if hasattr(value, name) else module_named(f"{value.__name__}.{name}")
    found = inspect.getattr_static(value.kind if type(value) is Instance else value, name, UNKNOWN)
    if type(found) is MemberDescriptorType and type(value) is not Instance and not _is_a(value, type):
        try:
            return found.__get__(value)
        except AttributeError:
            return UNKNOWN
    if type(found) is staticmethod:
        return found.__func__
    if type(found) is classmethod:
        return Method(found.__func__, value)
    is_of_class = inspect.getattr_static(class_of(value), name, None) is found
    return Method(found, value) if is_of_class and is_routine(found) else found


def is_routine(value: object) -> bool:
    return type(value).__name__ in (
        "function",
        "method",
        "builtin_function_or_method",
        "method_descriptor",
        "classmethod_descriptor",
        "wrapper_descriptor",
        "ufunc",
        "_ArrayFunctionDispatcher",
    )


def getter_of(value: Any) -> Any:
    if _is_a(value, cached_property):
        return value.func
    # Such as SparkSession.builder, which is a property of the class.
    if type(value).__name__ == "classproperty" and type(value).__module__.startswith("pyspark."):
        return next(filter(is_routine, vars(value).values()), None)
    return value.fget if _is_a(value, property) else None


def _member(value: Any, name: str) -> Any:
    found = static_member(value, name)
    if getter := getter_of(found):
        return _result(getter, value)
    if found is UNKNOWN and issubclass(class_of(value), DataFrame):
        return _instance_named("Column", {})
    return found


def _instance_named(name: str, scope: dict[str, Any]) -> Instance:
    first, *rest = name.split(".")
    for names in (scope, vars(builtins)):
        if first in names:
            found = names[first]
            break
    else:
        found = next((getattr(home, first) for home in map(import_module, _HOMES) if hasattr(home, first)), None)
    for part in rest:
        found = static_member(found, part)
    return Instance(found) if _is_a(found, type) else UNKNOWN


def _result(function: Any, owner: Any) -> Any:
    if type(function).__name__ != "function":
        return UNKNOWN
    function = inspect.unwrap(function)
    annotation = function.__annotations__.get("return")
    if _is_a(annotation, type):
        return Instance(annotation)
    name = re.match(r"[\w.]*", annotation.strip("'\"") if type(annotation) is str else "")
    assert name
    if name[0] == "Self" or (name[0] and name[0] == function.__annotations__.get("self")):
        return Instance(owner if _is_a(owner, type) else class_of(owner), frame_of(owner))
    result = _instance_named(name[0], function.__globals__)
    if result is UNKNOWN and owner is not None and name[0] == class_of(owner).__name__:
        result = Instance(class_of(owner))
    return UNKNOWN if result is UNKNOWN else Instance(result.kind, frame_of(owner))


class Scope:
    """The live variables, and what code that has not run would add to them."""

    def __init__(self, above: list[str], current: str) -> None:
        self.names: dict[str, Any] = {name: _instance_named(kind, {}) for name, kind in _READY.items()}
        self.names.update(state.variables)
        for source in above:
            self._read(source, set(state.variables))
        self._read(current, set())

    def _read(self, source: str, kept: set[str]) -> None:
        for statement in syntax.statements_in(source):
            if isinstance(statement, ast.Import):
                for alias in statement.names:
                    module = alias.name if alias.asname else alias.name.split(".")[0]
                    self._set(alias.asname or module, module_named(module), kept)
            elif isinstance(statement, ast.ImportFrom) and statement.module:
                found = module_named(statement.module)
                for alias in statement.names:
                    for name in public_names(found) if alias.name == "*" else [alias.name]:
                        self._set(alias.asname or name, static_member(found, name), kept)
            elif isinstance(statement, ast.Assign):
                for target in statement.targets:
                    if isinstance(target, ast.Name) and target.id not in kept:
                        self._set(target.id, self.infer(statement.value), kept)

    def _set(self, name: str, value: Any, kept: set[str]) -> None:
        # A live value tells more than a guess of the same class.
        known = self.names.get(name, UNKNOWN)
        is_less = type(value) is Instance and type(known) is not Instance and issubclass(type(known), value.kind)
        if name not in kept and not is_less:
            self.names[name] = value

    def infer(self, node: ast.AST) -> Any:
        if isinstance(node, ast.Name):
            return self.names.get(node.id, vars(builtins).get(node.id, UNKNOWN))
        if isinstance(node, ast.Constant):
            return node.value
        if isinstance(node, ast.Attribute):
            return _member(self.infer(node.value), node.attr)
        if isinstance(node, ast.Call):
            callee = self.infer(node.func)
            if _is_a(callee, type):
                return Instance(callee)
            return _result(callee.function, callee.owner) if type(callee) is Method else _result(callee, None)
        if isinstance(node, ast.Subscript):
            return self._item(self.infer(node.value), node.slice)
        if isinstance(node, (ast.BinOp, ast.Compare)):
            left = self.infer(node.left)
            return Instance(class_of(left)) if class_of(left).__name__ == "Column" else UNKNOWN
        return Instance(_LITERALS[type(node)]) if type(node) in _LITERALS else UNKNOWN

    def _item(self, holder: Any, index: ast.expr) -> Any:
        if issubclass(class_of(holder), DataFrame):
            return (
                _instance_named("Column", {})
                if isinstance(index, ast.Constant)
                else Instance(DataFrame, frame_of(holder))
            )
        try:
            return holder[ast.literal_eval(index)] if type(holder) in (list, tuple, dict) else UNKNOWN
        except (ValueError, LookupError, TypeError):
            return UNKNOWN


def public_names(module: Any) -> list[str]:
    listed = static_member(module, "__all__")
    return listed if type(listed) is list else [name for name in names_in(module) if not name.startswith("_")]
