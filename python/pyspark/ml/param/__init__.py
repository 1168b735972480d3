"""The named parameters of stages and evaluators."""

from __future__ import annotations

import copy
import os
from abc import ABCMeta
from collections.abc import Callable
from functools import cache
from typing import Any, Generic, TypeVar

from _kindling import engine
from pyspark.ml.param._converters import TypeConverters

__all__ = ["Param", "Params", "TypeConverters"]

Value = TypeVar("Value")
Self = TypeVar("Self", bound="Params")
Other = TypeVar("Other", bound="Params")
ParamMap = dict["Param[Any]", Any]
_NO_OWNER = "undefined"


@cache
def _engine_param(parent: str, name: str) -> engine.Ref:
    # It is kept, since the engine lets go of what Python does not hold.
    return engine.service("ml.param", parent, name)


class Identifiable:
    """Something with a `uid`, which tells it from others of its class."""

    def __init__(self) -> None:
        super().__init__()
        self.uid = self._randomUID()

    def __repr__(self) -> str:
        return self.uid

    @classmethod
    def _randomUID(cls) -> str:
        return f"{cls.__name__}_{os.urandom(6).hex()}"


class Param(Generic[Value]):
    """Names one parameter of one stage, as `lr.regParam` does. To declare one in a class, give `Params._dummy()` as its parent."""

    def __init__(
        self, parent: Identifiable, name: str, doc: str, typeConverter: Callable[[Any], Value] | None = None
    ) -> None:
        if not isinstance(parent, Identifiable):
            raise TypeError(f"A Param's parent must be a stage, or Params._dummy(), but it is {parent!r:.60}.")
        self.parent, self.name, self.doc = parent.uid, str(name), str(doc)
        self.typeConverter = typeConverter or TypeConverters.identity

    def _copy_new_parent(self, parent: Identifiable) -> Param[Value]:
        owned = copy.copy(self)
        owned.parent = parent.uid
        return owned

    def _to_engine(self) -> engine.Ref:
        return _engine_param(self.parent, self.name)

    def __str__(self) -> str:
        return f"{self.parent}__{self.name}"

    def __repr__(self) -> str:
        return f"Param(parent={self.parent!r}, name={self.name!r}, doc={self.doc!r})"

    def __hash__(self) -> int:
        return hash((self.parent, self.name))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Param) and (self.parent, self.name) == (other.parent, other.name)


class Params(Identifiable, metaclass=ABCMeta):
    """Something with parameters, each of which may have a default and a value that was set."""

    _input_kwargs: dict[str, Any]
    """What `keyword_only` keeps."""

    def __init__(self) -> None:
        super().__init__()
        self._paramMap: ParamMap = {}
        self._defaultParamMap: ParamMap = {}
        declared = {
            name: member
            for owner in reversed(type(self).__mro__)
            for name, member in vars(owner).items()
            if isinstance(member, Param)
        }
        vars(self).update({name: param._copy_new_parent(self) for name, param in declared.items()})

    @property
    def params(self) -> list[Param[Any]]:
        """Its parameters, by name."""
        owned = [member for member in vars(self).values() if isinstance(member, Param) and member.parent == self.uid]
        return sorted(owned, key=lambda param: param.name)

    def hasParam(self, paramName: str) -> bool:
        """Whether it has a parameter of this name."""
        if not isinstance(paramName, str):
            raise TypeError(f"hasParam takes a name as text, not {paramName!r:.60}.")
        return isinstance(vars(self).get(paramName), Param)

    def getParam(self, paramName: str) -> Param[Any]:
        """The parameter of this name."""
        if self.hasParam(paramName):
            return vars(self)[paramName]
        if "_paramMap" not in vars(self):
            raise AttributeError(
                f"{type(self).__name__} has no parameters until its __init__ calls super().__init__()."
            )
        from difflib import get_close_matches

        near = get_close_matches(paramName, [param.name for param in self.params], 1)
        hint = f" Did you mean '{near[0]}'?" if near else ""
        raise AttributeError(f"{type(self).__name__} has no parameter '{paramName}'.{hint}")

    def isSet(self, param: str | Param[Any]) -> bool:
        """Whether the parameter was given a value."""
        return self._resolveParam(param) in self._paramMap

    def hasDefault(self, param: str | Param[Any]) -> bool:
        """Whether the parameter has a default."""
        return self._resolveParam(param) in self._defaultParamMap

    def isDefined(self, param: str | Param[Any]) -> bool:
        """Whether the parameter has a value, set or by default."""
        return self.isSet(param) or self.hasDefault(param)

    def getOrDefault(self, param: str | Param[Any]) -> Any:
        """The parameter's value, or else its default. Raises `KeyError` if it has neither."""
        own = self._resolveParam(param)
        for values in (self._paramMap, self._defaultParamMap):
            if own in values:
                return values[own]
        raise KeyError(f"{type(self).__name__}'s {own.name} has no default, and has not been set.")

    def set(self, param: Param[Any], value: Any) -> None:
        """Gives the parameter a value."""
        try:
            self._set(**{self._resolveParam(param).name: value})
        except TypeError as error:
            raise ValueError(str(error)) from None

    def clear(self, param: str | Param[Any]) -> None:
        """Forgets the parameter's value, so that its default holds again."""
        self._paramMap.pop(self._resolveParam(param), None)

    def explainParam(self, param: str | Param[Any]) -> str:
        """A line with the parameter's meaning, its default and its value."""
        own = self._resolveParam(param)
        sources = {"default": self._defaultParamMap, "current": self._paramMap}
        values = ", ".join(f"{label}: {source[own]}" for label, source in sources.items() if own in source)
        return f"{own.name}: {own.doc} ({values or 'undefined'})"

    def explainParams(self) -> str:
        """`explainParam` for every parameter, a line each."""
        return "\n".join(map(self.explainParam, self.params))

    def extractParamMap(self, extra: ParamMap | None = None) -> ParamMap:
        """Every parameter that has a value. Those in `extra` win over the ones that were set, and those over the defaults."""
        return {**self._defaultParamMap, **self._paramMap, **(extra or {})}

    def copy(self: Self, extra: ParamMap | None = None) -> Self:
        """An independent copy with the same uid and parameters, except for those in `extra`."""
        twin = copy.copy(self)
        twin._paramMap, twin._defaultParamMap = {}, {}
        return self._copyValues(twin, extra)

    # The rest are private in name, but they are how users' own stages are written.

    @staticmethod
    def _dummy() -> Params:
        owner = Params.__new__(Params)
        owner.uid = _NO_OWNER
        return owner

    def _set(self: Self, **kwargs: Any) -> Self:
        self._paramMap.update(self._converted(kwargs))
        return self

    def _setDefault(self: Self, **kwargs: Any) -> Self:
        self._defaultParamMap.update(self._converted(kwargs))
        return self

    def _converted(self, values: dict[str, Any]) -> ParamMap:
        converted: ParamMap = {}
        for name, value in values.items():
            param = self.getParam(name)
            try:
                converted[param] = None if value is None else param.typeConverter(value)
            except TypeError as error:
                raise TypeError(f"{type(self).__name__}'s {name} has a value of the wrong type: {error}") from None
        return converted

    def _resolveParam(self, param: str | Param[Any]) -> Param[Any]:
        if isinstance(param, str):
            return self.getParam(param)
        if not isinstance(param, Param):
            raise TypeError(f"A parameter is given by its name or as a Param, not as {param!r:.60}.")
        self._shouldOwn(param)
        return param

    def _shouldOwn(self, param: Param[Any]) -> None:
        if not self._testOwnParam(param.parent, param.name):
            raise ValueError(f"The parameter {param} does not belong to {self.uid}. Take it from that very stage.")

    def _testOwnParam(self, param_parent: str, param_name: str) -> bool:
        return param_parent == self.uid and self.hasParam(param_name)

    def _copyValues(self, to: Other, extra: ParamMap | None = None) -> Other:
        given = {**self._paramMap, **require_param_map(extra or {})}
        shared = [param for param in self.params if to.hasParam(param.name)]
        defaults = self._defaultParamMap
        to._defaultParamMap.update({to.getParam(param.name): defaults[param] for param in shared if param in defaults})
        return to._set(**{param.name: given[param] for param in shared if param in given})

    def _resetUid(self: Self, newUid: Any) -> Self:
        owned = {name: member for name, member in vars(self).items() if isinstance(member, Param)}
        self.uid = str(newUid)
        vars(self).update({name: param._copy_new_parent(self) for name, param in owned.items()})
        self._paramMap, self._defaultParamMap = (
            {param._copy_new_parent(self): value for param, value in values.items()}
            for values in (self._paramMap, self._defaultParamMap)
        )
        return self


def require_param_map(values: Any) -> ParamMap:
    """The values, once they are known to be a dict whose keys are parameters."""
    if not isinstance(values, dict) or not all(isinstance(key, Param) for key in values):
        raise TypeError(f"Parameters are given as a dict such as {{lr.maxIter: 10}}, not as {values!r:.80}.")
    return values
