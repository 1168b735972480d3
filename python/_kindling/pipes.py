"""The transport of a local CPython: the two pipes that `src/python/hosts/local.ts` opened."""

from __future__ import annotations

from _kindling import engine

_LENGTH_BYTES = 4


class Pipes:
    def __init__(self) -> None:
        self._incoming, self._outgoing = open(3, "rb"), open(4, "wb")  # noqa: SIM115

    def send(self, message: bytes) -> None:
        self._outgoing.write(len(message).to_bytes(_LENGTH_BYTES, "little"))
        self._outgoing.write(message)
        self._outgoing.flush()

    def receive(self) -> bytes:
        return self._read(int.from_bytes(self._read(_LENGTH_BYTES), "little"))

    def _read(self, length: int) -> bytes:
        content = self._incoming.read(length)
        if len(content) < length:
            raise EOFError("The engine has ended.")
        return content


def serve() -> None:
    engine.serve(Pipes())
