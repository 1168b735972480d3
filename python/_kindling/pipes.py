"""The transport of a local CPython: the two pipes that `src/python/hosts/local.ts` opened."""

from __future__ import annotations

import io
import os
import signal
import sys
from typing import Any

from _kindling import engine, paths, streams

_LENGTH_BYTES = 4
_INCOMING, _OUTGOING = 3, 4


class Pipes:
    def __init__(self) -> None:
        for descriptor in (_INCOMING, _OUTGOING):
            os.set_inheritable(descriptor, False)
        self._incoming, self._outgoing = open(_INCOMING, "rb"), open(_OUTGOING, "wb")  # noqa: SIM115
        self._is_forked = False
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._leave)

    def _leave(self) -> None:
        """A forked process must not speak in its parent's conversation."""
        self._is_forked = True
        with open(os.devnull, "r+b") as nowhere:
            for descriptor in (_INCOMING, _OUTGOING):
                os.dup2(nowhere.fileno(), descriptor, inheritable=False)
        sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
        signal.signal(signal.SIGINT, signal.default_int_handler)

    def send(self, message: bytes) -> None:
        if self._is_forked:
            raise RuntimeError("Only the main process can use Spark. Use threads, or pass plain values to processes.")
        self._outgoing.write(len(message).to_bytes(_LENGTH_BYTES, "little"))
        self._outgoing.write(message)
        self._outgoing.flush()

    def receive(self) -> bytes:
        return self._read(int.from_bytes(self._read(_LENGTH_BYTES), "little"))

    def rest(self) -> None:
        """CPython closes its files itself when it ends."""

    def _read(self, length: int) -> bytes:
        content = self._incoming.read(length)
        if len(content) < length:
            raise EOFError("The engine has ended.")
        return content


class _Relay(io.RawIOBase):
    """Sends what is written to the engine, in order with the calls."""

    def __init__(self, name: str) -> None:
        self.name = name

    def writable(self) -> bool:
        return True

    def write(self, content: Any) -> int:
        engine.notify("host.print", self.name, bytes(content))
        return len(content)


def serve(has_terminal: bool) -> None:
    paths.workspace = os.getcwd()
    if not has_terminal:
        relays: list[Any] = [_Relay("stdout"), _Relay("stderr")]
        sys.stdout, sys.stderr = (io.TextIOWrapper(raw, "utf-8", "backslashreplace", "\n", True) for raw in relays)
        streams.refuse_input()
    try:
        engine.serve(Pipes())
    finally:
        sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
