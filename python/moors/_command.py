"""The ``moors`` command, which works on a run file without the problem's code."""

from __future__ import annotations

import argparse
import contextlib
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NoReturn

from ._base.errors import CheckpointError, ProblemError, describe
from ._base.text import counted
from ._core import __version__
from ._lab.lab import Lab
from ._lab.retracting import retract_in_file
from ._lab.sheets.write import checked_target
from ._load import load
from ._opening.request import Request
from ._result import Result
from ._run_file.format import Contents
from ._run_file.reader import checked_path, is_run_file, read
from ._session.stored import stored_findings
from ._show.printout import ending

# The exit statuses, as shells and other commands have them.
FAILURE, MISUSE, INTERRUPTED = 1, 2, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(MISUSE, f"moors: error: {_one_line(message)}; see {self.prog} --help\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="moors", description="Works on a run file of moors, without the problem's code.")
    parser.add_argument("--version", action="version", version=f"moors {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    added = {}
    for action, target, text in (
        (_status, None, "show the result so far"),
        (_report, "PAGE.html", "write the web page for exploring the front"),
        (_export, "TABLE.csv", "write the front as a table"),
        (
            _ask,
            "SHEET",
            "write the pending designs to a .csv or .xlsx sheet, asking for a batch if there are none",
        ),
        (_tell, "SHEET", "take the outputs that have been filled into a sheet"),
        (_retract, None, "strike out what was told or given of some designs"),
    ):
        command = added[action] = commands.add_parser(
            action.__name__.lstrip("_"), help=text, description=text
        )
        command.set_defaults(action=action)
        command.add_argument("file", metavar="FILE", help="the run file")
        if target:
            command.add_argument("target", metavar=target)
    added[_export].add_argument("--history", action="store_true", help="every evaluation, not only the front")
    added[_ask].add_argument(
        "-n", type=int, metavar="N", help="ask for N designs beyond those that are pending"
    )
    added[_retract].add_argument(
        "ids", type=int, nargs="+", metavar="ID", help="as in a sheet, or in history.ids"
    )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the command, and returns its exit status."""
    options = _parser().parse_args(arguments)
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = lambda message, *_, **__: _complain("warning", str(message))
        try:
            _show(options.action(options))
        except KeyboardInterrupt:
            _complain("error", "interrupted")
            return INTERRUPTED
        except Exception as error:
            _complain("error", _explained(error))
            return FAILURE
    return 0


def _show(text: str) -> None:
    encoding = sys.stdout.encoding or "ascii"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except BrokenPipeError:
        # The reader, such as `head`, has what it wanted. Python would try again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _explained(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return str(error) if isinstance(error, (ValueError, OSError, ImportError)) else describe(error)


def _complain(kind: str, text: str) -> None:
    print(f"moors: {kind}: {_one_line(text)}", file=sys.stderr)


def _one_line(text: str) -> str:
    return " ".join(text.splitlines())


def _contents(file: str) -> Contents:
    return read(checked_path("FILE", file))


def _status(options: argparse.Namespace) -> str:
    contents = _contents(options.file)
    pending = len(contents.log.latest().only("pending"))
    budget = "" if contents.setup.budget is None else f" The budget is {contents.setup.budget:,}."
    return str(Result(stored_findings(contents))) + (
        f"\n\n{counted(pending, 'design')} pending.{budget}" if pending else ""
    )


def _result_for(options: argparse.Namespace) -> Result:
    """The result to write to the target."""
    result = load(options.file)
    if is_run_file(options.target):
        raise CheckpointError(f"{options.target} is a run file, and is not overwritten")
    return result


def _report(options: argparse.Namespace) -> str:
    result = _result_for(options)
    result.report(options.target)
    return f"Wrote {options.target}, with {counted(len(result), 'design')} on the front."


def _export(options: argparse.Namespace) -> str:
    if options.target.lower().endswith((".xlsx", ".xls")):
        raise ProblemError(
            f"export writes CSV, which spreadsheets open too; {options.target} would be misnamed"
        )
    result = _result_for(options)
    table = result.history if options.history and result.history is not None else result
    table.to_csv(options.target)
    return f"Wrote {counted(len(table), 'evaluation' if options.history else 'design')} to {options.target}."


@contextlib.contextmanager
def _lab(file: str) -> Iterator[Lab]:
    """The run in an existing file, with the budget that an ``Optimizer`` last gave it, or else with none."""
    contents = _contents(file)
    if contents.log.schema.cheap:
        raise ProblemError(
            f"the problem in {file} has a cheap function, which a run file does not hold. Use "
            "moors.Optimizer(problem, checkpoint=...) with to_sheet and tell_sheet instead"
        )
    request = Request.checked(contents.log.schema, None, None, contents.setup.budget, None, None, file)
    with contextlib.closing(Lab(replace(request, is_open_ended=True))) as lab:
        yield lab
        # Nothing outlives the command, so what could not be stored is an error.
        lab.require_saved()


def _standing(lab: Lab) -> str:
    findings = lab.findings()
    state = f"the run has ended: {ending(findings)}" if lab.done else f"{len(lab.pending):,} pending"
    return f"{counted(findings.evaluations, 'evaluation')} so far; {state}."


def _ask(options: argparse.Namespace) -> str:
    with _lab(options.file) as lab:
        # First, or a refusal would leave designs pending that nobody has seen.
        checked_target(options.target, lab.session)
        before = len(lab.pending)
        lab.ask(options.n)
        if not (pending := len(lab.pending)):
            return f"Nothing is pending, so no sheet was written. {_standing(lab)}"
        lab.to_sheet(options.target)
        return f"Wrote {counted(pending, 'design')} to {options.target}, {pending - before:,} of them new."


def _tell(options: argparse.Namespace) -> str:
    with _lab(options.file) as lab:
        entries, added = lab.tell_sheet(options.target)
        failed = sum(bool(outcome.reason) for outcome in entries.told)
        changed = sum(outcome.actual is not None for outcome in entries.told)
        notes = [
            f"{count:,} {what}" for count, what in ((failed, "failed"), (changed, "not as planned")) if count
        ]
        told = counted(len(entries.told), "design") + (f" ({', '.join(notes)})" if notes else "")
        return f"Told {told}{f' and added {added:,}' if added else ''}. {_standing(lab)}"


def _retract(options: argparse.Namespace) -> str:
    has_cheap = bool(_contents(options.file).log.schema.cheap)
    changed = retract_in_file(checked_path("FILE", options.file), options.ids)
    if not has_cheap:
        # Only the algorithm can bring its answer up to date.
        with _lab(options.file):
            pass
    pending = len(changed.only("pending"))
    return f"Retracted {counted(len(changed), 'design')}" + (
        f"; {pending:,} pending again." if pending else "."
    )
