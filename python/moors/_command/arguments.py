"""The command's arguments, and how it ends."""

from __future__ import annotations

import argparse
import importlib
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import NoReturn

from .._base.errors import EvaluationError, describe
from .._core import __version__
from .console import show

# The exit statuses, as shells and other commands have them.
FAILURE, MISUSE, INTERRUPTED = 1, 2, 130
_MEANINGS = {"FILE": "the run file, or its study file", "STUDY": "the study file"}
# Their messages need no name before them.
_PLAIN_ERRORS = (ValueError, OSError, ImportError, EvaluationError)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(MISUSE, f"moors: error: {_one_line(message)}; see {self.prog} --help\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="moors", description="Runs a study file, or works on a run file of moors.")
    parser.add_argument("--version", action="version", version=f"moors {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)

    def add(action: str, text: str, *positional: str) -> Callable[..., object]:
        module, function = action.split(".")
        command = commands.add_parser(function.rstrip("_"), help=text, description=text)
        # Only the module of the command that runs is imported, so that `moors status` starts quickly.
        command.set_defaults(
            action=lambda options: getattr(importlib.import_module(f".{module}", __package__), function)(
                options
            )
        )
        for name, shown in zip(("file", "target"), positional, strict=False):
            command.add_argument(name, metavar=shown, help=_MEANINGS.get(shown))
        return command.add_argument

    add("studies.try_", "evaluate one design and show how it went, storing nothing", "STUDY")
    option = add("studies.run", "run a study or carry it on, and write its web page", "STUDY")
    option("--budget", type=int, metavar="N", help="the most evaluations, with those so far")
    option("--workers", type=int, metavar="N", help="how many designs are evaluated at once")
    option("--revise", action="store_true", help="let the run file take a changed problem")
    option("--retry-failed", action="store_true", help="strike out the failures first")
    option("--scheduler", metavar="ADDRESS", help="evaluate on the Dask cluster with this scheduler")
    option = add("watching.watch", "keep the web page up to date in a browser", "FILE")
    option("--port", type=int, default=0, metavar="N", help="by default any that is free")
    add("runs.status", "show the result so far, and how the run is going", "FILE")
    add("runs.report", "write the web page for exploring the front", "FILE", "PAGE.html")
    option = add("runs.export", "write the front as a table", "FILE", "TABLE.csv")
    option("--history", action="store_true", help="every evaluation, not only the front")
    text = "write the pending designs to a .csv or .xlsx sheet, asking for a batch if there are none"
    option = add("labs.ask", text, "FILE", "SHEET")
    option("-n", type=int, metavar="N", help="ask for N designs beyond those that are pending")
    add("labs.tell", "take the outputs that have been filled into a sheet", "FILE", "SHEET")
    option = add("labs.retract", "strike out what was told or given of some designs", "FILE")
    option("ids", type=int, nargs="+", metavar="ID", help="as in a sheet, or in history.ids")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the command, and returns its exit status."""
    options = _parser().parse_args(arguments)
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = lambda message, *_, **__: _complain("warning", str(message))
        try:
            show(options.action(options))
        except KeyboardInterrupt:
            _complain("error", "interrupted")
            return INTERRUPTED
        except Exception as error:
            _complain("error", _explained(error))
            return FAILURE
    return 0


def _explained(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return str(error) if isinstance(error, _PLAIN_ERRORS) else describe(error)


def _complain(kind: str, text: str) -> None:
    print(f"moors: {kind}: {_one_line(text)}", file=sys.stderr)


def _one_line(text: str) -> str:
    return " ".join(text.splitlines())
