"""The array that stands in for NumPy's, beside NumPy's."""

import math
import operator
import random
import unittest

import numpy as np

from pyspark.ml._small_array import Array
from pyspark.ml.linalg import Vectors


def drawn(chance, shape):
    scale, digits = 10.0 ** chance.randint(-6, 9), chance.choice([0, 1, 3, 12])
    special = [0.0, math.nan, math.inf, -math.inf] if chance.random() < 0.3 else []
    pool = [round(chance.uniform(-9, 9), digits) * scale for _ in range(12)] + special
    return np.array(chance.choices(pool, k=math.prod(shape))).reshape(shape)


class StandInTest(unittest.TestCase):
    def assertSame(self, ours, theirs):
        self.assertEqual(getattr(ours, "shape", ()), np.shape(theirs))
        np.testing.assert_allclose(ours.tolist() if isinstance(ours, Array) else ours, theirs, rtol=1e-9)

    def test_it_prints_alike(self):
        chance = random.Random(1)
        for shape in [(0,), (1,), (3,), (40,), (1200,), (2, 2), (3, 14), (40, 40)] * 40:
            values = drawn(chance, shape)
            for theirs in (values, values > 0, values.argsort() if values.size else values):
                ours = Array.of(theirs.tolist())
                if ours.size:
                    self.assertEqual((str(ours), repr(ours)), (str(theirs), repr(theirs)))

    def test_it_computes_alike(self):
        chance = random.Random(2)
        operations = [operator.add, operator.sub, operator.mul, operator.truediv, operator.gt, operator.eq]
        with np.errstate(all="ignore"):
            for shapes in [((4,), (4,)), ((3, 4), (4,)), ((3, 1), (1, 4)), ((3, 4), (3, 4))] * 30:
                a, b = (drawn(chance, shape) for shape in shapes)
                x, y = Array.of(a.tolist()), Array.of(b.tolist())
                for apply in operations:
                    self.assertSame(apply(x, y), apply(a, b))
                    self.assertSame(apply(2, x), apply(2, a))
                for name in ("max", "min", "argmax", "argmin", "std"):
                    for axis in (None, 0, -1):
                        self.assertSame(getattr(x, name)(axis), getattr(a, name)(axis))

    def test_it_indexes_alike(self):
        theirs = np.arange(12.0).reshape(3, 4)
        ours = Array.of(theirs.tolist())
        whole = slice(None)
        for key in [1, -1, (2, 3), (whole, 1), slice(None, None, -1), [2, 0], ([0, 1], [3, 2]), (whole, [1, 3])]:
            self.assertSame(ours[key], theirs[key])
        self.assertSame(ours[ours > 4], theirs[theirs > 4])
        self.assertSame(ours @ ours.T, theirs @ theirs.T)
        self.assertSame(ours, np.asarray(ours))
        self.assertRaises(IndexError, lambda: ours[3])

    def test_vectors_give_numpys_arrays(self):
        rows = np.array([Vectors.dense(1, 2), Vectors.sparse(2, {1: 3})])
        self.assertEqual(rows.tolist(), [[1, 2], [0, 3]])
        self.assertEqual(Vectors.sparse(2, {1: 3}).indices.dtype, np.int32)
        self.assertEqual(Vectors.dense(np.arange(4)[::2]), Vectors.dense(0, 2))
