"""The forms that a student's answer may take on its way to the engine."""

import importlib.util
import itertools
import unittest
from collections import Counter
from datetime import date, datetime
from decimal import Decimal

from pyspark.sql import Row

IS_KINDLING = importlib.util.find_spec("_kindling")
if IS_KINDLING:
    from kindling._answers import _slip_in, plain


@unittest.skipUnless(IS_KINDLING, "Kindling's own")
class Answers(unittest.TestCase):
    def test_forms(self):
        for answer, expected in [
            ([Row(day=date(2025, 3, 3), mean=Decimal("1.25"))], [{"day": datetime(2025, 3, 3), "mean": 1.25}]),
            (Row(1, 2), [1, 2]),
            (Row("a", "a")(1, 2), [1, 2]),
            (Counter("aab"), {"a": 2, "b": 1}),
            ({7: 1.5, None: 2}, [(7, 1.5), (None, 2)]),
            ({"a": 1}.items(), [["a", 1]]),
            ({"x"}, ["x"]),
            (..., None),
            (1j, "1j"),
        ]:
            self.assertEqual(plain(answer), expected)

    def test_an_endless_answer_is_cut(self):
        self.assertEqual(len(plain(itertools.count())), 10_001)
        loop = []
        loop.append(loop)
        self.assertIn("…", str(plain(loop)))

    def test_none_is_a_mistake_only_where_it_came_from_printing(self):
        for cell in ["a = df.show()", 'a = (\n    df.filter("x = 1")\n    .show(3)\n)', "a = print(df.count())"]:
            self.assertIn("only prints", _slip_in(None, cell))
        for cell in ["a = None", "b = df.limit(1)\nb.show()\na = None  # mine", ""]:
            self.assertIsNone(_slip_in(None, cell))
