"""Makes one row of those that hold the same design, in a way that does not depend on their order."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from .._analysis.words import show
from .._base.errors import warn
from .._base.text import call, counted
from .._base.types import Array, Extras, Floats, Plain
from .._schema.labels import equal
from .._schema.schema import Schema
from .start import Given

# Outputs that agree this closely are one measurement that has been through a file.
SAME = 1e-9


def merged(what: str, given: Given, schema: Schema) -> Given:
    """A row per design with the mean of its outputs, where failures count only if there is nothing else.

    With noise every row stays, as a sample of its own.
    """
    if schema.noisy:
        return given
    groups = _by_design(given, schema)
    if len(groups) == len(given):
        return given
    distinct = given.take([rows[0] for rows in groups.values()])
    failed, disagreements = schema.has_failed(given.outputs).tolist(), []
    for place, rows in enumerate(groups.values()):
        if len(rows) == 1:
            continue
        used = [row for row in rows if not failed[row]] or rows
        columns = [
            [value for value in column if not math.isnan(value)] for column in given.outputs[used].T.tolist()
        ]
        # Failures that each lack another output must not add up to a success.
        means = list(map(_mean, columns))
        is_false_success = failed[used[0]] and not schema.has_failed(np.array([means]))[0]
        distinct.outputs[place] = math.nan if is_false_success else means
        distinct.replicates[place] = given.outputs[rows]
        distinct.extras.pop(place, None)
        distinct.reasons.pop(place, None)
        if extras := _merged_extras([given.extras.get(row, {}) for row in used]):
            distinct.extras[place] = extras
        if reasons := [given.reasons[row] for row in used if row in given.reasons]:
            distinct.reasons[place] = min(reasons)
        for name, values in zip(schema.outputs, columns, strict=True):
            if values and not math.isclose(min(values), max(values), rel_tol=SAME):
                disagreements.append((place, name, min(values), max(values)))
                break
    if disagreements:
        place, name, least, greatest = disagreements[0]
        x = distinct.X[place : place + 1]
        design = {part.name: part.cells(x)[0][0] for part in schema.parts if not part.absent(x)[0]}
        warn(
            f"{what} repeats {counted(len(disagreements), 'design')} with outputs that differ, so the mean is used. "
            f"The first is {call(design)}, where {name} is from {show(least)} to {show(greatest)}."
        )
    return distinct


def samples_not_among(rows: Given, known: Given, schema: Schema) -> Given:
    """The rows that are left when each known one has accounted for one with the same design and outputs."""
    own, others = _by_design(rows, schema), _by_design(known, schema)
    new = [
        group[row]
        for key, group in own.items()
        for row in rows_not_among(rows.outputs[group], known.outputs[others.get(key, [])])
    ]
    return rows.take(sorted(new))


def _by_design(given: Given, schema: Schema) -> dict[bytes, list[int]]:
    groups: dict[bytes, list[int]] = {}
    for row, key in enumerate(given.keys(schema)):
        groups.setdefault(key, []).append(row)
    return groups


def rows_not_among(outputs: Floats, known: Floats) -> list[int]:
    """The rows of ``outputs`` that are left when each known row has accounted for one that equals it."""
    is_spare, left = np.ones(len(known), dtype=np.bool_), []
    for row, values in enumerate(outputs):
        is_same = is_spare & np.isclose(known, values, rtol=SAME, atol=0, equal_nan=True).all(axis=1)
        if is_same.any():
            is_spare[is_same.argmax()] = False
        else:
            left.append(row)
    return left


def _mean(values: Sequence[float]) -> float:
    if not values or min(values) == max(values):
        return values[0] if values else math.nan
    try:
        return math.fsum(values) / len(values)
    except (OverflowError, ValueError):  # The sum is beyond floats, or has both infinities.
        return sum(sorted(value / len(values) for value in values))


def _merged_extras(rows: list[Extras]) -> Extras:
    """The mean of each number. Text, a flag or an array is kept only if the rows agree on it."""
    values: dict[str, list[Plain | Array]] = {}
    for row in rows:
        for name, value in row.items():
            values.setdefault(name, []).append(value)
    extras: Extras = {}
    for name, cells in values.items():
        numbers = [float(cell) for cell in cells if not isinstance(cell, (str, bool, np.ndarray))]
        if all(equal(cell, cells[0]) for cell in cells):
            extras[name] = cells[0]
        elif len(numbers) == len(cells):
            extras[name] = _mean([number for number in numbers if not math.isnan(number)])
    return extras
