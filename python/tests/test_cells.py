"""The parts of a notebook's cells that need no notebook. `python-cells.test.ts` runs whole cells."""

import ast
import importlib.util
import random
import unittest

IS_KINDLING = importlib.util.find_spec("_kindling")
if IS_KINDLING:
    from _kindling.cells import help, state, syntax
    from _kindling.cells.html_text import as_markdown
    from _kindling.cells.names import Names
    from _kindling.cells.pretty import pretty


@unittest.skipUnless(IS_KINDLING, "Kindling's own")
class Syntax(unittest.TestCase):
    PYTHON = [
        "a = 5 % 3",
        "a %= 2",
        "a = (5\n%b)",
        "a = 5 \\\n  %b",
        "a = '''\n%time\n!ls\n'''",
        "a = [1 # (it's\n!= 2]",
        "f(a=1)\n",
        "a = '%s?' % b  # why?",
        "pip = 3",
        "if a:\n    b = a != 2",
        "a = 'x\\\n!y'",
    ]
    MAGICS = [
        "!ls 'a",
        "x = !ls \\\n -l",
        "%time f(1,\n  2)",
        "x, y = %time f()",
        "df.show?",
        "pip install a",
        "%env A=(",
    ]

    def test_only_magics_change_and_every_statement_keeps_its_line(self):
        draw = random.Random(1)
        for _ in range(200):
            parts = draw.choices(self.PYTHON + self.MAGICS, k=5)
            rewritten = syntax.rewrite("\n".join(parts), syntax.as_call)
            ast.parse(rewritten)
            lines = iter(rewritten.split("\n"))
            for part in parts:
                own = "\n".join(next(lines) for _ in part.split("\n"))
                self.assertEqual(own == part, part in self.PYTHON, own)

    def test_pasted_code_loses_its_prompts_and_indentation(self):
        self.assertEqual(syntax.tidied(">>> for a in b:\n...     a\n1\n>>> c"), "for a in b:\n    a\n\nc")
        self.assertEqual(syntax.tidied("  if a:\r\n    b"), "if a:\n  b")

    def test_a_statement_reads_only_what_it_has_not_set(self):
        for source, reads, writes in [
            ("a = a + b", "a b", "a"),
            ("a += 1", "a", "a"),
            ("for a in b:\n  c = a + d", "b d", "a c"),
            ("a = [x for x in b if x > c]", "b c", "a"),
            ("def f(x, y=d):\n  z = x\n  return f(z + g)", "d g", "f"),
            ("with f() as sc:\n  sc.run(lambda x: x + k)", "f k", "sc"),
            ("class A(B):\n  x = 1\n  def f(self): return c", "B c", "A"),
        ]:
            found = Names(ast.parse(source))
            self.assertEqual((found.reads, found.writes), (set(reads.split()), set(writes.split())), source)


@unittest.skipUnless(IS_KINDLING, "Kindling's own")
class Showing(unittest.TestCase):
    def test_a_long_collection_has_an_item_on_each_line(self):
        self.assertEqual(pretty({"b": (1,), "a": {2, 1}}), "{'b': (1,), 'a': {1, 2}}")
        self.assertEqual(pretty([["a" * 40, "b" * 40], 1]), f"[['{'a' * 40}',\n  '{'b' * 40}'],\n 1]")
        self.assertEqual(pretty(list(range(5000))).splitlines()[-2:], [" 999,", " ...]"])
        ring = []
        ring.append(ring)
        self.assertEqual(pretty(ring), "[[...]]")

    def test_html_keeps_its_text_and_tables(self):
        html = (
            "<p>1. <b>a|b</b></p><table><tr><th>x</th><th></th><tr><td>&lt;i&gt;<td>[l](u)</table><script>f()</script>"
        )
        self.assertEqual(as_markdown(html), ("1\\. **a\\|b**\n\n| x |  |\n| - | - |\n| \\<i\\> | \\[l\\](u) |", True))


@unittest.skipUnless(IS_KINDLING, "Kindling's own")
class Help(unittest.TestCase):
    def setUp(self):
        from pyspark.sql import SparkSession

        self.calls = calls = []

        class Noisy:
            """Counts what is asked of it."""

            own = 1

            @property
            def costly(self) -> str:
                calls.append("property")

            def method(self, size=2):
                calls.append("method")

            def __getattr__(self, name):
                calls.append(name)

            def __dir__(self):
                calls.append("dir")

            def __repr__(self):
                calls.append("repr")

        frame = SparkSession.builder.getOrCreate().createDataFrame([(1, "a")], ["age", "full name"])
        state.variables.update(df=frame, noisy=Noisy(), Noisy=Noisy)
        self.addCleanup(state.reset)

    def names(self, before, above=()):
        return {item["name"] for item in help.complete(before, "", list(above))}

    def test_completion_follows_calls_and_imports_that_have_not_run(self):
        for before, expected in [
            ("df.", {"age", "groupBy"}),
            ("x = (df.filter('a.b(') # why\n  .groupBy('age').", {"agg", "pivot"}),
            ("df.age.", {"alias"}),
            ("df.select('age', \"fu", {"age", "full name"}),
            ("spark.read.option('a', 1).", {"csv"}),
            ("if a:\n    new = spark.range(3)\n    new.", {"withColumn"}),
            ("from pyspark.sql import SparkSession\nSparkSession.builder.appName('a').", {"getOrCreate"}),
            ("import pyspark.sql.functions as F\nprint(not F.col('a').", {"isNull"}),
            ("from pyspark.sql.types import Str", {"StructType"}),
            ("from pyspark.", {"sql", "ml"}),
            ("df.show(3, tr", {"truncate=", "True", "df"}),
            ("def f(n):\n    return n", {"n"}),
            ("'a'.", {"upper"}),
        ]:
            with self.subTest(before):
                self.assertLessEqual(expected, self.names(before))
        self.assertIn("when", self.names("wh", ["%time 1\nfrom pyspark.sql.functions import *"]))
        for before in ["# df.", "x = 1.", "print('some wor", "unknown.", "import numpy as n"]:
            self.assertEqual(self.names(before), set(), before)

    def test_none_of_the_users_code_runs(self):
        self.assertEqual(self.names("noisy."), {"own", "costly", "method"})
        self.assertIn("upper", self.names("noisy.costly."))
        for before in ["noisy.method().", "noisy.other.", "Noisy().", "x = noisy.method()\n", "noisy[0].", "noisy."]:
            self.names(before)
            for ask in (help.hover, help.signature):
                ask(before.rstrip("."), "", [])
                ask(before + "(", "", [])
        self.assertEqual(self.calls, [])

    def test_hover_and_signature(self):
        self.assertEqual(help.hover("noisy.me", "thod()", [])["signature"], "method(size=2)")
        self.assertEqual(help.hover("d", "f", [])["signature"], "df: DataFrame[age: bigint, full name: string]")
        self.assertEqual(help.hover("noi", "sy", [])["documentation"], "Counts what is asked of it.")
        self.assertEqual(help.signature("df.show(f(1, 2), ", "", [])["active"], 1)
        self.assertEqual(help.signature("df.show(vertical=", "", [])["active"], 2)
