"""Finds IPython's additions to Python in a cell. Every rewrite keeps each statement on its line."""

from __future__ import annotations

import ast
import re
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

_CELL_MAGIC = re.compile(
    # Databricks writes a cell's language with one %.
    r"(?:[ \t]*(?:#.*)?\n)*[ \t]*(?:%%(\w[\w-]*)|%(python|pyspark|md|md-sandbox|sh|fs|scala|r)(?=\s|$))[ \t]*(.*)"
)
_TARGET = r"(?:(?P<target>[\w.,\[\]() ]+?)\s*=\s*)?"
_ESCAPES = [
    re.compile(_TARGET + r"%(?P<name>%?[A-Za-z_][\w-]*)(?P<text>.*)", re.S),
    re.compile(_TARGET + r"(?P<name>!)(?P<text>(?!=).*)", re.S),
    re.compile(r"(?P<name>pip|conda)3?(?P<text>\s+(?:-\S+\s+)*(?:install|uninstall|show|list|freeze)\b.*)", re.S),
    re.compile(r"(?P<text>[A-Za-z_][\w.]*)(?P<name>\?\??)\s*"),
    re.compile(r"(?P<name>\?\??)\s*(?P<text>[A-Za-z_][\w.]*)\s*"),
]
_NAMES = {"?": "pinfo", "??": "pinfo2"}
TOKEN = re.compile(
    r"""(?P<comment>\#[^\n]*)
      | (?P<text>'''(?:[^\\]|\\.)*?(?:'''|\Z) | \"\"\"(?:[^\\]|\\.)*?(?:\"\"\"|\Z)
                | '(?:[^'\\\n]|\\.)*'? | "(?:[^"\\\n]|\\.)*"?)
      | (?P<joined>\\\n) | (?P<open>[(\[{]) | (?P<close>[)\]}]) | (?P<end>\n) | (?P<comma>,)""",
    re.S | re.X,
)
_LINE = re.compile(r"([ \t]*)((?:[^\n\\]|\\\n?)*)")


@dataclass
class Magic:
    """`name` is `!` for a shell command."""

    name: str
    text: str
    target: str | None = None


def tidied(source: str) -> str:
    """Without the indentation and the prompts that come with pasted code."""
    source = re.sub(r"\r\n?", "\n", source)
    code = re.search(r"^([ \t]*)([^\s#].*)", source, re.M)
    if code and code[2].startswith(">>> "):
        prompted = [re.match(r"\s*(?:>>>|\.\.\.)(?: (.*)|$)", line) for line in source.split("\n")]
        return "\n".join(found[1] or "" if found else "" for found in prompted)
    return textwrap.dedent(source) if code and code[1] and not _CELL_MAGIC.match(source) else source


def cell_magic(source: str) -> tuple[Magic, str, int] | None:
    """The magic that a cell starts with, the rest of the cell, and the magic's line."""
    found = _CELL_MAGIC.match(source)
    if not found:
        return None
    return Magic(found[1] or found[2], found[3].strip()), source[found.end() + 1 :], found[0].count("\n") + 1


def _statement_end(source: str, start: int) -> int:
    depth = 0
    for token in TOKEN.finditer(source, start):
        depth += {"open": 1, "close": -1}.get(token.lastgroup or "", 0)
        if token.lastgroup == "end" and depth <= 0:
            return token.start()
    return len(source)


def _statements(source: str) -> Iterator[tuple[str, str, Magic | None]]:
    """The indentation and the text of each logical line."""
    start = 0
    while start <= len(source):
        line = _LINE.match(source, start)
        assert line
        indent, text = line.groups()
        found = next(filter(None, (escape.fullmatch(text) for escape in _ESCAPES)), None)
        target = found.groupdict().get("target") if found else None
        # In `f(a=1) % 2` or `x = (a\n% b)`, the sign is Python's own.
        if found and (not target or target.count("(") == target.count(")")):
            name = _NAMES.get(found["name"], found["name"])
            end = _statement_end(source, line.start(2)) if name in ("time", "timeit") else line.end()
            rest = found["text"] + source[line.end() : end]
            magic = Magic(name, rest.replace("\\\n", " ").strip(), target)
        else:
            end, magic = _statement_end(source, start), None
        yield indent, source[line.start(2) : end], magic
        start = end + 1


def rewrite(source: str, replace: Callable[[Magic, str], str]) -> str:
    """`replace` gets each magic and its indentation, and gives one statement."""
    lines = []
    for indent, text, magic in _statements(source):
        if magic:
            statement = replace(magic, indent)
            text = statement + "\n" * (text.count("\n") - statement.count("\n"))
        lines.append(indent + text)
    return "\n".join(lines)


def as_call(magic: Magic, _indent: str) -> str:
    """The call that IPython makes of it."""
    if magic.name != "!":
        call = f"run_line_magic({magic.name!r}, {magic.text!r})"
    else:
        call = f"{'getoutput' if magic.target else 'system'}({magic.text!r})"
    return f"{magic.target + ' = ' if magic.target else ''}get_ipython().{call}"


def statements_in(source: str) -> list[ast.stmt]:
    """The simple statements of a cell that may be half written, at any depth."""
    found: list[ast.stmt] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for _, text, _ in _statements(source):
            with suppress(SyntaxError, ValueError):
                found += ast.parse(text).body
    return found
