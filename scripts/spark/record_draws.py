"""Records the rows and numbers that Spark draws in the cases of src/frame/fixtures/*draws, which may use ML stages."""

import re

from pyspark.ml import feature

from frame_cases import Cases, shortened
from session import ROOT, start, write_record

spark = start()
for path in sorted((ROOT / "src/frame/fixtures").glob("*draws/*.txt")):
    cases, answers = Cases(spark), {}
    cases.names.update({name: getattr(feature, name) for name in feature.__all__})
    for line in path.read_text().splitlines():
        code = re.sub(r"\b(new|await) ", "", line)
        if line.startswith("view "):
            cases.define(code)
        elif not line.startswith("#"):
            answers[line] = shortened(cases.answer(code), line.startswith("sorted "))
    write_record(path.with_suffix(".json"), spark, answers)
