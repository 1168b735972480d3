"""The files that `SparkContext.addFile` has fetched."""

from __future__ import annotations

import os
from typing import Any, ClassVar

__all__ = ["SparkFiles"]


class SparkFiles:
    """Finds the files that were added with `sc.addFile`."""

    _folder: ClassVar[Any] = None

    @classmethod
    def get(cls, filename: str) -> str:
        """The path of the added file with this name."""
        return os.path.abspath(os.path.join(cls.getRootDirectory(), filename))

    @classmethod
    def getRootDirectory(cls) -> str:
        """The temporary folder that holds the added files."""
        if cls._folder is None:
            import tempfile

            cls._folder = tempfile.TemporaryDirectory(prefix="spark-files-")
        return cls._folder.name

    @classmethod
    def _clear(cls) -> None:
        if cls._folder is not None:
            cls._folder.cleanup()
        cls._folder = None
