"""Python's side of Pyodide's worker. `bridge` is the object of that name in `src/python/hosts/pyodide/serve.ts`."""

from __future__ import annotations

import _thread
import asyncio
import errno
import functools
import gc
import io
import json
import os
import random
import shutil
import sys
import tempfile
import time
from typing import Any, NoReturn

from _kindling import engine, interrupts, network, paths, streams, wheels

_BUFFERED = (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom)


class _Worker:
    def __init__(self, bridge: Any) -> None:
        self._bridge = bridge
        self.send = bridge.send

    def receive(self) -> bytes:
        message: bytes = self._bridge.receive().to_bytes()
        if not message:
            self.notice_signal()
        return message

    def rest(self) -> None:
        """A worker is ended with no time to close its files, so what they buffer is written now."""
        if not self._bridge.isWriting():
            return
        for file in gc.get_objects():
            if type(file) in _BUFFERED:
                try:  # noqa: SIM105
                    file.flush()
                except ValueError:
                    pass  # It is closed.

    def notice_signal(self) -> None:
        """Pyodide looks for one only now and then."""
        if self._bridge.takeSignal():
            _thread.interrupt_main()

    def sleep(self, seconds: float, /) -> None:
        """Waits for so many seconds, or until Stop."""
        end = time.monotonic() + seconds
        if not seconds >= 0:
            raise ValueError("sleep length must be non-negative")
        while (left := end - time.monotonic()) > 0:
            self._bridge.sleep(left * 1000)
            self.notice_signal()

    def call(self, name: str, *args: str) -> Any:
        reply = json.loads(getattr(self._bridge, name)(*args))
        if "code" not in reply:
            return reply.get("value")
        if reply["code"] == "EINTR":
            self.notice_signal()
            raise KeyboardInterrupt
        number = getattr(errno, reply["code"], errno.EIO)
        raise OSError(number, reply["message"] or os.strerror(number))


class _Loop(asyncio.BaseEventLoop):
    """Pyodide's own loop needs JavaScript's, which never turns here. This one has timers and no sockets."""

    def __init__(self) -> None:
        super().__init__()
        self._selector = self

    def select(self, seconds: float | None) -> list[Any]:
        time.sleep(1 if seconds is None else seconds)
        return []

    def _process_events(self, events: object) -> None: ...

    def _write_to_self(self) -> None: ...


def _use_plain_loops() -> None:
    events: Any = asyncio.events
    events._set_running_loop(None)
    policy = events._BaseDefaultEventLoopPolicy()
    policy._loop_factory = _Loop
    events._set_event_loop_policy(policy)
    asyncio.run = asyncio.runners.run


def _remove_trees_whole(worker: _Worker) -> None:
    """A folder is then one item in the bin, and not one for each file."""
    file_by_file = shutil.rmtree

    @functools.wraps(file_by_file)
    def rmtree(path: Any, *args: Any, **options: Any) -> None:
        if options.get("dir_fd") is None and os.path.isdir(path) and not os.path.islink(path):
            try:
                worker.call("removeTree", os.path.realpath(os.fsdecode(path)))
                return
            except OSError:
                pass  # The usual way reports it as the caller asked.
        file_by_file(path, *args, **options)

    shutil.rmtree = rmtree  # type: ignore[assignment]


def _refuse_command(command: object) -> NoReturn:
    raise OSError(errno.ENOTSUP, "This Python cannot start programs. Use os and shutil, or kindling run --python.")


def serve(bridge: Any, settings_json: str) -> None:
    """Memory has just come from a snapshot, so whatever differs between runs is set here."""
    settings, worker = json.loads(settings_json), _Worker(bridge)
    random.seed()
    os.environ.clear()
    os.environ.update({name: value for name, value in settings["environment"].items() if name and "=" not in name})
    tempfile.tempdir = os.environ["TMPDIR"]
    paths.workspace = os.getcwd()
    sys.path[:] = [folder for folder in sys.path if folder]
    sys.dont_write_bytecode = True
    for stream in (sys.stdout, sys.stderr):
        assert isinstance(stream, io.TextIOWrapper)
        stream.reconfigure(line_buffering=True, write_through=False)
    if not settings["hasTerminal"]:
        streams.refuse_input()
    time.sleep = worker.sleep  # type: ignore[assignment]
    os.system = _refuse_command
    network.install()
    _use_plain_loops()
    _remove_trees_whole(worker)
    sys.meta_path.append(wheels.Finder(worker.call))
    # A Stop that came during the start has waited until now.
    interrupts.listen()
    bridge.listen()
    engine.serve(worker)
