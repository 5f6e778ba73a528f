"""The variables and outputs of a table as numbers that an axis can show."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._problem.fields import Field, ListedField, NumberField
from .._result.table import Table
from .._types import Floats, Plain

Role = Literal["minimize", "maximize", "variable", "constraint", "output"]


@dataclass(frozen=True, eq=False)
class Column:
    """A number per design, and NaN where it has none. If there are ``levels``, it is an index into them."""

    name: str
    role: Role
    values: Floats
    levels: list[str] | None = None
    # For a real or an integer variable.
    field: NumberField | None = None

    @property
    def log(self) -> bool:
        return self.field is not None and self.field.log


def objective_columns(table: Table) -> list[Column]:
    """The objectives, in the user's signs."""
    schema = table.schema
    numbers = {field.name: field for field in schema.fields if isinstance(field, NumberField)}
    return [
        Column(name, "minimize" if name in schema.minimize else "maximize", values, field=numbers.get(name))
        for name, values in zip(schema.objectives, table.F.T, strict=True)
    ]


def variable_columns(table: Table) -> list[Column]:
    """The variables that are not objectives too. A permutation has a column per place."""
    return [
        _variable(field, header, values)
        for field in table.schema.fields
        for header, values in zip(field.headers, table.X[:, field.columns].T, strict=True)
        if header not in table.schema.objectives
    ]


def output_columns(table: Table) -> list[Column]:
    """The constrained outputs that are neither objectives nor variables, and then the further outputs."""
    schema = table.schema
    columns = [
        Column(name, "constraint", values)
        for name, values in zip(schema.outputs, table.outputs.T, strict=True)
        if name not in schema.objectives and name not in schema.variables
    ]
    rows = [table.extras.get(id_, {}) for id_ in table.ids.tolist()]
    for name in dict.fromkeys(name for row in rows for name in row):
        columns.append(_further(name, [row.get(name) for row in rows]))
    return columns


def _all_numbers(cells: Sequence[Plain | None]) -> bool:
    return not any(isinstance(cell, (str, bool)) for cell in cells)


def _variable(field: Field, header: str, values: Floats) -> Column:
    if not isinstance(field, ListedField):
        return Column(header, "variable", values, field=field if isinstance(field, NumberField) else None)
    if _all_numbers(field.labels):
        return Column(header, "variable", np.array(field.labels, dtype=float)[values.astype(np.intp)])
    return Column(header, "variable", values, [str(label) for label in field.labels])


def _further(name: str, cells: list[Plain | None]) -> Column:
    if _all_numbers(cells):
        return Column(name, "output", np.array(cells, dtype=float))
    levels = sorted({str(cell) for cell in cells if cell is not None})
    places = {level: place for place, level in enumerate(levels)}
    indices = [np.nan if cell is None else places[str(cell)] for cell in cells]
    return Column(name, "output", np.array(indices, dtype=float), levels)
