"""Python's end of the conversation with the engine. A call blocks, and answers the engine's calls while it waits."""

from __future__ import annotations

import sys
import threading
import traceback
from collections.abc import Callable
from importlib import import_module
from itertools import count
from typing import Any, Protocol

from _kindling import failures, wire


class Transport(Protocol):
    """Carries whole messages, in order."""

    def send(self, message: bytes) -> None: ...

    def receive(self) -> bytes:
        """Blocks. Raises `EOFError` when the engine is gone."""


_transport: Transport | None = None
_turn = threading.RLock()
_ids = count(1)
_released: list[int] = []
_callbacks: dict[int, Callable[..., Any]] = {}
_answers: dict[int, dict[str, Any] | None] = {}
"""By the number of each call that is waiting. An outer call's answer can come while an inner one waits."""
_raised: dict[int, BaseException] = {}
_MOST_KEPT_EXCEPTIONS = 4


class Ref:
    """An object in the engine, which lives as long as this does. `kind` is the name of its class."""

    __slots__ = ("_id", "kind")

    def __init__(self, number: int, kind: str) -> None:
        self._id, self.kind = number, kind

    def call(self, method: str, *args: Any) -> Any:
        """`method` may be a path such as `na.fill`. An empty one calls the object itself."""
        return _request("call", self, method, args)

    def get(self, member: str) -> Any:
        return _request("get", self, member, ())

    def _to_engine(self) -> wire.Tagged:
        return wire.Tagged("ref", id=self._id)

    def __copy__(self) -> Ref:
        return self

    def __deepcopy__(self, memo: object) -> Ref:
        return self

    def __reduce__(self) -> Any:
        raise TypeError(f"A {self.kind} lives in Kindling's engine, and cannot be pickled. Save it to a file instead.")

    def __del__(self, release: Callable[[int], None] = _released.append) -> None:
        release(self._id)


def api(name: str, *args: Any) -> Any:
    """Calls a public name of the TypeScript library, such as `spark.range`."""
    return _request("call", "api", name, args)


def new(name: str, *args: Any) -> Ref:
    """Makes an instance of a public class of the TypeScript library."""
    made: Ref = _request("new", "api", name, args)
    return made


def service(name: str, *args: Any) -> Any:
    """Calls a function of `src/python/services`, such as `frames.show`, or one that the host adds."""
    return _request("call", "services", name, args)


def notify(name: str, *args: Any) -> None:
    """As `service`, without waiting."""
    with _turn:
        _send({"action": "call", "target": "services", "path": name.split("."), "args": args})


def options(**values: Any) -> dict[str, Any]:
    """An options object of the values that are not `None`."""
    return {name: value for name, value in values.items() if value is not None}


def serve(transport: Transport) -> None:
    """Answers the engine until it is gone."""
    global _transport
    _transport = transport
    while True:
        try:
            _receive()
        except KeyboardInterrupt:
            continue  # Stop came just after the work had ended.
        except EOFError:
            return


def _request(action: str, target: Ref | str, name: str, args: tuple[Any, ...]) -> Any:
    # What was printed must come before whatever this call shows.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "flush"):
            stream.flush()
    with _turn:
        number = next(_ids)
        _answers[number] = None
        try:
            path = name.split(".") if name else []
            _send({"id": number, "action": action, "target": target, "path": path, "args": args})
            while (answer := _answers[number]) is None:
                _receive()
        finally:
            del _answers[number]
    if "error" not in answer:
        return answer.get("value")
    error = answer["error"]
    raise failures.exception_for(error, _raised.pop(error.get("serial"), None)) from None


def _connected() -> Transport:
    if _transport is None:
        raise RuntimeError("This is Kindling's pyspark, which needs its engine. Run the script with `kindling run`.")
    return _transport


def _number_of(callback: Callable[..., Any]) -> int:
    number = next(_ids)
    _callbacks[number] = callback
    return number


def _send(message: dict[str, Any]) -> None:
    # The collector can add to the list at any moment.
    released = _released[:]
    encoded = wire.encode({**message, "released": released}, _number_of)
    del _released[: len(released)]
    _connected().send(encoded)


def _receive() -> None:
    message = wire.decode(_connected().receive(), Ref)
    for number in message["released"]:
        _callbacks.pop(number, None)
    if "callee" in message:
        _answer(message)
    elif message["answers"] in _answers:
        _answers[message["answers"]] = message


def _answer(request: dict[str, Any]) -> None:
    try:
        callee = request["callee"]
        if isinstance(callee, str):
            module, _, name = callee.rpartition(".")
            function = getattr(import_module(module), name)
        else:
            function = _callbacks[callee]
        _send({"answers": request["id"], "value": function(*request["args"])})
    except BaseException as error:
        serial = next(_ids)
        _raised[serial] = error
        for old in list(_raised)[:-_MOST_KEPT_EXCEPTIONS]:
            del _raised[old]
        described = {
            "name": type(error).__name__,
            "message": str(error),
            "traceback": "".join(traceback.format_exception(error)),
            "serial": serial,
        }
        _send({"answers": request["id"], "error": described})
