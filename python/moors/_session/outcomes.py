"""From what a function or a lab says of some open designs to their records."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._base.types import Extras, Floats
from .._functions.cheap import Cheap
from .._records.table import NO_NOTE, Note, Table, column_of, is_missing, note_column
from .cheap_outputs import completed
from .fixed import Values, fixed_extras, other_values


class Actual(NamedTuple):
    """A design that was evaluated in the place of the planned one."""

    x: Floats
    # Why the problem has no such design, or an empty string.
    fault: str
    # The labels of unknown choices.
    labels: Extras


def evaluated(asked: Table, outputs: Floats, extras: Sequence[Extras], reason: str, values: Values) -> Table:
    """The records of the designs as they were asked for.

    One from before a revision keeps its labels and its values of removed variables, unless it is told with others.
    """
    schema, outside, notes = asked.schema, asked.outside.copy(), {}
    fixed = fixed_extras(values, schema)
    for row, (own, before) in enumerate(zip(extras, asked.notes, strict=True)):
        if own or reason or fixed or before is not NO_NOTE:
            # What is told of a removed variable counts before what was planned.
            kept = tuple(name for name in before.unlike if own.get(name) is None)
            unlike = kept + (other_values(own, values, schema)[0] if values else ())
            told = {name: cell for name, cell in own.items() if cell is not None or name not in before.unlike}
            notes[row] = Note(fixed | before.extras | told, reason, unlike=unlike)
            is_outside = not schema.allows(asked.X[row]) if before.unlike else outside[row]
            outside[row] = is_outside or bool(unlike)
    if not reason:
        outside |= is_missing(outputs).any(axis=1)
    states, noted = column_of("evaluated", len(asked)), note_column(notes, len(asked))
    return replace(asked, states=states, outputs=outputs, outside=outside, notes=noted)


def as_it_came_out(rows: Table, actual: Actual | None, cheap: Cheap | None) -> Table:
    """The same with the design that was really evaluated, and with the cheap outputs of those that passed no gate."""
    if actual and len(rows):
        note, variables = rows.notes[0], rows.schema.reserved
        extras = {name: value for name, value in note.extras.items() if name not in variables} | actual.labels
        outside = np.array([bool(actual.fault or note.unlike)]) | is_missing(rows.outputs).any(axis=1)
        notes = column_of(replace(note, extras=extras, planned=rows.X[0]), 1)
        rows = replace(rows, X=actual.x[None], outside=outside, notes=notes)
    return completed(rows, cheap) if actual or rows.outside.any() else rows
