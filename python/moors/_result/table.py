"""Evaluated designs with their outputs: the data behind a front and a history."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._problem.schema import Schema
from .._types import Array, Design, Extras, Flags, Floats, Ids, Plain


@dataclass(frozen=True, eq=False)
class Table:
    """A row per design. Nothing changes its arrays; users get copies."""

    schema: Schema
    ids: Ids
    X: Floats
    # A column for each of `schema.outputs`, as the function returned it.
    outputs: Floats
    # 0 for a feasible design and infinite for a failed one.
    violation: Floats
    # By id, for the designs that have any. They may hold other designs too.
    extras: Mapping[int, Extras]
    errors: Mapping[int, str]

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def F(self) -> Floats:
        """The objectives in the user's signs."""
        return self.outputs[:, : len(self.schema.objectives)]

    @property
    def feasible(self) -> Flags:
        return np.equal(self.violation, 0)

    @property
    def failed(self) -> Flags:
        return np.isinf(self.violation)

    def take(self, rows: Array) -> Table:
        """The rows that an array of indices or flags selects."""
        arrays = (self.ids[rows], self.X[rows], self.outputs[rows], self.violation[rows])
        return Table(self.schema, *arrays, self.extras, self.errors)

    def followed_by(self, other: Table) -> Table:
        """These rows, and then those of another table of the same run."""
        ids, X, outputs, violation = (
            np.concatenate([getattr(self, part), getattr(other, part)])
            for part in ("ids", "X", "outputs", "violation")
        )
        return Table(self.schema, ids, X, outputs, violation, self.extras, self.errors)

    def designs(self) -> list[Design]:
        """Each row as a mapping of its variables and all its outputs."""
        designs = self.schema.designs(self.X)
        for design, id_, outputs in zip(designs, self.ids.tolist(), self.outputs.tolist(), strict=True):
            for name, value in zip(self.schema.outputs, outputs, strict=True):
                design.setdefault(name, value)
            design.update(self.extras.get(id_, ()))
        return designs

    def columns(self) -> dict[str, list[Plain | None]]:
        """The variables, the required outputs and the further ones, as a file shows them. A gap is ``None``."""
        columns: dict[str, list[Plain | None]] = {}
        for field in self.schema.fields:
            columns.update(zip(field.headers, map(list, field.cells(self.X)), strict=True))
        for name, values in zip(self.schema.outputs, self.outputs.T.tolist(), strict=True):
            columns.setdefault(name, values)
        extras = [self.extras.get(id_, {}) for id_ in self.ids.tolist()] if self.extras else []
        for name in dict.fromkeys(name for row in extras for name in row):
            columns[name] = [row.get(name) for row in extras]
        return columns

    def reason(self, row: int) -> str:
        """Why the design in a row failed, and an empty string if it did not."""
        if math.isfinite(self.violation[row]):
            return ""
        objectives = len(self.schema.objectives)
        faults = [
            f"{name} is {value}"
            for place, (name, value) in enumerate(
                zip(self.schema.outputs, self.outputs[row].tolist(), strict=True)
            )
            if math.isnan(value) or (math.isinf(value) and place < objectives)
        ]
        return self.errors.get(int(self.ids[row])) or ", ".join(faults[:3])
