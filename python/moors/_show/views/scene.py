"""Which designs a picture of a result shows."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._analysis.choosing import end_rows, scaled
from ..._analysis.columns import (
    LARGEST_DRAWN,
    Column,
    columns_like,
    columns_of,
    element_column,
    further_columns,
)
from ..._analysis.dominance import is_nondominated
from ..._analysis.findings import Findings
from ..._analysis.words import first_of, violations
from ..._base.checks import brief, listing, suggestion
from ..._base.errors import ProblemError
from ..._base.text import even_rows
from ..._base.types import Array, Floats, Ids
from ..._records.table import Table

# Without a feasible design, so many near misses, picked from so many evaluations, stand in for the front.
MOST_NEAR_MISSES = 300
MOST_CANDIDATES = 5_000
# The constraints that get an axis when no design is feasible.
MOST_BROKEN = 3
# The first evaluations of a run cover the whole space, and so show what is typical of it.
FIRST_EVALUATIONS = 100
# How a design that is not in the foreground stands, and how many of each standing a plot draws.
STANDINGS = (
    "rest of the front",
    "other feasible designs",
    "failed designs",
    "outside the problem",
    "infeasible designs",
)
MOST_BEHIND = 2_000
# A wide axis reaches this many times the range of the middle half of the designs beyond it. Of few, each counts,
# and so does a limit.
FEW, FEW_REACH, MANY_REACH = 50, 1_000, 5
MOST_CURVE_POINTS = 2_000
# To see how a variable changes along the front, that is cut into so many stretches of each objective.
STRETCHES = 4


Range = tuple[float, float]


class PlotOptions(NamedTuple):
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
    # The row of each in the front or among the near misses.
    rows: Array
    # The row of `designs` that has the findings' `mark`, unless there is none.
    marked: int
    # The ids of the foreground before sampling.
    ids: Ids
    options: PlotOptions

    @property
    def mark(self) -> str:
        return self.findings.mark

    @cached_property
    def columns(self) -> dict[str, Column]:
        return {name: column.drawable() for name, column in columns_of(self.designs).items()}

    @cached_property
    def judged(self) -> Table:
        return self.findings.judged

    @cached_property
    def behind(self) -> dict[str, Array]:
        """By their standing, the rows of ``judged`` with each design that is not in the foreground."""
        table = self.judged
        is_left = np.zeros(len(table), dtype=bool)
        is_left[np.unique(table.ids, return_index=True)[1]] = True
        is_left &= ~np.isin(table.ids, self.ids)
        tests = [np.isin(table.ids, self.findings.whole.ids), table.feasible, table.failed, table.outside]
        standings = np.argmax([*tests, is_left], axis=0)
        found = {name: np.flatnonzero(is_left & (standings == place)) for place, name in enumerate(STANDINGS)}
        return {name: rows for name, rows in found.items() if len(rows)}

    def values_behind(self, columns: list[Column], standings: Sequence[str]) -> dict[str, Floats]:
        """For a sample of the designs of each standing, a row with their values in each column."""
        rows = {name: self.behind[name] for name in standings if name in self.behind}
        tables = {name: self.judged.take(own[even_rows(len(own), MOST_BEHIND)]) for name, own in rows.items()}
        return {name: np.array(columns_like(table, columns)) for name, table in tables.items()}

    @cached_property
    def broken(self) -> list[str]:
        """The constraints that get an axis because the closest design breaks them, the worst broken first."""
        amounts, limits = violations(self.findings.closest), self.designs.schema.limits
        worst = sorted(amounts, key=lambda name: -amounts[name] / limits[name].scale)
        return [name for name in worst[:MOST_BROKEN] if self.columns[name].allowed]

    @property
    def criteria(self) -> list[Column]:
        """What the designs are judged by: any constraints that keep them infeasible, and the objectives."""
        columns = (
            self.columns[name] for name in dict.fromkeys([*self.broken, *self.designs.schema.objectives])
        )
        # A design that the cheap constraints have stopped has no other outputs.
        return [column for column in columns if not np.isnan(column.values).all() or not len(self.designs)]

    @property
    def variables(self) -> list[Column]:
        """The variables that are not criteria too, and not shown as profiles."""
        columns = (c for name, c in self.columns.items() if c.role == "variable" and name not in self.broken)
        return [column for column in columns if column.group is None]

    def column(self, name: str) -> Column:
        """Any variable or output."""
        if name in self.columns:
            return self.columns[name]
        if element := element_column(self.designs, name):
            return element.drawable()
        known = self.columns | {column.name: column for column in further_columns(self.designs)}
        if name not in known:
            parts = [part for part in known if part.startswith(f"{name}[")]
            hint = f"; name one of its parts, such as {parts[0]!r}" if parts else suggestion(name, known)
            raise ProblemError(f"no column is called {brief(name)}{hint}. There are {listing(known)}")
        return known[name].drawable()

    def leading_columns(self, most_criteria: int, most: int) -> tuple[list[Column], str]:
        """The criteria, and the variables that change most along the front; and a note on those left out."""
        criteria, variables = self.criteria[:most_criteria], self.variables
        note, room = first_of(most_criteria, len(self.criteria), "objectives"), max(most - len(criteria), 0)
        if len(variables) <= room:
            return criteria + variables, note
        stretches = [np.array_split(np.argsort(column.values), STRETCHES) for column in self.criteria]
        changes = np.array([_change(column, stretches) for column in variables])
        leading = [variables[place] for place in np.sort(np.argsort(-changes, kind="stable")[:room])]
        which = f"Of {len(variables):,} variables, the {room} that change most along the front are shown."
        return (
            criteria + leading,
            f"{note} {which if room else 'There is no room for the variables.'}".strip(),
        )

    def axes(self, count: int) -> list[Column]:
        """What a scatter shows. A lone objective or broken constraint stands over the next column."""
        parts = [column for column in self.columns.values() if column.group]
        columns, (x, y, color, _) = self.criteria + self.variables + parts, self.options
        if x is not None or y is not None:
            rest = itertools.cycle([column for column in columns if column.name not in (x, y)] or columns)
            return [next(rest) if name is None else self.column(name) for name in (x, y, None)[:count]]
        if len(self.criteria) > count:
            columns = [column for column in columns if column.name != color]
        columns = columns[:count]
        if len(self.broken or self.designs.schema.objectives) == 1 and count == 2:
            return [columns[-1], columns[0]]
        return columns

    def span(self, column: Column) -> Range:
        """A column's extent, stretched to reach a limit that its designs miss."""
        low, high = column.extent
        if column.name not in self.broken or not column.allowed:
            return low, high
        least, most = np.clip(column.allowed, -LARGEST_DRAWN, LARGEST_DRAWN).tolist()
        return min(low, most), max(high, least)

    def window(self, column: Column, behind: Floats, *, is_wide: bool = False) -> Range:
        """The range of a scatter's axis: the ``span``, and a little more where ``behind`` has designs.

        Early designs can be worse by orders of magnitude, and showing them all would squash the front. A wide one
        is for a look at the run as a whole, and leaves out only what would squash the rest.
        """
        low, high = self.span(column)
        if column.levels:
            return low, high
        behind = behind[(abs(behind) <= LARGEST_DRAWN) & ((behind > 0) | (not column.log))]
        if column.errors is not None:
            bars = column.values + 2 * np.outer([-1, 1], column.errors)
            low, high = np.fmin.reduce(bars, None, initial=low), np.fmax.reduce(bars, None, initial=high)
        if column.role == "variable":
            low, high = behind.min(initial=low), behind.max(initial=high)
        elif len(behind) and (is_wide or low == high):
            # Not between two values, since the further may be a huge penalty.
            low = min(low, np.quantile(behind, 0.25, method="higher"))
            high = max(high, np.quantile(behind, 0.75, method="lower"))
        size = high - low or abs(low) or 1.0
        reach = size * (0.25 if not is_wide else FEW_REACH if len(behind) <= FEW else MANY_REACH)
        near = behind[(behind > low - reach) & (behind < high + reach)]
        for limit in column.limits if is_wide else ():
            if low - FEW_REACH * size < limit < high + FEW_REACH * size and (limit > 0 or not column.log):
                near = np.append(near, limit)
        low, high = float(near.min(initial=low)), float(near.max(initial=high))
        if column.log:
            ratio = math.exp(0.05 * (math.log(high) - math.log(low))) if high > low else 1.05
            return low / ratio, high * ratio
        # A limit that is missed needs room to show the side on which it is met.
        margin = float(high - low or size) * (0.12 if column.name in self.broken else 0.05)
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


def scene_of(findings: Findings, most: int, options: PlotOptions | None = None) -> Scene:
    """The scene with about ``most`` designs at most. A sample keeps the marked design and the ends."""
    designs = findings.front if findings.feasible else _near_misses(findings.closest, findings.allowed)
    rows, marked = even_rows(len(designs), most if findings.feasible else len(designs)), findings.marked
    if len(findings.front) and findings.mark:
        rows = np.union1d(rows, [marked, *end_rows(scaled(designs))])
    place = int(np.searchsorted(rows, marked))
    return Scene(findings, designs.take(rows), rows, place, designs.ids, options or PlotOptions())


def _near_misses(closest: Table, history: Table) -> Table:
    """The closest design, and those that looser limits would put on the front, unless they are far off."""
    rows = np.flatnonzero(~history.failed & ~np.isin(history.ids, closest.ids))
    if not len(rows):
        return closest
    typical = np.quantile(history.violation[rows[:FIRST_EVALUATIONS]], 0.5, method="higher")
    rows = rows[history.violation[rows] <= typical]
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
