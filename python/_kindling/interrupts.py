"""Stop raises `KeyboardInterrupt` in the user's code, and never in the middle of a message.

A Stop is a signal, followed by an empty message. That wakes a Python that waits for the engine, and marks which
of the engine's calls were made before the Stop.
"""

from __future__ import annotations

import signal
import threading
import time
from types import FrameType


class _Thread(threading.local):
    is_protected = False
    is_pending = False


_thread = _Thread()
_is_stopping = False
"""From the signal until its empty message."""
_last_signal = 0.0
_SAME_STOP_SECONDS = 0.1


def listen() -> None:
    """From now on only `protect(False)` lets an interrupt through."""
    protect(True)
    signal.signal(signal.SIGINT, _on_signal)


def _on_signal(_: int, frame: FrameType | None) -> None:
    global _is_stopping, _last_signal
    # One Ctrl-C reaches a local Python twice: from the terminal, and from the engine.
    if _is_stopping and time.monotonic() < _last_signal + _SAME_STOP_SECONDS:
        return
    _is_stopping, _last_signal = True, time.monotonic()
    # An exception in a finaliser would be dropped.
    if _thread.is_protected or (frame and frame.f_code.co_name == "__del__"):
        _thread.is_pending = True
    else:
        raise KeyboardInterrupt


def protect(is_protected: bool) -> None:
    _thread.is_protected = is_protected


class Deferred:
    """A block that an interrupt waits for."""

    def __enter__(self) -> None:
        self._was_protected, _thread.is_protected = _thread.is_protected, True

    def __exit__(self, *_: object) -> None:
        _thread.is_protected = self._was_protected
        if not self._was_protected:
            raise_pending()


def raise_pending() -> None:
    if _thread.is_pending:
        _thread.is_pending = False
        raise KeyboardInterrupt


def drop_pending() -> None:
    _thread.is_pending = False


def refuse_if_stopping() -> None:
    if _is_stopping:
        raise KeyboardInterrupt


def end_stop() -> None:
    global _is_stopping
    _is_stopping = False
