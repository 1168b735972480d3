"""The few shell commands that notebooks use. There is no shell: each is done in Python, on the workspace."""

from __future__ import annotations

import glob
import os
import re
import shlex
import shutil
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any
from urllib.parse import unquote, urlsplit

from _kindling.cells import state
from _kindling.cells.standins import NOTHING_IS_INSTALLED, SPARK_IS_BUILT_IN
from _kindling.cells.tracebacks import UsageError

_SPARK_FILES = re.compile(
    r"spark-\S*bin-|spark-\d\S*\.tgz|hadoop-\d|jdk|apache\.org/.*spark|^/(opt|usr)/\S*spark|\.jar$"
)
_OTHER_HOMES = re.compile(r"^/(content|dbfs|databricks/driver|kaggle/working)(/+|$)")
_skipped_folder = ""
"""Where the last `cd` meant to go."""
_SETS_UP_JAVA = {"apt", "apt-get", "update-alternatives", "java", "yum", "pyspark", "add-apt-repository"}
_CHANGES_NOTHING = {
    "export",
    "nvidia-smi",
    "lscpu",
    "free",
    "df",
    "uname",
    "whoami",
    "which",
    "readlink",
    "hostname",
    "nproc",
    "lsb_release",
}


@dataclass
class Command:
    name: str
    options: dict[str, str]
    operands: list[str]
    piped: Iterable[str]

    def paths(self) -> list[str]:
        return [path for pattern in self.operands for path in sorted(glob.glob(pattern)) or [pattern]]

    def lines(self) -> Iterator[str]:
        if not self.operands:
            yield from self.piped
        for path in self.paths():
            with open(path, encoding="utf-8", errors="replace") as file:
                yield from file

    def count(self) -> int:
        text = self.options.get("n", "10")
        if not text.isdigit():
            raise UsageError(f"{self.name} -n takes a plain number here, not {text}.")
        return int(text)


Program = Callable[[Command], Iterable[str] | None]
_PROGRAMS: dict[str, tuple[Program, str]] = {}


def _program(names: str, options: str = "") -> Callable[[Program], Program]:
    """`options` are as for getopt: a colon follows a letter that takes a value."""

    def register(program: Program) -> Program:
        _PROGRAMS.update(dict.fromkeys(names.split(), (program, options)))
        return program

    return register


def expanded(line: str, scope: dict[str, Any] | None) -> str:
    """With the values of `{expression}` and `$name`, as in IPython."""

    def value(found: re.Match[str]) -> str:
        code = found[1] or found[2]
        try:
            return str(eval(code, state.variables, scope))
        except Exception:
            return os.environ.get(code, found[0])

    return re.sub(r"\$?\{([^{}]+)\}|\$([A-Za-z_]\w*)", value, line)


def words(line: str, scope: dict[str, Any] | None) -> list[str]:
    lexer = shlex.shlex(
        re.sub(r"\s2>(&1|\s*/dev/null)", "", expanded(line, scope)), posix=True, punctuation_chars="|&;>"
    )
    lexer.whitespace_split = True
    try:
        return list(lexer)
    except ValueError:
        raise UsageError(f"A quote is never closed in: {line}") from None


def _split(items: list[str], *marks: str) -> Iterator[tuple[list[str], str]]:
    """Each part, with the mark after it."""
    start = 0
    for at, item in enumerate([*items, ""]):
        if item in marks or at == len(items):
            if at > start:
                yield items[start:at], item
            start = at + 1


def run(line: str, scope: dict[str, Any] | None) -> str:
    """Gives what it prints. As in a shell, a missing file is reported and the cell goes on."""
    printed = []
    for pipeline, after in _split(words(line, scope), "&&", "||", ";", "&"):
        try:
            printed.append(_run_pipeline(pipeline))
            if after == "||":
                break
        except OSError as error:
            print(*filter(None, [pipeline[0], error.filename, error.strerror or error]), sep=": ", file=sys.stderr)
            if after == "&&":
                break
    return "".join(printed)


def _run_pipeline(items: list[str]) -> str:
    mode, target = items[-2:] if len(items) > 2 and items[-2] in (">", ">>", "&>") else ("", "")
    lines: Iterable[str] = ()
    for command, _ in _split(items[:-2] if mode else items, "|"):
        printed = _run_command(command, lines)
        lines = printed or ()
        if printed is None:
            break
    text = "".join(lines)
    if mode and target != "/dev/null":
        with open(target, "a" if mode == ">>" else "w", encoding="utf-8") as file:
            file.write(text)
    return "" if mode else text


def _run_command(items: list[str], piped: Iterable[str]) -> Iterable[str] | None:
    name, *arguments = items
    name = re.sub(r"(?<=pip|hon)[\d.]+$", "", os.path.basename(name))
    # As in `{sys.executable} -m pip`, where that may be empty.
    if ["-m", "pip"] in (items[:2], items[1:3]):
        return _run_command(items[items.index("pip") :], piped)
    if name == "sudo" and arguments:
        return _run_command(arguments, piped)
    if name in ("pip", "conda", "mamba"):
        wanted = [word for word in arguments if not word.startswith("-") and word not in ("install", "conda-forge")]
        is_spark = all(re.match(r"(pyspark|findspark|py4j|delta-spark|openjdk|\d)", word) for word in wanted)
        state.notice(SPARK_IS_BUILT_IN if wanted and is_spark else NOTHING_IS_INSTALLED)
    elif name in _SETS_UP_JAVA or (name != "echo" and any(map(_SPARK_FILES.search, arguments))):
        state.notice(SPARK_IS_BUILT_IN)
    elif name in _CHANGES_NOTHING:
        state.notice(f"There is no shell here, so {name} is skipped.")
    elif name == "python" and arguments in (["--version"], ["-V"]):
        return [f"Python {sys.version.split()[0]}\n"]
    elif name in _PROGRAMS:
        program, options = _PROGRAMS[name]
        # Removing is left alone: what is there is the other tool's scratch, and the workspace is not.
        if name not in ("rm", "mv", "echo"):
            arguments = [_OTHER_HOMES.sub("", word) or "." for word in arguments]
        return program(Command(name, *_parsed(name, arguments, options), piped))
    else:
        instead = (
            "Use %run for a script."
            if name in ("python", "spark-submit")
            else "Download the files, and drop them into this window."
            if name in ("git", "gdown", "kaggle")
            else f"It has {', '.join(sorted(_PROGRAMS))}."
        )
        raise UsageError(f"Kindling has no shell, and cannot run {name}. {instead}")
    return None


def _parsed(name: str, arguments: list[str], letters: str) -> tuple[dict[str, str], list[str]]:
    from getopt import GetoptError, gnu_getopt

    if name == "echo":
        return {}, arguments
    if name == "tar" and arguments:
        arguments = ["-" + arguments[0].lstrip("-"), *arguments[1:]]
    spelled = [re.sub(r"^-(\d+)$", r"-n\1", word) for word in arguments]
    try:
        options, operands = gnu_getopt(
            spelled, letters, ["quiet", "silent", "no-check-certificate", "no-verbose", "continue"]
        )
    except GetoptError as error:
        raise UsageError(f"Kindling's {name} has no option -{error.opt}. Do this in Python.") from None
    return {option.lstrip("-"): value for option, value in options}, operands


@_program("ls dir", "lahF1")
def _ls(command: Command) -> Iterator[str]:
    for path in command.paths() or ["."]:
        os.stat(path)
        folder, names = (path, sorted(os.listdir(path))) if os.path.isdir(path) else ("", [path])
        for name in names:
            if folder and name.startswith(".") and "a" not in command.options:
                continue
            whole = os.path.join(folder, name)
            size = "" if os.path.isdir(whole) else os.path.getsize(whole)
            yield f"{size:>12} {name}\n" if "l" in command.options else f"{name}\n"


_program("cat")(Command.lines)
_program("head", "n:")(lambda command: islice(command.lines(), command.count()))
_program("tail", "n:")(lambda command: deque(command.lines(), command.count()))
_program("echo")(lambda command: [" ".join(command.operands) + "\n"])
_program("pwd")(lambda _: [os.getcwd() + "\n"])


@_program("wc", "l")
def _wc(command: Command) -> Iterator[str]:
    for path in command.paths() or [""]:
        counts = [0, 0, 0]
        for line in Command("wc", {}, [glob.escape(path)] if path else [], command.piped).lines():
            counts = [counts[0] + line.endswith("\n"), counts[1] + len(line.split()), counts[2] + len(line.encode())]
        counts[2] = os.path.getsize(path) if path else counts[2]
        yield " ".join(map(str, [*(counts[:1] if "l" in command.options else counts), path])).strip() + "\n"


@_program("cd")
def _cd(command: Command) -> None:
    global _skipped_folder
    folder = "".join(command.operands[:1])
    if os.path.isdir(folder) and not os.path.samefile(folder, ".") and not os.path.isabs(folder):
        raise UsageError(f'Paths always start in the workspace here. Write "{folder}/" before the names of its files.')
    _skipped_folder = "" if os.path.isdir(folder) and os.path.samefile(folder, ".") else folder or "~"
    state.notice("Paths always start in the workspace here, so cd is skipped.")


def _refuse_if_meant_elsewhere(command: Command) -> None:
    if _skipped_folder and not all(map(os.path.isabs, command.operands)):
        raise UsageError(
            f'{command.name} would act on the workspace, since cd to "{_skipped_folder}" was skipped. Remove it, or '
            "run %cd . first if the workspace is meant."
        )


@_program("mkdir", "p")
def _mkdir(command: Command) -> None:
    for path in command.operands:
        os.makedirs(path, exist_ok="p" in command.options)


@_program("rm", "rRf")
def _rm(command: Command) -> None:
    _refuse_if_meant_elsewhere(command)
    for path in command.paths():
        if os.path.isdir(path) and command.options.keys() & {"r", "R"}:
            shutil.rmtree(path)
        elif "f" not in command.options or os.path.exists(path):
            os.remove(path)


@_program("cp mv", "rRf")
def _copy(command: Command) -> None:
    if len(command.operands) < 2:
        raise UsageError(f"{command.name} needs a source and a target.")
    if command.name == "mv":
        _refuse_if_meant_elsewhere(command)
    *sources, target = command.paths()
    for source in sources:
        place = os.path.join(target, os.path.basename(source.rstrip("/"))) if os.path.isdir(target) else target
        if command.name == "mv":
            shutil.move(source, place)
        elif os.path.isdir(source):
            shutil.copytree(source, place, dirs_exist_ok=True, copy_function=shutil.copyfile)
        else:
            shutil.copyfile(source, place)


@_program("unzip", "qod:")
def _unzip(command: Command) -> None:
    import zipfile

    for path in command.paths()[:1]:
        with zipfile.ZipFile(path) as archive:
            archive.extractall(command.options.get("d", "."), command.operands[1:] or None)


@_program("gunzip", "kf")
def _gunzip(command: Command) -> None:
    import gzip

    for path in command.paths():
        if not path.endswith(".gz"):
            raise UsageError(f'gunzip unpacks files that end in .gz, which "{path}" does not.')
        with gzip.open(path) as packed, open(path.removesuffix(".gz"), "wb") as unpacked:
            shutil.copyfileobj(packed, unpacked)
        if "k" not in command.options:
            os.remove(path)


@_program("tar", "xzjvf:C:")
def _tar(command: Command) -> None:
    import tarfile

    if not command.options.keys() >= {"x", "f"} or command.operands:
        raise UsageError("Kindling's tar only unpacks a whole archive, as in tar -xf data.tgz.")
    with tarfile.open(command.options["f"]) as archive:
        archive.extractall(command.options.get("C", "."), filter="data")


def _download(url: str, path: str | None, folder: str = "") -> list[str]:
    if not re.match("https?://", url):
        raise UsageError(f'"{url}" is no address. It must start with https://.')
    from urllib.request import urlopen

    with urlopen(url) as response:
        content: bytes = response.read()
    if path == "-":
        return content.decode(errors="replace").splitlines(keepends=True)
    path = path or os.path.join(folder, os.path.basename(unquote(urlsplit(url).path)) or "index.html")
    os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
    with open(path, "wb") as file:
        file.write(content)
    state.notice(f'Saved "{path}".')
    return []


@_program("wget", "qcnvNO:P:")
def _wget(command: Command) -> list[str]:
    options = command.options
    return [line for url in command.operands for line in _download(url, options.get("O"), options.get("P", ""))]


@_program("curl", "sSLfkOo:")
def _curl(command: Command) -> list[str]:
    path = command.options.get("o", None if "O" in command.options else "-")
    return [line for url in command.operands for line in _download(url, path)]
