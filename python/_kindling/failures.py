"""Turns the engine's errors into the exceptions that PySpark raises."""

from __future__ import annotations

from typing import Any


def exception_for(error: dict[str, Any], cause: BaseException | None) -> BaseException:
    """`error` comes from `src/python/failures.ts`. `cause` is the exception of a Python function that the engine called."""
    if error["name"] == "StoppedError":
        return KeyboardInterrupt()
    return cause or RuntimeError(error.get("stack") or error["message"])
