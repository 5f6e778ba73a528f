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
from .._records.log import Revision
from .._records.table import Table, is_missing
from .._schema.labels import labels_for
from .._schema.schema import Schema
from .differences import Difference, differences
from .request import Request

# So many designs of the old front are evaluated again for a new output. The search finds the rest from them.
EVALUATED_AGAIN = 10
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
            f"{listed}{more}. With revise=True the file takes the new problem, and keeps every evaluation"
        )
    removed = [field.name for field in removed_variables(old, new)]
    _check_values(path, values, earlier, [*removed, *new.variables] if found else list(values))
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
    return _as_samples(rows), Revision(f"{when}: {'; '.join(changes)}.", used)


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
        f"Give that as revise={{{name!r}: value}}"
    )


def _plain(value: Any) -> Any:
    """A variable's value as a run file holds it."""
    if isinstance(value, Mapping):
        return {str(key): _plain(part) for key, part in value.items()}
    return list(map(_plain, value)) if isinstance(value, (list, np.ndarray)) else labels_for([value])[0]


def _check_values(
    path: str, values: Mapping[str, Any], earlier: Sequence[Revision], names: list[str]
) -> None:
    """A script may keep the values of its earlier revisions, but not change them."""
    known = {name: value for revision in earlier for name, value in revision.values.items()}
    for name, value in values.items():
        if name not in names and name not in known:
            raise ProblemError(
                f"revise has {name!r}, which is none of the variables {listing(names)}{suggestion(name, names)}"
            )
        if name in known and known[name] != _plain(value) and (name not in names or names == list(values)):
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


def to_evaluate_again(rows: Table, old: Table, front: Ids) -> Table:
    """A spread of the old front, as queued designs, if it lacks an output of the revised problem."""
    is_allowed = np.array([not note.fault for note in rows.notes], dtype=np.bool_)
    lacking = rows.take(
        np.isin(rows.ids, front) & is_missing(rows.outputs).any(axis=1) & is_allowed & ~rows.failed
    )
    if len(lacking) > EVALUATED_AGAIN:
        before = old.take(np.isin(old.ids, lacking.ids))
        lacking = lacking.take(
            spread_rows(scaled(before), EVALUATED_AGAIN)
            if old.schema.objectives
            else np.arange(EVALUATED_AGAIN)
        )
    return lacking.in_state("queued")
