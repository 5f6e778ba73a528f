"""Which designs a picture of a result shows."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._analysis.choosing import end_rows, knee_row, scaled
from ..._analysis.columns import Column, columns_of, element_column, further_columns
from ..._analysis.dominance import is_nondominated
from ..._analysis.findings import Findings
from ..._base.checks import brief, listing, suggestion
from ..._base.errors import ProblemError
from ..._base.text import even_rows
from ..._base.types import Array, Floats
from ..._records.table import Table

# Without a feasible design, so many near misses, picked from so many evaluations, stand in for the front.
MOST_NEAR_MISSES = 300
MOST_CANDIDATES = 5_000
# The constraints that get an axis when no design is feasible.
MOST_BROKEN = 3
# The first evaluations of a run cover the whole space, and so show what is typical of it.
FIRST_EVALUATIONS = 100
# Of each of the two kinds of faint design behind the front.
MOST_BEHIND = 2_000
MOST_CURVE_POINTS = 2_000
# To see how a variable changes along the front, that is cut into so many stretches of each objective.
STRETCHES = 4


class Request(NamedTuple):
    """What the user has asked of a plot, beyond its kind."""

    x: str | None = None
    y: str | None = None
    color: str | None = None
    label: str | None = None


@dataclass(frozen=True, eq=False)
class Scene:
    """The designs in the foreground, one of which is marked, and those behind them."""

    findings: Findings
    # The front or a sample of it; or the near misses, the closest first.
    designs: Table
    # The row of each in the front or among the near misses, and how many rows there are before sampling.
    rows: Array
    total: int
    # A row of `designs`, unless that is empty, and what makes it special. Without an objective, nothing does.
    marked: int
    mark: str
    # The part of the run's front that `where`, `thin` or `smart` left out.
    left_out: Table
    # The feasible evaluations that are not on the run's front.
    others: Table
    request: Request

    @cached_property
    def columns(self) -> dict[str, Column]:
        return columns_of(self.designs)

    @cached_property
    def allowed(self) -> dict[str, tuple[float, float]]:
        """What the constraints allow that the closest design breaks, the worst broken first."""
        violations, limits = self.findings.violations, self.designs.schema.limits
        worst = sorted(violations, key=lambda name: -violations[name] / limits[name].scale)
        ends = {
            name: {sign: value + sign * slack for sign, value, slack in limits[name].sides}
            for name in worst[:MOST_BROKEN]
            if not self.columns[name].levels
        }
        return {name: (end.get(-1, -np.inf), end.get(1, np.inf)) for name, end in ends.items()}

    @property
    def criteria(self) -> list[Column]:
        """What the designs are judged by: any constraints that keep them infeasible, and the objectives."""
        columns = (
            self.columns[name] for name in dict.fromkeys([*self.allowed, *self.designs.schema.objectives])
        )
        # A design that the cheap constraints have stopped has no other outputs.
        return [column for column in columns if not np.isnan(column.values).all() or not len(self.designs)]

    @property
    def variables(self) -> list[Column]:
        """The variables that are not criteria too, and not shown as profiles."""
        columns = (c for name, c in self.columns.items() if c.role == "variable" and name not in self.allowed)
        return [column for column in columns if column.group is None]

    def column(self, name: str) -> Column:
        """Any variable or output."""
        if name in self.columns:
            return self.columns[name]
        if element := element_column(self.designs, name):
            return element
        known = self.columns | {column.name: column for column in further_columns(self.designs)}
        if name not in known:
            parts = [part for part in known if part.startswith(f"{name}[")]
            hint = f"; name one of its parts, such as {parts[0]!r}" if parts else suggestion(name, known)
            raise ProblemError(f"no column is called {brief(name)}{hint}. There are {listing(known)}")
        return known[name]

    def leading_variables(self, count: int) -> list[Column]:
        """The ``count`` variables that change most along the front, in the problem's order."""
        variables = self.variables
        if len(variables) <= count:
            return variables
        stretches = [np.array_split(np.argsort(column.values), STRETCHES) for column in self.criteria]
        changes = np.array([_change(column, stretches) for column in variables])
        return [variables[place] for place in np.sort(np.argsort(-changes, kind="stable")[: max(count, 0)])]

    def axes(self, count: int) -> list[Column]:
        """What a scatter shows. A lone objective or broken constraint stands over the next column."""
        parts = [column for column in self.columns.values() if column.group]
        columns, (x, y, color, _) = self.criteria + self.variables + parts, self.request
        if x is not None or y is not None:
            rest = itertools.cycle([column for column in columns if column.name not in (x, y)] or columns)
            return [next(rest) if name is None else self.column(name) for name in (x, y, None)[:count]]
        if len(self.criteria) > count:
            columns = [column for column in columns if column.name != color]
        columns = columns[:count]
        if len(self.allowed or self.designs.schema.objectives) == 1 and count == 2:
            return [columns[-1], columns[0]]
        return columns

    def span(self, column: Column) -> tuple[float, float]:
        """A column's extent, stretched to reach a limit that its designs miss."""
        (low, high), (least, most) = column.extent, self.allowed.get(column.name, (-np.inf, np.inf))
        return min(low, most), max(high, least)

    def window(self, column: Column, behind: Floats) -> tuple[float, float]:
        """The range of a scatter's axis: the ``span``, and a little more where ``behind`` has designs.

        Early designs can be worse by orders of magnitude, and showing them all would squash the front.
        """
        low, high = self.span(column)
        if column.levels:
            return low, high
        behind = behind[np.isfinite(behind)]
        if column.errors is not None:
            bars = column.values + 2 * np.outer([-1, 1], column.errors)
            low, high = (
                float(np.fmin.reduce(bars, None, initial=low)),
                float(np.fmax.reduce(bars, None, initial=high)),
            )
        if column.role == "variable":
            low, high = behind.min(initial=low), behind.max(initial=high)
        elif low == high and len(behind):
            low, high = (
                min(low, float(np.quantile(behind, 0.25))),
                max(high, float(np.quantile(behind, 0.75))),
            )
        size = high - low or abs(low) or 1.0
        near = behind[(behind > low - size / 4) & (behind < high + size / 4)]
        low, high = float(near.min(initial=low)), float(near.max(initial=high))
        if column.log:
            ratio = (high / low) ** 0.05 if high > low else 1.05
            return low / ratio, high * ratio
        # A limit that is missed needs room to show the side on which it is met.
        margin = size * (0.12 if column.name in self.allowed else 0.05)
        return low - margin, high + margin


def _change(column: Column, stretches: list[list[Array]]) -> float:
    """From 0 to 1: how far a variable's mean moves over its range from one stretch of the front to another."""
    values = column.values
    if column.levels:
        return 1 - float(np.unique(values, return_counts=True)[1].max(initial=0)) / max(len(values), 1)
    low, high = (column.field.low, column.field.high) if column.field else column.extent
    if column.log:
        values, low, high = np.log(values), np.log(low), np.log(high)
    shares = np.nan_to_num((values - low) / ((high - low) or 1))
    means = ([shares[rows].mean() for rows in own if len(rows)] or [0] for own in stretches)
    return max((float(np.ptp(own)) for own in means), default=0.0)


def scene_of(findings: Findings, most: int, request: Request | None = None) -> Scene:
    """The scene with about ``most`` designs at most. A sample keeps the marked design and the ends."""
    whole = findings.whole
    history = findings.allowed
    designs = findings.front if findings.feasible else _near_misses(findings.closest, history)
    rows, marked = np.arange(len(designs)), 0
    objectives = len(whole.schema.objectives)
    if len(findings.front) and not objectives:
        rows = even_rows(len(designs), most)
    elif len(findings.front):
        S = scaled(designs)
        marked = knee_row(S)
        rows = np.union1d(even_rows(len(designs), most), [marked, *end_rows(S)])
    return Scene(
        findings,
        designs.take(rows),
        rows,
        total=len(designs),
        marked=int(np.searchsorted(rows, marked)),
        mark={0: "", 1: "best"}.get(objectives, "knee") if findings.feasible else "closest",
        left_out=_sample(whole, ~np.isin(whole.ids, findings.front.ids)),
        others=_sample(history, history.feasible & ~np.isin(history.ids, whole.ids)),
        request=request or Request(),
    )


def _sample(table: Table, wanted: Array) -> Table:
    rows = np.flatnonzero(wanted)
    return table.take(rows[even_rows(len(rows), MOST_BEHIND)])


def _near_misses(closest: Table, history: Table) -> Table:
    """The closest design, and those that looser limits would put on the front, unless they are far off."""
    rows = np.flatnonzero(~history.failed & ~np.isin(history.ids, closest.ids))
    if not len(rows):
        return closest
    rows = rows[history.violation[rows] <= np.median(history.violation[rows[:FIRST_EVALUATIONS]])]
    rows = rows[np.argsort(history.violation[rows], kind="stable")]
    rest, schema = history.take(rows[even_rows(len(rows), MOST_CANDIDATES)]), history.schema
    excesses = [np.maximum(schema.excesses(name, rest.outputs).max(axis=1), 0) for name in schema.constraints]
    rest = rest.take(is_nondominated(np.column_stack([rest.F * schema.signs, *excesses])))
    rest = rest.take(even_rows(len(rest), MOST_NEAR_MISSES - 1))
    return closest.followed_by(rest)


def curves(findings: Findings) -> Table:
    """For a problem of one variable, evaluated designs in its order and spread over its range."""
    table = findings.whole if findings.history is None else findings.allowed
    order = np.argsort(table.X[:, 0])
    if len(order) > MOST_CURVE_POINTS:
        x = table.X[order, 0]
        across = np.searchsorted(x, np.linspace(x[0], x[-1], MOST_CURVE_POINTS // 2))
        order = order[np.union1d(across, even_rows(len(order), MOST_CURVE_POINTS // 2))]
    return table.take(order)
