"""Standard input where nobody can type."""

from __future__ import annotations

import builtins
import io
import sys
from typing import NoReturn


def _refuse(*_: object, **__: object) -> NoReturn:
    """A notebook has no keyboard to read from."""
    raise EOFError("A cell cannot ask for input. Put the value in the code, as in name = 'Ada'.")


class _NoInput(io.TextIOBase):
    read = readline = _refuse


def refuse_input() -> None:
    builtins.input = _refuse
    sys.stdin = _NoInput()
