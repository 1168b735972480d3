"""How a context makes RDDs from collections and files."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from pyspark.core import _stored
from pyspark.core._copies import batches, block_of
from pyspark.core._nodes import Node, Reader, stored_reader
from pyspark.core._rdd_base import RDDBase, require_partitions
from pyspark.core._steps import on_partition
from pyspark.core._stored import File, Path
from pyspark.core._transformations import even_slices, union_of
from pyspark.core.rdd import RDD, refused
from pyspark.errors import PySparkTypeError, PySparkValueError

if TYPE_CHECKING:
    from pyspark.core.context import SparkContext

_LARGEST_BATCH = 1024


class Sources:
    """The methods of `SparkContext` that make RDDs."""

    defaultParallelism: int
    """How many partitions `parallelize` makes: `spark.default.parallelism`, or else the master's cores."""

    @property
    def defaultMinPartitions(self) -> int:
        """The fewest partitions that `textFile` makes."""
        return min(self.defaultParallelism, 2)

    def _rdd(self, kind: str, operation: str, plan: Callable[[], Sequence[Reader]]) -> RDD[Any]:
        context = cast("SparkContext", self)
        context._require_running()
        return RDD(context, Node(kind, operation, plan))

    def parallelize(self, c: Iterable[Any], numSlices: int | None = None) -> RDD[Any]:
        """An RDD of the items as they are now, in `numSlices` partitions."""
        if isinstance(c, RDDBase) or hasattr(type(c), "rdd"):
            raise PySparkTypeError(
                message="parallelize takes a list, and this is distributed already. A DataFrame has .rdd."
            )
        count = self.defaultParallelism if numSlices is None else require_partitions(int(numSlices), "parallelize")
        if isinstance(c, range):
            ranges = [c[part] for part in even_slices(c.index(c[-1]) + 1 if c else 0, count)]  # len() may overflow.
            empty = self._rdd("ParallelCollectionRDD", "parallelize", lambda: [list] * count)
            return empty._then("range", on_partition(lambda index, _: ranges[index]))
        # Spark divides whole batches among the partitions, so their sizes can differ by more than one.
        items = list(c)
        blocks = list(map(block_of, batches(items, max(1, min(len(items) // count, _LARGEST_BATCH)))))
        readers = [stored_reader(blocks[part]) for part in even_slices(len(blocks), count)]
        return self._rdd("ParallelCollectionRDD", "parallelize", lambda: readers)

    def range(self, start: int, end: int | None = None, step: int = 1, numSlices: int | None = None) -> RDD[int]:
        """An RDD of the numbers that Python's `range` gives."""
        return self.parallelize(range(0, start, step) if end is None else range(start, end, step), numSlices)

    def emptyRDD(self) -> RDD[Any]:
        """An RDD with no partitions."""
        return self._rdd("EmptyRDD", "emptyRDD", list)

    def union(self, rdds: Iterable[RDD[Any]]) -> RDD[Any]:
        """The elements of all the RDDs in the list."""
        given = list(rdds)
        return union_of(given) if given else self.emptyRDD()

    def _files(self, operation: str, names: Path, divide: Callable[[list[File]], Sequence[Reader]]) -> RDD[Any]:
        """As in Spark, the files are not looked for until they are needed."""
        patterns = _stored.patterns_in(names)
        rdd = self._rdd("MapPartitionsRDD", operation, lambda: divide(_stored.find(patterns)))
        return rdd.setName(File(os.fspath(names), 0, "").place)

    def _whole_files(
        self, operation: str, names: Path, wanted: int | None, read: Callable[[File], Iterable[Any]]
    ) -> RDD[Any]:
        count = wanted or self.defaultMinPartitions
        return self._files(operation, names, lambda files: _stored.whole_file_readers(files, count, read))

    def textFile(self, name: Path, minPartitions: int | None = None, use_unicode: bool = True) -> RDD[Any]:
        """The lines of UTF-8 files. `name` is a file, folder, glob or URL, or several with commas between them."""
        count = minPartitions or self.defaultMinPartitions
        lines = self._files("textFile", name, lambda files: _stored.line_readers(files, count))
        return lines if use_unicode else lines.map(str.encode)

    def wholeTextFiles(self, path: Path, minPartitions: int | None = None, use_unicode: bool = True) -> RDD[Any]:
        """The pair `(path, text)` for each file."""

        def read(file: File) -> list[Any]:
            content = file.unpacked().read()
            return [(file.uri, content.decode(errors="replace")) if use_unicode else (file.uri.encode(), content)]

        return self._whole_files("wholeTextFiles", path, minPartitions, read)

    def binaryFiles(self, path: Path, minPartitions: int | None = None) -> RDD[Any]:
        """The pair `(path, bytes)` for each file."""
        return self._whole_files("binaryFiles", path, minPartitions or 1, lambda file: [(file.uri, file.open().read())])

    def binaryRecords(self, path: Path, recordLength: int) -> RDD[bytes]:
        """The files' bytes, in records of this length."""
        if recordLength < 1:
            raise PySparkValueError(message=f"A record must have 1 byte or more, not {recordLength}.")
        return self._files(
            "binaryRecords", path, lambda files: [partial(_stored.records, recordLength, own) for own in files]
        )

    def pickleFile(self, name: Path, minPartitions: int | None = None) -> RDD[Any]:
        """What `saveAsPickleFile` wrote, in the same partitions. A pickle can run code, so read only those you trust."""
        return self._files("pickleFile", name, lambda files: [partial(_stored.unpickled, file) for file in files])

    sequenceFile = refused("SparkContext.sequenceFile", "pickleFile or spark.read")
    hadoopFile = refused("SparkContext.hadoopFile", "textFile, wholeTextFiles or spark.read")
    hadoopRDD = refused("SparkContext.hadoopRDD", "textFile, wholeTextFiles or spark.read")
    newAPIHadoopFile = refused("SparkContext.newAPIHadoopFile", "textFile, wholeTextFiles or spark.read")
    newAPIHadoopRDD = refused("SparkContext.newAPIHadoopRDD", "textFile, wholeTextFiles or spark.read")
