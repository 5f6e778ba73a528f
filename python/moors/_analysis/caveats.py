"""What a run cannot vouch for, as its own history shows it."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from .._base.text import counted
from .._base.types import Array
from .._records.table import Table
from .._schema.variables.choices import ChoiceField
from .choosing import has_range
from .convergence import hypervolumes_after
from .findings import Findings
from .words import show

# The last part of a run, in which a front or an end that has settled should hardly move.
LATE_SHARE = 0.25
# What counts as moving: a part of the hypervolume, and a part of an objective's range on the front.
MOVING_VOLUME = 0.01
MOVING_END = 0.02
# A lone objective has no range, so its move is measured against its own value.
MOVING_VALUE = 0.001
# A choice was hardly tried if it has had fewer designs than this for each other variable, or than the most.
TRIES_PER_VARIABLE = 2
MOST_TRIES = 20
HIGH_FAILURE_SHARE = 0.2
MOST_LISTED = 6


def caveats(findings: Findings) -> list[str]:
    """A sentence or two for each reason to doubt that the front is whole."""
    found = list(findings.verdict.doubts)
    if not findings.evaluations or findings.stop_reason == "exhausted" or not findings.seeks_front:
        return found
    if findings.history is not None:
        found += _untried_choices(findings)
        # A method that runs to its end may well add a part of the front last.
        if findings.feasible and findings.stop_reason != "completed":
            found += _late_moves(findings, findings.history)
    if findings.feasible and (share := findings.failures / findings.evaluations) >= HIGH_FAILURE_SHARE:
        found.append(
            f"Failures were frequent ({share:.0%}), and the front may stop short where they begin. "
            "A constraint on their cause would guide the search."
        )
    return found


def _untried_choices(findings: Findings) -> Iterator[str]:
    designs, fields = findings.allowed, findings.schema.fields
    rare: list[str] = []
    infeasible: list[str] = []
    for field in fields:
        # The models judge an untried value by those that are like it.
        if (
            not isinstance(field, ChoiceField)
            or field.size == 1
            or field.ordered
            or field.features is not None
        ):
            continue
        others = [other.size for other in fields if other is not field and other.size > 1]
        fair = min(TRIES_PER_VARIABLE * len(others) or 1, MOST_TRIES, math.prod(others))
        tries, successes, on_front = (
            _uses(field, values) for values in (designs.X, designs.X[designs.feasible], findings.whole.X)
        )
        if not tries.any() and field.conditions:
            continue
        is_rare = (tries < fair) & (on_front == 0)
        is_infeasible = (successes == 0) & ~is_rare & findings.feasible
        for names, flags in ((rare, is_rare), (infeasible, is_infeasible)):
            names += [
                f"{field.name}={show(field.labels[value])} ({tries[value]:,})"
                for value in np.flatnonzero(flags).tolist()
            ]
    if rare:
        yield f"Hardly tried, and so not ruled out (designs in brackets): {_listed(rare)}."
    if infeasible:
        yield f"Never feasible, but other settings might be (designs in brackets): {_listed(infeasible)}."


def _uses(field: ChoiceField, X: Array) -> Array:
    return np.bincount(X[~field.absent(X), field.start].astype(np.intp), minlength=len(field.options))


def _late_moves(findings: Findings, history: Table) -> Iterator[str]:
    schema, late = findings.schema, math.ceil(LATE_SHARE * len(history))
    early, when = len(history) - late, f"in the last {counted(late, 'evaluation')}"
    front = findings.whole.F * schema.signs
    known = findings.allowed
    before = known.F[: len(known) - late][known.feasible[: len(known) - late]] * schema.signs
    if not len(before):
        yield f"The first feasible design came {when}. A longer run will probably do much better."
        return
    moves = []
    if len(schema.objectives) > 1:
        gain = 1 - hypervolumes_after(findings, np.array([early, len(history)]), exact=False).values[0] / 100
        moves += [f"about {gain:.0%} of its hypervolume came {when}"] if gain >= MOVING_VOLUME else []
    old, new = before.min(axis=0), front.min(axis=0)
    with np.errstate(over="ignore"):
        least = np.where(has_range(front), MOVING_END * (front.max(axis=0) - new), MOVING_VALUE * np.abs(new))
        moved = np.flatnonzero(old - new > least).tolist()
    ends = []
    for end in moved:
        name, sign = schema.objectives[end], schema.signs[end]
        first, last = (show(float(best[end] * sign), schema.unit(name)) for best in (old, new))
        ends.append(f"{name} went from {first} to {last}")
    if ends:
        moves.append(f"the best {_listed(ends)}{'' if moves else ' ' + when}")
    if moves:
        yield f"The front was still moving: {', and '.join(moves)}. A longer run should improve it."


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - MOST_LISTED:,} more" if len(names) > MOST_LISTED else ""
    return ", ".join(names[:MOST_LISTED]) + more
