"""Pyodide has no sockets. `urllib`, and so `pandas.read_csv`, read an address as Spark does, with the same consent."""

from __future__ import annotations

import errno
import io
import socket
import urllib.request
from http.client import HTTPMessage
from typing import Any, NoReturn
from urllib.error import URLError
from urllib.response import addinfourl

from _kindling import engine

_HARMLESS_HEADERS = {"user-agent", "accept", "accept-encoding", "accept-language"}


class _Handler(urllib.request.BaseHandler):
    # Ahead of the handler of proxies, since the engine makes the request.
    handler_order = 0

    def __init__(self, *_: object, **__: object) -> None: ...

    def http_open(self, request: urllib.request.Request) -> addinfourl:
        headers = {name.lower() for name, _ in request.header_items()}
        if request.get_method() != "GET" or headers - _HARMLESS_HEADERS:
            raise URLError("This Python can only download, with no headers of your own. Use kindling run --python.")
        try:
            content = engine.service("host.readUrl", request.full_url)
        except Exception as error:
            raise URLError(str(error)) from None
        described = HTTPMessage()
        described["Content-Length"] = str(len(content or b""))
        status, reason = (404, "Not Found") if content is None else (200, "OK")
        response: Any = addinfourl(io.BytesIO(content or b""), described, request.full_url, status)
        response.msg = response.reason = reason
        return response

    https_open = http_open


def _refuse(*_: object) -> NoReturn:
    raise OSError(errno.ENETUNREACH, "This Python has no sockets. Read an address with spark.read or urllib.request.")


def install() -> None:
    vars(urllib.request).update(HTTPHandler=_Handler, HTTPSHandler=_Handler)
    for name in ("connect", "connect_ex", "bind", "sendto"):
        setattr(socket.socket, name, _refuse)
