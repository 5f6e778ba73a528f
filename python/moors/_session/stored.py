"""What a run file's run has found."""

from __future__ import annotations

import contextlib
import json
from dataclasses import replace

import numpy as np

from .. import _core
from .._algorithms.base import Algorithm, driver_of
from .._algorithms.stored import read_algorithm
from .._analysis.findings import Findings, rejected_design
from .._analysis.judges import judge_of
from .._base.errors import ProblemError, warn
from .._records.log import Answer
from .._records.table import Table
from .._run_file.format import VERSION, Contents
from .session import Session


def stored_findings(contents: Contents) -> Findings:
    """From the records, and from the stored answer if that is current or only the algorithm could give it."""
    setup, answer = contents.setup, contents.answer
    algorithm = read_algorithm(setup.algorithm, setup.settings)
    records = contents.log.latest()
    rows = records.only("given", "evaluated")
    history = rows.states == "evaluated"
    if algorithm is None or driver_of(algorithm).default_budget is not None:
        # Ctrl-C can come between storing an evaluation and counting it.
        if not (answer and contents.is_answer_current and answer.evaluations == history.sum()):
            answer = None
    elif (answer := answer or _replayed_answer(contents, algorithm)) is None:
        algorithm = None
        warn(
            f"The run file holds no answer of {setup.algorithm}, so this result has every evaluation and their front, "
            "but no boxes, intervals or details. Carry the run on to get those."
        )
    criteria, outputs = json.dumps(rows.schema.criteria_plan()), np.ascontiguousarray(rows.outputs)
    violation, front, closest = _core.judge(criteria, np.ascontiguousarray(rows.X), outputs, rows.outside)
    rows, arrays = replace(rows, violation=violation), dict(answer.arrays) if answer else {}
    given, evaluated = rows.take(~history), rows.take(history)
    failed = np.flatnonzero(evaluated.failed).tolist()
    return Findings(
        verdict=judge_of(rows.schema).verdict(
            rows.take(
                np.searchsorted(rows.ids, answer.front[np.isin(answer.front, rows.ids)]) if answer else front
            ),
            rejected_design(rows.schema, arrays) if closest is None else rows.take(np.array([closest])),
            lambda: given.followed_by(evaluated),
        ),
        # One that this release lacks still has its name for the printout.
        algorithm=algorithm or type(setup.algorithm, (Algorithm,), {})(),
        seed=setup.seed,
        evaluations=len(evaluated),
        failures=len(failed),
        first_failure=evaluated.failure(failed[0]) if failed else None,
        stop_reason=answer.stop_reason if answer else None,
        evaluated=evaluated,
        given=given,
        arrays=arrays,
        guides=records.only("related", "partial").judged(),
        revisions=tuple(revision.text for revision in contents.revisions),
        pending=int((records.states == "pending").sum()),
    )


def _replayed_answer(contents: Contents, algorithm: Algorithm) -> Answer | None:
    """The older formats have an answer only when closed. A replay gives it, unless that needs the cheap function."""
    setup, log = contents.setup, contents.log
    if contents.version == VERSION or log.schema.cheap:
        return None
    with contextlib.suppress(ProblemError):
        session = Session(
            log.schema, algorithm, identity=setup.run, budget=None, seed=setup.seed, workers=setup.workers
        )
        if not (is_replayed := session.replay(log)):
            session.begin_epoch("", Table.of(log.schema, "given"), log)
        # A new start finds a front or intervals in the records, but boxes take evaluations of its own.
        if is_replayed or not session.findings(None).has_boxes:
            return session.own_answer()
    return None
