"""The tables of a run file, and what they hold as Python values.

A file of any earlier version must open in every later release. So a change here needs a new ``VERSION``, a
reader for the old one, and a new file beside those in tests/data.
"""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from .._base.types import Array, Extras, Floats, Ids, Plain, State, StopReason
from .._records.log import Log, Notes
from .._schema.schema import Schema

APPLICATION_ID = int.from_bytes(b"moor", "big")
VERSION = 2

# Those that a migration from format 1 makes too.
LOG_TABLES = (
    f"PRAGMA user_version = {VERSION}",
    """CREATE TABLE starts (
    number INTEGER PRIMARY KEY,
    time TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP,
    moors_version TEXT NOT NULL,
    reason TEXT,
    algorithm TEXT NOT NULL,
    settings TEXT NOT NULL,
    seed TEXT NOT NULL,
    workers INTEGER NOT NULL,
    inherited INTEGER NOT NULL,
    budget TEXT
)""",
    """CREATE TABLE events (
    number INTEGER PRIMARY KEY,
    kind TEXT NOT NULL,
    id INTEGER,
    count INTEGER,
    x BLOB,
    outputs BLOB,
    further TEXT,
    failure TEXT,
    planned BLOB,
    replicates BLOB,
    outside INTEGER NOT NULL
)""",
    """CREATE VIEW designs AS
SELECT id, replace(kind, 'pending', 'waiting') AS state, x, outputs, further, failure, planned, outside
FROM events WHERE number IN (SELECT max(number) FROM events WHERE id NOT NULL GROUP BY id)""",
    """CREATE TABLE ending (
    stop_reason TEXT,
    evaluations INTEGER NOT NULL,
    front TEXT NOT NULL,
    last_event INTEGER NOT NULL
)""",
)

TABLES = (
    f"PRAGMA application_id = {APPLICATION_ID}",
    "CREATE TABLE problem (description TEXT NOT NULL)",
    *LOG_TABLES,
    """CREATE TABLE details (
    name TEXT PRIMARY KEY,
    row_count INTEGER NOT NULL,
    column_count INTEGER NOT NULL,
    data BLOB NOT NULL
)""",
)

EVENT_COLUMNS = (
    "number",
    "kind",
    "id",
    "count",
    "x",
    "outputs",
    "further",
    "failure",
    "planned",
    "replicates",
    "outside",
)
# A row of the table `events`.
Row: TypeAlias = tuple[Any, ...]
# The kind of the event that gives the lengths of the array outputs.
LENGTHS = "lengths"


@dataclass(frozen=True, eq=False)
class Origin:
    """A row of the table ``starts``: all that a replay needs beside the log."""

    algorithm: str
    settings: dict[str, Any]
    seed: int
    workers: int
    # The events up to this number came before the algorithm began.
    inherited: int
    # The last that an `Optimizer` was given. Only the command line goes by it.
    budget: int | None


@dataclass(frozen=True, eq=False)
class Ending:
    """The result when the file was last closed, so that loading it needs no algorithm."""

    stop_reason: StopReason | None
    evaluations: int
    front: Ids
    details: Mapping[str, Floats]
    last_event: int


@dataclass(frozen=True, eq=False)
class Contents:
    """A whole run file. In ``schema``, the values of choices and permutations are their labels."""

    schema: Schema
    origin: Origin
    log: Log
    ending: Ending | None

    def widened(self, schema: Schema) -> Contents:
        """The same, for the same problem with more arrays known."""
        outputs, notes = (
            schema.widened(self.log.outputs, self.schema),
            self.log.notes.widened(schema, self.schema),
        )
        return replace(self, schema=schema, log=replace(self.log, outputs=outputs, notes=notes))


def proposal_row(number: int, request: int) -> Row:
    """The event in which the algorithm is asked for so many designs, or with 0 for a batch."""
    return number, "proposed", None, request or None, None, None, None, None, None, None, 0


def lengths_row(number: int, lengths: Mapping[str, int]) -> Row:
    """The event from which on the rows of outputs have a number for each element of these arrays."""
    return number, LENGTHS, None, None, None, None, json.dumps(lengths), None, None, None, 0


def design_row(number: int, state: State, id_: int, x: Floats, outputs: Floats | None, notes: Notes) -> Row:
    """The event in which a design enters a state."""
    extras, planned, replicates = notes.extras.get(id_), notes.planned.get(id_), notes.replicates.get(id_)
    return (
        number,
        state,
        id_,
        None,
        to_blob(x),
        None if outputs is None else to_blob(outputs),
        extras_to_json(extras) if extras else None,
        notes.reasons.get(id_),
        None if planned is None else to_blob(planned),
        None if replicates is None else to_blob(replicates),
        int(id_ in notes.outside),
    )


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
