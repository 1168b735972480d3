"""Files as partitions, and partitions as files. All bytes go through the engine, so the workspace and URLs work."""

from __future__ import annotations

import io
import math
import os
import pickle
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib import import_module
from itertools import chain
from typing import IO, Any, NamedTuple

from _kindling import engine, paths
from pyspark.core._copies import batches
from pyspark.core._nodes import Reader
from pyspark.errors import PySparkValueError, unsupported

Path = str | os.PathLike[str]

_READ_BYTES = 2**20
_BLOCK_BYTES = 32 * 2**20
"""Hadoop's block size for local files, which is the largest split."""
_MODULES_BY_ENDING = {".gz": "gzip", ".bz2": "bz2"}
_ENDINGS_BY_CODEC = {"GzipCodec": ".gz", "BZip2Codec": ".bz2"}
_PICKLE_HEADER = b"Kindling pickles 1\n"
_LINE_END = re.compile(rb"\n|\r\n|\r(?=[^\n])")


class File(NamedTuple):
    path: str
    size: int
    version: str

    @property
    def place(self) -> str:
        """Without a URL's query, which may hold a token."""
        return self.path.partition("?")[0] if "://" in self.path else self.path

    @property
    def uri(self) -> str:
        if "://" in self.path:
            return self.place
        return "file:" + os.path.abspath(os.path.join(paths.workspace or "", self.path))

    @property
    def ending(self) -> str:
        return os.path.splitext(self.place)[1]

    def read(self, offset: int, length: int) -> bytes:
        return engine.service("rdd.readRange", self._asdict(), offset, length)

    def open(self, start: int = 0, end: int | None = None) -> IO[bytes]:
        """The stored bytes in this range."""
        return io.BufferedReader(_Range(self, start, self.size if end is None else end), _READ_BYTES)

    def unpacked(self) -> IO[bytes]:
        if self.ending in (".snappy", ".lz4", ".zst", ".deflate"):
            raise unsupported(f'the compression of "{self.place}"', "Use a plain, .gz or .bz2 file.")
        module = _MODULES_BY_ENDING.get(self.ending)
        return import_module(module).open(self.open()) if module else self.open()


class _Range(io.RawIOBase):
    def __init__(self, file: File, start: int, end: int) -> None:
        self._file, self._position, self._end = file, start, end

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        content = self._take(len(buffer))
        buffer[: len(content)] = content
        return len(content)

    def readall(self) -> bytes:
        return self._take(self._end)

    def _take(self, most: int) -> bytes:
        length = min(most, self._end - self._position)
        content = self._file.read(self._position, length) if length > 0 else b""
        self._position += len(content)
        return content


def patterns_in(names: Path) -> list[str]:
    """Commas separate paths, except inside a glob's braces or a URL's query."""
    parts: list[str] = []
    for part in re.split(r",(?![^{]*\})", os.fspath(names)):
        if parts and re.search(r"://.*\?", parts[-1]) and "://" not in part:
            parts[-1] += f",{part}"
        else:
            parts.append(part)
    return list(map(paths.to_engine, parts))


def find(patterns: list[str]) -> list[File]:
    return [File(**found) for found in engine.service("rdd.find", patterns)]


def line_readers(files: list[File], wanted: int) -> list[Reader]:
    """Divides the bytes as Hadoop does. A line belongs to the split in which the line before it ends."""
    size = max(1, min(sum(file.size for file in files) // max(wanted, 1), _BLOCK_BYTES))
    readers: list[Reader] = []
    for file in files:
        start = 0
        while file.ending not in _MODULES_BY_ENDING and (file.size - start) / size > 1.1:
            readers.append(partial(_lines, file, start, start + size))
            start += size
        if file.size > 0:
            readers.append(partial(_lines, file, start, file.size))
    return readers


def _lines(file: File, start: int, end: int) -> Iterator[str]:
    is_whole = start == 0 and end == file.size
    stream = file.unpacked() if is_whole else file.open(start and _next_line(file, start), _next_line(file, end))
    return chain.from_iterable(_line_batches(io.TextIOWrapper(stream, "utf-8" if start else "utf-8-sig", "replace")))


def _next_line(file: File, position: int) -> int:
    length = 4096
    while position < file.size:
        # One byte more, to tell "\r" from "\r\n".
        if found := _LINE_END.search(file.read(position, length + 1)):
            return position + found.end()
        position, length = position + length, min(2 * length, _READ_BYTES)
    return file.size


def _line_batches(text: IO[str]) -> Iterator[list[str]]:
    while piece := text.read(_READ_BYTES // 4):
        if not piece.endswith("\n"):
            piece += text.readline()
        yield piece.removesuffix("\n").split("\n")


def whole_file_readers(files: list[File], wanted: int, read: Callable[[File], Iterable[Any]]) -> list[Reader]:
    """A partition takes files until it has its share of the bytes."""
    share = math.ceil(sum(file.size for file in files) / max(wanted, 1)) or math.inf
    groups: list[list[File]] = []
    filled = share
    for file in files:
        if filled >= share:
            groups.append([])
            filled = 0
        groups[-1].append(file)
        filled += file.size
    return [partial(lambda group: chain.from_iterable(map(read, group)), group) for group in groups]


def records(length: int, file: File) -> Iterator[bytes]:
    with file.unpacked() as stream:
        while record := stream.read(length):
            if len(record) < length:
                raise PySparkValueError(message=f'"{file.place}" ends in the middle of a record of {length} bytes.')
            yield record


def unpickled(file: File) -> Iterator[Any]:
    with file.open() as stream:
        if stream.read(len(_PICKLE_HEADER)) != _PICKLE_HEADER:
            raise PySparkValueError(
                message=f"\"{file.place}\" was not written by this Kindling's saveAsPickleFile. Spark's own are Hadoop "
                "sequence files, which it cannot read: exchange data as Parquet or text."
            )
        while size := stream.read(8):
            yield from pickle.loads(stream.read(int.from_bytes(size, "little")))


def pickled(items: Iterable[Any]) -> bytes:
    parts = map(pickle.dumps, batches(items))
    return _PICKLE_HEADER + b"".join(len(part).to_bytes(8, "little") + part for part in parts)


def text_of(items: Iterable[Any]) -> bytes:
    def line(item: Any) -> str:
        return item.decode(errors="replace") if isinstance(item, bytes) else str(item)

    return b"".join(("\n".join(map(line, batch)) + "\n").encode() for batch in batches(items))


def save(path: Path, parts: Iterable[bytes], codec: str | None = None) -> None:
    """Writes the folder in one step, once every part is made."""
    ending = _ENDINGS_BY_CODEC.get(codec.rpartition(".")[2]) if codec else ""
    if ending is None:
        raise unsupported(f"the codec {codec}", "Use org.apache.hadoop.io.compress.GzipCodec or BZip2Codec.")
    folder = paths.to_engine(path)
    engine.service("rdd.requireFree", folder)
    if ending:
        parts = map(import_module(_MODULES_BY_ENDING[ending]).compress, parts)
    engine.service("rdd.saveParts", folder, list(parts), ending)
