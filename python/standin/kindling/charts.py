"""The commonest of Kindling's charts, drawn with matplotlib. Spark counts or samples first. Any other says that it is not drawn."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from pyspark.sql import Window
from pyspark.sql import functions as F


class Chart:
    def __init__(self, title: str, x: str = "", y: str = "", draw: Callable[[Any], object] | None = None) -> None:
        self.description, self._labels, self._draw = title, (x, y), draw

    def show(self) -> None:
        if self._draw is None:
            print(self.description)
            return
        import matplotlib.pyplot as plt

        figure, axes = plt.subplots()
        self._draw(axes)
        axes.set(title=self.description, xlabel=self._labels[0], ylabel=self._labels[1])
        plt.show()
        plt.close(figure)

    _ipython_display_ = show


def _column(name: str) -> Any:
    return F.col("`" + name.replace("`", "``") + "`")


def _numbers(frame: Any, **columns: Any) -> Any:
    """The rows in which each of these is a finite number."""
    rows = frame.select([column.cast("double").alias(name) for name, column in columns.items()])
    return rows.filter(" AND ".join(f"abs({name}) < double('inf')" for name in columns))


def _points(rows: Any, x: str, y: str, title: str | None, most: int) -> Chart:
    count = rows.count()
    points = rows.orderBy(F.rand(0)).limit(most).collect()
    heading = (title or f"{y} against {x}") + (f" ({most:,} of {count:,} rows)" if count > most else "")
    return Chart(heading, x, y, lambda axes: axes.scatter([p.x for p in points], [p.y for p in points], 8, alpha=0.3))


def histogram(frame: Any, column: str, *, bins: int = 20, title: str | None = None) -> Chart:
    rows = _numbers(frame, x=_column(column))
    low, high = rows.agg(F.min("x"), F.max("x")).first()
    width = (high - low) / bins or 1.0
    counts = rows.groupBy(F.least(F.floor((rows.x - low) / width), F.lit(bins - 1))).count().collect()
    lefts, heights = [low + place * width for place, _ in counts], [count for _, count in counts]
    return Chart(title or column, column, "Rows", lambda axes: axes.bar(lefts, heights, width, align="edge"))


def boxPlot(frame: Any, *, y: str, x: str | None = None, title: str | None = None) -> Chart:
    shares = F.percentile(_column(y), [0.0, 0.25, 0.5, 0.75, 1.0])
    groups = frame.groupBy((_column(x) if x else F.lit("")).alias("group")).agg(shares).orderBy("group").collect()
    parts = ["whislo", "q1", "med", "q3", "whishi"]
    boxes = [dict(zip(parts, values, strict=True), label=str(group)) for group, values in groups if values]
    heading = title or f"{y}, from least to greatest"
    return Chart(heading, x or "", y, lambda axes: axes.bxp(boxes, showfliers=False))


def scatter(frame: Any, *, x: str, y: str, maxPoints: int = 2000, title: str | None = None, **_: Any) -> Chart:
    return _points(_numbers(frame, x=_column(x), y=_column(y)), x, y, title, maxPoints)


def actualVsPredicted(
    predictions: Any,
    *,
    labelCol: str = "label",
    predictionCol: str = "prediction",
    maxPoints: int = 2000,
    title: str | None = None,
    **_: Any,
) -> Chart:
    return scatter(predictions, x=labelCol, y=predictionCol, maxPoints=maxPoints, title=title)


def residuals(
    predictions: Any,
    *,
    labelCol: str = "label",
    predictionCol: str = "prediction",
    maxPoints: int = 2000,
    title: str | None = None,
) -> Chart:
    rows = _numbers(predictions, x=_column(predictionCol), y=_column(labelCol) - _column(predictionCol))
    return _points(rows, predictionCol, "Actual less predicted", title, maxPoints)


def roc(
    frame: Any, *, labelCol: str = "label", rawPredictionCol: str = "rawPrediction", title: str | None = None
) -> Chart:
    from pyspark.ml.functions import vector_to_array

    score = _column(rawPredictionCol)
    if dict(frame.dtypes)[rawPredictionCol] == "vector":
        score = vector_to_array(score)[1]
    rows = _numbers(frame, score=score, label=_column(labelCol))
    by_score = rows.groupBy("score").agg(F.sum(1 - rows.label).alias("x"), F.sum("label").alias("y"))
    so_far = Window.orderBy(F.desc("score"))
    curve = by_score.select(*(F.sum(name).over(so_far).alias(name) for name in "xy"), F.rank().over(so_far).alias("at"))
    count = by_score.count()
    points = curve.filter((curve.at % math.ceil(count / 1000) == 0) | (curve.at == count)).orderBy("at").collect()
    xs, ys = ([0.0] + [point[name] / (points[-1][name] or 1) for point in points] for name in "xy")
    return Chart(title or "ROC curve", "False positive rate", "True positive rate", lambda axes: axes.plot(xs, ys))


def __getattr__(name: str) -> Callable[..., Chart]:
    if name.startswith("_"):
        raise AttributeError(name)
    return lambda *args, **options: Chart(f"charts.{name} is not drawn here. Run the notebook in Kindling to see it.")
