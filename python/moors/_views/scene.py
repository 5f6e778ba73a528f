"""Which designs a picture of a result shows."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from .._result.choosing import end_rows, knee_row, scaled
from .._result.printout import even_rows
from .._result.table import Table
from .._types import Array, Floats

if TYPE_CHECKING:
    from .._result.result import Result

# Without a feasible design, this many of the least violating ones stand in for the front.
MOST_NEAR_MISSES = 100
# Of each of the two kinds of faint design behind the front.
MOST_BEHIND = 2_000
MOST_CURVE_POINTS = 2_000


@dataclass(frozen=True, eq=False)
class Scene:
    """The designs in the foreground, one of which is marked, and those behind them."""

    result: Result
    # The front or a sample of it; or the near misses, the closest first.
    designs: Table
    # The row of each in the front or among the near misses, and how many rows there are before sampling.
    rows: Array
    total: int
    # A row of `designs`, unless that is empty, and what makes it special.
    marked: int
    mark: str
    # The part of the run's front that `where`, `thin` or `smart` left out.
    left_out: Table
    # The feasible evaluations that are not on the run's front.
    others: Table


def scene_of(result: Result, most: int) -> Scene:
    """The scene with about ``most`` designs at most. A sample keeps the marked design and the ends."""
    whole = result._whole
    history = whole.take(np.arange(0)) if result.history is None else result.history._table
    designs = result._front if result.feasible else _near_misses(result._account.closest, history)
    rows, marked = np.arange(len(designs)), 0
    if len(result):
        S = scaled(designs)
        marked = knee_row(S)
        rows = np.union1d(even_rows(len(designs), most), [marked, *end_rows(S)])
    return Scene(
        result,
        designs.take(rows),
        rows,
        total=len(designs),
        marked=int(np.searchsorted(rows, marked)),
        mark="closest" if not result.feasible else "knee" if len(whole.schema.objectives) > 1 else "best",
        left_out=_sample(whole, ~np.isin(whole.ids, result._front.ids)),
        others=_sample(history, history.feasible & ~np.isin(history.ids, whole.ids)),
    )


def _sample(table: Table, wanted: Array) -> Table:
    rows = np.flatnonzero(wanted)
    return table.take(rows[even_rows(len(rows), MOST_BEHIND)])


def _near_misses(closest: Table, history: Table) -> Table:
    # The closest design may have been given with its outputs, and is then not in the history.
    rows = np.flatnonzero(~history.failed & ~np.isin(history.ids, closest.ids))
    rest = history.take(rows[np.argsort(history.violation[rows], kind="stable")[: MOST_NEAR_MISSES - 1]])
    parts = ("ids", "X", "outputs", "violation")
    return replace(
        closest, **{part: np.concatenate([getattr(closest, part), getattr(rest, part)]) for part in parts}
    )


def window(values: Floats, behind: Floats) -> tuple[float, float]:
    """The range of an axis: that of ``values``, and a little more where ``behind`` has designs.

    Early designs can be worse by orders of magnitude, and showing them all would squash the front.
    """
    low, high = float(values.min()), float(values.max())
    if low == high and len(behind):
        low, high = min(low, float(np.quantile(behind, 0.25))), max(high, float(np.quantile(behind, 0.75)))
    span = high - low or abs(low) or 1.0
    near = behind[(behind > low - 0.25 * span) & (behind < high + 0.25 * span)]
    return float(near.min(initial=low)) - 0.05 * span, float(near.max(initial=high)) + 0.05 * span


def curves(result: Result) -> Table:
    """For a problem of one variable, evaluated designs in its order and spread over its range."""
    table = result._whole if result.history is None or not len(result.history) else result.history._table
    order = np.argsort(table.X[:, 0])
    if len(order) > MOST_CURVE_POINTS:
        x = table.X[order, 0]
        across = np.searchsorted(x, np.linspace(x[0], x[-1], MOST_CURVE_POINTS // 2))
        order = order[np.union1d(across, even_rows(len(order), MOST_CURVE_POINTS // 2))]
    return table.take(order)
