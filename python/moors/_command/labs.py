"""The commands for a run that people evaluate."""

from __future__ import annotations

import argparse
import contextlib
from collections.abc import Iterator
from dataclasses import replace

from .._base.errors import ProblemError
from .._base.text import counted
from .._lab.lab import Lab
from .._lab.optimizer import Optimizer
from .._lab.retracting import retract_in_file
from .._lab.sheets.write import checked_target
from .._opening.request import Request
from .._problem import definition_of
from .._run_file.reader import read
from .._show.printout import ending
from .study import Study, is_study, run_file_of


@contextlib.contextmanager
def _lab(file: str) -> Iterator[Lab]:
    """The run in an existing file, with the budget that an ``Optimizer`` last gave it, or else with none."""
    contents = read(path := run_file_of(file))
    schema, cheap = contents.log.schema, None
    if schema.cheap and not is_study(file):
        raise ProblemError(
            f"the problem in {file} has a cheap function, which a run file does not hold. Give its study file, or use "
            "moors.Optimizer(problem, checkpoint=...) with to_sheet and tell_sheet instead"
        )
    if schema.cheap:
        with (study := Study(file)).as_current_folder():
            schema, _, cheap, *_ = definition_of(study.problem(evaluates=False))
    request = Request.checked(schema, cheap, None, contents.setup.budget, None, None, path)
    with contextlib.closing(Lab(replace(request, is_open_ended=True))) as lab:
        yield lab
        # Nothing outlives the command, so what could not be stored is an error.
        lab.require_saved()


def _standing(lab: Lab) -> str:
    findings = lab.findings()
    state = f"the run has ended: {ending(findings)}" if lab.done else f"{len(lab.pending):,} pending"
    return f"{counted(findings.evaluations, 'evaluation')} so far; {state}."


def ask(options: argparse.Namespace) -> str:
    if is_study(options.file):
        study = Study(options.file)
        with study.as_current_folder():
            settings = study.settings(Optimizer)
            if not study.is_lab:
                # It is the budget of the simulator.
                settings.pop("budget", None)
            Optimizer(study.problem(evaluates=False), **settings).close()
    with _lab(options.file) as lab:
        # First, or a refusal would leave designs pending that nobody has seen.
        checked_target(options.target, lab.session)
        before = len(lab.pending)
        lab.ask(options.n)
        if not (pending := len(lab.pending)):
            return f"Nothing is pending, so no sheet was written. {_standing(lab)}"
        lab.to_sheet(options.target)
        return f"Wrote {counted(pending, 'design')} to {options.target}, {pending - before:,} of them new."


def tell(options: argparse.Namespace) -> str:
    with _lab(options.file) as lab:
        entries, added = lab.tell_sheet(options.target)
        failed = sum(bool(outcome.reason) for outcome in entries.told)
        changed = sum(outcome.actual is not None for outcome in entries.told)
        notes = [
            f"{count:,} {what}" for count, what in ((failed, "failed"), (changed, "not as planned")) if count
        ]
        told = counted(len(entries.told), "design") + (f" ({', '.join(notes)})" if notes else "")
        return f"Told {told}{f' and added {added:,}' if added else ''}. {_standing(lab)}"


def retract(options: argparse.Namespace) -> str:
    path = run_file_of(options.file)
    has_cheap = bool(read(path).log.schema.cheap)
    changed = retract_in_file(path, options.ids)
    if not has_cheap:
        # Only the algorithm can bring its answer up to date.
        with _lab(path):
            pass
    pending = len(changed.only("pending"))
    return f"Retracted {counted(len(changed), 'design')}" + (
        f"; {pending:,} pending again." if pending else "."
    )
