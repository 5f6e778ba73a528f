"""Colours designs by a column, and says what the colours mean."""

from __future__ import annotations

from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm, Normalize

from ..._analysis.columns import Column
from .style import FAINT, LEVELS, MUTED, RAMP
from .ticks import label


def paint_of(shade: Column, ax: Axes) -> dict[str, Any]:
    """The arguments that colour a collection. A design without a value is grey."""
    if names := _coloured_levels(shade, ax):
        values, colours = shade.with_levels(names).values, ListedColormap(LEVELS)
        norm = Normalize(-0.5, len(LEVELS) - 0.5)
    else:
        values, colours = shade.values, RAMP
        norm = (LogNorm if shade.log else Normalize)(*shade.extent)
    return {"c": values, "cmap": colours.with_extremes(bad=FAINT), "norm": norm}


def _coloured_levels(shade: Column, ax: Axes) -> list[str]:
    """The values of a choice in the order of their colours, which all results in the axes share. None of many."""
    if not shade.levels:
        return []
    known: list[str] = vars(ax).setdefault("_moors_levels", [])
    names = list(dict.fromkeys([*known, *(shade.levels[level] for level in shade.used_levels)]))
    if len(names) > len(LEVELS):
        return []
    known[:] = names
    return names


def add_shade_key(painted: Any, axes: list[Axes], shade: Column, **options: Any) -> None:
    """A colour bar, or for a few values of a choice an entry in the legend for each."""
    if names := _coloured_levels(shade, axes[0]):
        for name, colour in zip(names, LEVELS, strict=False):
            axes[0].plot([], [], "o", color=colour, label=f"{shade.name}: {name}")
        return
    bar = painted.figure.colorbar(painted, ax=axes, **{"shrink": 0.7, "aspect": 28} | options)
    label(bar.ax.yaxis, shade, ticks=6)
    bar.solids.set_alpha(1)
    bar.outline.set_visible(False)
    bar.ax.tick_params(color=MUTED, labelsize="small")
