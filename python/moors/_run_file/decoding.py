"""Turns the rows of a run file into checked values. Whatever is wrong with them raises a built-in error."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, get_args

import numpy as np

from .._base.checks import whole
from .._base.types import Flags, Floats, Standing, StopReason
from .._records.log import MOST_REQUESTED, Answer, Log, Revision, last_of_each
from .._records.table import WITH_OUTCOME, Note, Origin, Table, note_column
from .._schema.description import read_problem
from .._schema.schema import MOST_ELEMENTS, Schema
from .format import Contents, Event, Setup, extras_from_json, from_blobs, to_blob

# A row as SQLite gives it: the cells of an `Event`.
_Row = Sequence[Any]
_DATA = Event._fields.index("data")


def decode(version: int, rows: Sequence[_Row], answer: Any, details: list[Any]) -> Contents:
    """The contents of a file, from the rows of its tables. An event's number is its place, counted from 1."""
    places: dict[str, list[int]] = {"problem": [], "opened": [], "epoch": []}
    for place in [place for place, row in enumerate(rows) if row[0] in places]:
        places[rows[place][0]].append(place)
    epoch, schemas = places["epoch"][-1], _Schemas(rows, places["problem"])
    setup = _setup(json.loads(rows[places["opened"][-1]][_DATA]))
    # Of the earlier epochs only each design's last event counts. A revision has written that anew.
    latest = {row[1]: place for place, row in enumerate(rows[:epoch]) if row[1] is not None}
    before = sorted(latest.values())
    since = [place for place in range(epoch, len(rows)) if rows[place][0] not in places]
    inherited, events = (replace(schemas.table(part), run=setup.run) for part in (before, since))
    # Ctrl-C can come between logging that a design is closed and closing it. It is then closed again.
    is_closing = (events.states == "evaluated") | (events.states == "withdrawn")
    is_kept = ~is_closing
    is_kept[last_of_each(events.ids, is_closing)] = True
    events = events if is_kept.all() else events.take(is_kept)
    log = Log(inherited.take(np.argsort(inherited.ids)), events)
    epochs = (json.loads(rows[place][_DATA]) for place in places["epoch"])
    revisions = [Revision(**data["revision"]) for data in epochs if "revision" in data]
    stored = _answer(answer, details, len(rows)) if answer and answer[-1] > epoch else None
    is_current = stored is not None and (not since or since[-1] < answer[-1])
    return Contents(version, setup, log, stored, is_current, len(rows), revisions)


class _Schemas:
    """Reads each event by the problem that was in force when it was written."""

    def __init__(self, rows: Sequence[_Row], places: list[int]) -> None:
        self._rows, self._places = rows, places
        self._present = self._at(places[-1])

    def _at(self, place: int) -> Schema:
        description = json.loads(self._rows[place][_DATA])
        schema = read_problem(description)
        lengths = {
            name: whole("a length", length, least=2, most=MOST_ELEMENTS)
            for name, length in description["lengths"].items()
        }
        if not all(map(schema.may_be_array, lengths)):
            raise ValueError("an array is no constrained output")
        return schema.with_lengths(lengths)

    def table(self, places: list[int]) -> Table:
        """The events in some places, for the present problem."""
        problems, parts = np.searchsorted(self._places, places).tolist(), []
        for problem, group in groupby(zip(problems, places, strict=True), key=lambda pair: pair[0]):
            is_present = problem == len(self._places)
            schema = self._present if is_present else self._at(self._places[problem - 1])
            parts.append(_table([self._rows[place] for _, place in group], schema).under(self._present))
        return parts[0] if len(parts) == 1 else Table.of(self._present, "given").followed_by(*parts)


def _table(rows: list[_Row], schema: Schema) -> Table:
    kinds, ids, xs, outputs, *notes, outside, started, seconds, data = zip(*rows, strict=True)
    if not {*kinds} <= {"proposed", *get_args(Standing), *WITH_OUTCOME}:
        raise ValueError("an event is of an unknown kind")
    states, is_outside = np.array(kinds, dtype=object), np.array(outside, dtype=np.bool_)
    is_design, has_outputs = states != "proposed", np.isin(states, WITH_OUTCOME)
    numbers = np.array(
        [int(demand or 0) if id_ is None else id_ for id_, demand in zip(ids, data, strict=True)]
    )
    if numbers.dtype.kind != "i" or (numbers < 0).any() or (numbers[~is_design] > MOST_REQUESTED).any():
        raise ValueError("an event is stored wrongly")
    X = _matrix(xs, is_design, schema.width)
    _require_valid(X[is_design & ~is_outside], schema)
    _require_valid(X[is_outside], schema, outside=True)
    notes.append(tuple(cell if id_ is not None else None for id_, cell in zip(ids, data, strict=True)))
    noted = enumerate(zip(*notes, strict=True)) if any(map(any, notes)) else ()
    return Table(
        schema,
        numbers.astype(np.uint64),
        states,
        X,
        _matrix(outputs, has_outputs, len(schema.outputs)),
        np.full(len(rows), np.nan),
        is_outside,
        note_column({row: _note(schema, *cells) for row, cells in noted if any(cells)}, len(rows)),
        np.array([started, seconds], dtype=np.float64).T,
    )


def _matrix(blobs: Sequence[Any], is_there: Flags, columns: int) -> Floats:
    """A row per blob, and NaN where none is wanted."""
    gap = to_blob(np.full(columns, np.nan))
    wanted = [blob if there else gap for blob, there in zip(blobs, is_there.tolist(), strict=True)]
    if set(map(len, wanted)) - {len(gap)}:
        raise ValueError("a row of numbers has the wrong length")
    return from_blobs(wanted, columns)


def _note(schema: Schema, *cells: Any) -> Note:
    further, failure, planned, replicates, origin, data = cells
    return Note(
        extras_from_json(further) if further else {},
        str(failure or ""),
        from_blobs([planned], schema.width).reshape(schema.width) if planned else None,
        from_blobs([replicates], len(schema.outputs)) if replicates else None,
        Origin(*json.loads(origin)) if origin else None,
        tuple(map(str, json.loads(data)["unlike"])) if data else (),
    )


def _require_valid(X: Floats, schema: Schema, *, outside: bool = False) -> None:
    """The core trusts its designs to be valid, or if they are ``outside``, to be finite or NaN for a choice."""
    for field in schema.fields if len(X) else ():
        if not field.is_valid(X, outside):
            raise ValueError(f"a design has an impossible value of {field.name!r}")


def _setup(data: dict[str, Any]) -> Setup:
    return Setup(
        str(data["run"]),
        str(data["algorithm"]),
        dict(data["settings"]),
        whole("the seed", data["seed"], least=0, most=2**64 - 1),
        whole("the number of workers", data["workers"], least=1),
        None if data["budget"] is None else whole("the budget", data["budget"], least=0, most=2**63),
        data.get("solve_budget") and whole("the budget", data["solve_budget"], least=0),
    )


def _answer(row: _Row, details: list[Any], last_number: int) -> Answer:
    stop_reason, evaluations, front, last_event = row
    if stop_reason not in (None, *get_args(StopReason)):
        raise ValueError(f"{stop_reason!r} is no reason to stop")
    arrays = {name: from_blobs([data], 1).reshape(rows, columns) for name, rows, columns, data in details}
    ids = np.array(json.loads(front), dtype=np.uint64)
    # A run that has been opened again has not ended.
    return Answer(stop_reason if last_event == last_number else None, evaluations, ids, arrays)
