"""Paths as PySpark programs write them, and what to offer when one is not there."""

from __future__ import annotations

import os
import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from pyspark.errors import AnalysisException, PySparkTypeError

workspace: str | None = None
"""Where `open()` finds the workspace, which is where the engine's relative paths start. The host sets it."""

settings: dict[str, str] = {}
"""The session's settings, among which are the keys to Azure's containers."""

_MOST_REMEMBERED = 256
_MOST_SEARCHED = 20_000
_written: dict[str, str] = {}
_CLUSTER = re.compile(r"(dbfs:|hdfs:(//[^/]*)?)/*")
_URL = re.compile(r"[a-z][a-z0-9]+://", re.IGNORECASE)
_AZURE = re.compile(r"(?:wasb|abfs)s?://([^@/]+)@([^/]+)[^?]*", re.IGNORECASE)


def to_engine(path: Any) -> str:
    """The engine's spelling of a path. The file systems of clusters, `dbfs:` and `hdfs:`, stand for the workspace."""
    written = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(written, str):
        raise PySparkTypeError(f"A path must be text, but this is a {type(path).__name__}.", "NOT_STR")
    if azure := _AZURE.fullmatch(written):
        return written + _signature(*azure.groups())
    plain = re.sub(r"^file:(//(localhost)?(?=/))?", "", written)
    if cluster := _CLUSTER.match(plain):
        plain = plain[cluster.end() :] or "."
    elif _URL.match(plain):
        return plain
    elif workspace and plain:
        plain, root = os.path.abspath(plain), os.path.join(workspace, "")
        if os.path.join(plain, "").startswith(root):
            plain = plain[len(root) :] or "."
    _written.pop(plain, None)
    _written[plain] = written
    if len(_written) > _MOST_REMEMBERED:
        del _written[next(iter(_written))]
    return plain


def uri_of(path: str) -> str:
    """One of the engine's paths as Spark reports it."""
    from pathlib import Path

    return path if _URL.match(path) else Path(workspace or os.getcwd(), path).as_uri()


def _signature(container: str, host: str) -> str:
    for name in (f"fs.azure.sas.{container}.{host}", f"fs.azure.sas.fixed.token.{host}"):
        if token := settings.get(name) or settings.get(f"spark.hadoop.{name}"):
            return f"?{token.lstrip('?')}"
    return ""


def _workspace_paths() -> Iterator[str]:
    """The files and folders, the nearest first. On the command line the workspace may be a whole home folder."""
    folders = deque([""])
    while folders:
        folder = folders.popleft()
        with suppress(OSError), os.scandir(os.path.join(workspace or os.getcwd(), folder)) as entries:
            for entry in sorted(entries, key=lambda entry: entry.name):
                if entry.name.startswith((".", "_")) or entry.name == "node_modules":
                    continue
                yield folder + entry.name
                if entry.is_dir(follow_symlinks=False):
                    folders.append(f"{folder}{entry.name}/")


def offer(path: str) -> str | None:
    """The workspace's file or folder that has this path's name. Of several, the one whose folders agree most."""

    def from_the_end(text: str) -> list[str]:
        return re.findall(r"[^/\\]+", text.lower())[::-1]

    def agreement(found: str) -> int:
        return len(os.path.commonprefix([from_the_end(found), wanted]))

    wanted = from_the_end(path.partition("?")[0] if _URL.match(path) else path)
    others = (found for found in islice(_workspace_paths(), _MOST_SEARCHED) if found != path)
    return max(filter(agreement, others), key=agreement, default=None)


def not_found(path: str, otherwise: str = "") -> AnalysisException:
    """The error for a missing path. `otherwise` is the engine's message, whose advice stays if there is nothing to offer."""
    missing, offered = _written.get(path, path), offer(path)
    message = f'Path does not exist: "{missing}".'
    if offered:
        message += f' The workspace has "{offered}": use that path.'
    else:
        message += otherwise.partition(f'"{path}".')[2] or " Check the path, or add the file to the workspace."
    error = AnalysisException(message, "PATH_NOT_FOUND", {"path": missing})
    error.missing_path, error.offered_path = missing, offered
    return error
