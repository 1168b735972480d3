"""Runs a script as `python FILE` would."""

from __future__ import annotations

import os
import runpy
import sys
import traceback


def run_script(path: str, args: list[str]) -> int:
    """Returns the exit code."""
    sys.argv = [path, *args]
    sys.path.insert(1, os.path.dirname(path))
    try:
        runpy.run_path(path, run_name="__main__")
    except SystemExit as ending:
        return ending.code if isinstance(ending.code, int) else int(ending.code is not None)
    except Exception:
        traceback.print_exc()
        return 1
    finally:
        sys.stdout.flush()
    return 0
