"""Evaluated designs with their outputs: the data behind a front and a history."""

from __future__ import annotations

import math
from collections.abc import Mapping, Set
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._base.types import Array, Design, Extras, Flags, Floats, Ids, Plain
from .._schema.fields import Field
from .._schema.labels import plain
from .._schema.schema import Schema


class Evidence(NamedTuple):
    """What stands behind the estimates of one design."""

    # The standard error of each of `schema.outputs`.
    errors: Floats
    # Its evaluations that succeeded.
    repeats: int


@dataclass(frozen=True, eq=False)
class Table:
    """A row per design. Nothing changes its arrays; users get copies."""

    schema: Schema
    ids: Ids
    X: Floats
    # A column for each of `schema.outputs`, as the function returned it.
    outputs: Floats
    # 0 for a feasible design and infinite for a failed one. One that lies outside the problem is not feasible.
    violation: Floats
    # By id, for the designs that have any. They may hold other designs too.
    extras: Mapping[int, Extras]
    errors: Mapping[int, str]
    outside_ids: Set[int]
    # By id, if the outputs are estimates.
    evidence: Mapping[int, Evidence] | None = None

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

    @property
    def outside(self) -> Flags:
        """Whether a row has a value that its variable does not allow."""
        return np.isin(self.ids, np.fromiter(self.outside_ids, dtype=np.uint64))

    @property
    def uncertainty(self) -> Floats:
        """The standard errors of ``outputs``, and NaN where there are none."""
        errors = np.full(self.outputs.shape, np.nan)
        for row, id_ in enumerate(self.ids.tolist()):
            if self.evidence and id_ in self.evidence:
                errors[row] = self.evidence[id_].errors
        return errors

    @property
    def repeats(self) -> Array:
        """For estimates, how many evaluations of each design have succeeded."""
        known = self.evidence or {}
        return np.array(
            [known[id_].repeats if id_ in known else 0 for id_ in self.ids.tolist()], dtype=np.intp
        )

    def standard_errors(self) -> dict[str, Floats]:
        """Those of the outputs that are estimates, by name. An array has that of its tightest element."""
        if self.evidence is None:
            return {}
        schema, errors, rows = self.schema, self.uncertainty, np.arange(len(self))
        columns = {
            name: errors[
                rows,
                schema.tightest(name, self.outputs) if name in schema.lengths else schema.place(name).start,
            ]
            for name in schema.output_names
        }
        return {name: column for name, column in columns.items() if (column > 0).any()}

    def take(self, rows: Array) -> Table:
        """The rows that an array of indices or flags selects."""
        arrays = (self.ids[rows], self.X[rows], self.outputs[rows], self.violation[rows])
        return Table(self.schema, *arrays, self.extras, self.errors, self.outside_ids, self.evidence)

    def detached(self) -> Table:
        """The same rows, which no later change to the run's further outputs and errors reaches."""
        ids = self.ids.tolist() if self.extras or self.errors else []
        extras = {id_: self.extras[id_] for id_ in ids if id_ in self.extras}
        return replace(
            self, extras=extras, errors={id_: self.errors[id_] for id_ in ids if id_ in self.errors}
        )

    def followed_by(self, other: Table) -> Table:
        """These rows, and then those of another table of the same run."""
        ids, X, outputs, violation = (
            np.concatenate([getattr(self, part), getattr(other, part)])
            for part in ("ids", "X", "outputs", "violation")
        )
        extras = self.extras if self.extras is other.extras else {**self.extras, **other.extras}
        errors = self.errors if self.errors is other.errors else {**self.errors, **other.errors}
        outside = self.outside_ids | other.outside_ids
        return Table(self.schema, ids, X, outputs, violation, extras, errors, outside, self.evidence)

    def designs(self) -> list[Design]:
        """Each row as a mapping of its variables and all its outputs."""
        designs = self.schema.designs(self.X)
        places = {name: self.schema.place(name) for name in self.schema.output_names}
        for design, id_, outputs in zip(designs, self.ids.tolist(), self.outputs.tolist(), strict=True):
            for name, place in places.items():
                design.setdefault(
                    name, outputs[place] if name in self.schema.lengths else outputs[place.start]
                )
            for name, value in self.extras.get(id_, {}).items():
                design[name] = value.tolist() if isinstance(value, np.ndarray) else value
        return designs

    def further(self) -> list[dict[str, Plain]]:
        """For each row, the further outputs that a cell can hold."""
        rows = (self.extras.get(id_, {}) for id_ in self.ids.tolist())
        return [
            {name: value for name, value in row.items() if not isinstance(value, np.ndarray)} for row in rows
        ]

    def cells(self, field: Field) -> list[list[Plain | None]]:
        """A variable as a file shows it, as a list per header. An unknown choice has the label that it came with."""
        cells = field.cells(self.X)
        for row, place in np.argwhere(np.isnan(self.X[:, field.columns])).tolist():
            cells[place][row] = plain(self.extras.get(int(self.ids[row]), {}).get(field.headers[place]))
        for row in np.flatnonzero(field.absent(self.X)).tolist() if field.conditions else ():
            for column in cells:
                column[row] = None
        return cells

    def columns(self) -> dict[str, list[Plain | None]]:
        """The variables, the required outputs and the further ones, as a file shows them. A gap is ``None``."""
        columns: dict[str, list[Plain | None]] = {}
        for field in self.schema.fields:
            columns.update(zip(field.headers, self.cells(field), strict=True))
        for name, values in zip(self.schema.outputs, self.outputs.T.tolist(), strict=True):
            columns.setdefault(name, values)
        extras = self.further() if self.extras else []
        for name in dict.fromkeys(name for row in extras for name in row if name not in columns):
            columns[name] = [row.get(name) for row in extras]
        return columns

    def failure(self, row: int) -> tuple[str, Design]:
        """Why the design in a row failed, and its variables."""
        one = self.take(np.array([row]))
        if not one.outside[0]:
            return self.reason(row), self.schema.designs(one.X)[0]
        cells = one.columns()
        return self.reason(row), {
            name: cells[name][0] for field in self.schema.fields for name in field.headers
        }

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
