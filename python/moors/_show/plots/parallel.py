"""Parallel coordinates: an axis per objective and variable, and a line per design."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from ..._analysis.choosing import has_range
from ..._analysis.columns import Column
from ..._analysis.words import show
from ..._base.types import Floats
from ..views.profiles import variable_profiles
from ..views.scene import Scene
from .profiles import MOST_PANELS, draw_profile, panel_heights
from .shading import add_shade_key, paint_of
from .sheet import Sheet
from .style import ACCENT, ALLOWED, MUTED, as_typed, stacked
from .ticks import level_ticks, plain

MOST_CRITERIA = 30
# Variables are added up to so many axes.
MOST_AXES = 16
# In inches, and of that the part which the axes take.
HEIGHT, AXES_HEIGHT = 5.2, 3.8

_ROLES = {"minimize": "minimise", "maximize": "maximise"}


class Scale(NamedTuple):
    """An axis from ``low`` to ``high``, with the places and the texts of its ticks."""

    low: float
    high: float
    ticks: Sequence[float]
    texts: list[str]
    log: bool = False

    def heights(self, values: Sequence[float] | Floats) -> Floats:
        """From 0 to 1. An infinite value stands at an end."""
        places = np.array([self.low, self.high, *np.clip(values, self.low, self.high)])
        low, high = (places := np.log(places) if self.log else places)[:2]
        return (places[2:] - low) / (high - low) if high > low else np.full(len(values), 0.5)


def _scale(column: Column, low: float, high: float) -> Scale:
    if column.levels:
        return Scale(low, high, *level_ticks(column))
    factor = column.shown_unit.factor
    if not has_range(np.array([low, high])):
        return Scale(low, low, [low], [show(float(low) / factor)])
    log = column.log and high > 100 * low
    if log:
        ticks = 10.0 ** np.asarray(MaxNLocator(5, integer=True).tick_values(np.log10(low), np.log10(high)))
    else:
        integer = column.field is not None and column.field.integer
        locator = MaxNLocator(6, steps=[1, 2, 2.5, 5, 10], integer=integer)
        # In units of a power of ten near the range, since the locator takes a tiny range for none.
        unit = 1.0 if integer else 10 ** np.floor(np.log10(high - low))
        ticks = unit * np.asarray(locator.tick_values(low / unit, high / unit))
    texts = [plain(float(tick) / factor) for tick in ticks]
    return Scale(ticks[0], ticks[-1], ticks.tolist(), texts, log)


def parallel(sheet: Sheet, scene: Scene) -> None:
    """A vector, a mixture or a subset gets a panel below the axes."""
    columns, note = scene.leading_columns(MOST_CRITERIA, MOST_AXES)
    if not scene.options.color:
        note = f"The colour of a line follows {columns[0].name}. {note}"
    shown = variable_profiles(scene)[:MOST_PANELS]
    ax = sheet.axes(float(np.clip(1.25 * len(columns), 7, 16)), HEIGHT + sum(panel_heights(shown)), note)
    ax, *below = stacked(ax, [AXES_HEIGHT, *panel_heights(shown)])
    _axes(ax, scene, columns)
    for panel, profile in zip(below, shown, strict=True):
        draw_profile(panel, profile, scene)


def _axes(ax: Axes, scene: Scene, columns: list[Column]) -> None:
    """The lines take their colour from the first axis, unless the user has named a column."""
    typed = as_typed()
    scales = [_scale(column, *scene.span(column)) for column in columns]
    heights = np.column_stack([s.heights(column.values) for s, column in zip(scales, columns, strict=True)])
    places = np.arange(len(columns))
    # Shuffled, so that no end of the front lies on top of the rest.
    order = np.random.default_rng(0).permutation(len(heights))
    paths = np.stack(np.broadcast_arrays(places, heights[order]), axis=-1)
    alpha = float(np.clip(6 / np.sqrt(len(heights)), 0.15, 0.9))
    shade = columns[0] if scene.options.color is None else scene.column(scene.options.color)
    paint = paint_of(shade, ax)
    lines = LineCollection(list(paths), array=paint.pop("c")[order], alpha=alpha, linewidths=1, **paint)
    ax.add_collection(lines)
    if scene.options.color is not None:
        add_shade_key(lines, [ax], shade, pad=0.01)
    outline = [patheffects.withStroke(linewidth=4.6, foreground="white")]
    ax.plot(
        places,
        heights[scene.marked],
        "o-",
        color=ACCENT,
        lw=2.4,
        ms=5,
        label=scene.mark,
        path_effects=outline,
    )
    backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.8}
    words: dict[str, Any] = typed | {
        "ha": "right",
        "va": "center",
        "size": "x-small",
        "color": "#222",
        "bbox": backing,
    }
    for place, (column, scale) in enumerate(zip(columns, scales, strict=True)):
        ticks = scale.heights(scale.ticks)
        if column.allowed and column.name in scene.broken:
            band = scale.heights(column.allowed)
            ax.plot([place, place], band, color=ALLOWED, lw=7, alpha=0.6, label="allowed", zorder=2.5)
        ax.plot([place, place], [0, 1], color=MUTED, linewidth=1)
        ax.plot([place] * len(ticks), ticks, "_", color=MUTED, markersize=5)
        ax.text(place, 1.05, _ROLES.get(column.role, column.role), ha="center", size="x-small", color=MUTED)
        for tick, text in zip(ticks, scale.texts, strict=True):
            ax.annotate(text, (place, tick), xytext=(-5, 0), textcoords="offset points", **words)
    room = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi / len(columns)
    crowded = max(len(column.name) for column in columns) > 12 * room
    slant: dict[str, Any] = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    titles = [c.title if crowded else f"{c.name}\n{c.shown_unit.symbol}".rstrip("\n") for c in columns]
    ax.set_xticks(places, titles, **typed | slant)
    ax.set(xlim=(-0.5, len(columns) - 0.7), ylim=(-0.04, 1.1), yticks=[])
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.grid(False)
