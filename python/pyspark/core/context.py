"""The entry to RDDs, broadcasts and accumulators."""

from __future__ import annotations

import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from typing import Any, ClassVar, NoReturn, TypeVar

from _kindling import paths
from pyspark.accumulators import Accumulator, AccumulatorParam, AddingAccumulatorParam
from pyspark.conf import SparkConf
from pyspark.core import _stored
from pyspark.core._copies import Snapshot
from pyspark.core._rdd_base import only_on_driver, require_partitions
from pyspark.core._sources import Sources
from pyspark.core.broadcast import Broadcast
from pyspark.core.files import SparkFiles
from pyspark.core.rdd import RDD, refused
from pyspark.errors import PySparkRuntimeError, PySparkTypeError, PySparkValueError, unsupported
from pyspark.version import __version__

__all__ = ["SparkContext"]

T = TypeVar("T")

_ANY_CORES = 2
"""What `local[*]` and a cluster stand for. It is the same on every machine, so that results are too."""
_LOG_LEVELS = ("ALL", "DEBUG", "ERROR", "FATAL", "INFO", "OFF", "TRACE", "WARN")
_CHANGES_READING = re.compile(r"spark\.hadoop\.(textinputformat\.|mapred(uce)?\..*(split|compress))")
_accumulator_ids = count()


class _Tags(set[str]):
    """Prints alike in every run, as the JVM's set does. A plain set's order changes with Python's hash seed."""

    def __repr__(self) -> str:
        return f"{{{', '.join(map(repr, sorted(self)))}}}" if self else "set()"


class SparkContext(Sources):
    """Makes RDDs. A notebook has one as `sc`. Making another is no error: it becomes the one that `getOrCreate` gives."""

    _active_spark_context: ClassVar[SparkContext | None] = None
    _system_properties: ClassVar[dict[str, str]] = {}

    def __init__(
        self,
        master: str | None = None,
        appName: str | None = None,
        sparkHome: str | None = None,
        pyFiles: Iterable[str] | None = None,
        environment: dict[str, Any] | None = None,
        batchSize: int = 0,
        serializer: Any = None,
        conf: SparkConf | None = None,
    ) -> None:
        if isinstance(master, SparkConf):
            raise PySparkTypeError(message="The first argument is the master. Write SparkContext(conf=conf).")
        if batchSize:
            raise unsupported("SparkContext's batchSize", "Leave it out.")
        given = SparkConf().setAll(self._system_properties.items()).setAll(conf.getAll() if conf else [])
        named = {"spark.master": master, "spark.app.name": appName, "spark.home": sparkHome}
        given.setAll((key, value) for key, value in named.items() if value)
        self.startTime = int(time.time() * 1000)
        self.applicationId = f"local-{self.startTime}"
        self._is_stopped = False
        self._properties: dict[str, str] = {}
        self._tags: set[str] = set()
        self._files_added: dict[str, str] = {}
        self._archives_added: dict[str, str] = {}
        self._checkpoint_folder: str | None = None
        self._configure(given.setExecutorEnv(pairs=(environment or {}).items()))
        for path in pyFiles or ():
            self.addPyFile(path)
        SparkContext._active_spark_context = self

    def _configure(self, given: SparkConf) -> None:
        for key, value in given.getAll():
            _check_setting(key, value)
        conf = SparkConf().setMaster("local[*]").setAppName("pyspark-shell").setAll(given.getAll())
        master, chosen = str(conf.get("spark.master")), conf.get("spark.default.parallelism")
        cores = _cores_of(master)
        self.defaultParallelism = require_partitions(int(chosen), "spark.default.parallelism") if chosen else cores
        self._is_configured = bool(given.getAll())
        self._conf = conf.set("spark.app.id", self.applicationId)
        self.master, self.appName, self.sparkHome = master, conf.get("spark.app.name"), conf.get("spark.home")
        prefix = "spark.executorEnv."
        self.environment = {key.removeprefix(prefix): value for key, value in conf.getAll() if key.startswith(prefix)}

    @classmethod
    def getOrCreate(cls, conf: SparkConf | None = None) -> SparkContext:
        """The running context, or a new one. One that was made with no settings, like a notebook's, takes on `conf`."""
        running = SparkContext._active_spark_context
        if running is None:
            return SparkContext(conf=conf)
        if isinstance(conf, SparkConf) and not running._is_configured:
            running._configure(conf)
        return running

    def stop(self) -> None:
        """Ends the context. `getOrCreate` then makes another."""
        self._is_stopped = True
        if SparkContext._active_spark_context is self:
            SparkContext._active_spark_context = None
            SparkFiles._clear()

    def _require_running(self) -> None:
        if self._is_stopped:
            raise PySparkRuntimeError(
                message="This SparkContext was stopped. Get another with SparkContext.getOrCreate(), and make the RDD again."
            )

    def __enter__(self) -> SparkContext:
        return self

    def __exit__(self, *failure: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        return f"<SparkContext master={self.master} appName={self.appName}>"

    def __reduce__(self) -> NoReturn:
        raise only_on_driver("the SparkContext, the SparkSession or a DataFrame")

    @property
    def version(self) -> str:
        """The version of Spark whose answers Kindling gives."""
        return __version__

    @property
    def pythonVer(self) -> str:
        """The version of Python, such as `3.12`."""
        return f"{sys.version_info.major}.{sys.version_info.minor}"

    @property
    def uiWebUrl(self) -> None:
        """`None`, since there is no Spark UI."""

    @property
    def resources(self) -> dict[str, Any]:
        """The driver's GPUs and the like, of which there are none."""
        return {}

    @property
    def _jvm(self) -> NoReturn:
        raise unsupported("sc._jvm or sc._jsc, since it has no JVM", "For files, use Python's os and shutil.")

    _jsc = _gateway = _jvm

    def sparkUser(self) -> str:
        """The name of the user."""
        return os.environ.get("SPARK_USER") or os.environ.get("USER") or "kindling"

    def getConf(self) -> SparkConf:
        """A copy of its settings."""
        return SparkConf().setAll(self._conf.getAll())

    @classmethod
    def setSystemProperty(cls, key: str, value: str) -> None:
        """Sets a setting for the contexts that are made later."""
        cls._system_properties[key] = value

    @classmethod
    def getSystemProperty(cls, key: str) -> str | None:
        """What `setSystemProperty` set. Any other key would be a property of the JVM."""
        if key not in cls._system_properties:
            raise unsupported(f"the JVM's property {key}", "For a setting, use sc.getConf().get(key).")
        return cls._system_properties[key]

    def setLogLevel(self, logLevel: str) -> None:
        """Checks the level. Kindling writes no log."""
        if str(logLevel).upper() not in _LOG_LEVELS:
            raise PySparkValueError(message=f"The log level {logLevel!r} is none of {', '.join(_LOG_LEVELS)}.")

    def broadcast(self, value: T) -> Broadcast[T]:
        """Wraps a copy of the value, which tasks read as `.value`."""
        return Broadcast(Snapshot(value))

    def accumulator(self, value: T, accum_param: AccumulatorParam[T] | None = None) -> Accumulator[T]:
        """A total that starts at `value`, and that tasks add to. Anything but a number needs an `AccumulatorParam`."""
        zero: Any = next((kind() for kind in (int, float, complex) if isinstance(value, kind)), None)
        if accum_param is None and zero is None:
            raise TypeError(
                f"An accumulator of a {type(value).__name__} needs an AccumulatorParam as its second argument."
            )
        return Accumulator(next(_accumulator_ids), value, accum_param or AddingAccumulatorParam(zero))

    def runJob(
        self,
        rdd: RDD[Any],
        partitionFunc: Callable[[Iterator[Any]], Iterable[T]],
        partitions: Iterable[int] | None = None,
        allowLocal: bool = False,
    ) -> list[T]:
        """What `partitionFunc` gives for the partitions with these indices, or for all."""
        chosen = None if partitions is None else list(partitions)
        if not all(0 <= index < rdd.getNumPartitions() for index in chosen or ()):
            raise PySparkValueError(
                message=f"The RDD has {rdd.getNumPartitions()} partitions, so it lacks some of {chosen}."
            )
        return list(rdd._per_partition(partitionFunc, chosen))

    def addFile(self, path: _stored.Path, recursive: bool = False) -> None:
        """Fetches a file or URL, or with `recursive` a folder. `SparkFiles.get(name)` says where the copy is."""
        self._files_added[_fetch(path, recursive)] = _uri(path)

    def addPyFile(self, path: _stored.Path) -> None:
        """Fetches a `.py` or `.zip` file, and lets `import` find what it holds."""
        import importlib

        copy = _fetch(path, False)
        self._files_added[copy] = _uri(path)
        sys.path.insert(1, os.path.dirname(copy) if copy.endswith(".py") else copy)
        importlib.invalidate_caches()

    def addArchive(self, path: _stored.Path) -> None:
        """Fetches a zip or tar file and unpacks it. `SparkFiles.get(name)` is the folder, or `name` follows a `#`."""
        import shutil

        source, _, alias = os.fspath(path).partition("#")
        copy = _fetch(source, False, "archives")
        folder = SparkFiles.get(alias or os.path.basename(copy))
        if copy.endswith((".zip", ".jar")):
            shutil.unpack_archive(copy, folder, "zip")
        else:
            shutil.unpack_archive(copy, folder, filter="data")
        self._archives_added[folder] = _uri(source)

    @property
    def listFiles(self) -> list[str]:
        """The files that were added."""
        return list(self._files_added.values())

    @property
    def listArchives(self) -> list[str]:
        """The archives that were added."""
        return list(self._archives_added.values())

    def setCheckpointDir(self, dirName: _stored.Path) -> None:
        """Allows `RDD.checkpoint`. Checkpoints stay in memory, so nothing is written there."""
        self._checkpoint_folder = _uri(dirName)

    def getCheckpointDir(self) -> str | None:
        """What `setCheckpointDir` was given."""
        return self._checkpoint_folder

    def setLocalProperty(self, key: str, value: str | None) -> None:
        """Sets a text that tasks read from their `TaskContext`. `None` removes it."""
        if value is None:
            self._properties.pop(key, None)
        else:
            self._properties[key] = value

    def getLocalProperty(self, key: str) -> str | None:
        """What `setLocalProperty` set."""
        return self._properties.get(key)

    def setJobDescription(self, value: str | None) -> None:
        """Sets the local property `spark.job.description`."""
        self.setLocalProperty("spark.job.description", value)

    def setInterruptOnCancel(self, interruptOnCancel: bool) -> None:
        """Sets the local property `spark.job.interruptOnCancel`."""
        self.setLocalProperty("spark.job.interruptOnCancel", str(interruptOnCancel).lower())

    def setJobGroup(self, groupId: str, description: str, interruptOnCancel: bool = False) -> None:
        """Labels the jobs that follow, in their local properties."""
        self.setLocalProperty("spark.jobGroup.id", groupId)
        self.setJobDescription(description)
        self.setInterruptOnCancel(interruptOnCancel)

    def addJobTag(self, tag: str) -> None:
        """Tags the jobs that follow."""
        self._tags.add(tag)

    def removeJobTag(self, tag: str) -> None:
        """Takes one tag away."""
        self._tags.discard(tag)

    def getJobTags(self) -> set[str]:
        """The tags."""
        return _Tags(self._tags)

    def clearJobTags(self) -> None:
        """Takes all tags away."""
        self._tags.clear()

    cancelJobGroup = refused("SparkContext.cancelJobGroup", "Stop, or Ctrl+C")
    cancelJobsWithTag = refused("SparkContext.cancelJobsWithTag", "Stop, or Ctrl+C")
    cancelAllJobs = refused("SparkContext.cancelAllJobs", "Stop, or Ctrl+C")
    statusTracker = refused("SparkContext.statusTracker", "an accumulator to follow progress")
    show_profiles = dump_profiles = refused("profiles of tasks", "Python's cProfile around the action")


def _check_setting(key: str, value: str) -> None:
    from pyspark.sql.conf import check_setting

    check_setting(key, value)
    if key == "spark.executorEnv.PYTHONHASHSEED" and value != "0":
        raise unsupported("a PYTHONHASHSEED other than 0", "Use a partitionFunc of your own.")
    if _CHANGES_READING.match(key):
        raise unsupported(f"the setting {key}", "Use textFile's minPartitions, or wholeTextFiles and split.")


def _cores_of(master: str) -> int:
    if local := re.fullmatch(r"local(?:\[([1-9]\d*|\*)(?:\s*,\s*\d+)?\])?", master):
        return _ANY_CORES if local[1] == "*" else int(local[1] or 1)
    if re.match(r"yarn|local-cluster\[|(spark|k8s)://", master):
        return _ANY_CORES
    raise PySparkValueError(
        message=f'The master "{master}" is not one that Spark knows. Use "local[*]", or "local[4]".'
    )


def _uri(path: _stored.Path) -> str:
    return _stored.File(paths.to_engine(path), 0, "").uri


def _fetch(path: _stored.Path, recursive: bool, folder: str = "") -> str:
    """Copies a file or folder among the `SparkFiles`, and returns the copy's path."""
    import shutil

    source = paths.to_engine(path).rstrip("/")
    root = _stored.File(source, 0, "").place
    copy = SparkFiles.get(os.path.join(folder, os.path.basename(root)))
    for file in _stored.find([source]):
        is_inside = file.place.startswith(root + "/")
        if is_inside and not recursive:
            raise PySparkValueError(message=f'"{root}" is a folder. Add it with addFile(path, recursive=True).')
        target = os.path.normpath(copy + file.place[len(root) :]) if is_inside else copy
        if os.path.commonpath([copy, target]) != copy:
            raise PySparkValueError(message=f'"{file.place}" leads out of the folder "{root}", so it was not added.')
        os.makedirs(os.path.dirname(target), exist_ok=True)
        with open(target, "wb") as written:
            shutil.copyfileobj(file.open(), written)
    return copy
