"""DataFrames."""

from __future__ import annotations

from _kindling.engine import Ref


class DataFrame:
    """A table that is described, and computed when an action needs its rows."""

    def __init__(self, ref: Ref) -> None:
        self._ref = ref

    def _to_engine(self) -> Ref:
        return self._ref
