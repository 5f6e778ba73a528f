"""Formats 1 and 2, as the rows that the present format would hold. Reading and migrating both go through here."""

from __future__ import annotations

import hashlib
import json
import sqlite3
from collections.abc import Iterator
from itertools import count
from typing import Any

from .._schema.description import read_problem
from .format import Event

_KINDS_OF_FORMAT_1 = {"given": "given", "evaluated": "evaluated", "waiting": "pending"}
_STARTS = (
    "SELECT time, moors_version, reason, algorithm, settings, seed, workers, {} FROM starts ORDER BY number"
)


def fetch(database: sqlite3.Connection, version: int) -> tuple[list[Event], Any]:
    """The events, and any row of ``answer``."""
    ((text,),) = database.execute("SELECT description FROM problem").fetchall()
    problem = json.loads(text) | {"lengths": {}}
    starts = database.execute(_STARTS.format("NULL" if version == 1 else "budget")).fetchall()
    inherited, later, ending = (_format_1 if version == 1 else _format_2)(database, problem)
    # These formats gave a run no identity, so it gets one from what never changes in its file.
    run = hashlib.sha256(repr(starts[0][:7]).encode()).hexdigest()[:16]
    events = [
        Event("problem", data=json.dumps(problem)),
        *(_opened(run, *start) for start in starts),
        *inherited,
        Event("epoch", data=json.dumps({"reason": starts[-1][2]})),
        *later,
    ]
    return events, ending and (*ending, len(events))


def _opened(run: str, time: str, version: str, reason: str | None, *setup: Any) -> Event:
    algorithm, settings, seed, workers, budget = setup
    data = {"run": run, "algorithm": algorithm, "settings": json.loads(settings), "seed": int(seed)}
    data |= {"workers": workers, "budget": None if budget is None else int(budget)}
    return Event("opened", data=json.dumps(data | {"version": version, "time": time, "reason": reason}))


def _format_2(database: sqlite3.Connection, problem: dict[str, Any]) -> tuple[list[Event], list[Event], Any]:
    """The events before and since the last start, and the ending if it came after them all."""
    (inherited,) = database.execute("SELECT inherited FROM starts ORDER BY number").fetchall()[-1]
    rows = database.execute(
        "SELECT number, count, outside, kind, id, x, outputs, further, failure, planned, replicates "
        "FROM events ORDER BY number"
    ).fetchall()
    # Lengths that no later row has used did not count.
    while rows and rows[-1][3] == "lengths":
        rows.pop()
    events = [
        Event("problem", data=json.dumps(problem | {"lengths": json.loads(cells[4])}))
        if cells[0] == "lengths"
        else Event(*cells)._replace(outside=outside, data=demand and json.dumps(demand))
        for _, demand, outside, *cells in rows
    ]
    ending = database.execute(
        "SELECT stop_reason, evaluations, front FROM ending WHERE last_event = ?",
        [rows[-1][0] if rows else 0],
    ).fetchone()
    before = sum(row[0] <= inherited for row in rows)
    return events[:before], events[before:], ending


def _format_1(database: sqlite3.Connection, problem: dict[str, Any]) -> tuple[list[Event], list[Event], Any]:
    """It has a row per design. Its runs went batch by batch, so those are a log that lacks only the proposals."""
    inherited, untried = database.execute("SELECT inherited, untried FROM starts ORDER BY number").fetchall()[
        -1
    ]
    rows = database.execute("SELECT state, id, x, outputs, further, failure FROM designs ORDER BY id")
    designs = [Event(_KINDS_OF_FORMAT_1[state], *cells) for state, *cells in rows]
    if len({design.x for design in designs}) < len(designs):
        raise ValueError("a design stands twice")
    before, size = sum(design.id < inherited for design in designs), 8 * read_problem(problem).width
    initial = [untried[start : start + size] for start in range(0, len(untried), size)]
    ending = database.execute("SELECT stop_reason, evaluations, front FROM ending").fetchone()
    return designs[:before], [*_queued(initial, designs, inherited), *designs[before:]], ending


def _queued(initial: list[bytes], designs: list[Any], first: int) -> Iterator[Event]:
    """The initial designs without outputs. Those that have no row get the ids that were left free for them."""
    ids, taken = {design.x: design.id for design in designs}, {design.id for design in designs}
    free = (id_ for id_ in count(first) if id_ not in taken)
    for x in dict.fromkeys(initial):
        if (id_ := ids[x] if x in ids else next(free)) >= first:
            yield Event("queued", id_, x)
