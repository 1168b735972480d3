"""The session, which makes DataFrames."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from _kindling import engine, paths
from pyspark.conf import SparkConf
from pyspark.core.context import SparkContext
from pyspark.errors import PySparkAttributeError, PySparkRuntimeError, unsupported
from pyspark.errors._missing import SESSION, STREAMS, lacking, lacking_attribute
from pyspark.sql._frame.base import whole_number
from pyspark.sql.column import Column, require, to_literal
from pyspark.sql.conf import RuntimeConfig, check_setting
from pyspark.sql.dataframe import DataFrame
from pyspark.sql.utils import to_str
from pyspark.version import __version__

if TYPE_CHECKING:
    from pyspark.sql.catalog import Catalog
    from pyspark.sql.readwriter import DataFrameReader
    from pyspark.sql.tvf import TableValuedFunction
    from pyspark.sql.udf import UDFRegistration
    from pyspark.sql.udtf import UDTFRegistration

__all__ = ["SparkSession"]

_Value = TypeVar("_Value")


class classproperty(Generic[_Value]):
    """A property that is read from the class."""

    def __init__(self, compute: Callable[[Any], _Value]) -> None:
        self._compute = compute

    def __get__(self, instance: object, owner: object = None) -> _Value:
        return self._compute(owner)


class SparkSession:
    """The way to DataFrames, files and SQL. Get it with `SparkSession.builder.getOrCreate()`."""

    class Builder:
        """Gathers settings for `getOrCreate`."""

        def __init__(self) -> None:
            self._options: dict[str, str] = {}

        def config(
            self,
            key: str | None = None,
            value: Any = None,
            conf: SparkConf | None = None,
            *,
            map: dict[str, Any] | None = None,
        ) -> SparkSession.Builder:
            """Adds one setting, or those of a `SparkConf` or a dict."""
            if conf is None and map is None:
                require(key, str, "a setting's name, or conf=… or map=…", "NOT_STR", "config")
            for name, given in (
                conf.getAll() if conf is not None else (map if map is not None else {key: value}).items()
            ):
                if (text := to_str(given)) is not None:
                    check_setting(str(name), text)
                    self._options[str(name)] = text
            return self

        def master(self, master: str) -> SparkSession.Builder:
            """Names where Spark would run. Kindling always runs on this machine."""
            return self.config("spark.master", master)

        def appName(self, name: str) -> SparkSession.Builder:
            """Names the program."""
            return self.config("spark.app.name", name)

        def enableHiveSupport(self) -> SparkSession.Builder:
            """Changes nothing, since saved tables always outlast the session here."""
            return self.config("spark.sql.catalogImplementation", "hive")

        def remote(self, url: str) -> SparkSession.Builder:
            """Takes only `"local"`, since Kindling has no Spark Connect."""
            if not url.startswith("local"):
                raise unsupported("Spark Connect", "Leave out remote(…) to run here, or use `kindling submit`.")
            return self.master(url)

        def getOrCreate(self) -> SparkSession:
            """The running session with these settings added, or else a new one."""
            context = SparkContext.getOrCreate(SparkConf().setAll(list(self._options.items())))
            session = SparkSession.getActiveSession() or SparkSession(context)
            if session._sc is not context:
                session._sc = context  # The program made one of its own since.
                session._adopt(context.getConf().getAll())
            session._adopt(self._options.items())
            return session

        create = lacking("Spark Connect", SESSION)

    _active: ClassVar[SparkSession | None] = None

    @classproperty
    def builder(cls) -> SparkSession.Builder:
        """A new builder, with no settings."""
        return SparkSession.Builder()

    def __init__(self, sparkContext: SparkContext, jsparkSession: Any = None, options: dict[str, Any] | None = None):
        wanted = "a SparkContext, or to be made by SparkSession.builder.getOrCreate()"
        require(sparkContext, SparkContext, wanted, "NOT_SPARK_CONTEXT", "SparkSession")
        running = SparkSession.getActiveSession()
        if SparkSession._active and not running:
            SparkSession._active.stop()  # Its context was stopped, and its views go with that.
        self._sc = sparkContext
        self._views: engine.Ref | None = None
        self._conf = RuntimeConfig()
        if running is None or running._sc is not sparkContext:
            self._adopt(sparkContext.getConf().getAll())
        self._adopt((options or {}).items())
        if running is None:
            SparkSession._active = self

    def _adopt(self, settings: Iterable[tuple[str, Any]]) -> None:
        for key, value in settings:
            self._conf.set(key, value)

    @classmethod
    def getActiveSession(cls) -> SparkSession | None:
        """The running session, or `None`."""
        session = SparkSession._active
        return session if session and not session._sc._is_stopped else None

    @classmethod
    def active(cls) -> SparkSession:
        """The running session. It is an error if there is none."""
        if session := cls.getActiveSession():
            return session
        raise PySparkRuntimeError(f"No session is running. {SESSION}", "NO_ACTIVE_OR_DEFAULT_SESSION")

    def newSession(self) -> SparkSession:
        """A session with its own views and settings. Saved tables, caches and registered functions are shared."""
        session = SparkSession(self._sc)
        session._views = engine.service("frames.newViews")
        session._conf = RuntimeConfig(session._views)
        session._adopt(self._sc.getConf().getAll())
        return session

    def stop(self) -> None:
        """Frees every cache and forgets the views. Saved files stay, and `getOrCreate` gives a new session."""
        active = SparkSession._active
        if active and (active is self or not self._sc._is_stopped):
            SparkSession._active = None
            engine.api("spark.stop")
            paths.settings.clear()
        self._sc.stop()

    def __enter__(self) -> SparkSession:
        return self

    def __exit__(self, *failure: object) -> None:
        self.stop()

    def _ask(self, service: str, *args: Any) -> Any:
        """Calls a service of `frames-catalog.ts`, with this session's views."""
        return engine.service(f"frames.{service}", self._views, *args)

    @property
    def sparkContext(self) -> SparkContext:
        """The way to RDDs."""
        return self._sc

    @property
    def version(self) -> str:
        """The release of Spark whose answers Kindling gives."""
        return __version__

    @property
    def conf(self) -> RuntimeConfig:
        """The settings."""
        return self._conf

    @cached_property
    def catalog(self) -> Catalog:
        """The views, saved tables and functions that SQL can name."""
        from pyspark.sql.catalog import Catalog

        return Catalog(self)

    @property
    def udf(self) -> UDFRegistration:
        """Makes Python functions callable in SQL."""
        from pyspark.sql.udf import UDFRegistration

        return UDFRegistration(self)

    @property
    def udtf(self) -> UDTFRegistration:
        """Registers table functions that are written in Python."""
        from pyspark.sql.udtf import UDTFRegistration

        return UDTFRegistration(self)

    @property
    def tvf(self) -> TableValuedFunction:
        """Makes a DataFrame with `explode` and its kin."""
        from pyspark.sql.tvf import TableValuedFunction

        return TableValuedFunction(self)

    @property
    def read(self) -> DataFrameReader:
        """Opens files, exactly as Spark does. `kindling.read` is the reader that detects headers and types."""
        from pyspark.sql.readwriter import DataFrameReader

        return DataFrameReader(self)

    def range(self, start: int, end: int | None = None, step: int = 1, numPartitions: int | None = None) -> DataFrame:
        """A column `id` that counts from `start` up to, but not including, `end`. With one argument it starts at 0."""
        first, last = (0, int(start)) if end is None else (int(start), int(end))
        frame = DataFrame(engine.api("spark.range", first, last, int(step)), self)
        if numPartitions is not None:
            count, rows = whole_number(numPartitions, "numPartitions"), len(range(first, last, int(step)))
            frame = frame.repartition(count)
            slices = f"((monotonically_increasing_id() + 1) * {count} - 1) div {max(1, rows)}"
            frame._partition_id = lambda: Column(engine.api("expr", slices))
        return frame

    def createDataFrame(
        self, data: Any, schema: Any = None, samplingRatio: float | None = None, verifySchema: bool = True
    ) -> DataFrame:
        """A DataFrame from a list of tuples, dicts or Rows, an RDD, or a table of pandas, NumPy or Arrow."""
        from pyspark.sql._create import create_frame

        frame = DataFrame(create_frame(data, schema, samplingRatio, verifySchema), self)
        if hasattr(type(data), "getNumPartitions"):
            frame._partitions = max(1, data.getNumPartitions())
        return frame

    def sql(self, sqlQuery: str, args: dict[str, Any] | list[Any] | None = None, **kwargs: Any) -> DataFrame:
        """Runs Spark SQL. `args` gives the values of `:name` or `?` markers, and `kwargs` fills `{name}` fields."""
        require(sqlQuery, str, "the text of a query", "NOT_STR", "sql")
        require(args, (dict, list, type(None)), "its args as a dict or a list", "INVALID_TYPE", "sql")
        frames: dict[str, DataFrame] = {}
        if kwargs:
            from pyspark.sql.sql_formatter import SQLStringFormatter

            formatter = SQLStringFormatter()
            sqlQuery, frames = formatter.vformat(sqlQuery, (), kwargs), formatter.frames
        given = args.items() if isinstance(args, dict) else enumerate(args or [])
        values = [(str(name), to_literal(value)) for name, value in given]
        ref, is_command = self._ask("sql", sqlQuery, values, list(frames.items()), paths.to_engine, paths.uri_of(""))
        frame = DataFrame(ref, self)
        frame._is_local = is_command
        return frame

    def table(self, tableName: str) -> DataFrame:
        """The view or saved table of this name."""
        require(tableName, str, "a name", "NOT_STR", "table")
        return DataFrame(self._ask("table", tableName), self)

    def _repr_html_(self) -> str:
        from html import escape

        facts = {"Version": f"v{self.version}", "Master": self._sc.master, "AppName": self._sc.appName}
        lines = "".join(f"<dt>{name}</dt><dd><code>{escape(str(value))}</code></dd>" for name, value in facts.items())
        return f"<div><p><b>SparkSession - Kindling</b></p><dl>{lines}</dl></div>"

    def __getattr__(self, name: str) -> Any:
        hint = " Kindling has no JVM." if name.startswith("_j") else ""
        if not name.startswith("_") and hasattr(SparkContext, name):
            hint = f" Use spark.sparkContext.{name}."
        raise PySparkAttributeError(
            f"'SparkSession' object has no attribute '{name}'.{hint}", "ATTRIBUTE_NOT_SUPPORTED"
        )

    readStream = lacking_attribute("streaming", STREAMS)
    streams = lacking_attribute("streaming", STREAMS)
    dataSource = lacking_attribute("data sources in Python", "Give the rows to spark.createDataFrame.")
    profile = lacking_attribute("Spark's profiler", "Use Python's cProfile.")
    client = lacking_attribute("Spark Connect", SESSION)
    addArtifact = addArtifacts = lacking("artifacts", "Put the files in the workspace, and import or open them.")
    registerProgressHandler = removeProgressHandler = clearProgressHandlers = lacking(
        "Spark Connect's progress handlers"
    )
    interruptAll = interruptTag = interruptOperation = lacking("interrupting by tag", "Press Stop, or Ctrl+C.")
    addTag = removeTag = getTags = clearTags = lacking("tags of jobs")
