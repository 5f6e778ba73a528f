"""Parallel coordinates: an axis per objective and variable, and a line per design."""

from __future__ import annotations

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from .._result.choosing import has_range
from .._result.printout import show
from .._types import Floats
from .._views.columns import Column, objective_columns, variable_columns
from .._views.scene import Scene
from .style import ACCENT, MUTED, RAMP, as_typed, level_ticks

MOST_OBJECTIVES = 30
# The variables are shown if they fit too.
MOST_AXES = 16

_ROLES = {"minimize": "minimise", "maximize": "maximise", "variable": "variable"}


def _columns(scene: Scene) -> list[Column]:
    objectives, variables = objective_columns(scene.designs), variable_columns(scene.designs)
    if len(objectives) + len(variables) <= MOST_AXES or len(objectives) == 1:
        return (objectives + variables)[:MOST_AXES]
    return objectives[:MOST_OBJECTIVES]


def parallel_size(scene: Scene) -> tuple[float, float]:
    return float(np.clip(1.25 * len(_columns(scene)), 7, 16)), 5.2


def _scale(column: Column) -> tuple[Floats, Floats, list[str]]:
    """The heights from 0 to 1 of a column's values and of its ticks, and the ticks' texts."""
    if column.levels:
        places, texts = level_ticks(column)
        return (
            (column.values + 0.5) / len(column.levels),
            (np.array(places) + 0.5) / len(column.levels),
            texts,
        )
    if not has_range(column.values):
        return np.full(len(column.values), 0.5), np.array([0.5]), [show(float(column.values[0]))]
    low, high = column.values.min(), column.values.max()
    if column.log and high > 100 * low:
        values = np.log10(column.values)
        ticks = np.asarray(MaxNLocator(5, integer=True).tick_values(values.min(), values.max()))
        texts = [f"{10**tick:g}" for tick in ticks]
    else:
        integer = column.field is not None and column.field.integer
        locator = MaxNLocator(5, steps=[1, 2, 2.5, 5, 10], integer=integer)
        # In units of a power of ten near the range, since the locator takes a tiny range for none.
        unit = 1.0 if integer else 10 ** np.floor(np.log10(high - low))
        values, ticks = column.values, unit * np.asarray(locator.tick_values(low / unit, high / unit))
        texts = [f"{tick:,.12g}" if abs(ticks).max() < 1e8 else f"{tick:.10g}" for tick in ticks]
        if abs(ticks).max() >= 1e8:
            texts = [np.format_float_scientific(tick, precision=10, trim="-") for tick in ticks]
    span = ticks[-1] - ticks[0]
    return (values - ticks[0]) / span, (ticks - ticks[0]) / span, texts


def parallel(ax: Axes, scene: Scene) -> None:
    """The lines take their colour from the first objective."""
    columns, typed = _columns(scene), as_typed()
    scales = [_scale(column) for column in columns]
    heights = np.column_stack([scale[0] for scale in scales])
    places = np.arange(len(columns))
    # Shuffled, so that no end of the front lies on top of the rest.
    order = np.random.default_rng(0).permutation(len(heights))
    paths = np.stack(np.broadcast_arrays(places, heights[order]), axis=-1)
    alpha = float(np.clip(6 / np.sqrt(len(heights)), 0.15, 0.9))
    ax.add_collection(LineCollection(list(paths), colors=RAMP(heights[order, 0]), alpha=alpha, linewidths=1))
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
    for place, (column, (_, ticks, texts)) in enumerate(zip(columns, scales, strict=True)):
        ax.plot([place, place], [0, 1], color=MUTED, linewidth=1)
        ax.plot([place] * len(ticks), ticks, "_", color=MUTED, markersize=5)
        ax.text(place, 1.05, _ROLES[column.role], ha="center", size="x-small", color=MUTED)
        for tick, text in zip(ticks, texts, strict=True):
            words = {
                "ha": "right",
                "va": "center",
                "size": "x-small",
                "color": "#222",
                "bbox": backing,
            } | typed
            ax.annotate(text, (place, tick), xytext=(-5, 0), textcoords="offset points", **words)
    room = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi / len(columns)
    crowded = max(len(column.name) for column in columns) > 15 * room
    slant = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    ax.set_xticks(places, [column.name for column in columns], **typed | slant)
    ax.set(xlim=(-0.5, len(columns) - 0.7), ylim=(-0.04, 1.1), yticks=[])
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.grid(False)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 0.99), frameon=False, fontsize="small", borderaxespad=0)
