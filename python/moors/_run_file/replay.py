"""Brings a new run to where a logged one stood, by answering its questions from the log."""

from __future__ import annotations

import numpy as np

from .._algorithms.base import Algorithm
from .._problem.schema import Schema
from .._run.initial import Start
from .._run.session import Session
from .format import EVALUATED, GIVEN, Log, Origin


def session_at(schema: Schema, algorithm: Algorithm, origin: Origin, log: Log, budget: int | None) -> Session:
    """The run at its start. Whatever the budget, it has room for all that the log holds."""
    given = log.count(GIVEN)
    designs = np.vstack([log.X[log.ids < origin.inherited], origin.untried])
    start = Start(designs, log.outputs[:given], given, log.extras)
    logged = int(log.ids[-1]) + 1 - given if len(log) else 0
    session = Session(
        schema, algorithm, start, budget=budget, seed=origin.seed, workers=origin.workers, room=logged
    )
    session.reasons.update(log.reasons)
    return session


def replay(session: Session, log: Log) -> bool:
    """Tells a run at its start the logged outputs, and says whether it asked for exactly the logged designs."""
    evaluated = log.where(EVALUATED)
    first = log.count(GIVEN)
    while True:
        ids, X = session.run.ask()
        if not len(ids):
            return first == len(log)
        # A batch's ids are consecutive. The log lacks those of them that were not finished.
        rows = slice(first, int(np.searchsorted(log.ids, ids[-1], side="right")))
        logged, told = log.ids[rows], evaluated[rows]
        if not np.array_equal(X[logged - ids[0]], log.X[rows]):
            return False
        session.record(logged[told], log.outputs[rows][told])
        first = rows.stop
        if np.count_nonzero(told) < len(ids):
            return first == len(log)
