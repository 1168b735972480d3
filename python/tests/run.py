"""Runs the test files that are named, such as `test_rdd` or `peers/test_pandas`, or all those of this folder."""

import sys
import unittest
from pathlib import Path

HERE = Path(__file__).parent
suite = unittest.TestSuite()
for name in sys.argv[1:] or ["test_*"]:
    folder = (HERE / name).parent
    suite.addTests(unittest.TestLoader().discover(str(folder), f"{Path(name).name}.py", str(folder)))
result = unittest.TextTestRunner(stream=sys.stdout, warnings="ignore").run(suite)
sys.exit(not result.wasSuccessful() or result.testsRun == 0)
