"""Runs in Pyodide at build time. What it imports is in the snapshot, and costs a user nothing."""

import gc
import importlib
import sys
import zipfile

# Not ctypes: importing it adds to WebAssembly's table of functions, which a snapshot does not hold.
STANDARD = "argparse collections copy csv dataclasses datetime decimal glob pathlib pickle pprint statistics _strptime"

sources = sys.argv.pop()
sys.path.insert(0, sources)
with zipfile.ZipFile(sources) as archive:
    files = [name for name in archive.namelist() if name.endswith(".py")]
own = [name.removesuffix(".py").removesuffix("/__init__").replace("/", ".") for name in files]

for name in [*STANDARD.split(), "_kindling.bundled", "_kindling.scripts"]:
    importlib.import_module(name)
for name in own:
    try:  # noqa: SIM105
        importlib.import_module(name)
    except (ImportError, NotImplementedError):
        pass  # It needs a wheel, or stands for a part of PySpark that Kindling lacks.
assert "ctypes" not in sys.modules

gc.collect()
# Later collections skip all of this.
gc.freeze()
