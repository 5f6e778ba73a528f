"""The log of a run's present epoch.

No algorithm can unlearn. So whenever a record, the problem or the algorithm changes, a new *epoch* begins: the
algorithm starts afresh, and inherits the records as they then stand. Only the last epoch is ever replayed.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Array, Flags, Floats, Ids, Kind, StopReason
from .._schema.schema import Schema
from .table import Table

# No algorithm is asked for more further designs at once.
MOST_REQUESTED = 100_000


@dataclass(frozen=True, eq=False)
class Log:
    """What the algorithm began with, and all that has happened since."""

    # By rising id.
    inherited: Table
    # A row per event, in order. One that is "proposed" has the demand of `proposal` in the place of an id.
    events: Table

    @classmethod
    def beginning_with(cls, records: Table) -> Log:
        return cls(records, Table.of(records.schema, "proposed"))

    @property
    def schema(self) -> Schema:
        return self.inherited.schema

    def under(self, schema: Schema) -> Log:
        """The same log for the same problem, which may know more arrays."""
        return Log(self.inherited.under(schema), self.events.under(schema))

    def latest(self) -> Table:
        """Each record as it stands, by rising id."""
        rows = self.inherited.followed_by(self.events)
        return rows.take(last_of_each(rows.ids, rows.states != "proposed"))


@dataclass(frozen=True, eq=False)
class Answer:
    """The result at some moment, so that reading a file needs no algorithm."""

    stop_reason: StopReason | None
    evaluations: int
    front: Ids
    arrays: Mapping[str, Floats]


class Revision(NamedTuple):
    """A change of the problem."""

    # When it came and what changed.
    text: str
    # What its added variables were until then, and what its removed ones are from then on.
    values: dict[str, Any]
    # The outputs that it has made necessary.
    outputs: list[str]


def values_of(revisions: Iterable[Revision]) -> dict[str, Any]:
    """The latest value of each variable that was added or removed."""
    return {name: value for revision in revisions for name, value in revision.values.items()}


def proposal(schema: Schema, demand: int) -> Table:
    """The event in which the algorithm is asked for so many designs, or with 0 for a batch."""
    return Table.of(schema, "proposed", np.full((1, schema.width), np.nan), ids=np.array([demand], np.uint64))


def stretches(rows: Table) -> Iterator[tuple[Kind, slice]]:
    """Each series of rows in one state."""
    changes = (np.flatnonzero(rows.states[1:] != rows.states[:-1]) + 1).tolist()
    for start, stop in pairwise([0, *changes, len(rows)] if len(rows) else []):
        yield rows.states[start], slice(start, stop)


def last_of_each(ids: Ids, among: Flags) -> Array:
    """For each id in the flagged rows, in rising order, the last such row."""
    rows = np.flatnonzero(among)[::-1]
    return rows[np.unique(ids[rows], return_index=True)[1]]
