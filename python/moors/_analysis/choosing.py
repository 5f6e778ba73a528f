"""Picks rows of a front. All of it works on ``scaled`` objectives, so none of it depends on units."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from .. import _core
from .._base.checks import brief, listing, number, suggestion
from .._base.errors import ProblemError
from .._base.types import Array, Flags, Floats
from .._records.table import Table

# Scaled values this close are equal, since a change of units moves them by rounding.
TIE = 1e-9
# A design is at the front's edge if it is this far toward the worst value of some objective.
EDGE = 0.95
# How much the least sum must undercut the edge's for a bulge. Less is a flat front that has not quite converged.
BULGE = 0.01


def has_range(F: Floats) -> Flags:
    """Whether each column varies by more than the rounding of a constant."""
    low, high = F.min(axis=0), F.max(axis=0)
    varies: Flags = high / 2 - low / 2 > 2 * np.finfo(float).eps * np.maximum(abs(low), abs(high))
    return varies


def scaled(table: Table) -> Floats:
    """The objectives from 0, the best in the table, to 1, the worst. One with no range is 0 throughout."""
    # Halved, so that the range of any finite numbers is finite.
    F = table.F * (table.schema.signs / 2)
    if not len(F):
        return F
    low = F.min(axis=0)
    shares: Floats = (F - low) / np.where(has_range(F), F.max(axis=0) - low, np.inf)
    return shares


def _least(*keys: Floats) -> int:
    """The row with the least first key. Ties go to the least of the next key, and at last to the first row."""
    rows = np.arange(len(keys[0]))
    for key in keys:
        rows = rows[key[rows] <= key[rows].min() + TIE]
    return int(rows[0])


def knee_row(S: Floats) -> int:
    """The least sum if the front bulges toward the ideal, and otherwise the least maximum."""
    total, worst = S.sum(axis=1), S.max(axis=1)
    bulges = total.min() < total[worst > EDGE + TIE].min(initial=np.inf) - BULGE - TIE
    return _least(total, worst) if bulges else _least(worst, total)


def best_row(S: Floats, weights: Floats) -> int:
    """The least weighted maximum (Chebyshev), which unlike a weighted sum can reach any design of a front."""
    weighted = S * weights
    # An objective with no range must not make the weights that matter look like rounding.
    weighted /= weighted.max() or 1
    return _least(weighted.max(axis=1), weighted.sum(axis=1), S.sum(axis=1))


def by_objective(what: str, values: Mapping[str, object], objectives: Sequence[str]) -> dict[str, object]:
    """The user's mapping, if each of its keys is an objective."""
    for name in values.keys():  # noqa: SIM118 (a Series iterates over values)
        if name not in objectives:
            raise ProblemError(
                f"{what}: {brief(name)} is not an objective; "
                f"they are {listing(objectives)}{suggestion(str(name), objectives)}"
            )
    return dict(values)


def checked_weights(weights: Mapping[str, float], objectives: Sequence[str]) -> Floats:
    """A weight for each objective, in order."""
    if not hasattr(weights, "keys"):
        example = dict.fromkeys(objectives[:2], 1)
        raise ProblemError(f"weights must map objectives to numbers, such as {example}; got {brief(weights)}")
    given = by_objective("weights", weights, objectives)
    values = np.array([number(f"the weight of {name!r}", given.get(name, 0), least=0) for name in objectives])
    if not values.any():
        raise ProblemError(f"weights must have one above 0, got {brief(weights)}")
    return values


def end_rows(S: Floats) -> list[int]:
    """The best row in each objective that has a range, without repeats."""
    total = S.sum(axis=1)
    ends = [_least(np.where(column == 0, total, np.inf)) for column in S.T if column.any()]
    return list(dict.fromkeys(ends)) or [0]


def spread_rows(S: Floats, count: int) -> Array:
    """``count`` well-spread rows: the ends first, for as many objectives as there is room, or the knee alone."""
    if count >= len(S):
        return np.arange(len(S))
    if count == 1:
        return np.array([knee_row(S)])
    rows = end_rows(S)[:count]
    if len(rows) == 2 and (along := _along_curve(S, count)) is not None:
        rows = list(dict.fromkeys(rows + along[1:-1]))
    return _add_farthest(S, rows, count) if len(rows) < count else np.array(rows)


def _along_curve(S: Floats, count: int) -> list[int] | None:
    """Rows at even steps along the front, if it is a curve on which each objective only rises or only falls."""
    order = np.argsort(S[:, S.any(axis=0).argmax()], kind="stable")
    moves = np.diff(S[order], axis=0)
    if ((moves > 0).any(axis=0) & (moves < 0).any(axis=0)).any():
        return None
    gaps = np.linalg.norm(moves, axis=1)
    # A hole in the front counts as one step however wide it is. The step that makes them add up is the
    # least, over k, of the length without the k widest gaps shared among the steps that remain.
    without_widest = np.cumsum(np.sort(gaps))[::-1][: count - 1]
    step = (without_widest / np.arange(count - 1, 0, -1)).min()
    if step <= TIE:
        return None
    places = np.concatenate([[0], np.cumsum(np.minimum(gaps / step, 1))])
    nearest = np.searchsorted((places[:-1] + places[1:]) / 2, np.arange(count) - TIE)
    rows: list[int] = order[nearest].tolist()
    return rows


def _add_farthest(S: Floats, rows: list[int], count: int) -> Array:
    """Adds the row that is farthest from all those taken, until there are ``count``."""
    columns, taken = np.ascontiguousarray(S.T), list(rows)
    distance = np.full(len(S), np.inf)
    for place in range(count):
        if place == len(taken):
            taken.append(int(np.argmax(distance >= distance.max() - TIE**1.5)))
        offsets = columns - columns[:, taken[place], None]
        np.minimum(distance, np.einsum("ij,ij->j", offsets, offsets), out=distance)
        distance[taken[place]] = -1
    return np.array(taken)


def smart_rows(S: Floats, boxes: Sequence[int]) -> Array:
    """The rows that ev-MOGA's ε-archive keeps (Martínez-Iranzo et al. 2009, eq. 26 and 27)."""
    if not len(S):
        return np.arange(0)
    # Rounded, so that a design on the edge of a box falls to the same side in any units. Only the best is 0.
    steady = np.where(S > 1e-12, S.round(12), S)
    return np.array(_core.archived_rows(steady, boxes, len(S)))
