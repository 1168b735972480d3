"""Runs a script as `python FILE` would."""

from __future__ import annotations

import atexit
import os
import sys
import threading
from types import ModuleType

from _kindling.cells import standins, tracebacks

_INTERRUPTED = 130


def run_script(path: str, args: list[str]) -> int:
    """Returns the exit code."""
    sys.argv = [path, *args]
    sys.path.insert(1, os.path.dirname(path))
    standins.install()
    main = sys.modules["__main__"] = ModuleType("__main__")
    main.__file__ = path
    try:
        with open(path, "rb") as file:
            source = file.read()
        exec(compile(source, path, "exec", dont_inherit=True), vars(main))
        for thread in threading.enumerate():
            if not thread.daemon and thread is not threading.current_thread():
                thread.join()
    except SystemExit as ending:
        if ending.code is None or isinstance(ending.code, int):
            return int(ending.code or 0)
        print(ending.code, file=sys.stderr)
        return 1
    except BaseException as error:
        sys.stdout.flush()
        print(tracebacks.format_exception(error).rstrip("\n"), file=sys.stderr)
        return _INTERRUPTED if isinstance(error, KeyboardInterrupt) else 1
    finally:
        # They may use Spark, so they cannot wait until the engine is gone.
        atexit._run_exitfuncs()
    return 0
