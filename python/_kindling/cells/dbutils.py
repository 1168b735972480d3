"""The part of Databricks' `dbutils` that means something on a workspace of files."""

from __future__ import annotations

import os
import re
from typing import Any, NamedTuple

from _kindling import paths
from _kindling.cells import outputs, state
from _kindling.cells.tracebacks import UsageError
from pyspark.sql import SparkSession

widget_values: dict[str, str] = {}


class FileInfo(NamedTuple):
    """A file or folder. A folder's name ends in a slash."""

    path: str
    name: str
    size: int
    modificationTime: int

    def isDir(self) -> bool:
        """Whether it is a folder."""
        return self.name.endswith("/")

    def isFile(self) -> bool:
        """Whether it is a file."""
        return not self.isDir()


class _Listing(list[FileInfo]):
    def _as_frame_(self) -> Any:
        schema = "path string, name string, size long, modificationTime long"
        return SparkSession.builder.getOrCreate().createDataFrame([tuple(info) for info in self], schema)


class _Part:
    _name = "dbutils"

    def __getattr__(self, member: str) -> Any:
        has = ", ".join(name for name in dir(self) if not name.startswith("_"))
        raise AttributeError(f"Kindling has no {self._name}.{member}. It has {has}.")


def _local(path: str) -> str:
    """DBFS's root is the workspace."""
    return re.sub(r"^(/dbfs(?=/))?/*", "", paths.to_engine(path)) or "."


class _Files(_Part):
    """The workspace's files."""

    _name = "dbutils.fs"

    def ls(self, dir: str) -> list[FileInfo]:
        """Lists a folder."""
        folder = _local(dir)
        if not os.path.exists(folder):
            raise FileNotFoundError(f'The workspace has no "{dir}". List what it has with dbutils.fs.ls("/").')
        names = sorted(os.listdir(folder)) if os.path.isdir(folder) else []
        found = [os.path.join(folder, name) for name in names if name[0] != "."] if os.path.isdir(folder) else [folder]
        listing = _Listing()
        for path in map(os.path.normpath, found):
            end, size = ("/", 0) if os.path.isdir(path) else ("", os.path.getsize(path))
            listing.append(FileInfo(path + end, os.path.basename(path) + end, size, int(os.path.getmtime(path) * 1000)))
        return listing

    def head(self, file: str, max_bytes: int = 65536) -> str:
        """The start of a file, as text."""
        with open(_local(file), "rb") as opened:
            return opened.read(int(max_bytes)).decode(errors="replace")

    def put(self, file: str, contents: str, overwrite: bool = False) -> bool:
        """Writes text to a file."""
        self.mkdirs(os.path.dirname(_local(file)))
        with open(_local(file), "w" if overwrite else "x", encoding="utf-8") as opened:
            opened.write(contents)
        return True

    def mkdirs(self, dir: str) -> bool:
        """Makes a folder, and those above it."""
        os.makedirs(_local(dir), exist_ok=True)
        return True

    def rm(self, dir: str, recurse: bool = False) -> bool:
        """Removes a file, or with `recurse` a folder. False when there is none."""
        import shutil

        path = _local(dir)
        if not os.path.exists(path):
            return False
        if os.path.samefile(path, "."):
            raise UsageError("That would remove the whole workspace. Name a folder in it.")
        (os.remove if os.path.isfile(path) else shutil.rmtree if recurse else os.rmdir)(path)
        return True

    def cp(self, source: str, dest: str, recurse: bool = False) -> bool:
        """Copies a file, or with `recurse` a folder."""
        import shutil

        origin, target = _local(source), _local(dest)
        if recurse and os.path.isdir(origin):
            shutil.copytree(origin, target, dirs_exist_ok=True, copy_function=shutil.copyfile)
            return True
        if os.path.isdir(target) or target.endswith("/"):
            target = os.path.join(target, os.path.basename(origin))
        self.mkdirs(os.path.dirname(target))
        shutil.copyfile(origin, target)
        return True

    def mv(self, source: str, dest: str, recurse: bool = False) -> bool:
        """Moves a file, or with `recurse` a folder."""
        return self.cp(source, dest, recurse) and self.rm(source, recurse)


class _Widgets(_Part):
    """A notebook's parameters. They have no controls here, so each has its default."""

    _name = "dbutils.widgets"

    def text(self, name: str, defaultValue: str, *_choices_and_label: Any, **_options: Any) -> None:
        """Declares a parameter."""
        widget_values[name] = defaultValue
        state.run.writes.add(name)
        state.notice("Widgets have no controls here, so each has its default. Change that in the code.")

    dropdown = combobox = multiselect = text

    def get(self, name: str) -> str:
        """A parameter's value."""
        if name not in widget_values:
            raise UsageError(f'There is no widget "{name}". Declare it with dbutils.widgets.text("{name}", "value").')
        return widget_values[name]

    def getAll(self) -> dict[str, str]:
        """Every parameter's value."""
        return dict(widget_values)

    def remove(self, name: str) -> None:
        """Forgets a parameter."""
        widget_values.pop(name, None)

    def removeAll(self) -> None:
        """Forgets every parameter."""
        widget_values.clear()


class _Library(_Part):
    _name = "dbutils.library"

    def restartPython(self) -> None:
        """Does nothing, since nothing was installed."""
        state.notice("Python need not restart here, since packages load when they are imported.")


class DBUtils(_Part):
    """Databricks' utilities for files and widgets."""

    fs = _Files()
    widgets = _Widgets()
    library = _Library()


def run_fs(words: list[str]) -> Any:
    """Runs `%fs ls folder` and its kin."""
    name, *arguments = words or ["ls"]
    places = [word for word in arguments if not word.startswith("-")] or ["/"]
    result = getattr(DBUtils.fs, name)(*places, **({"recurse": True} if "-r" in arguments else {}))
    return outputs.display(result) if name == "ls" else print(result)
