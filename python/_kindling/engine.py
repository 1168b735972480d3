"""Python's end of the conversation with the engine. A call blocks, and answers the engine's calls while it waits."""

from __future__ import annotations

import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from itertools import count
from typing import Any, Protocol

from _kindling import failures, interrupts, wire


class Transport(Protocol):
    """Carries whole messages, in order."""

    def send(self, message: bytes) -> None: ...

    def receive(self) -> bytes:
        """Blocks. An empty message follows each Stop. Raises `EOFError` when the engine is gone."""

    def rest(self) -> None:
        """Python has finished a cell or a script, and may be ended without warning from now on."""


_transport: Transport | None = None
_turn = threading.RLock()
"""Held by the thread that reads messages."""
_sending = threading.RLock()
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
    with interrupts.Deferred():
        _send({"action": "call", "target": "services", "path": name.split("."), "args": args})


def options(**values: Any) -> dict[str, Any]:
    """An options object of the values that are not `None`."""
    return {name: value for name, value in values.items() if value is not None}


def serve(transport: Transport) -> None:
    """Answers the engine until it is gone."""
    global _transport
    _transport = transport
    interrupts.listen()
    with suppress(EOFError):
        while True:
            with _turn:
                call = _receive()
            interrupts.drop_pending()
            if call:
                _answer(call, transport.rest)


def _flush_streams() -> None:
    """What was printed must come before whatever the next message shows."""
    for stream in (sys.stdout, sys.stderr):
        try:  # noqa: SIM105
            stream.flush()
        except (AttributeError, ValueError, OSError):
            pass  # The user's code has replaced or closed it.


def _request(action: str, target: Ref | str, name: str, args: tuple[Any, ...]) -> Any:
    _flush_streams()
    with interrupts.Deferred(), _turn:
        number = next(_ids)
        _answers[number] = None
        try:
            path = name.split(".") if name else []
            _send({"id": number, "action": action, "target": target, "path": path, "args": args})
            while (answer := _answers[number]) is None:
                interrupts.raise_pending()
                if call := _receive():
                    _answer(call)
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
    with _sending:
        # The collector can add to the list at any moment.
        released = _released[:]
        del _released[: len(released)]
        try:
            encoded = wire.encode({**message, "released": released}, _number_of)
        except BaseException:
            _released.extend(released)
            raise
        _connected().send(encoded)


def _receive() -> dict[str, Any] | None:
    """Takes one message, and returns it if it is a call."""
    encoded = _connected().receive()
    if not encoded:
        interrupts.end_stop()
        return None
    message: dict[str, Any] = wire.decode(encoded, Ref)
    for number in message["released"]:
        _callbacks.pop(number, None)
    if "callee" in message:
        return message
    if message["answers"] in _answers:
        _answers[message["answers"]] = message
    return None


def _answer(call: dict[str, Any], then: Callable[[], None] = lambda: None) -> None:
    try:
        try:
            interrupts.protect(False)
            interrupts.refuse_if_stopping()
            # A call through C enters the interpreter afresh, which lets V8 switch to its optimised code.
            value = partial(_function_of(call["callee"]), *call["args"])()
        finally:
            interrupts.protect(True)
            then()
            _flush_streams()
        _send({"answers": call["id"], "value": value})
    except BaseException as error:
        interrupts.protect(True)
        _send({"answers": call["id"], "error": _describe(error)})


def _function_of(callee: str | int) -> Any:
    if isinstance(callee, int):
        return _callbacks[callee]
    module, _, name = callee.rpartition(".")
    return getattr(import_module(module), name)


def _describe(error: BaseException) -> dict[str, Any]:
    serial = next(_ids)
    _raised[serial] = error
    for old in list(_raised)[:-_MOST_KEPT_EXCEPTIONS]:
        del _raised[old]
    try:
        message = str(error)
    except Exception:
        message = ""
    described = "".join(traceback.format_exception(error))
    return {"name": type(error).__name__, "message": message, "traceback": described, "serial": serial}
