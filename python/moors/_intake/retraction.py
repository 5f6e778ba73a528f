"""What becomes of a record that is struck out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._base.errors import ProblemError
from .._records.table import Note, Table, note_column
from .translation import FORMER, translated

# Why an epoch begins.
REASON = "a result was retracted"
_NOT_TOLD = {
    "queued": "has not been told",
    "pending": "is pending, so nothing has been told of it; withdraw takes it back",
    "withdrawn": "has been withdrawn",
    "retracted": "has been retracted already",
}


def retracted(records: Table, ids: Sequence[int]) -> Table:
    """The records with these ids, struck out. An evaluated design is pending again, as it was planned."""
    states = dict(zip(records.ids.tolist(), records.states, strict=True))
    for id_ in ids:
        if id_ not in states:
            raise ProblemError(f"this run has no evaluated or given design with the id {id_}")
        if states[id_] in _NOT_TOLD:
            raise ProblemError(f"the design with the id {id_} {_NOT_TOLD[states[id_]]}")
    rows = records.take(np.isin(records.ids, np.array(ids, dtype=np.uint64)))
    told, notes = rows.only("evaluated"), {}
    for row, note in enumerate(told.notes):
        if note.planned is not None and not np.isnan(note.planned).any():
            told.X[row] = note.planned
        # What says which design it is stays: labels, and the values of variables that the problem has lost.
        extras = told.inputs(row) | {
            name: value for name, value in note.extras.items() if name.startswith(FORMER)
        }
        notes[row] = Note(extras, unlike=note.unlike)
    pending = replace(
        Table.of(told.schema, "pending", told.X, ids=told.ids), notes=note_column(notes, len(told))
    )
    others = rows.take(rows.states != "evaluated")
    return translated("the run's", pending, told.schema, None, {}).followed_by(others.in_state("retracted"))
