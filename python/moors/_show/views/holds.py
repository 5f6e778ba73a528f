"""The constraints and bounds that hold designs where they are."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._analysis.columns import Column
from ..._analysis.findings import Findings
from ..._base.types import Array, Floats
from ..._records.table import Table
from ..._schema.constraints import Between, EqualTo
from ..._schema.schema import Schema
from .regions import shares
from .scene import FIRST_EVALUATIONS

# A constraint binds a design that lies within this share of its limit.
BINDING = 0.01
# A variable within this share of its range from a bound is at that bound.
AT_BOUND = 0.001
# The elements of an array that are named.
MOST_ELEMENTS = 12


class Hold(NamedTuple):
    """How each of some designs stands to a constraint."""

    # At most 0 where it is met. For an array, that of the worst element.
    excess: Floats
    # Its name, or those of its worst elements, if the design breaks it or else is bound by it. Otherwise none.
    names: list[list[str]]


def hold_of(findings: Findings, designs: Table, name: str) -> Hold:
    schema, near = designs.schema, BINDING * _yardstick(findings, name)
    excesses, headers = schema.excesses(name, designs.outputs), schema.outputs[schema.place(name)]
    names: list[list[str]] = [[] for _ in excesses]
    for row in np.flatnonzero((excesses >= -near).any(axis=1)).tolist():
        own = excesses[row]
        places = np.flatnonzero(own > 0 if (own > 0).any() else own >= -near)
        worst = np.sort(places[np.argsort(-own[places], kind="stable")[:MOST_ELEMENTS]])
        more = len(places) - len(worst)
        names[row] = [headers[place] for place in worst] + [f"{more:,} more of {name}"] * bool(more)
    return Hold(excesses.max(axis=1), names)


def _yardstick(findings: Findings, name: str) -> float:
    """The size beside which a design's distance from the limit is small or not."""
    constraint, limit = findings.schema.constraints[name], findings.schema.limits[name]
    if isinstance(constraint, EqualTo):
        # An equality always binds.
        return 2 * float(constraint.tolerance) / BINDING
    if isinstance(constraint, Between):
        return float(constraint.high) - float(constraint.low)
    if limit.sides[0].value == 0 and (findings.history is not None or len(findings.given)):
        # A limit of 0 has no size. The first designs show that of the output.
        sizes = abs(findings.samples.outputs[:FIRST_EVALUATIONS, findings.schema.place(name)])
        if len(sizes := sizes[np.isfinite(sizes)]):
            return float(np.quantile(sizes, 0.5, method="lower"))
    return limit.scale


def bounds_reached(schema: Schema, column: Column) -> Array:
    """For each design, "lower" or "upper" if a variable that may move is at that bound, and otherwise no text."""
    field = column.field
    if field is None or field.low == field.high:
        return np.full(len(column.values), "")
    with np.errstate(divide="ignore", invalid="ignore"):
        places = shares(field, column.values)
    # A member of a subset, or a part that a mixture goes without, is not held by anything.
    if column.group and not any(
        field in whole.elements for whole in schema.fields if whole.name == column.group
    ):
        places = np.where(field.integer | (column.values == 0), np.nan, places)
    return np.select([abs(places) <= AT_BOUND, abs(places - 1) <= AT_BOUND], ["lower", "upper"], "")
