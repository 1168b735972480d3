"""The results of hypothesis tests."""

from __future__ import annotations

from typing import ClassVar

from _kindling import engine

_STRENGTHS = ((0.01, "Very strong"), (0.05, "Strong"), (0.1, "Low"))


class TestResult:
    """A test's `statistic`, `degreesOfFreedom` and `pValue`, and the `nullHypothesis` that a small p-value speaks against."""

    _heading: ClassVar[str]

    def __init__(self, figures: dict[str, float], nullHypothesis: str) -> None:
        self.statistic, self.pValue = float(figures["statistic"]), float(figures["pValue"])
        self.degreesOfFreedom, self.nullHypothesis = int(figures["degreesOfFreedom"]), nullHypothesis

    def __str__(self) -> str:
        strength = next((words for level, words in _STRENGTHS if self.pValue <= level), "No")
        statistic, chance = (engine.service("rdd.javaDouble", value) for value in (self.statistic, self.pValue))
        return (
            f"{self._heading}\ndegrees of freedom = {self.degreesOfFreedom} \nstatistic = {statistic} \n"
            f"pValue = {chance} \n{strength} presumption against null hypothesis: {self.nullHypothesis}."
        )


class ChiSqTestResult(TestResult):
    """The result of Pearson's chi-squared test."""

    method = "pearson"
    _heading = "Chi squared test summary:\nmethod: pearson"


class KolmogorovSmirnovTestResult(TestResult):
    """The result of the Kolmogorov-Smirnov test."""

    _heading = "Kolmogorov-Smirnov test summary:"
