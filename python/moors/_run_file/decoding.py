"""Turns the rows of a run file into checked values. Whatever is wrong with them raises a built-in error."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any, get_args

import numpy as np

from .._base.checks import whole
from .._base.types import Flags, Floats, State, StopReason
from .._records.log import MOST_REQUESTED, Log, Notes, last_of_each
from .._schema.schema import MOST_ELEMENTS, Schema
from .format import (
    EVENT_COLUMNS,
    LENGTHS,
    Contents,
    Ending,
    Origin,
    Row,
    extras_from_json,
    from_blobs,
    to_blob,
)


def decode(schema: Schema, start: Any, events: list[Row], ending: Any, details: list[Any]) -> Contents:
    """The contents of a file, from the rows of its tables."""
    schema, events = _at_full_length(schema, events)
    log = _log(events, schema)
    return Contents(schema, _origin(start), log, ending and _ending(ending, details, log))


def _at_full_length(schema: Schema, rows: list[Row]) -> tuple[Schema, list[Row]]:
    """The schema with the lengths of its arrays, and the other events as if those had been known all along."""
    kind, further = EVENT_COLUMNS.index("kind"), EVENT_COLUMNS.index("further")
    if all(row[kind] != LENGTHS for row in rows):
        return schema, rows
    # A last event of this kind does not count, and the next event to be written takes its place.
    last, kept = schema, []
    for row in rows:
        if row[kind] == LENGTHS:
            lengths = {
                name: whole("a length", n, least=2, most=MOST_ELEMENTS)
                for name, n in json.loads(row[further]).items()
            }
            if not all(map(schema.may_be_array, lengths)):
                raise ValueError("an array is no constrained output")
            schema = schema.with_lengths(lengths)
        else:
            last = schema
            kept.append((schema, row))
    return last, [row if narrow is last else _widened(row, last, narrow) for narrow, row in kept]


def _widened(row: Row, schema: Schema, narrow: Schema) -> Row:
    cells = list(row)
    for place in map(EVENT_COLUMNS.index, ("outputs", "replicates")):
        if cells[place] is not None:
            cells[place] = to_blob(schema.widened(from_blobs([cells[place]], len(narrow.outputs)), narrow))
    return tuple(cells)


def _log(rows: list[Row], schema: Schema) -> Log:
    numbers, names, ids, counts, xs, outputs, *notes, outside = (
        zip(*rows, strict=True) if rows else [()] * len(EVENT_COLUMNS)
    )
    if not {*names} <= {"proposed", *get_args(State)}:
        raise ValueError("an event is of an unknown kind")
    kinds, is_outside = np.array(names, dtype=object), np.array(outside, dtype=np.bool_)
    is_design, has_outputs = kinds != "proposed", (kinds == "evaluated") | (kinds == "given")
    integers = np.array(
        [(count or 0) if id_ is None else id_ for id_, count in zip(ids, counts, strict=True)]
    )
    if rows and (
        integers.dtype.kind != "i"
        or (integers < 0).any()
        or (integers[~is_design] > MOST_REQUESTED).any()
        or (is_outside & ~has_outputs).any()
    ):
        raise ValueError("an event is stored wrongly")
    X, values = _matrix(xs, is_design, schema.width), _matrix(outputs, has_outputs, len(schema.outputs))
    _require_valid(X[is_design & ~is_outside], schema)
    _require_valid(X[is_outside], schema, outside=True)
    log = Log(np.array(numbers, dtype=np.int64), kinds, integers.astype(np.uint64), X, values, Notes())
    log.notes.outside.update(log.ids[is_outside].tolist())
    _read_notes(log, last_of_each(log.ids, is_design).tolist(), schema, *notes)
    # Ctrl-C can come between logging that a design is closed and closing it. It is then closed again.
    is_closing = (kinds == "evaluated") | (kinds == "withdrawn")
    is_kept = ~is_closing
    is_kept[last_of_each(log.ids, is_closing)] = True
    return log if is_kept.all() else log.take(is_kept)


def _matrix(blobs: Sequence[Any], is_there: Flags, columns: int) -> Floats:
    """A row per blob, and NaN where none is wanted."""
    gap = to_blob(np.full(columns, np.nan))
    wanted = [blob if there else gap for blob, there in zip(blobs, is_there.tolist(), strict=True)]
    if set(map(len, wanted)) - {len(gap)}:
        raise ValueError("a row of numbers has the wrong length")
    return from_blobs(wanted, columns)


def _read_notes(log: Log, rows: list[int], schema: Schema, *columns: Sequence[Any]) -> None:
    notes, ids = log.notes, log.ids.tolist()
    further, failures, planned, replicates = (
        [(ids[row], column[row]) for row in rows if column[row]] if any(column) else [] for column in columns
    )
    notes.extras = {id_: extras_from_json(text) for id_, text in further}
    notes.reasons = {id_: str(text) for id_, text in failures}
    notes.planned = {id_: from_blobs([blob], schema.width).reshape(schema.width) for id_, blob in planned}
    notes.replicates = {id_: from_blobs([blob], len(schema.outputs)) for id_, blob in replicates}


def _require_valid(X: Floats, schema: Schema, *, outside: bool = False) -> None:
    """The core trusts its designs to be valid, or if they are ``outside``, to be finite or NaN for a choice."""
    for field in schema.fields if len(X) else ():
        if not field.is_valid(X, outside):
            raise ValueError(f"a design has an impossible value of {field.name!r}")


def _origin(start: Any) -> Origin:
    algorithm, settings, seed, workers, inherited, budget = start
    return Origin(
        str(algorithm),
        dict(json.loads(settings)),
        whole("the seed", int(seed), least=0, most=2**64 - 1),
        whole("the number of workers", workers, least=1),
        whole("the number of inherited events", inherited, least=0),
        None if budget is None else whole("the budget", int(budget), least=0, most=2**63),
    )


def _ending(ending: Any, details: list[Any], log: Log) -> Ending | None:
    stop_reason, evaluations, front, last_event = ending
    ids, finished = np.array(json.loads(front), dtype=np.uint64), log.only("given", "evaluated")
    # Ctrl-C can come between storing an evaluation and counting it. The result is then worked out anew.
    is_current = last_event == log.last_number and evaluations == np.count_nonzero(
        finished.kinds == "evaluated"
    )
    if not is_current or not np.isin(ids, finished.ids).all():
        return None
    if stop_reason not in (None, *get_args(StopReason)):
        raise ValueError(f"{stop_reason!r} is no reason to stop")
    arrays = {name: from_blobs([data], 1).reshape(rows, columns) for name, rows, columns, data in details}
    return Ending(stop_reason, evaluations, ids, arrays, last_event)
