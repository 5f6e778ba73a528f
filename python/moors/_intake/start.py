"""The designs that a run starts from."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from .._base.types import Array, Extras, Flags, Floats, Ids
from .._functions.cheap import Cheap
from .._functions.outputs import REMARK
from .._records.log import Notes
from .._schema.schema import Schema

_Note = TypeVar("_Note")


@dataclass(frozen=True, eq=False)
class Given:
    """Designs that came with their outcome, and so cost nothing."""

    X: Floats
    outputs: Floats
    # Whether the problem has no such design. An unknown choice is NaN in `X`, with its label among the extras.
    outside: Flags
    # By row, for those that have any.
    extras: dict[int, Extras]
    reasons: dict[int, str]
    # The rows of outputs of which a design has the mean.
    replicates: dict[int, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, ids: Ids, X: Floats, outputs: Floats, notes: Notes) -> Given:
        """Designs of a run."""
        rows = list(enumerate(ids.tolist()))
        extras, reasons = _moved(notes.extras, rows), _moved(notes.reasons, rows)
        return cls(X, outputs, notes.are_outside(ids), extras, reasons, _moved(notes.replicates, rows))

    @classmethod
    def none(cls, schema: Schema) -> Given:
        return cls(
            np.empty((0, schema.width)), np.empty((0, len(schema.outputs))), np.empty(0, np.bool_), {}, {}
        )

    @classmethod
    def joined(cls, parts: Sequence[Given]) -> Given:
        """The rows of one or more, in order."""
        starts = np.cumsum([0, *map(len, parts)]).tolist()
        placed = list(zip(starts, parts, strict=False))
        return cls(
            np.vstack([part.X for part in parts]),
            np.vstack([part.outputs for part in parts]),
            np.concatenate([part.outside for part in parts]),
            {start + row: extras for start, part in placed for row, extras in part.extras.items()},
            {start + row: reason for start, part in placed for row, reason in part.reasons.items()},
            {start + row: rows for start, part in placed for row, rows in part.replicates.items()},
        )

    def __len__(self) -> int:
        return len(self.X)

    def take(self, rows: Array | list[int]) -> Given:
        """The rows that indices or flags select."""
        chosen = np.arange(len(self))[rows]
        old = list(enumerate(chosen.tolist())) if self.extras or self.reasons or self.replicates else []
        return Given(
            self.X[chosen],
            self.outputs[chosen],
            self.outside[chosen],
            _moved(self.extras, old),
            _moved(self.reasons, old),
            _moved(self.replicates, old),
        )

    def widened(self, schema: Schema, narrow: Schema) -> Given:
        """The same rows for a schema that knows more arrays."""
        replicates = {row: schema.widened(rows, narrow) for row, rows in self.replicates.items()}
        return replace(self, outputs=schema.widened(self.outputs, narrow), replicates=replicates)

    def complete(self, schema: Schema, cheap: Cheap | None) -> None:
        """Works out the cheap outputs, in the place of any that the rows have."""
        for row, further in enumerate(
            cheap.complete(schema, self.X, self.outputs, self.outside) if cheap else ()
        ):
            further.pop(REMARK, None)
            if further:
                self.extras[row] = self.extras.get(row, {}) | further

    def measurements(self, row: int) -> Floats:
        """The rows of outputs that a design was given with."""
        return self.replicates.get(row, self.outputs[row : row + 1])

    def keys(self, schema: Schema) -> list[bytes]:
        """For each row, what is equal only for the same design. Two unknown choices differ by their labels."""
        keys = design_keys(self.X)
        for row in np.flatnonzero(np.isnan(self.X).any(axis=1)).tolist():
            labels = sorted(item for item in self.extras.get(row, {}).items() if item[0] in schema.reserved)
            keys[row] += ascii(labels).encode()
        return keys


@dataclass(frozen=True, eq=False)
class Start:
    """The ``given`` designs, and the ``untried`` ones, which are evaluated first."""

    # With the arrays that the given designs have.
    schema: Schema
    given: Given
    untried: Floats

    def widened(self, schema: Schema) -> Start:
        """The same for a schema that knows more arrays."""
        return Start(schema, self.given.widened(schema, self.schema), self.untried)

    def untried_except(self, is_known: Callable[[list[float]], bool]) -> Floats:
        """The distinct untried designs that are not known."""
        first = {key: row for row, key in reversed(list(enumerate(design_keys(self.untried))))}
        return self.untried[
            [row for row in sorted(first.values()) if not is_known(self.untried[row].tolist())]
        ]

    def untried_beyond(self, known: Floats) -> list[int]:
        """The rows of the untried designs that are left when each known design has accounted for one that equals it."""
        spare, rows = Counter(design_keys(known) if len(self.untried) else ()), []
        for row, key in enumerate(design_keys(self.untried)):
            spare[key] -= 1
            if spare[key] < 0:
                rows.append(row)
        return rows


def _moved(notes: dict[int, _Note], places: list[tuple[int, int]]) -> dict[int, _Note]:
    """The notes under new keys, from pairs of a new and an old one."""
    return {new: notes[old] for new, old in places if old in notes} if notes else {}


def design_keys(X: Floats) -> list[bytes]:
    """For each design, what is equal only for the same one."""
    # Adding zero gives both zeros the same bits.
    return [x.tobytes() for x in X + 0.0]
