"""Makes one row of those that hold the same design, in a way that does not depend on their order."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._analysis.judges import judge_of
from .._analysis.words import show
from .._base.errors import warn
from .._base.text import call, counted
from .._base.types import Array, Extras, Plain
from .._records.table import Table
from .._schema.labels import equal

# Outputs that agree this closely are one measurement that has been through a file.
SAME = 1e-9


def merged(what: str, given: Table) -> Table:
    """A row per design with the mean of its outputs, where failures count only if there is nothing else.

    Where repeats count, every row stays, as a sample of its own.
    """
    schema = given.schema
    if judge_of(schema).counts_repeats or len(groups := by_design(given)) == len(given):
        return given
    # It has arrays of its own, which may be changed.
    distinct = given.take(np.array([rows[0] for rows in groups.values()]))
    failed, disagreements = given.failed.tolist(), []
    for place, rows in enumerate(groups.values()):
        if len(rows) == 1:
            continue
        used = [row for row in rows if not failed[row]] or rows
        columns = [
            [value for value in column if not math.isnan(value)] for column in given.outputs[used].T.tolist()
        ]
        # Failures that each lack another output must not add up to a success.
        is_failure = failed[used[0]] and all(columns)
        first = given.outputs[used[0]].tolist()
        means = [_mean(column) if column else gap for column, gap in zip(columns, first, strict=True)]
        distinct.outputs[place] = math.nan if is_failure and all(map(math.isfinite, means)) else means
        distinct.outside[place] = given.outside[used].all()
        distinct.notes[place] = replace(
            given.notes[used[0]],
            extras=_merged_extras([note.extras for note in given.notes[used]]),
            reason=min((note.reason for note in given.notes[used] if note.reason), default=""),
            replicates=given.outputs[rows],
        )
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
    return distinct.judged()


def measurements(records: Table, *, with_means: bool = False) -> Table:
    """The records as the rows that they came in. A mean may count as one too, since that is what a result exports."""
    parts = [
        outputs[None] if note.replicates is None else note.replicates
        for outputs, note in zip(records.outputs, records.notes, strict=True)
    ]
    if all(len(part) == 1 for part in parts):
        return records
    for row, mean in enumerate(records.outputs if with_means else ()):
        if not np.isclose(parts[row], mean, rtol=SAME, atol=0, equal_nan=True).all(axis=1).any():
            parts[row] = np.vstack([parts[row], mean])
    rows = records.take(np.repeat(np.arange(len(records)), list(map(len, parts))))
    for row, note in enumerate(rows.notes):
        rows.notes[row] = replace(note, replicates=None)
    return replace(rows, outputs=np.vstack(parts)).judged()


def by_design(rows: Table) -> dict[bytes, list[int]]:
    """The rows of each design."""
    groups: dict[bytes, list[int]] = {}
    for row, key in enumerate(rows.design_keys()):
        groups.setdefault(key, []).append(row)
    return groups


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
