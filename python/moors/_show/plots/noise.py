"""What a scatter adds for a noisy problem: error bars, and how often a design was evaluated."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..._analysis.columns import Column
from ..._base.text import even_rows
from ..views.scene import Scene
from .style import MUTED

# More would hide the front, so an even sample gets bars, and the most repeated designs get their counts.
MOST_BARS = 60
MOST_COUNTS = 12
# In shares of the axes: how far apart two counts must stand to be read.
LEAST_GAP = 0.05


def add_error_bars(ax: Axes, scene: Scene, columns: list[Column], colour: str, *, counts: bool) -> None:
    """Bars of two standard errors on a scatter of two columns, and with ``counts`` the repeats beside some dots."""
    if scene.designs.evidence is None or not len(scene.designs):
        return
    rows = np.union1d(even_rows(len(scene.designs), MOST_BARS), [scene.marked])
    xerr, yerr = (None if column.errors is None else 2 * column.errors[rows] for column in columns)
    points = np.column_stack([column.values for column in columns])
    if xerr is not None or yerr is not None:
        look: dict[str, Any] = {"ecolor": colour, "elinewidth": 0.8, "alpha": 0.45, "zorder": 2}
        ax.errorbar(
            points[rows, 0], points[rows, 1], yerr, xerr, fmt="none", label="± 2 standard errors", **look
        )
    if not counts:
        return
    repeats, places = scene.designs.repeats, (ax.transScale + ax.transLimits).transform(points)
    shown: list[int] = []
    for row in np.argsort(-repeats, kind="stable")[: (repeats > 1).sum()].tolist():
        if len(shown) < MOST_COUNTS and (abs(places[shown] - places[row]).max(axis=1) > LEAST_GAP).all():
            shown.append(row)
            ax.annotate(
                f"{repeats[row]}\N{MULTIPLICATION SIGN}",
                points[row],
                (5, 5),
                textcoords="offset points",
                size=8,
                color=MUTED,
            )
