"""Runs exported lessons in one Spark, from a folder that has the stand-in. Writes what each printed and answered to verdicts.json."""

import io
import json
import sys
import traceback
from contextlib import redirect_stdout
from pathlib import Path

from pyspark import RDD
from pyspark.sql import DataFrame, SparkSession

sys.path.insert(0, ".")
import kindling

show_answer = kindling.checkAnswer
verdicts = []

for name in sys.argv[1:]:
    answers = {}

    def keep_answer(exercise, answer, given=None, answers=answers):
        show_answer(exercise, answer, given)
        if given is not None:
            return
        if isinstance(answer, DataFrame):
            answer = [row.asDict() for row in answer.collect()]
        answers[exercise] = answer.collect() if isinstance(answer, RDD) else answer

    kindling.checkAnswer = keep_answer
    printed, verdict = io.StringIO(), {}
    try:
        SparkSession.builder.getOrCreate().catalog.clearCache()
        with redirect_stdout(printed):
            exec(compile(Path(name).read_text(encoding="utf-8"), name, "exec"), {"__name__": "__main__"})
    except Exception:
        verdict["error"] = traceback.format_exc()[:3000]
    verdicts.append({**verdict, "printed": printed.getvalue(), "answers": answers})

Path("verdicts.json").write_text(json.dumps(verdicts, default=str))
