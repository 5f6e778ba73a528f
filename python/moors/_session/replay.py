"""Brings a new session to where a log stands."""

from __future__ import annotations

import numpy as np

from .._base.errors import ProblemError
from .._base.types import Floats, Ids
from .._records.log import Kind, Log
from .session import Session, id_array


def replay(session: Session, log: Log, inherited: int) -> bool:
    """Repeats the events after number ``inherited``, and says whether the algorithm proposed the logged designs.

    If it did not, the session is of no use.
    """
    session.notes = log.notes.copy()
    _restore(session, log.take(log.numbers <= inherited))
    try:
        if not all(_repeat(session, *stretch) for stretch in log.take(log.numbers > inherited).stretches()):
            return False
    except ProblemError:  # The core knows a logged id in another state.
        return False
    _take_stock(session, log)
    return True


def restore(session: Session, log: Log) -> None:
    """Gives the session all the designs of the log as they stand, for its algorithm to start from."""
    session.notes = log.notes.copy()
    _restore(session, log)
    _take_stock(session, log)


def _restore(session: Session, log: Log) -> None:
    for state, ids, X, outputs in log.latest().stretches():
        assert state != "proposed"
        if state == "queued" and not session.schema.noisy:
            # Another design may have come out as this one.
            is_new = np.array([session.run.find(x) is None for x in X.tolist()])
            ids, X, outputs = ids[is_new], X[is_new], outputs[is_new]
        session.insert(state, ids, X, outputs)


def _take_stock(session: Session, log: Log) -> None:
    session.promised = set(session.run.ids("pending").tolist())
    evaluated = log.only("evaluated")
    if len(failed := evaluated.ids[session.schema.has_failed(evaluated.outputs)]):
        session.note_failure(int(failed.min()))


def _repeat(session: Session, kind: Kind, ids: Ids, X: Floats, outputs: Floats) -> bool:
    run = session.run
    if kind == "proposed":
        for request in ids.tolist():
            run.propose(request)
        return True
    if kind in ("given", "queued"):
        session.insert(kind, ids, X, outputs)
        return True
    # A log from format 1 does not say when a batch was proposed. It goes on by rising ids.
    while ids[-1] >= run.next_id:
        known = int(np.searchsorted(ids, np.uint64(run.next_id)))
        if not _close(session, kind, ids[:known], X[:known], outputs[:known]) or run.open:
            return False
        ids, X, outputs = ids[known:], X[known:], outputs[known:]
        run.propose(0)
        if not run.open:
            return False
    return _close(session, kind, ids, X, outputs)


def _close(session: Session, kind: Kind, ids: Ids, X: Floats, outputs: Floats) -> bool:
    """Moves proposed designs on, if they are the logged ones."""
    run, notes = session.run, session.notes
    if kind == "evaluated" and notes.planned and not notes.planned.keys().isdisjoint(ids.tolist()):
        for id_, x, values in zip(ids.tolist(), X, outputs, strict=True):
            if not run.holds(id_array(id_), notes.planned.get(id_, x)[None]):
                return False
            if id_ in notes.planned:
                run.tell_actual(id_, x.tolist(), values.tolist(), id_ in notes.outside)
            else:
                run.tell(id_array(id_), values[None])
    elif not run.holds(ids, X):
        return False
    elif kind == "evaluated":
        run.tell(ids, outputs)
    elif kind == "pending":
        run.hand_out(ids)
    else:
        run.withdraw(ids)
    return True
