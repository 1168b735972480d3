"""matplotlib's backend in a notebook: showing a figure puts it into the cell."""

from __future__ import annotations

from typing import Any

from matplotlib.backend_bases import FigureManagerBase
from matplotlib.backends.backend_agg import FigureCanvasAgg

from _kindling.cells import outputs


class FigureManager(FigureManagerBase):  # type: ignore[misc,unused-ignore]
    def show(self) -> None:
        outputs.show_figure(self.canvas.figure)

    @classmethod
    def pyplot_show(cls, **_options: Any) -> None:
        outputs.show_figures()


class FigureCanvas(FigureCanvasAgg):  # type: ignore[misc,unused-ignore]
    manager_class = FigureManager
