"""The events of a run, as arrays."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Literal, TypeAlias

import numpy as np

from .._base.types import Array, Extras, Flags, Floats, Ids, State
from .._schema.schema import Schema

# No algorithm is asked for more further designs at once.
MOST_REQUESTED = 100_000

# In most events a design enters a state. In the other, the algorithm is asked for designs.
Kind: TypeAlias = State | Literal["proposed"]


@dataclass(eq=False)
class Notes:
    """What is known of designs beside their numbers: by id, for those that have any."""

    extras: dict[int, Extras] = field(default_factory=dict)
    # Why there are no outputs.
    reasons: dict[int, str] = field(default_factory=dict)
    # The design that was asked for, where another was evaluated.
    planned: dict[int, Floats] = field(default_factory=dict)
    # The rows of outputs of which a given design has the mean.
    replicates: dict[int, Floats] = field(default_factory=dict)
    # Those that the problem does not allow. An unknown choice has its label among the extras.
    outside: set[int] = field(default_factory=set)

    def copy(self) -> Notes:
        return Notes(**{name: part.copy() for name, part in vars(self).items()})

    def widened(self, schema: Schema, narrow: Schema) -> Notes:
        """The notes for a schema that knows more arrays."""
        return replace(
            self, replicates={id_: schema.widened(rows, narrow) for id_, rows in self.replicates.items()}
        )

    def are_outside(self, ids: Ids) -> Flags:
        return np.isin(ids, np.fromiter(self.outside, dtype=np.uint64))


@dataclass(frozen=True, eq=False)
class Log:
    """A row per event, in order. The notes are those of each design's last event."""

    numbers: Array
    kinds: Array
    # For "proposed", the number of designs that was asked for, or 0 for a batch.
    ids: Ids
    # NaN where an event has none.
    X: Floats
    outputs: Floats
    notes: Notes

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def last_number(self) -> int:
        return int(self.numbers[-1]) if len(self) else 0

    def take(self, rows: Array) -> Log:
        """The events that indices or flags select."""
        return Log(
            self.numbers[rows], self.kinds[rows], self.ids[rows], self.X[rows], self.outputs[rows], self.notes
        )

    def only(self, *kinds: Kind) -> Log:
        """The events of some kinds."""
        return self.take(np.isin(self.kinds, kinds))

    def latest(self) -> Log:
        """The last event of each design, by rising id. It says where that design stands."""
        return self.take(last_of_each(self.ids, self.kinds != "proposed"))

    def stretches(self) -> Iterator[tuple[Kind, Ids, Floats, Floats]]:
        """The ids, designs and outputs of each series of events of one kind."""
        changes = (np.flatnonzero(self.kinds[1:] != self.kinds[:-1]) + 1).tolist()
        kinds = self.kinds.tolist()
        for start, stop in pairwise([0, *changes, len(self)] if len(self) else []):
            yield kinds[start], self.ids[start:stop], self.X[start:stop], self.outputs[start:stop]


def last_of_each(ids: Ids, among: Flags) -> Array:
    """For each id in the flagged rows, in rising order, the last such row."""
    rows = np.flatnonzero(among)[::-1]
    return rows[np.unique(ids[rows], return_index=True)[1]]
