"""Saving and loading, in Spark's layout of folders."""

from __future__ import annotations

import json
import time
from importlib import import_module
from typing import Any, Generic, TypeVar

from _kindling import engine, paths
from pyspark.errors import IllegalArgumentException
from pyspark.ml.param import Identifiable as Identifiable
from pyspark.ml.param import Params
from pyspark.version import __version__

Loaded = TypeVar("Loaded")
Self = TypeVar("Self", bound="BaseReadWrite")
Writer = TypeVar("Writer", bound="MLWriter")
_FORMAT = 1


class BaseReadWrite:
    """What readers and writers share."""

    def __init__(self) -> None:
        self._sparkSession: Any = None

    def session(self: Self, sparkSession: Any) -> Self:
        """Sets the session to work with."""
        self._sparkSession = sparkSession
        return self

    @property
    def sparkSession(self) -> Any:
        """The session that was set, or else the active one."""
        from pyspark.sql import SparkSession

        return self._sparkSession or SparkSession.builder.getOrCreate()

    @property
    def sc(self) -> Any:
        """The session's `SparkContext`."""
        return self.sparkSession.sparkContext


class MLWriter(BaseReadWrite):
    """Saves a stage: `model.write().overwrite().save(path)`. For one of your own, subclass it and write `saveImpl`."""

    def __init__(self) -> None:
        super().__init__()
        self.shouldOverwrite = False
        self.optionMap: dict[str, str] = {}

    def overwrite(self: Writer) -> Writer:
        """Lets `save` replace what is at its path."""
        self.shouldOverwrite = True
        return self

    def option(self: Writer, key: str, value: Any) -> Writer:
        """Sets an option for `saveImpl`, under its name in lower case."""
        self.optionMap[key.lower()] = str(value)
        return self

    def save(self, path: Any) -> None:
        """Saves it as a folder. If that fails, what was there before is kept."""
        target = paths.to_engine(path)
        earlier = engine.service("ml.setAside", target, self.shouldOverwrite)
        try:
            self.saveImpl(str(path))
        except BaseException:
            engine.service("ml.putBack", target, earlier)
            raise
        engine.service("ml.discard", earlier)

    def saveImpl(self, path: str) -> None:
        """Writes the files, at a path that is free."""
        raise NotImplementedError(f"{type(self).__name__} needs a method saveImpl(self, path).")


class GeneralMLWriter(MLWriter):
    """A writer that has several formats."""

    source = "internal"

    def format(self: Any, source: str) -> Any:
        """Chooses the format: `"internal"`, which `load` reads, or `"pmml"`."""
        self.source = source
        return self


class MLReader(BaseReadWrite, Generic[Loaded]):
    """Opens a saved stage. For one of your own, subclass it and write `load`."""

    def load(self, path: Any) -> Loaded:
        """Opens what `save` wrote."""
        raise NotImplementedError(f"{type(self).__name__} needs a method load(self, path).")


class MLWritable:
    """Something that can be saved."""

    def write(self) -> MLWriter:
        """A writer, as in `write().overwrite().save(path)`."""
        raise NotImplementedError(f"{type(self).__name__} needs a method write(), such as DefaultParamsWritable's.")

    def save(self, path: Any) -> None:
        """Saves it as a folder, at a path that is free."""
        self.write().save(path)


class MLReadable(Generic[Loaded]):
    """Something that can be loaded."""

    @classmethod
    def read(cls) -> MLReader[Loaded]:
        """A reader, as in `read().load(path)`."""
        raise NotImplementedError(f"{cls.__name__} needs a class method read(), such as DefaultParamsReadable's.")

    @classmethod
    def load(cls, path: Any) -> Loaded:
        """Opens what `save` wrote."""
        return cls.read().load(path)


class DefaultParamsWriter(MLWriter):
    """Saves a stage as its class's name and its parameters."""

    def __init__(self, instance: Params) -> None:
        super().__init__()
        self.instance = instance

    def saveImpl(self, path: str) -> None:
        """Writes the metadata."""
        DefaultParamsWriter.saveMetadata(self.instance, path, None)

    @staticmethod
    def extractJsonParams(instance: Params, skipParams: list[str]) -> dict[str, Any]:
        """The values of its parameters by name, except for those named."""
        values = instance.extractParamMap().items()
        return {param.name: value for param, value in values if param.name not in skipParams}

    @staticmethod
    def saveMetadata(
        instance: Params,
        path: str,
        sc: Any,
        extraMetadata: dict[str, Any] | None = None,
        paramMap: dict[str, Any] | None = None,
    ) -> None:
        """Writes the folder `metadata`. `paramMap` takes the place of the parameters that were set."""
        owner = type(instance)

        def refuse(value: Any) -> Any:
            raise TypeError(
                f"{owner.__name__} cannot be saved, as a parameter holds a {type(value).__name__}. "
                "Keep to numbers, text, lists and dicts, or give the class an MLWriter of its own."
            )

        given = {param.name: value for param, value in instance._paramMap.items()}
        metadata = {
            "class": f"{owner.__module__}.{owner.__name__}",
            "timestamp": round(time.time() * 1000),
            "sparkVersion": __version__,
            "uid": instance.uid,
            "kindlingFormat": _FORMAT,
            "paramMap": given if paramMap is None else paramMap,
            "defaultParamMap": {param.name: value for param, value in instance._defaultParamMap.items()},
            **(extraMetadata or {}),
        }
        text = json.dumps(metadata, separators=(",", ":"), default=refuse)
        engine.service("ml.writeMetadata", paths.to_engine(path), text)


class DefaultParamsReader(MLReader[Loaded]):
    """Opens a stage that was saved as its class's name and its parameters."""

    def __init__(self, cls: type[Any]) -> None:
        super().__init__()
        self.cls = cls

    def load(self, path: Any) -> Loaded:
        """Makes the saved class with no arguments, and gives it the saved uid and parameters."""
        metadata = self.loadMetadata(path, None)
        instance = _saved_class(metadata["class"], self.cls)()
        self.getAndSetParams(instance._resetUid(metadata["uid"]), metadata)
        return instance

    @staticmethod
    def loadMetadata(path: Any, sc: Any, expectedClassName: str = "") -> dict[str, Any]:
        """What `saveMetadata` wrote."""
        text = engine.service("ml.readMetadata", paths.to_engine(path))
        try:
            metadata = json.loads(text)
            name, _ = metadata["class"], metadata["uid"]
        except (ValueError, KeyError, TypeError):
            raise IllegalArgumentException(
                f'The model in "{path}" is damaged: its metadata does not parse. Copy the whole folder again.'
            ) from None
        if metadata.get("kindlingFormat", _FORMAT) > _FORMAT:
            raise IllegalArgumentException(f'"{path}" was saved by a newer Kindling. Update Kindling to open it.')
        if expectedClassName not in ("", name):
            raise AssertionError(f'"{path}" holds a {name}, not a {expectedClassName}.')
        return metadata

    @staticmethod
    def getAndSetParams(instance: Any, metadata: dict[str, Any], skipParams: list[str] | None = None) -> None:
        """Gives a stage the saved values and defaults, except for those named."""
        for key, apply in (("defaultParamMap", instance._setDefault), ("paramMap", instance._set)):
            apply(**{name: value for name, value in metadata.get(key, {}).items() if name not in (skipParams or [])})

    @staticmethod
    def isPythonParamsInstance(metadata: dict[str, Any]) -> bool:
        """Whether Python wrote it, and not an engine."""
        return not metadata["class"].startswith(("org.apache.spark.", "kindling.ml."))

    @staticmethod
    def loadParamsInstance(path: Any, sc: Any) -> Any:
        """Opens a saved stage of any class."""
        from pyspark.ml._engine import EngineReader

        metadata = DefaultParamsReader.loadMetadata(path, None)
        if DefaultParamsReader.isPythonParamsInstance(metadata):
            return _saved_class(metadata["class"]).load(path)
        return EngineReader(Params).load(path)


class DefaultParamsWritable(MLWritable):
    """Lets a stage of your own be saved, if all that it knows is in its parameters."""

    def write(self) -> MLWriter:
        """A writer, as in `write().overwrite().save(path)`."""
        if not isinstance(self, Params):
            raise TypeError(f"{type(self).__name__} has no parameters to save. Make it a subclass of Params too.")
        return DefaultParamsWriter(self)


class DefaultParamsReadable(MLReadable[Loaded]):
    """Lets a stage of your own be loaded, if its constructor needs no arguments."""

    @classmethod
    def read(cls) -> MLReader[Loaded]:
        """A reader, as in `read().load(path)`."""
        return DefaultParamsReader(cls)


def _saved_class(name: str, asked: type[Any] | None = None) -> Any:
    """A saved folder names a class and holds no code. Only a stage's class is ever made from it."""
    module, _, last = name.rpartition(".")
    if asked and (asked.__module__, asked.__name__) == (module, last):
        return asked
    try:
        found = getattr(import_module(module), last)
    except (ImportError, AttributeError, ValueError):
        raise IllegalArgumentException(
            f"The saved stage is a {name}, and there is no such class here. Define or import {last} before you load it."
        ) from None
    if not (isinstance(found, type) and issubclass(found, Params) and hasattr(found, "load")):
        raise IllegalArgumentException(f"{name} is no stage that can be loaded. Give it DefaultParamsReadable.")
    return found


# PySpark's names for what its own stages have. Users' stages list them among their bases, or test for them.
JavaMLReadable, JavaMLWritable, JavaMLReader, JavaMLWriter = MLReadable, MLWritable, MLReader, MLWriter
