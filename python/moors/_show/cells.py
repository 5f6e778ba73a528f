"""A few designs as a table that a reader can take in."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np

from .._analysis.words import show
from .._base.text import even_rows, unused
from .._base.types import Plain
from .._records.table import Table
from .._schema.fields import Field
from .._schema.units import Unit
from .blocks import Grid

MOST_ROWS = 12
# A vector or a mixture with more parts than this is shown in one column.
MOST_PARTS = 6
# An estimate whose error needs more is shown with an exponent.
MOST_DECIMALS = 7


def design_grid(table: Table, source: str, marks: dict[int, str]) -> Grid:
    """Evenly spaced rows and the marked ones, with the objectives first."""
    schema, rows = table.schema, sorted({*even_rows(len(table), MOST_ROWS).tolist(), *marks})
    cells = shown_cells(table.take(np.array(rows)))
    goals = dict.fromkeys(schema.minimize, " (min)") | dict.fromkeys(schema.maximize, " (max)")
    columns = [[" ".join(name.splitlines()) + goals.get(name, ""), *cells[name]] for name in goals | cells]
    places = {rows.index(row): mark for row, mark in marks.items()}
    return Grid([["", *map(str, rows)], *columns], 1 + len(goals), places, source, len(table) - len(rows))


def shown_cells(table: Table) -> dict[str, list[str]]:
    """The columns as text. Estimates have their errors, and ``repeats`` comes before the rest."""
    schema, values = table.schema, _digest(table)
    cells = {name: [show(value, schema.unit(name)) for value in column] for name, column in values.items()}
    for name, errors in table.by_output("error").items():
        header = f"{name}[worst]" if name in schema.lengths else name
        pairs = zip(values[header], errors.tolist(), strict=True)
        cells[header] = [_estimate(value, error, schema.unit(name)) for value, error in pairs]
    if table.evidence is None:
        return cells
    return {unused("repeats", cells): list(map(str, table.repeats.tolist()))} | cells


def _digest(table: Table) -> dict[str, list[Any]]:
    """The table's columns for a reader. A long group of them becomes one, so as to leave room for the others."""
    schema, columns = table.schema, table.columns()
    digests: dict[str, tuple[str, list[Plain | None]]] = {}
    for field in schema.fields:
        if field.form == "members" or (field.is_group and len(field.headers) > MOST_PARTS):
            first, *others = field.headers
            rows = zip(columns[first], *map(columns.pop, others), strict=True)
            digests[first] = (field.name, [_in_words(field, row) for row in rows])
    for name in schema.lengths:
        first, *others = schema.outputs[schema.place(name)]
        worst = table.outputs[np.arange(len(table)), schema.tightest(name, table.outputs)]
        digests[first] = (f"{name}[worst]", worst.tolist())
        for header in others:
            del columns[header]
    return dict(digests.get(header, (header, cells)) for header, cells in columns.items())


def _in_words(field: Field, cells: Sequence[Any]) -> str | None:
    if cells[0] is None:
        return None
    if field.form == "members":
        return ", ".join(map(show, compress(field.names, cells))) or "none"
    if field.form == "shares":
        largest = sorted(zip(field.names, cells, strict=True), key=lambda part: -part[1])
        return ", ".join(f"{name} {amount:.3g}" for name, amount in largest[:MOST_PARTS] if amount)
    ends = [f"{cell:.3g}" if isinstance(cell, float) else show(cell) for cell in (*cells[:2], cells[-1])]
    return f"{ends[0]}, {ends[1]} ... {ends[2]}"


def _estimate(value: float, error: float, unit: Unit) -> str:
    """With two digits of the error, and the value to the same place."""
    if not 0 < error < math.inf:
        return show(value, unit)
    shown = unit.suited_to(max(abs(value), error)) if unit.takes_prefix else unit
    value, error = value / shown.factor, error / shown.factor
    decimals = 1 - math.floor(math.log10(error))
    if decimals > MOST_DECIMALS or max(abs(value), error) >= 1e9:
        return shown.after(f"{value:.5g} +- {error:.2g}")
    return shown.after(
        " +- ".join(f"{round(part, decimals):.{max(decimals, 0)}f}" for part in (value, error))
    )
