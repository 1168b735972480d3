"""Modules that other notebooks import, and that have nothing or little to do here: findspark, IPython and Colab's."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

from _kindling.cells.tracebacks import UsageError

SPARK_IS_BUILT_IN = "Spark is built in here, so setting up Java and Spark is skipped."
NOTHING_IS_INSTALLED = (
    "Nothing is installed here. NumPy, pandas, matplotlib, scikit-learn and the other packages that Kindling has load "
    "when they are first imported."
)
_ADD_FILES = 'Drop your files into this window, and read them by their names, as in spark.read.csv("data.csv").'
_shell: object = None


def _notice(text: str) -> None:
    if _shell:
        from _kindling.cells import state

        state.notice(text)


def _findspark() -> dict[str, Any]:
    def find() -> str:
        """The folder of Kindling's pyspark."""
        import pyspark

        return os.path.dirname(pyspark.__file__)

    def init(*_places: Any, **_options: Any) -> None:
        """Does nothing, since Spark is built in."""
        _notice(SPARK_IS_BUILT_IN)

    return {"init": init, "find": find}


def _get_ipython() -> object:
    """The shell, for a cell. A library that asks is told that there is none, since it would expect all of IPython."""
    return _shell if sys._getframe(1).f_globals.get("__name__") == "__main__" else None


class _Shown:
    def __init__(self, data: Any = None, url: str | None = None, filename: str | None = None, **_sizes: Any) -> None:
        if url or (isinstance(data, str) and data.startswith(("http://", "https://")) and " " not in data):
            raise UsageError(
                f"{type(self).__name__} loads nothing from an address here. Add the file, and give its name."
            )
        if filename:
            with open(filename, "rb") as file:
                data = file.read()
        self.data = data

    def _text(self) -> str:
        return self.data.decode() if isinstance(self.data, bytes) else str(self.data or "")


def _display() -> dict[str, Any]:
    from _kindling.cells import outputs

    class HTML(_Shown):
        """HTML, of which the headings, text, lists and tables are shown."""

        def _ipython_display_(self) -> None:
            outputs.displayHTML(self._text())

    class Markdown(_Shown):
        """Text that is shown formatted."""

        def _ipython_display_(self) -> None:
            outputs.show_markdown(self._text())

    class Math(_Shown):
        """One formula, in TeX."""

        def _ipython_display_(self) -> None:
            outputs.show_markdown(f"$${self._text().strip().strip('$')}$$")

    class Text(_Shown):
        """Shown as it is written."""

        def _ipython_display_(self) -> None:
            print(self._text())

    class Image(_Shown):
        """A PNG or JPEG picture, from its bytes or from a file."""

        def _ipython_display_(self) -> None:
            content = _Shown(filename=self.data).data if isinstance(self.data, str) else bytes(self.data)
            if not content.startswith((b"\x89PNG", b"\xff\xd8")):
                raise UsageError("Image shows only PNG and JPEG here.")
            outputs.show_image(content, "image/png" if content[0] == 0x89 else "image/jpeg", "A picture")

    def refused(name: str) -> Any:
        def refuse(*_values: Any, **_options: Any) -> None:
            raise UsageError(f"Kindling cannot show IPython's {name}. It shows HTML as text, Markdown and Image.")

        return refuse

    return {
        **{name: refused(name) for name in ("Javascript", "IFrame", "SVG", "Audio", "Video", "YouTubeVideo")},
        **dict.fromkeys(("Code", "Pretty", "JSON"), Text),
        "display": outputs.display,
        "display_html": lambda *texts, raw=False: outputs.display(*(map(HTML, texts) if raw else texts)),
        "display_markdown": lambda *texts, raw=False: outputs.display(*(map(Markdown, texts) if raw else texts)),
        "set_matplotlib_formats": lambda *_formats, **_options: None,
        "clear_output": outputs.clear_output,
        "HTML": HTML,
        "Markdown": Markdown,
        "Latex": Markdown,
        "Math": Math,
        "Image": Image,
    }


def _interactive_shell() -> dict[str, Any]:
    from _kindling.cells.execution import InteractiveShell

    return {"InteractiveShell": InteractiveShell}


class _Uploaded(Mapping[str, bytes]):
    """The workspace's files, each read when it is asked for."""

    def __init__(self) -> None:
        self._names = sorted(name for name in os.listdir() if os.path.isfile(name) and not name.startswith("."))
        self._names = [name for name in self._names if not name.endswith(".ipynb")]

    def __getitem__(self, name: str) -> bytes:
        if name not in self._names:
            raise KeyError(f"The workspace has no file {name}. Drop it into this window.")
        return _Shown(filename=name).data

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<the files {', '.join(self._names)}>" if self._names else "<no files>"


def _colab_files() -> dict[str, Any]:
    def upload(*_folder: Any, **_options: Any) -> Mapping[str, bytes]:
        """Gives the files that are in the workspace."""
        _notice(f"Nothing is uploaded here: files.upload gives what is in the workspace. {_ADD_FILES}")
        return _Uploaded()

    def download(path: str) -> None:
        """Says where to download the file."""
        os.stat(path)
        _notice(f'"{path}" is in the workspace. Download it on the Data screen.')

    return {"upload": upload, "download": download}


def _colab_drive() -> dict[str, Any]:
    def mount(*_place: Any, **_options: Any) -> None:
        """Says how to add files instead."""
        _notice(f"There is no Google Drive here. {_ADD_FILES}")

    return {"mount": mount, "flush_and_unmount": lambda *_time, **_options: None}


_MODULES = {
    "findspark": _findspark,
    # Libraries look at the version to learn which of IPython's old faults they must work around.
    "IPython": lambda: {"get_ipython": _get_ipython, "version_info": (9, 0, 0, ""), "__version__": "9.0.0"},
    "IPython.display": _display,
    "IPython.core": dict,
    "IPython.core.display": _display,
    "IPython.core.getipython": lambda: {"get_ipython": _get_ipython},
    "IPython.core.interactiveshell": _interactive_shell,
    "google": dict,
    "google.colab": dict,
    "google.colab.drive": _colab_drive,
    "google.colab.files": _colab_files,
}
_HAS = {
    "IPython": "get_ipython, and IPython.display's display, HTML, Markdown and Image",
    "google": "google.colab's drive.mount, files.upload and files.download",
    "findspark": "init and find",
}


def _lacking(name: str) -> str:
    return f"Kindling has no {name}. It has {_HAS[name.split('.')[0]]}."


class _Standins(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Sequence[str] | None = None, target: object = None) -> ModuleSpec | None:
        if name != "findspark" and not _shell or name == "google" and PathFinder.find_spec(name):
            return None
        if name in _MODULES:
            return ModuleSpec(name, self, is_package=True)
        if name.startswith(("IPython.", "google.colab.")):
            raise ModuleNotFoundError(_lacking(name))
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__

        def missing(member: str) -> Any:
            if f"{name}.{member}" in _MODULES:
                return __import__(f"{name}.{member}", fromlist=["*"])
            raise AttributeError(_lacking(f"{name}.{member}"))

        vars(module).update(_MODULES[name](), __getattr__=missing)


def install(shell: object = None) -> None:
    """A script, which has no `shell`, gets only findspark."""
    global _shell
    _shell = shell
    if not any(isinstance(finder, _Standins) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Standins())
