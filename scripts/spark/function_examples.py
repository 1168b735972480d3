"""Writes the examples of DESCRIBE FUNCTION EXTENDED, each with what this Spark gives for it, to the JSON file that is named."""

import json
import logging
import re
import sys
from pathlib import Path

from frame_cases import Cases
from session import start

STATEMENT = re.compile(r"^ *> (.*?)(?:; *$|(?=\n {1,7}[^\s)]))", re.S | re.M)

spark = start()
# Compiling would take most of the time, since each query is tiny and runs once.
spark.conf.set("spark.sql.codegen.wholeStage", "false")
spark.conf.set("spark.sql.codegen.factoryMode", "NO_CODEGEN")
spark.conf.set("spark.sql.adaptive.enabled", "false")
logging.disable()
cases = Cases(spark)


def statements_of(name):
    lines = [row[0] for row in spark.sql(f"DESCRIBE FUNCTION EXTENDED `{name}`").collect()]
    return STATEMENT.findall("\n".join(lines).partition("Examples:")[2])


def answer_to(sql):
    try:
        return cases.answer(f"sql {sql}")
    except Exception as error:
        return {"error": type(error).__name__}


examples = []
for (name,) in spark.sql("SHOW SYSTEM FUNCTIONS").collect():
    statements = statements_of(name)
    settings = {key: spark.conf.get(key) for sql in statements for key in re.findall(r"^SET ([\w.]+)", sql, re.I)}
    examples += [{"name": name, "sql": sql, "answer": answer_to(sql)} for sql in statements]
    # An example's settings hold for the later examples of its function alone.
    for key, value in settings.items():
        spark.conf.set(key, value)
Path(sys.argv[1]).write_text(json.dumps(examples))
