"""The tables of a run file, and what they hold as Python values. docs/run-files.md describes them.

A file of any earlier version must open in every later release. So a change here needs a new ``VERSION``, a step in
``older_formats``, and new files beside those in tests/data.
"""

from __future__ import annotations

import json
import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Array, Extras, Floats, Plain
from .._records.log import Answer, Log, Revision
from .._records.table import WITH_OUTCOME, Table
from .._schema.description import describe_problem
from .._schema.schema import Schema

APPLICATION_ID = int.from_bytes(b"moor", "big")
VERSION = 3

TABLES = (
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {VERSION}",
    """CREATE TABLE events (
    number INTEGER PRIMARY KEY,
    kind TEXT NOT NULL,
    id INTEGER,
    x BLOB,
    outputs BLOB,
    further TEXT,
    failure TEXT,
    planned BLOB,
    replicates BLOB,
    origin TEXT,
    outside INTEGER NOT NULL,
    time REAL,
    seconds REAL,
    data TEXT
)""",
    """CREATE VIEW designs AS
SELECT id, replace(kind, 'pending', 'waiting') AS state, x, outputs, further, failure, planned, outside
FROM events WHERE number IN (SELECT max(number) FROM events WHERE id NOT NULL GROUP BY id)""",
    """CREATE VIEW problem AS
SELECT data AS description FROM events WHERE kind = 'problem' ORDER BY number DESC LIMIT 1""",
    """CREATE TABLE answer (
    stop_reason TEXT,
    evaluations INTEGER NOT NULL,
    front TEXT NOT NULL,
    last_event INTEGER NOT NULL
)""",
    """CREATE TABLE details (
    name TEXT PRIMARY KEY,
    row_count INTEGER NOT NULL,
    column_count INTEGER NOT NULL,
    data BLOB NOT NULL
)""",
)


class Event(NamedTuple):
    """A row of the table ``events``, without its number."""

    kind: str
    id: int | None = None
    x: bytes | None = None
    outputs: bytes | None = None
    further: str | None = None
    failure: str | None = None
    planned: bytes | None = None
    replicates: bytes | None = None
    origin: str | None = None
    outside: int = 0
    time: float | None = None
    seconds: float | None = None
    data: str | None = None


@dataclass(frozen=True)
class Setup:
    """What an event "opened" holds: all that a replay needs beside the log."""

    # What tells this run from all others.
    run: str
    algorithm: str
    settings: dict[str, Any]
    seed: int
    workers: int
    # The last that an `Optimizer` was given. Only the command line goes by it.
    budget: int | None
    # That of this writer, if it is `solve`. It only shows how far the run is.
    solve_budget: int | None = None


@dataclass(frozen=True, eq=False)
class Contents:
    """A whole run file. In its schema, the values of choices and permutations are their labels."""

    version: int
    setup: Setup
    log: Log
    # The last of this epoch, and whether it has heard of every record.
    answer: Answer | None
    is_answer_current: bool
    last_number: int
    revisions: list[Revision]


def stated(kind: str, data: object) -> Event:
    """An event that is about the run, and not about one design."""
    return Event(kind, time=time.time(), data=json.dumps(data))


def problem_event(schema: Schema) -> Event:
    """The event from which on the blobs are laid out for this problem."""
    return stated("problem", describe_problem(schema) | {"lengths": schema.lengths})


def events_of(rows: Table) -> list[Event]:
    """The events in which designs enter their states."""
    columns = (rows.states, rows.ids.tolist(), rows.X, rows.outputs, rows.notes, rows.outside.tolist())
    return [
        Event("proposed", data=str(id_) if id_ else None)
        if state == "proposed"
        else Event(
            state,
            id_,
            to_blob(x),
            to_blob(outputs) if state in WITH_OUTCOME else None,
            extras_to_json(note.extras) if note.extras else None,
            note.reason or None,
            None if note.planned is None else to_blob(note.planned),
            None if note.replicates is None else to_blob(note.replicates),
            note.origin and json.dumps(note.origin),
            int(outside),
            None if math.isnan(start) else start,
            None if math.isnan(seconds) else seconds,
            json.dumps({"unlike": note.unlike}) if note.unlike else None,
        )
        for state, id_, x, outputs, note, outside, (start, seconds) in zip(
            *columns, rows.times.tolist(), strict=True
        )
    ]


def extras_to_json(extras: Extras) -> str:
    """Standard JSON, which any tool can read. It has no words for NaN and the infinities."""
    return "{" + ",".join(f"{json.dumps(name)}:{_json(value)}" for name, value in extras.items()) + "}"


def _json(value: Any) -> str:
    text = json.dumps(value.tolist() if isinstance(value, np.ndarray) else value, separators=(",", ":"))
    is_text = isinstance(value, str) or (isinstance(value, np.ndarray) and value.dtype.kind == "U")
    return text if is_text else text.replace("NaN", "null").replace("Infinity", "1e999")


def extras_from_json(text: str) -> Extras:
    """The further outputs of a design."""
    return {name: _further_output(value) for name, value in json.loads(text).items()}


def _further_output(value: Any) -> Plain | Array:
    if isinstance(value, list):
        array = np.array(value)
        return array.astype(np.float64) if array.dtype == object else array
    if isinstance(value, dict):
        raise ValueError("a further output is neither a number, text nor an array")
    return math.nan if value is None else value


def to_blob(values: Floats) -> bytes:
    """Floats bit for bit. A column of SQLite's own would turn NaN into NULL."""
    return values.astype("<f8", copy=False).tobytes()


def from_blobs(blobs: Sequence[bytes], columns: int) -> Floats:
    """The rows that the blobs hold."""
    if any(length % (8 * columns) for length in set(map(len, blobs))):
        raise ValueError("a row of numbers has the wrong length")
    return np.frombuffer(b"".join(blobs), dtype="<f8").astype(np.float64).reshape(-1, columns)
