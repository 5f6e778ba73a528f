"""Results that reach a run in its course, and what they make of those that it has."""

from __future__ import annotations

import numpy as np

from .._base.errors import warn
from .._base.text import call, counted
from .._base.types import Floats
from .._session.session import Session
from .read import warn_of_outside
from .repeats import merged, rows_not_among
from .start import Given


def unrecorded(rows: Given, session: Session) -> Given:
    """The rows that the run does not have, so that a table can be added again when it has grown."""
    schema, known = session.schema, _measurements(session.given(), session)
    for key, outputs in _measurements(_evaluated(session), session).items():
        known[key] = np.vstack([known[key], outputs]) if key in known else outputs
    groups: dict[bytes, list[int]] = {}
    for row, key in enumerate(rows.keys(schema)):
        groups.setdefault(key, []).append(row)
    new = []
    for key, group in groups.items():
        new += (
            [group[row] for row in rows_not_among(rows.outputs[group], known[key])] if key in known else group
        )
    return rows.take(sorted(new))


def as_given(what: str, rows: Given, fault: str, session: Session) -> Given:
    """What the new rows make of the given designs, each being the mean of all its rows. It may warn."""
    schema, new = session.schema, unrecorded(rows, session)
    if schema.noisy:
        warn_of_outside(new, fault)
    if schema.noisy or not len(new):
        return new
    earlier, keys = session.given(), set(new.keys(schema))
    again = [row for row, key in enumerate(earlier.keys(schema)) if key in keys]
    given = merged(what, Given.joined([*(_one_by_one(earlier, row) for row in again), new]), schema)
    warn_of_outside(given, fault)
    evaluated = _evaluated(session)
    succeeded = set(evaluated.take(~schema.has_failed(evaluated.outputs)).keys(schema))
    if repeats := [
        row for row, key in enumerate(given.keys(schema)) if key in succeeded and not given.outside[row]
    ]:
        warn(
            f"{what} has other outputs for {counted(len(repeats), 'evaluated design')}. Both are kept, and either "
            f"may be on the front. The first is {call(schema.designs(given.X[repeats[:1]])[0])}."
        )
    return given


def warn_of_passed_over(count: int) -> None:
    """With noise, a row that equals an earlier one may yet be a further sample, as a count can be."""
    if count:
        warn(
            f"{counted(count, 'row')} of the added table had the design and the outputs of a result that the run "
            "has, and did not count again. To add a further sample that came out the same, list both."
        )


def _evaluated(session: Session) -> Given:
    table = session.table(session.run.ids("evaluated"))
    return Given.of(table.ids, table.X, table.outputs, session.notes)


def _measurements(designs: Given, session: Session) -> dict[bytes, Floats]:
    """By design, its rows of outputs. Their mean counts as one too, since that is what a result exports."""
    found: dict[bytes, list[Floats]] = {}
    for row, key in enumerate(designs.keys(session.schema)):
        measurements = designs.measurements(row)
        mean = designs.outputs[row : row + 1]
        found.setdefault(key, []).extend(
            [measurements, mean[rows_not_among(mean, measurements)]] if row in designs.replicates else [mean]
        )
    return {key: np.vstack(parts) if len(parts) > 1 else parts[0] for key, parts in found.items()}


def _one_by_one(given: Given, row: int) -> Given:
    """A design as the rows that it came in."""
    outputs = given.measurements(row)
    copies = given.take([row] * len(outputs))
    return Given(copies.X, outputs, copies.outside, copies.extras, copies.reasons)
