"""The commands that only read a run file."""

from __future__ import annotations

import argparse
import os

from .._base.errors import CheckpointError, ProblemError
from .._base.text import counted
from .._load import load
from .._result import Result
from .._run_file.reader import is_run_file, read
from .._session.stored import stored_findings
from .pace import pace
from .study import is_study, run_file_of


def status(options: argparse.Namespace) -> str:
    contents = read(run_file_of(options.file))
    findings, pending = stored_findings(contents), len(contents.log.latest().only("pending"))
    budget = "" if contents.setup.budget is None else f" The budget is {contents.setup.budget:,}."
    lab = f"{counted(pending, 'design')} pending.{budget}" if pending else ""
    return "\n\n".join(filter(None, [str(Result(findings)), lab, pace(findings, contents.setup)]))


def _result_for(options: argparse.Namespace) -> Result:
    """The result to write to the target."""
    result = load(run_file_of(options.file))
    if is_run_file(options.target):
        raise CheckpointError(f"{options.target} is a run file, and is not overwritten")
    if is_study(options.target) and os.path.exists(options.target):
        raise ProblemError(f"{options.target} is a study file, and is not overwritten")
    return result


def report(options: argparse.Namespace) -> str:
    result = _result_for(options)
    result.report(options.target)
    return f"Wrote {options.target}, with {counted(len(result), 'design')} on the front."


def export(options: argparse.Namespace) -> str:
    if options.target.lower().endswith((".xlsx", ".xls")):
        raise ProblemError(
            f"export writes CSV, which spreadsheets open too; {options.target} would be misnamed"
        )
    result = _result_for(options)
    table = result.history if options.history and result.history is not None else result
    table.to_csv(options.target)
    return f"Wrote {counted(len(table), 'evaluation' if options.history else 'design')} to {options.target}."
