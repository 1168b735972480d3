"""Runs the installed PySpark's `examples/src/main/python/ml` unchanged, against whichever `pyspark` is imported.

    npx tsx scripts/python/run.ts scripts/python/examples.py [REGEX]

It prints a line for each script, and fails if any did. Their data is copied into the workspace, where they look for it.
"""

from __future__ import annotations

import contextlib
import io
import re
import runpy
import shutil
import sys
import sysconfig
import traceback
from pathlib import Path

INSTALLED = Path(sysconfig.get_path("purelib")) / "pyspark"
LEFT_OUT = {"power_iteration_clustering_example"}


def passes(script: Path) -> bool:
    printed, sys.argv = io.StringIO(), [str(script)]
    try:
        with contextlib.redirect_stdout(printed):
            runpy.run_path(str(script), run_name="__main__")
    except Exception:
        print(f"{script.stem} failed:\n{traceback.format_exc()}")
        return False
    print(f"{script.stem} printed {len(printed.getvalue().splitlines())} lines")
    return True


def main(wanted: str = "") -> int:
    shutil.copytree(INSTALLED / "data" / "mllib", "data/mllib")
    scripts = sorted((INSTALLED / "examples" / "src" / "main" / "python" / "ml").glob("*.py"))
    results = [passes(script) for script in scripts if script.stem not in LEFT_OUT and re.search(wanted, script.stem)]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
