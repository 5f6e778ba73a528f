"""The variables and outputs of a table as numbers that an axis can show."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from .._base.types import Array, Floats, Plain
from .._records.table import Table
from .._schema.fields import Field, NumberField
from .._schema.schema import Schema
from .._schema.units import NO_UNIT, Unit

Role = Literal["minimize", "maximize", "variable", "constraint", "output"]

# The least share of a variable's range that its axis shows: at one of its bounds, and elsewhere.
AT_BOUND, WITHIN_BOUNDS = 0.1, 0.005
# Neither matplotlib nor plotly can lay out an axis near the largest float.
LARGEST_DRAWN, SHRINK = 1e300, 1e-10


@dataclass(frozen=True, eq=False)
class Column:
    """A number per design, and NaN where it has none. If there are ``levels``, it is an index into them."""

    name: str
    role: Role
    values: Floats
    levels: list[str] | None = None
    # For a real or an integer variable.
    field: NumberField | None = None
    unit: Unit = NO_UNIT
    # The vector, subset or mixture that it is a part of. Pictures show that as a whole.
    group: str | None = None
    # The standard errors, if the values are estimates.
    errors: Floats | None = None
    # The least and the most that a constraint allows, either of which may be infinite.
    allowed: tuple[float, float] | None = None
    # What all these numbers have been multiplied by, to be `drawable`.
    shrink: float = 1

    @property
    def size(self) -> float:
        return float(abs(self.values[np.isfinite(self.values)]).max(initial=0))

    def drawable(self) -> Column:
        """In numbers whose ranges and margins do not overflow. Ticks divide by the ``shown_unit`` to undo that."""
        if self.size <= LARGEST_DRAWN:
            return self
        return replace(
            self,
            values=self.values * SHRINK,
            field=None,
            errors=None if self.errors is None else self.errors * SHRINK,
            allowed=self.allowed and (self.allowed[0] * SHRINK, self.allowed[1] * SHRINK),
            shrink=SHRINK,
        )

    @property
    def limits(self) -> list[float]:
        return [end for end in self.allowed or () if abs(end) <= LARGEST_DRAWN]

    @property
    def shown_unit(self) -> Unit:
        """The unit with the prefix that suits the values."""
        if self.levels:
            return NO_UNIT
        return self.unit.suited_to(self.size) if self.shrink == 1 else Unit(self.unit.symbol, self.shrink)

    @property
    def title(self) -> str:
        return self.shown_unit.title(self.name)

    @property
    def used_levels(self) -> Array:
        return np.unique(self.values[np.isfinite(self.values)]).astype(np.intp)

    def with_levels(self, levels: list[str] | None) -> Column:
        """The same values as indices into other levels, and NaN where those lack one."""
        if self.levels == levels:
            return self
        places = {level: place for place, level in enumerate(levels or [])}
        moved = np.array([*(places.get(level, np.nan) for level in self.levels or []), np.nan], dtype=float)
        old = (
            np.nan_to_num(self.values, nan=-1).astype(np.intp)
            if self.levels
            else np.full(len(self.values), -1)
        )
        return replace(self, values=moved[old], levels=levels)

    @property
    def log(self) -> bool:
        return self.field is not None and self.field.log

    @property
    def extent(self) -> tuple[float, float]:
        """The range that an axis of its own should show."""
        if self.levels:
            return -0.5, len(self.levels) - 0.5
        finite = self.values[np.isfinite(self.values)]
        if not len(finite):
            return (self.field.low, self.field.high) if self.field else (0.0, 0.0)
        low, high = float(finite.min()), float(finite.max())
        if self.role != "variable" or self.field is None or self.field.grid:
            return low, high
        # On a tight axis, the last digits of a variable that hardly moves would look like a trend.
        ends = np.array([self.field.low, low, high, self.field.high])
        first, start, stop, last = np.log(ends) if self.log else ends
        edge, reach, middle = (
            AT_BOUND * (last - first),
            WITHIN_BOUNDS / 2 * (last - first),
            start / 2 + stop / 2,
        )
        if stop <= first + edge:
            wider = [first, first + edge]
        elif start >= last - edge:
            wider = [last - edge, last]
        else:
            wider = [middle - reach, middle + reach]
        least, most = np.clip(np.exp(wider) if self.log else wider, ends[0], ends[-1]).tolist()
        return min(low, least), max(high, most)


def columns_of(table: Table) -> dict[str, Column]:
    """The objectives in the user's signs, the other variables, and the other constrained outputs, by name.

    A permutation has a column per place, and a group one per part. An array has one, with its worst element.
    """
    schema = table.schema
    X, rows = schema.shown(table.X) if schema.only_if else table.X, np.arange(len(table))
    outputs = {
        name: table.outputs[rows, schema.tightest(name, table.outputs)]
        if name in schema.lengths
        else table.outputs[:, schema.place(name).start]
        for name in schema.output_names
    }
    columns = {
        name: Column(
            name, "minimize" if sign > 0 else "maximize", outputs[name], field=schema.numbers.get(name)
        )
        for name, sign in zip(schema.objectives, schema.signs, strict=True)
    }
    for field in schema.fields:
        group = field.name if field.is_group else None
        for part in field.parts:
            for header, values in zip(part.headers, X[:, part.columns].T, strict=True):
                columns.setdefault(header, replace(variable_column(part, header, values), group=group))
    for name, values in outputs.items():
        columns.setdefault(name, Column(name, "constraint", values))
    errors = table.by_output("error")
    return {
        name: replace(
            column,
            unit=schema.unit(name),
            errors=errors.get(name),
            allowed=None if column.levels else allowed_range(schema, name),
        )
        for name, column in columns.items()
    }


def further_columns(table: Table) -> list[Column]:
    """The outputs that are only recorded."""
    rows = table.further()
    names = dict.fromkeys(name for row in rows for name in row)
    columns = (_further(name, [row.get(name) for row in rows]) for name in names)
    return [replace(column, unit=table.schema.unit(column.name)) for column in columns]


def element_column(table: Table, name: str) -> Column | None:
    """An element of a constrained array, such as ``stress[3]``."""
    schema = table.schema
    if name in schema.output_names or name not in schema.outputs:
        return None
    return output_column(schema, name, table.outputs[:, schema.outputs.index(name)])


def output_column(schema: Schema, name: str, values: Floats) -> Column:
    """Any values of an output, or of an element of one."""
    whole = name.rpartition("[")[0] if name in schema.outputs and name not in schema.output_names else name
    return Column(name, "output", values, unit=schema.unit(name), allowed=allowed_range(schema, whole))


def allowed_range(schema: Schema, name: str) -> tuple[float, float] | None:
    """The least and the most that a constraint on a name allows."""
    if name not in schema.limits:
        return None
    ends = {sign: value + sign * slack for sign, value, slack in schema.limits[name].sides}
    return ends.get(-1, -np.inf), ends.get(1, np.inf)


def columns_like(table: Table, columns: Sequence[Column]) -> list[Floats]:
    """The values that the designs of another table of the run have in some columns."""
    own = columns_of(table)
    if any(column.name not in own for column in columns):
        own |= {column.name: column for column in further_columns(table)}
        own |= {column.name: one for column in columns if (one := element_column(table, column.name))}
    return [
        own[column.name].with_levels(column.levels).values * column.shrink
        if column.name in own
        else np.full(len(table), np.nan)
        for column in columns
    ]


def _all_numbers(cells: Sequence[Plain | None]) -> bool:
    return not any(isinstance(cell, (str, bool)) for cell in cells)


def variable_column(field: Field, header: str, values: Floats) -> Column:
    """One of a variable's columns of ``X``."""
    if not field.listed:
        return Column(header, "variable", values, field=field.numbers[0])
    (field,) = field.listed
    if _all_numbers(field.labels):
        numbers = np.array([*field.labels, np.nan], dtype=float)
        return Column(header, "variable", numbers[np.nan_to_num(values, nan=-1).astype(np.intp)])
    return Column(header, "variable", values, field.texts)


def _further(name: str, cells: list[Plain | None]) -> Column:
    if _all_numbers(cells):
        return Column(name, "output", np.array(cells, dtype=float))
    levels = sorted({str(cell) for cell in cells if cell is not None})
    places = {level: place for place, level in enumerate(levels)}
    indices = [np.nan if cell is None else places[str(cell)] for cell in cells]
    return Column(name, "output", np.array(indices, dtype=float), levels)
