"""Shows values in the cell."""

from __future__ import annotations

import base64
import inspect
import io
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from _kindling import engine
from _kindling.cells import state
from _kindling.cells.pretty import pretty
from pyspark.sql import DataFrame, Row, SparkSession

_MOST_TABLE_VALUES = 200_000
_VEGA_LITE_VIEWS = {"mark", "layer", "facet", "repeat", "concat", "hconcat", "vconcat"}
_TYPE_OF_KIND = {"b": "boolean", "i": "bigint", "u": "decimal(20,0)", "f": "double"}

Shown = Callable[[], object]
captured: list[Shown] | None = None
"""Under `%%capture`, the outputs that wait to be shown."""


def _send(show: Shown) -> None:
    if captured is None:
        show()
    else:
        captured.append(show)


def _emit(**output: Any) -> None:
    _send(lambda: engine.service("cells.emit", output))


def _is(value: object, module: str, name: str) -> bool:
    """Without importing the library, which may have to be fetched."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _asked(value: object, method: str) -> Any:
    # Asked of the class, since a Column or a Row has any attribute.
    is_there = not isinstance(value, type) and inspect.getattr_static(type(value), method, None) is not None
    answer = getattr(value, method)() if is_there else None
    return answer[0] if isinstance(answer, tuple) else answer


def display(*values: Any, **_options: Any) -> None:
    """Shows each value: a Spark or pandas DataFrame as a grid that scrolls, a figure as a picture, the rest as text."""
    if not values:
        show_figures()
    for value in values:
        frame = value if isinstance(value, DataFrame) else _as_frame(value)
        if frame is not None:
            _show_frame(frame)
        elif type(value) is dict and value.keys() & _VEGA_LITE_VIEWS and value.keys() & {"data", "$schema"}:
            _send(partial(engine.api, "display", value))
        else:
            show(value)


def _as_frame(value: object) -> DataFrame | None:
    """Databricks also shows a list of rows as a table."""
    if type(value) is list and value and all(isinstance(item, Row) and hasattr(item, "__fields__") for item in value):
        with suppress(ValueError, TypeError):
            return SparkSession.builder.getOrCreate().createDataFrame(value)
    return _asked(value, "_as_frame_")


def displayHTML(html: str) -> None:
    """Shows the headings, text, lists and tables of some HTML. Its scripts and styles are left out."""
    from _kindling.cells.html_text import as_markdown

    text, has_more = as_markdown(str(html))
    if text:
        show_markdown(text)
    if has_more:
        state.notice("Kindling runs no scripts and draws no frames or SVG from a cell. Use matplotlib for a picture.")


def _show_frame(frame: DataFrame) -> None:
    _send(lambda: engine.api("display", frame._ref))


def show(value: Any) -> None:
    """As Jupyter shows a cell's last value."""
    if isinstance(value, DataFrame) and value.sparkSession.conf.get("spark.sql.repl.eagerEval.enabled", "") == "true":
        _show_frame(value)
    elif _is(value, "pandas", "DataFrame"):
        _show_pandas(value)
    elif _is(value, "pandas.io.formats.style", "Styler"):
        _show_pandas(value.data)
    elif _is(value, "matplotlib.figure", "Figure"):
        show_figure(value)
    elif not isinstance(value, type) and inspect.getattr_static(type(value), "_ipython_display_", None):
        value._ipython_display_()
    elif picture := _asked(value, "_repr_png_"):
        show_image(picture, "image/png", f"A {type(value).__name__}")
    elif picture := _asked(value, "_repr_jpeg_"):
        show_image(picture, "image/jpeg", f"A {type(value).__name__}")
    elif text := _asked(value, "_repr_markdown_") or _asked(value, "_repr_latex_"):
        show_markdown(text)
    elif inspect.getattr_static(type(value), "__repr__") is object.__repr__ and (html := _asked(value, "_repr_html_")):
        displayHTML(html)
    else:
        _emit(kind="text", text=pretty(value))


def clear_output(wait: bool = False) -> None:
    """Removes what the cell has shown: now, or with `wait`, when it next shows something."""
    _emit(kind="text", text="", open=True, clears="next" if wait else "now")


def show_markdown(text: str) -> None:
    _emit(kind="markdown", text=str(text))


def show_image(content: bytes | str, mime_type: str, description: str) -> None:
    text = content if isinstance(content, str) else base64.b64encode(content).decode()
    _emit(kind="image", type=mime_type, base64=text, description=description)


def show_figure(figure: Any) -> None:
    """Also closes it, so that the cell's end does not show it again."""
    if figure.axes or figure.texts or figure.lines or figure.images:
        picture = io.BytesIO()
        figure.savefig(picture, format="png", bbox_inches="tight")
        show_image(picture.getvalue(), "image/png", _described(figure))
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close(figure)


def _described(figure: Any) -> str:
    parts = [text.get_text() for text in figure.texts]
    for axes in figure.axes:
        parts += [axes.get_title(), " against ".join(filter(None, [axes.get_ylabel(), axes.get_xlabel()]))]
    return "; ".join(filter(None, parts)) or "A figure"


def show_figures() -> None:
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        try:
            for number in pyplot.get_fignums():
                show_figure(pyplot.figure(number))
        finally:
            # One that cannot be drawn would fail every later cell.
            close_figures()


def close_figures() -> None:
    if (pyplot := sys.modules.get("matplotlib.pyplot")) and pyplot.get_fignums():
        pyplot.close("all")


def _label(name: Any) -> str:
    return " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name)


def _column(name: str, values: Any) -> dict[str, Any]:
    pandas = sys.modules["pandas"]
    kind = getattr(values.dtype, "kind", "O")
    is_plain_time = kind == "M" and getattr(values.dtype, "tz", None) is None
    column_type = "timestamp" if is_plain_time else _TYPE_OF_KIND.get(kind, "string")
    texts = [
        None
        if value is None
        or value is pandas.NA
        or value is pandas.NaT
        # In a column of text, NaN is pandas' mark for a missing one.
        or (kind != "f" and isinstance(value, float) and value != value)
        else str(value)
        for value in (values.array if kind == "f" else values)
    ]
    return {"name": name, "type": column_type, "texts": texts}


def _show_pandas(table: Any) -> None:
    if table.columns.empty:
        _emit(kind="text", text=repr(table))
        return
    shown = table.iloc[: max(50, _MOST_TABLE_VALUES // len(table.columns))]
    index = shown.index
    # The grid numbers its rows itself.
    is_plain = index.names == [None] and index.equals(sys.modules["pandas"].RangeIndex(len(shown)))
    levels = [] if is_plain else list(enumerate(index.names))
    columns = [
        *(_column("index" if name is None else _label(name), index.get_level_values(at)) for at, name in levels),
        *(_column(_label(name), shown.iloc[:, at]) for at, name in enumerate(shown.columns)),
    ]
    _send(lambda: engine.service("cells.showTable", columns))
    if len(shown) < len(table):
        _emit(kind="notice", text=f"This table has the first {len(shown):,} of the pandas frame's {len(table):,} rows.")
