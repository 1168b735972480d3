"""Turns HTML into Markdown, which the studio can show without running or loading anything."""

from __future__ import annotations

import re
from html.parser import HTMLParser

_HIDDEN = {"script", "style", "svg", "iframe", "canvas", "object", "video", "audio", "title"}
_BLOCKS = {"p", "div", "ul", "ol", "table", "pre", "blockquote", "hr", "section", "center", "br", "dt", "dd"}
_MARKS = {"b": "**", "strong": "**", "i": "*", "em": "*"}


class _Reader(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self.has_more = False
        self._hidden = 0
        self._rows: list[list[list[str]]] | None = None
        self._is_verbatim = False

    def _add(self, text: str) -> None:
        if self._rows is None:
            self.parts.append(text)
        elif self._rows and self._rows[-1]:
            self._rows[-1][-1].append(text.replace("\n", " "))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _HIDDEN:
            self._hidden += 1
            self.has_more |= tag not in ("style", "title")
        elif self._hidden:
            return
        elif tag == "table":
            self._rows = []
        elif tag == "tr" and self._rows is not None:
            self._rows.append([])
        elif tag in ("td", "th") and self._rows:
            self._rows[-1].append([])
        elif re.fullmatch("h[1-6]", tag):
            self._add(f"\n\n{'#' * int(tag[1])} ")
        elif tag == "img":
            source = dict(attrs).get("src") or ""
            is_inline = re.fullmatch(r"data:image/(png|jpeg|gif);base64,[\w+/=]*", source)
            self._add(f"![]({source})" if is_inline else "(an image that is not loaded)")
        elif tag == "pre":
            self._is_verbatim = True
            self._add("\n\n    ")
        else:
            self._add("\n- " if tag == "li" else "\n\n" if tag in _BLOCKS else _MARKS.get(tag, ""))

    def handle_endtag(self, tag: str) -> None:
        if tag in _HIDDEN:
            self._hidden = max(0, self._hidden - 1)
        elif tag == "table":
            self.end_table()
        elif not self._hidden:
            self._is_verbatim &= tag != "pre"
            self._add("\n\n" if tag in _BLOCKS or re.fullmatch("h[1-6]", tag) else _MARKS.get(tag, ""))

    def end_table(self) -> None:
        rows, self._rows = [["".join(cell).strip() for cell in row] for row in self._rows or [] if row], None
        if rows:
            width = max(map(len, rows))
            rows = [rows[0] + [""] * (width - len(rows[0])), ["-"] * width, *rows[1:]]
            self._add("\n\n" + "\n".join(f"| {' | '.join(row)} |" for row in rows) + "\n\n")

    def handle_data(self, data: str) -> None:
        if self._hidden:
            return
        if self._is_verbatim:
            self._add(data.replace("\n", "\n    "))
            return
        text = re.sub(r"[\\`*_\[\]<>&#|~!]|^\s*[-+=]|(?<=\d)[.)](?= )", lambda mark: "\\" + mark[0].strip(), data)
        starts_line = self._rows is None and (not self.parts or self.parts[-1].endswith(("\n", " ")))
        text = re.sub(r"\s+", " ", text.lstrip() if starts_line else text)
        if text:
            self._add(text)


def as_markdown(html: str) -> tuple[str, bool]:
    """Also says whether anything that would have been drawn is left out."""
    reader = _Reader()
    reader.feed(html)
    reader.close()
    reader.end_table()
    return re.sub(r"\n\s*\n", "\n\n", "".join(reader.parts)).strip("\n"), reader.has_more
