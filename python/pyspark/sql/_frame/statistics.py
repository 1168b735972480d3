"""Missing values and statistics."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from pyspark import _NoValue
from pyspark.errors import PySparkTypeError, PySparkValueError
from pyspark.sql._frame.base import ColumnOrName, FrameBase, names_in, spread
from pyspark.sql._frame.rows import seed_of
from pyspark.sql.column import require, to_column

if TYPE_CHECKING:
    from pyspark.sql.dataframe import DataFrame

_FILLERS = (bool, int, float, str)


class Statistics(FrameBase):
    """The methods of a DataFrame that `df.na` and `df.stat` also offer, and its summaries."""

    def dropna(self, how: str = "any", thresh: int | None = None, subset: Any = None) -> DataFrame:
        """Drops the rows in which any, or all, of the columns are null or NaN, or that have fewer than `thresh` values."""
        if how not in ("any", "all", None):
            raise PySparkValueError(f'how must be "any" or "all", but it is {how!r:.60}.', "VALUE_NOT_ANY_OR_ALL")
        return self._step("na.drop", how or "all", thresh, names_in(subset))

    def fillna(self, value: Any, subset: Any = None) -> DataFrame:
        """Fills null and NaN in the columns of the value's own kind, or by a dict of values by name."""
        wanted = "a number, text, a bool or a dict of them"
        require(value, (*_FILLERS, dict), wanted, "NOT_BOOL_OR_DICT_OR_FLOAT_OR_INT_OR_STR", "fillna")
        if isinstance(value, dict):
            # The engine would spell 1.0 as "1" in a column of text.
            texts = {name.lower() for name, kind in self._ref.call("dtypes") if kind == "string"}
            value = {k: str(v) if isinstance(v, float) and str(k).lower() in texts else v for k, v in value.items()}
        return self._step("na.fill", value, names_in(subset))

    def replace(self, to_replace: Any, value: Any = _NoValue, subset: Any = None) -> DataFrame:
        """Replaces values in the columns of their kind: one by another, a list by a list, or by a dict."""
        if isinstance(to_replace, dict):
            old, new = list(to_replace), list(to_replace.values())
        elif value is _NoValue:
            raise PySparkTypeError("replace needs the new value too, or a dict of both.", "ARGUMENT_REQUIRED")
        else:
            old = list(to_replace) if isinstance(to_replace, (list, tuple)) else [to_replace]
            new = list(value) if isinstance(value, (list, tuple)) else [value] * len(old)
        if len(old) != len(new):
            message = f"There are {len(old)} values to replace, and {len(new)} to put in their place."
            raise PySparkValueError(message, "LENGTH_SHOULD_BE_THE_SAME")
        return self._step("na.replace", old, new, names_in(subset))

    def describe(self, *cols: str | list[str]) -> DataFrame:
        """The count, mean, deviation, least and greatest value of the given columns, or of all numbers and text."""
        return self._step("describe", *spread(cols), shuffles=True)

    def summary(self, *statistics: str | list[str]) -> DataFrame:
        """`describe` with quartiles, or with the given statistics, such as `"mean"` and `"90%"`."""
        return self._step("summary", *spread(statistics), shuffles=True)

    def approxQuantile(self, col: str | Sequence[str], probabilities: Sequence[float], relativeError: float) -> Any:
        """The values at the given shares of a column, or of each of several. They are exact, whatever error is allowed."""
        require(probabilities, (list, tuple), "a list of probabilities", "NOT_LIST_OR_TUPLE", "approxQuantile")
        if relativeError < 0:
            raise PySparkValueError(f"relativeError must be 0 or more, but it is {relativeError}.", "NEGATIVE_VALUE")
        found = self._ref.call("stat.approxQuantile", names_in(col, "approxQuantile"), probabilities)
        quantiles = [[float(value) for value in column] for column in found]
        return quantiles[0] if isinstance(col, str) else quantiles

    def corr(self, col1: str, col2: str, method: str | None = None) -> float:
        """Pearson's correlation of two columns. A null counts as 0."""
        if method not in (None, "pearson"):
            message = 'corr has only the method "pearson". For Spearman\'s, use pyspark.ml.stat.Correlation.'
            raise PySparkValueError(message, "VALUE_NOT_PEARSON")
        return float(self._ref.call("stat.corr", col1, col2))

    def cov(self, col1: str, col2: str) -> float:
        """The sample covariance of two columns. A null counts as 0."""
        return float(self._ref.call("stat.cov", col1, col2))

    def crosstab(self, col1: str, col2: str) -> DataFrame:
        """How many rows have each pair of values: a row for each value of `col1`, and a column for each of `col2`."""
        return self._step("stat.crosstab", col1, col2, shuffles=True)

    def freqItems(self, cols: Sequence[str], support: float | None = None) -> DataFrame:
        """For each column, a list with every value that more than `support` of the rows have, and perhaps some others."""
        require(cols, (list, tuple), "a list of names", "NOT_LIST_OR_TUPLE", "freqItems")
        return self._step("stat.freqItems", cols, support or 0.01, shuffles=True)

    def sampleBy(self, col: ColumnOrName, fractions: dict[Any, float], seed: int | None = None) -> DataFrame:
        """A sample with its own fraction for each value of a column. Values that are not listed are left out."""
        require(fractions, dict, "a dict of fractions by value", "NOT_DICT", "sampleBy")
        return self._step("stat.sampleBy", to_column(col), fractions, seed_of(seed))


class DataFrameNaFunctions:
    """Ways to deal with missing values: `df.na`."""

    def __init__(self, df: DataFrame) -> None:
        self.df = df

    def drop(self, how: str = "any", thresh: int | None = None, subset: Any = None) -> DataFrame:
        """Another name for `df.dropna`."""
        return self.df.dropna(how, thresh, subset)

    def fill(self, value: Any, subset: Any = None) -> DataFrame:
        """Another name for `df.fillna`."""
        return self.df.fillna(value, subset)

    def replace(self, to_replace: Any, value: Any = _NoValue, subset: Any = None) -> DataFrame:
        """Another name for `df.replace`."""
        return self.df.replace(to_replace, value, subset)


class DataFrameStatFunctions:
    """Statistics of a DataFrame's columns: `df.stat`."""

    def __init__(self, df: DataFrame) -> None:
        self.df = df
        self.approxQuantile, self.corr, self.cov = df.approxQuantile, df.corr, df.cov
        self.crosstab, self.freqItems, self.sampleBy = df.crosstab, df.freqItems, df.sampleBy
