"""What a picture of a result's boxes shows: their shadows on one variable, or on two."""

from __future__ import annotations

import numpy as np

from ..._algorithms.regions import free_fields
from ..._analysis.findings import Findings
from ..._analysis.words import show
from ..._base.types import Floats
from ..._schema.fields import NumberField
from ..regions import inward

# Pairs are drawn for so many variables.
MOST_PAIRED = 5
# More rectangles than this are widened to a grid of about a screen's pixels, on which many fall together.
MOST_RECTANGLES = 10_000
PIXELS = 512
# The stretches of a variable that are spelt out.
MOST_STRETCHES = 3


def shown_fields(findings: Findings) -> list[NumberField]:
    """The variables that are not fixed, or else all."""
    return free_fields(findings.schema) or list(findings.schema.numbers.values())


def shares(field: NumberField, values: Floats) -> Floats:
    """Where values lie from 0 to 1 between a variable's bounds, on its own scale."""
    low, high, scaled = (np.log(part) if field.log else part for part in (field.low, field.high, values))
    return np.asarray((scaled - low) / ((high - low) or 1))


def spans(boxes: Floats, field: NumberField) -> Floats:
    """The stretches of a variable that any box reaches, as sorted rows of low and high."""
    ends = np.unique(boxes[:, field.start], axis=0)
    reached = np.maximum.accumulate(ends[:, 1])
    is_first = np.concatenate([[True], ends[1:, 0] > reached[:-1]])
    return np.column_stack([ends[is_first, 0], reached[np.roll(is_first, -1)]])


def rectangles(boxes: Floats, across: NumberField, up: NumberField) -> Floats:
    """The distinct shadows of the boxes on two variables, in the shape of ``boxes``."""
    flat = np.unique(boxes[:, [across.start, up.start]], axis=0)
    if len(flat) <= MOST_RECTANGLES:
        return flat
    for axis, field in enumerate((across, up)):
        grid = (np.geomspace if field.log else np.linspace)(field.low, field.high, PIXELS + 1)
        flat[:, axis, 0] = grid[np.searchsorted(grid, flat[:, axis, 0], side="right") - 1]
        flat[:, axis, 1] = grid[np.searchsorted(grid, flat[:, axis, 1])]
    return np.unique(flat, axis=0)


def outlines(flat: Floats) -> Floats:
    """The four corners of each rectangle, counter-clockwise."""
    return np.stack([flat[:, 0, [0, 1, 1, 0]], flat[:, 1, [0, 0, 1, 1]]], axis=2)


def range_bar(findings: Findings, field: NumberField) -> tuple[Floats, str]:
    """The stretches of a variable that the boxes reach: as ``shares`` of its range, and in words."""
    assert findings.boxes is not None
    found, unit = spans(findings.boxes, field), findings.schema.unit(field.name)
    words = [f"{show(low, unit)} to {show(high, unit)}" for low, high in found.tolist()]
    if findings.has_ranges:
        words = [" to ".join(inward(float(found[0, 0]), float(found[0, 1]), unit))]
    elif len(found) > MOST_STRETCHES:
        words = [
            f"{len(found):,} parts from {show(float(found[0, 0]), unit)} to {show(float(found[-1, 1]), unit)}"
        ]
    return shares(field, found), ", ".join(words)
