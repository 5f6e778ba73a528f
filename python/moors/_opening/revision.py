"""Takes a run's records to a changed problem, or refuses to."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._analysis.choosing import scaled, spread_rows
from .._analysis.judges import judge_of
from .._base.checks import listing, suggestion
from .._base.errors import CheckpointError, ProblemError
from .._base.text import counted
from .._base.types import Ids
from .._intake.repeats import measurements
from .._intake.translation import NoValueError, removed_variables, translated
from .._records.log import Revision, values_of
from .._records.table import Table, is_missing
from .._schema.labels import labels_for
from .._schema.schema import Schema
from .differences import Difference, differences
from .request import Request

# So many designs of the old front are evaluated again, or moved. The search finds the rest from them.
FROM_THE_FRONT = 10
# A design leaned on a bound if it is within this share of the old range.
NEAR_BOUND = 0.1
# The designs go these shares of the way from the old bound to the new one, to the nearest of so many values.
STEPS_BEYOND = (0.5, 1.0, 0.25)
SWEPT_VALUES = 200
# A refusal lists so many differences.
MOST_LISTED = 8


def revised(
    path: str, records: Table, earlier: Sequence[Revision], request: Request
) -> tuple[Table, Revision] | None:
    """The records under the call's problem, with what changed. ``None`` if it is the same problem.

    Raises ``CheckpointError`` if it is another, and the call does not say how to revise it.
    """
    old, new, values = records.schema, request.schema, dict(request.revise or {})
    found = differences(old, new) or _other_lengths(old, new)
    if found and request.revise is None:
        listed = "; ".join(one.refused for one in found[:MOST_LISTED])
        more = f"; and {len(found) - MOST_LISTED:,} more" if len(found) > MOST_LISTED else ""
        raise CheckpointError(
            f"{path} belongs to another problem{'' if differences(old, new) else ', with arrays of other lengths'}: "
            f"{listed}{more}. With revise=True (for moors run, --revise) the file takes the new problem, "
            "and keeps every evaluation"
        )
    removed = [field.name for field in removed_variables(old, new)]
    # A variable that comes back has had the value that it was fixed at.
    fixed = {name: value for name, value in values_of(earlier).items() if name in new.variables}
    values = {name: value for name, value in fixed.items() if name not in old.variables} | values
    _check_values(path, values, earlier, [*removed, *new.variables] if found else list(values), removed)
    if not found:
        return None
    for name in (name for name in removed if name not in values):
        raise CheckpointError(_needs_value(path, name, "no longer has", "has from now on"))
    try:
        # The stored problem knows its choices only by their labels.
        labelled = values | {name: _plain(values[name]) for name in removed}
        rows = translated("its", records, new, request.cheap, labelled)
    except NoValueError as error:
        raise CheckpointError(_needs_value(path, error.name, "now needs", "had until now")) from None
    except ProblemError as error:
        raise CheckpointError(f"{path} cannot take this problem: {error}") from None
    used = {
        name: _plain(value) for name, value in values.items() if name in removed or name not in old.variables
    }
    changes = [one.revised for one in found]
    changes += [
        f"{name!r} {'is now fixed at' if name in removed else 'was until then'} {used[name]!r}"
        for name in used
    ]
    count, day = len(records.only("evaluated")), time.strftime("%Y-%m-%d", time.gmtime())
    when = f"After {counted(count, 'evaluation')}, on {day}"
    outputs = [name for name in new.simulated if name not in old.output_names]
    return _as_samples(rows), Revision(f"{when}: {'; '.join(changes)}.", used, outputs)


def _other_lengths(old: Schema, new: Schema) -> list[Difference]:
    return [
        Difference(
            f"output {name!r} has {old.lengths[name]:,} numbers there, and {length:,} here",
            f"output {name!r} went from {old.lengths[name]:,} to {length:,} numbers",
        )
        for name, length in new.lengths.items()
        if old.lengths.get(name, length) != length
    ]


def _needs_value(path: str, name: str, change: str, when: str) -> str:
    return (
        f"{path} cannot take this problem, which {change} the variable {name!r}, without the value that it {when}. "
        f"Give that as revise={{{name!r}: value}}, or in a study file as the table revise under [solve]"
    )


def _plain(value: Any) -> Any:
    """A variable's value as a run file holds it."""
    if value is None:
        return None
    if isinstance(value, Mapping):
        return {str(key): _plain(part) for key, part in value.items()}
    return list(map(_plain, value)) if isinstance(value, (list, np.ndarray)) else labels_for([value])[0]


def _check_values(
    path: str, values: Mapping[str, Any], earlier: Sequence[Revision], names: list[str], removed: list[str]
) -> None:
    """A script may keep the values of its earlier revisions, but not change them."""
    known = values_of(earlier)
    for name, value in values.items():
        if name not in names and name not in known:
            raise ProblemError(
                f"revise has {name!r}, which is none of the variables {listing(names)}{suggestion(name, names)}"
            )
        if name in known and known[name] != _plain(value) and name not in removed:
            raise CheckpointError(
                f"{path} was revised with {name}={known[name]!r}, and revise now has {_plain(value)!r}. For another "
                f"value, first make {name!r} a variable again, and then remove it with the new value"
            )


def _as_samples(rows: Table) -> Table:
    """Where repeats count, a given mean becomes the rows that it was the mean of."""
    if not judge_of(rows.schema).counts_repeats or not len(rows):
        return rows
    samples = measurements(rows)
    is_further = np.concatenate([[False], samples.ids[1:] == samples.ids[:-1]])
    ids = np.where(is_further, rows.ids.max() + np.cumsum(is_further, dtype=np.uint64), samples.ids)
    return replace(samples, ids=ids)


def to_evaluate_first(rows: Table, old: Table, front: Ids) -> Table:
    """Queued designs from a spread of the old front, if it lacks an output or the bounds have grown around it."""
    is_allowed = np.array([not note.fault for note in rows.notes], dtype=np.bool_)
    best = rows.take(np.isin(rows.ids, front) & is_allowed & ~rows.failed)
    if len(best) > FROM_THE_FRONT:
        before = old.take(np.isin(old.ids, best.ids))
        best = best.take(
            spread_rows(scaled(before), FROM_THE_FRONT)
            if old.schema.objectives
            else np.arange(FROM_THE_FRONT)
        )
    again = best.take(np.asarray(is_missing(best.outputs).any(axis=1))).in_state("queued")
    return again if len(again) or not len(best) else _beyond_old_bounds(best, old.schema)


def _beyond_old_bounds(best: Table, old: Schema) -> Table:
    """Designs that leaned on a bound, moved past it. The models know nothing there, and would be slow to look."""
    X, steps = best.X.copy(), np.resize(STEPS_BEYOND, len(best))
    for field in (field for field in best.schema.fields if not field.is_scaled):
        for part in (part for part in field.numbers if part.name in old.numbers):
            was, values = old.numbers[part.name], best.X[:, part.start]
            for bound, new in ((was.low, min(part.low, was.low)), (was.high, max(part.high, was.high))):
                is_near = (np.abs(values - bound) <= NEAR_BOUND * (was.high - was.low)) & ~field.absent(X)
                for row in np.flatnonzero(is_near).tolist() if new != bound else ():
                    allowed = part.sweep(SWEPT_VALUES)
                    X[row, part.start] = allowed[
                        np.abs(allowed - (bound + steps[row] * (new - bound))).argmin()
                    ]
    return Table.of(best.schema, "queued", X[(X != best.X).any(axis=1)])
