"""Describes an exception by the user's own lines."""

from __future__ import annotations

import os
import re
import sys
import traceback
from collections.abc import Iterator
from itertools import groupby
from typing import Any

CELL_PREFIX = "<cell-"
_OWN_FOLDER = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
_LIBRARIES = (
    *(os.path.join(_OWN_FOLDER, package, "") for package in ("_kindling", "kindling", "pyspark")),
    os.path.join(os.path.dirname(os.__file__), ""),
)
_MOST_FRAMES = 12
_PRINTED_FRAME = re.compile(r'^  File "(.*)", line (\d+), in (.*)\n(?:    .*\n)*', re.M)
_SPARK_MODULES = ("pyspark.sql", "pyspark.sql.functions", "pyspark.sql.types", "pyspark")


class UsageError(Exception):
    """A magic, a shell command or another tool's function was misused, or has no equal here."""


def _is_users(filename: str) -> bool:
    if filename.startswith("<"):
        return filename.startswith(CELL_PREFIX)
    is_installed = "site-packages" in filename or "dist-packages" in filename
    # Compiled extensions name their sources by a relative path.
    return not is_installed and not filename.startswith(_LIBRARIES) and os.path.exists(filename)


def _frames(error: BaseException) -> list[traceback.FrameSummary]:
    return [frame for frame in traceback.extract_tb(error.__traceback__) if _is_users(frame.filename)]


def _cause(error: BaseException) -> BaseException | None:
    return error.__cause__ or (None if error.__suppress_context__ else error.__context__)


def _chain(error: BaseException) -> list[BaseException]:
    """The error, and those that the user's code met on the way to it."""
    chain = [error]
    while (cause := _cause(chain[-1])) is not None and cause not in chain:
        chain.append(cause)
    return [link for link in chain if link is error or _frames(link)]


def _message(error: BaseException) -> str:
    try:
        return str(error)
    except Exception:
        return "(its message could not be made)"


def _offer(error: BaseException) -> str:
    """`open` is Python's own, so only here can its error name the workspace's file."""
    if not isinstance(error, FileNotFoundError) or not isinstance(error.filename, str):
        return ""
    from _kindling import paths

    offered = paths.offer(error.filename)
    return f'The workspace has "{offered}": use that path.' if offered else ""


def format_exception(error: BaseException) -> str:
    """As Python prints it, without the frames of Kindling and of libraries."""
    parts = []
    for link in reversed(_chain(error)):
        frames = traceback.StackSummary.from_list(_frames(link)).format()
        head = ["Traceback (most recent call last):\n"] if frames else []
        # Given the traceback, Python suggests a name for a misspelt one.
        last = traceback.TracebackException.from_exception(link, limit=0).format_exception_only()
        offer = _offer(link)
        parts.append("".join([*head, *frames, *last, offer and f"{offer}\n"]))
    return "\nThat led to:\n\n".join(parts)


def _lines(frames: list[traceback.FrameSummary], cell: str) -> Iterator[str]:
    repeats = [list(same) for _, same in groupby(frames, lambda frame: (frame.filename, frame.lineno, frame.name))]
    for at, (frame, *again) in enumerate(repeats):
        if 2 <= at < len(repeats) - _MOST_FRAMES:
            if at == 2:
                yield f"… {len(repeats) - _MOST_FRAMES - 2:,} more"
            continue
        if frame.filename == cell:
            place = f"Line {frame.lineno}"
        elif frame.filename.startswith(CELL_PREFIX):
            place = f"Another cell, line {frame.lineno}"
        else:
            place = f"{os.path.basename(frame.filename)}, line {frame.lineno}"
        yield (
            place
            + ("" if frame.name == "<module>" else f", in {frame.name}")
            + (f", {len(again) + 1:,} times" if again else "")
        )
        yield f"    {frame.line}"


def _advice(error: BaseException) -> str:
    from difflib import get_close_matches
    from importlib import import_module

    name = getattr(error, "name", None)
    if not isinstance(name, str) or "Did you mean" in _message(error):
        return ""
    if isinstance(error, NameError) and not isinstance(error, UnboundLocalError):
        for module in _SPARK_MODULES:
            if name in dir(import_module(module)):
                return f"Import it with: from {module} import {name}"
        if name in ("mssparkutils", "notebookutils"):
            return "That is Synapse's own. dbutils.fs has the same calls for the workspace's files."
        if name == "F":
            return "Import it with: from pyspark.sql import functions as F"
        known = [*vars(sys.modules["__main__"]), "spark", "sc", *dir(sys.modules["builtins"])]
    elif isinstance(error, AttributeError):
        known = dir(error.obj)
    else:
        return ""
    close = get_close_matches(name, [other for other in known if not other.startswith("_")], 1, 0.75)
    return f"Did you mean '{close[0]}'?" if close and close[0] != name else ""


def describe(error: BaseException, cell: str) -> dict[str, Any]:
    """An `ErrorOutput` of `src/notebook/outputs.ts`. `cell` is the file name of the cell that was running."""
    frames, message = _frames(error), _message(error)
    # As in Spark, the message of a failure in a UDF or in an RDD's function holds that function's traceback.
    if "Traceback (most recent call last):\n" in message:
        inner = [traceback.FrameSummary(file, int(at), name) for file, at, name in _PRINTED_FRAME.findall(message)]
        frames += [frame for frame in inner if _is_users(frame.filename)]
        message = _PRINTED_FRAME.sub("", message).replace("Traceback (most recent call last):\n", "")
    lines = [frame.lineno for frame in frames if frame.filename == cell]
    line, shown = lines[-1] if lines else None, list(_lines(frames, cell))
    if isinstance(error, SyntaxError) and error.filename == cell:
        line, message = error.lineno, error.msg
        if message == "'await' outside function":
            message += '. Spark gives its result at once in Python, so remove "await"'
        if error.text and error.offset:
            message += f"\n{error.text.rstrip()}\n{' ' * (error.offset - 1)}^"
    try:
        if advice := _offer(error) or _advice(error):
            message = f"{message.rstrip('.')}. {advice}"
    except Exception:
        pass  # The object's own __dir__ failed.
    for cause in _chain(error)[1:]:
        shown += ["", f"Before that, {type(cause).__name__}: {_message(cause)}", *_lines(_frames(cause), cell)]
    described: dict[str, Any] = {"name": type(error).__name__, "message": message}
    if line:
        described["line"] = line
        # One frame is the line that is marked already.
        if len(shown) > 2:
            described["traceback"] = "\n".join(shown)
    return described
