"""The magics of IPython, sparkmagic, Synapse and Databricks."""

from __future__ import annotations

import ast
import contextlib
import io
import json
import linecache
import os
import re
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from _kindling import engine
from _kindling.cells import execution, outputs, standins, state, syntax
from _kindling.cells.tracebacks import UsageError
from pyspark.sql import SparkSession


@dataclass
class Call:
    """One use of a magic. `line` is the number of its line in the cell, and `body` is None for a line magic."""

    text: str
    body: str | None
    line: int
    scope: dict[str, Any] | None = None

    def run_body(self) -> Any:
        return run_source(self.body or "", self.line + 1)

    def code(self) -> tuple[str, int]:
        """Code may start in the magic's own line."""
        return "\n".join(filter(None, [self.text or " ", self.body])), self.line


Magic = Callable[[Call], Any]
LINE_MAGICS: dict[str, Magic] = {}
CELL_MAGICS: dict[str, Magic] = {}
_INSTEAD = {
    "scala r sparkr csharp R": "Kindling runs Python, SQL and TypeScript cells.",
    "prun lprun memit mprun": "%time and %timeit measure code.",
    "debug pdb": "Print the values, or look at them in the panel of variables.",
    "load": "%run runs a file of the workspace.",
    "store send_to_spark": "All the Python cells of a notebook share its variables. Save a file for another notebook.",
    "javascript js": "A TypeScript cell runs JavaScript.",
}


def _magic(line: str = "", cell: str = "") -> Callable[[Magic], Magic]:
    def register(function: Magic) -> Magic:
        LINE_MAGICS.update(dict.fromkeys(line.split(), function))
        CELL_MAGICS.update(dict.fromkeys(cell.split(), function))
        return function

    return register


def _perform(name: str, call: Call) -> Any:
    sign, known = ("%", LINE_MAGICS) if call.body is None else ("%%", CELL_MAGICS)
    if name in known:
        return known[name](call)
    if name.lstrip("%") in CELL_MAGICS:
        raise UsageError(
            f"%%{name.lstrip('%')} works on a whole cell, so it must be the cell's first line, with two %."
        )
    from difflib import get_close_matches

    advice = [text for names, text in _INSTEAD.items() if name in names.split()]
    advice += [f"Did you mean {sign}{close}?" for close in get_close_matches(name, known, 1, 0.75)]
    raise UsageError(f"Kindling has no {sign}{name}. {(advice or ['%lsmagic lists the magics that it has.'])[0]}")


def remember(filename: str, source: str) -> None:
    """Lets tracebacks and `inspect` find code that is in no file."""
    linecache.cache[filename] = len(source), None, source.splitlines(keepends=True), filename


_latest: list[Any] = []
"""The last three results, the latest first."""


def show_result(value: Any) -> None:
    if value is not None:
        _latest[:] = [value, *_latest[:2]]
        state.variables.update(zip(("_", "__", "___"), _latest, strict=False))
        outputs.show(value)


def run_source(source: str, first_line: int = 1, filename: str | None = None) -> Any:
    """Gives the value of the last expression."""
    if found := syntax.cell_magic(source):
        magic, body, line = found
        return _perform(magic.name, Call(magic.text, body, first_line + line - 1))
    if (command := source.strip()) in ("ls", "pwd") and command not in state.variables:
        return _perform(command, Call("", None, first_line))
    if re.search(r"environ\[.(JAVA|SPARK)_HOME.\] *=", source):
        state.notice(standins.SPARK_IS_BUILT_IN)
    return execution.execute(source, first_line, filename, show=show_result)


def _caller() -> tuple[int, dict[str, Any] | None]:
    """The line and the local variables of the code that called a method of the shell."""
    frame = sys._getframe(2)
    return frame.f_lineno, None if frame.f_locals is frame.f_globals else dict(frame.f_locals)


def _commands() -> Any:
    # Few notebooks need it, and it imports much.
    from _kindling.cells import commands

    return commands


class Shell(execution.InteractiveShell):
    """What `get_ipython()` gives. A line with a magic becomes a call of it."""

    user_ns = state.variables

    def run_line_magic(self, name: str, text: str = "") -> Any:
        """Runs `%name text`."""
        return _perform(name, Call(text, None, *_caller()))

    def magic(self, line: str) -> Any:
        """Runs `%line`."""
        name, _, text = line.lstrip("%").partition(" ")
        return _perform(name, Call(text.strip(), None, *_caller()))

    def run_cell_magic(self, name: str, text: str, body: str) -> Any:
        """Runs a cell that starts with `%%name text`."""
        return _perform(name, Call(text, body, *_caller()))

    def system(self, command: str) -> None:
        """Runs `!command`."""
        print(_commands().run(command, _caller()[1]), end="")

    def getoutput(self, command: str) -> list[str]:
        """The lines that `!command` prints."""
        return _commands().run(command, _caller()[1]).splitlines()


SHELL = Shell()


@_magic(cell="python pyspark python3 pretty")
def _python(call: Call) -> Any:
    return run_source(*call.code()) if call.text else call.run_body()


@_magic(cell="spark")
def _spark(call: Call) -> Any:
    value = call.run_body()
    if found := re.search(r"(?:-o|--output)[ =]+(\w+)", call.text):
        rows = re.search(r"(?:-n|--maxrows)[ =]+(-?\d+)", call.text)
        if re.search(r"(?:-m|--samplemethod)[ =]+sample", call.text):
            raise UsageError("%%spark does not sample here. Call sample() on the DataFrame.")
        frame = eval(found[1], state.variables)
        state.offer_locally(found[1], frame.limit(int(rows[1])) if rows and rows[1] != "-1" else frame, bool(rows))
    return value


@_magic(cell="local")
def _local(call: Call) -> Any:
    with state.local_variables(set(re.findall(r"\w+", call.body or ""))):
        return call.run_body()


@_magic(line="sql", cell="sql")
def _sql(call: Call) -> Any:
    # A whole cell of SQL comes here only from under another magic, or from a notebook that %run runs.
    if call.text.startswith("-"):
        raise UsageError("%%sql takes options only in the first line of a cell of its own.")
    query = call.code()[0]
    state.run.queries.append(query)
    frame = _run_statements(query)
    return frame if call.body is None else outputs.display(frame)


def _run_statements(text: str) -> Any:
    """Shows the rows of each query before the last statement, and returns the result of that."""
    spark = SparkSession.builder.getOrCreate()
    *earlier, (last, _) = engine.service("frames.statements", text) or [(text, False)]
    for statement, is_question in earlier:
        frame = spark.sql(statement)
        if is_question:
            outputs.display(frame)
    return spark.sql(last)


@_magic(cell="md md-sandbox markdown latex")
def _markdown(call: Call) -> None:
    outputs.show_markdown(call.code()[0].strip())


@_magic(cell="html HTML")
def _html(call: Call) -> None:
    outputs.displayHTML(call.body or "")


def _duration(seconds: float) -> str:
    if seconds >= 60:
        return f"{seconds // 60:.0f}min {seconds % 60:.0f}s"
    scale, unit = next((pair for pair in [(1, "s"), (1e3, "ms"), (1e6, "μs")] if seconds * pair[0] >= 1), (1e9, "ns"))
    return f"{min(seconds * scale, 999):.3g} {unit}"


@_magic(line="time", cell="time")
def _time(call: Call) -> Any:
    start = time.perf_counter()
    value = execution.execute(*call.code(), scope=call.scope) if call.text else call.run_body()
    print(f"Wall time: {_duration(time.perf_counter() - start)}")
    return value


@_magic(line="timeit", cell="timeit")
def _timeit(call: Call) -> None:
    import statistics
    import timeit

    options = re.match(r"(?:-[nr] *\d+\s*)*", call.text)
    assert options
    given = {letter: max(1, int(number)) for letter, number in re.findall(r"-([nr]) *(\d+)", options[0])}
    code = call.text[options.end() :]
    setup, timed = ("", code) if call.body is None else (code, call.body)
    execution.note_reads(execution.parse(f"{setup}\n{timed}", call.line - (call.body is None), state.run.filename))
    timer = timeit.Timer(timed, setup or "pass", globals={**state.variables, **(call.scope or {})})
    loops, runs = given.get("n") or timer.autorange()[0], given.get("r", 7)
    times = [total / loops for total in timer.repeat(runs, loops)]
    spread = f"{_duration(statistics.fmean(times))} ± {_duration(statistics.pstdev(times))}"
    counts = f"{runs} run{'s' * (runs > 1)}, {loops:,} loop{'s' * (loops > 1)} each"
    print(f"{spread} per loop (mean ± std. dev. of {counts})")


@dataclass
class Captured:
    """What `%%capture` kept."""

    stdout: str = ""
    stderr: str = ""
    outputs: list[Callable[[], object]] = field(default_factory=list, repr=False)

    def show(self) -> None:
        """Shows it after all."""
        print(self.stdout, end="")
        print(self.stderr, end="", file=sys.stderr)
        for show in self.outputs:
            show()

    __call__ = show


@_magic(cell="capture")
def _capture(call: Call) -> None:
    words = call.text.split()
    out, err, kept, outer = io.StringIO(), io.StringIO(), Captured(), outputs.captured
    with (
        contextlib.redirect_stdout(sys.stdout if "--no-stdout" in words else out),
        contextlib.redirect_stderr(sys.stderr if "--no-stderr" in words else err),
    ):
        outputs.captured = outer if "--no-display" in words else kept.outputs
        try:
            show_result(call.run_body())
            outputs.show_figures()
        finally:
            outputs.captured = outer
    kept.stdout, kept.stderr = out.getvalue(), err.getvalue()
    state.variables.update((word, kept) for word in words if word.isidentifier())


@_magic(cell="writefile file")
def _writefile(call: Call) -> None:
    path = re.sub(r"^(-a|--append)\s+", "", call.text)
    appends, path = path != call.text, path.strip("'\"")
    if not path:
        raise UsageError("%%writefile needs a file's name, as in %%writefile helpers.py.")
    verb = "Writing" if not os.path.exists(path) else "Appending to" if appends else "Overwriting"
    with open(path, "a" if appends else "w", encoding="utf-8") as file:
        file.write((call.body or "").removesuffix("\n") + "\n")
    sys.path_importer_cache.clear()
    print(verb, path)


@_magic(line="env set_env")
def _env(call: Call) -> Any:
    name, *value = re.split(r"\s*=\s*|\s+", _commands().expanded(call.text, call.scope), maxsplit=1)
    if not name:
        return {
            key: "<hidden>" if re.search("(?i)key|token|secret|pass", key) else text for key, text in os.environ.items()
        }
    if value:
        os.environ[name] = value[0]
        return print(f"env: {name}={value[0]}")
    if name not in os.environ:
        raise UsageError(f"The environment has no variable {name}. Set it with %env {name}=value.")
    return os.environ[name]


@_magic(line="configure", cell="configure")
def _configure(call: Call) -> None:
    try:
        settings = json.loads(re.sub(r"^\s*(-f|--force)\b|^\s*//.*", "", call.code()[0], flags=re.M))
        pairs = dict(settings.get("conf", {}))
    except (ValueError, AttributeError, TypeError) as error:
        raise UsageError(f"%%configure needs a JSON object, and this is none: {error}") from None
    builder = SparkSession.builder
    for key, value in pairs.items():
        builder = builder.config(key, value)
    builder.getOrCreate()
    if others := [key for key in settings if key != "conf"]:
        state.notice(f"There is no cluster here, so %%configure leaves out {', '.join(others)}.")


@_magic(line="matplotlib")
def _matplotlib(call: Call) -> None:
    if call.text.split("#")[0].strip() not in ("", "inline"):
        state.notice("Figures show as pictures here, as with %matplotlib inline.")


@_magic(line="matplot")
def _matplot(_call: Call) -> None:
    outputs.show_figures()


@_magic(line="pylab")
def _pylab(call: Call) -> None:
    execution.execute("import numpy, matplotlib, pylab; from pylab import *; from numpy import *", call.line)


@_magic(line="config")
def _config(call: Call) -> None:
    if found := re.search(r"ast_node_interactivity\s*=\s*(\S+)", call.text):
        execution.InteractiveShell.ast_node_interactivity = ast.literal_eval(found[1])
    else:
        state.notice("%config sets up IPython, which is not here, so it is skipped.")


@_magic(line="load_ext reload_ext unload_ext autoreload aimport")
def _extension(call: Call) -> None:
    if not re.match(r"sparkmagic|sparksql|sql\b|google\.colab", call.text):
        state.notice("IPython's extensions are not loaded here. To read a changed module again, use importlib.reload.")


@_magic(line="info cleanup manage_spark logs", cell="info cleanup logs")
def _livy(_call: Call) -> None:
    state.notice("Spark is built in here, so there is no session on a cluster to manage. Use spark.")


@_magic(line="restart_python")
def _restart_python(_call: Call) -> None:
    state.variables["dbutils"].library.restartPython()


@_magic(line="run")
def _run(call: Call) -> None:
    name, *arguments = _commands().words(re.sub(r"^-i\s+", "", call.text), call.scope) or [""]
    path = next((name + end for end in ("", ".ipynb", ".py") if os.path.isfile(name + end)), None)
    if path is None:
        raise FileNotFoundError(f'%run finds no file "{name}". Add it to the workspace.')
    with open(path, encoding="utf-8") as file:
        text = file.read()
    if path.endswith(".ipynb"):
        sources = [_code_of(cell, path) for cell in json.loads(text)["cells"]]
    elif text.startswith("# Databricks notebook source"):
        parts = re.split(r"(?m)^# COMMAND -+$", re.sub(r"(?m)^# (MAGIC ?|DBTITLE.*|Databricks notebook.*)", "", text))
        sources = [_code_of({"cell_type": "code", "source": part}, path) for part in parts]
    else:
        sources = [text]
    outer, sys.argv = sys.argv, [path, *arguments]
    try:
        for source in sources:
            remember(os.path.abspath(path), source)
            run_source(syntax.tidied(source), filename=os.path.abspath(path))
    finally:
        sys.argv = outer


def _code_of(cell: dict[str, Any], path: str) -> str:
    source = "".join(cell["source"])
    if cell["cell_type"] != "code" or not source.strip():
        return ""
    own = cell.get("metadata", {}).get("kindling", {})
    if own.get("language", "python") not in ("python", "sql"):
        raise UsageError(f'%run runs Python and SQL, and "{path}" has a {own["language"]} cell.')
    if own.get("language") != "sql" and not re.match(r"\s*%sql\b", source):
        return source
    query = re.sub(r"^\s*%%?sql\b", "", source)
    if not own.get("resultName"):
        return f"%%sql {query}"
    *earlier, last = [f"spark.sql({text!r})" for text, _ in engine.service("frames.statements", query)] or ["None"]
    return "\n".join([*earlier, f"{own['resultName']} = {last}"])


@_magic(line="pinfo pinfo2")
def _explain(call: Call) -> None:
    from _kindling.cells import help

    print(help.explained(call.text))


@_magic(line="who whos")
def _who(_call: Call) -> None:
    from _kindling.cells import variables

    rows = variables.summaries()
    width = max((len(row["name"]) for row in rows), default=0)
    print("\n".join(f"{row['name']:{width}}  {row['type']}" for row in rows) or "There are no variables yet.")


@_magic(line="reset")
def _reset(call: Call) -> None:
    if re.search(r"\b[a-z]{2}", call.text.replace("--force", "")):
        raise UsageError("%reset forgets every variable here. To forget some, use del.")
    state.run.writes.update(name for name in state.variables if state.is_own(name))
    state.reset()


@_magic(line="lsmagic")
def _lsmagic(_call: Call) -> None:
    for sign, known in (("%", LINE_MAGICS), ("%%", CELL_MAGICS)):
        print(" ".join(sign + name for name in sorted(known)))


@_magic(line="pwd")
def _pwd(_call: Call) -> str:
    return os.getcwd()


@_magic(line="fs", cell="fs")
def _fs(call: Call) -> Any:
    from _kindling.cells import dbutils

    return dbutils.run_fs(_commands().words(call.code()[0], None))


@_magic(line="sh sx system", cell="sh bash shell")
def _shell(call: Call) -> None:
    for line in call.code()[0].replace("\\\n", " ").split("\n"):
        print(_commands().run(line, call.scope), end="")


def _command(name: str) -> Magic:
    return lambda call: print(_commands().run(f"{name} {call.text}", call.scope), end="")


LINE_MAGICS.update((name, _command(name)) for name in ("pip", "conda", "ls", "cat", "cd", "mkdir", "rm", "cp", "mv"))
