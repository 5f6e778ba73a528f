"""Makes a result of what a run file holds."""

from __future__ import annotations

import contextlib
import json

import numpy as np

from .. import _core
from .._algorithms.base import Algorithm, driver_of
from .._analysis.findings import Findings, rejected_design
from .._analysis.judges import judge_of
from .._base.errors import ProblemError
from .._records.table import Table
from .._result import Result
from .._run_file.format import Contents
from .._schema.description import read_algorithm
from .replay import replay, restore
from .session import Session


def stored_result(contents: Contents) -> Result:
    """The result that was stored when the file was closed, or else the one that its events give."""
    origin = contents.origin
    algorithm = read_algorithm(origin.algorithm, origin.settings)
    # The methods that end by themselves are those that choose their own front, which only they can work out.
    if contents.ending is None and algorithm is not None and driver_of(algorithm).default_budget is None:
        with contextlib.suppress(ProblemError):
            return _resumed(contents, algorithm).result(None)
        algorithm = None
    # One that this release lacks still has its name for the printout.
    return _from_records(contents, algorithm or type(origin.algorithm, (Algorithm,), {})())


def _resumed(contents: Contents, algorithm: Algorithm) -> Session:
    origin = contents.origin
    session, anew = (
        Session(
            contents.schema.with_cheap(()), algorithm, budget=None, seed=origin.seed, workers=origin.workers
        )
        for _ in range(2)
    )
    if replay(session, contents.log, origin.inherited):
        return session
    restore(anew, contents.log)
    return anew


def _from_records(contents: Contents, algorithm: Algorithm) -> Result:
    schema, ending, log = contents.schema, contents.ending, contents.log.latest().only("given", "evaluated")
    notes, criteria = log.notes, json.dumps(schema.criteria_plan())
    violation, front, closest = _core.judge(criteria, log.X, log.outputs, notes.are_outside(log.ids))
    table = Table(schema, log.ids, log.X, log.outputs, violation, notes.extras, notes.reasons, notes.outside)
    history = table.take(log.kinds == "evaluated")
    failed = np.flatnonzero(history.failed).tolist()
    details = dict(ending.details) if ending else {}
    given = table.take(log.kinds == "given")
    findings = Findings(
        verdict=judge_of(schema).verdict(
            table.take(np.searchsorted(log.ids, ending.front) if ending else front),
            rejected_design(schema, details)
            if closest is None
            else table.take(np.array([closest], dtype=np.intp)),
            lambda: given.followed_by(history),
        ),
        algorithm=algorithm,
        seed=contents.origin.seed,
        evaluations=len(history),
        failures=len(failed),
        first_failure=history.failure(failed[0]) if failed else None,
        stop_reason=ending.stop_reason if ending else None,
        evaluated=history,
        given=given,
        arrays=details,
    )
    return Result(findings)
