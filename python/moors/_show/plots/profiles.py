"""Vectors and arrays as lines along their elements, mixtures as shares, and subsets as the values that they hold."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from ..._analysis.columns import Column
from ..._analysis.words import first_of, show
from ..._base.errors import ProblemError
from ..._base.text import even_rows
from ..._base.types import Array
from ..views.profiles import Profile, array_profiles, variable_profiles
from ..views.scene import Scene
from .shading import add_shade_key, paint_of
from .sheet import Sheet
from .style import ACCENT, FAINT, FRONTS, LEVELS, LIMIT, MUTED, as_typed, stacked, star, tidy
from .ticks import label

MOST_PANELS = 6
# The designs that a panel shows: as lines, with so many points in all, and as bars or columns of marks.
MOST_LINES = 100
MOST_POINTS = 100_000
MOST_BARS = 40
MOST_MEMBERS = 30
# Up to so many elements each get a dot.
MOST_DOTTED = 30
# In inches.
PANEL_HEIGHT = 2.6
MEMBER_HEIGHT = 0.16


def panel_heights(shown: Sequence[Profile]) -> list[float]:
    """That of each panel, in inches."""
    rows = (len(one.leading_parts(MOST_MEMBERS)) if one.form == "members" else 0 for one in shown)
    return [max(PANEL_HEIGHT, 0.8 + MEMBER_HEIGHT * count) for count in rows]


def profiles(sheet: Sheet, scene: Scene) -> None:
    """A panel for each."""
    if not (found := variable_profiles(scene) + array_profiles(scene)):
        raise ProblemError("a profiles plot needs a vector, a mixture, a subset or a constrained array")
    heights, note = panel_heights(found[:MOST_PANELS]), first_of(MOST_PANELS, len(found), "profiles")
    if len(scene.ids) > MOST_BARS:
        note = f"A panel may show an even sample of the designs. {note}"
    for panel, profile in zip(stacked(sheet.axes(8, 1.4 + sum(heights), note), heights), found, strict=False):
        draw_profile(panel, profile, scene)


def draw_profile(ax: Axes, profile: Profile, scene: Scene) -> None:
    """The designs take their colour, or their order, from the first criterion or from the user's column."""
    leading = scene.axes(1)[0] if scene.options.color is None else scene.column(scene.options.color)
    tidy(ax)
    {"line": _lines, "shares": _shares, "members": _members}[profile.form](ax, profile, scene, leading)


def _in_order(scene: Scene, leading: Column, most: int) -> Array:
    """About ``most`` designs, evenly spread along a column, with the marked one."""
    order = np.argsort(leading.values, kind="stable")
    return order[np.union1d(even_rows(len(order), most), np.flatnonzero(order == scene.marked))]


def _lines(ax: Axes, profile: Profile, scene: Scene, shade: Column) -> None:
    places = np.arange(profile.values.shape[1])
    if profile.axis.log:
        ax.set_yscale("log")
        # Without a value, matplotlib would find no range for it.
        ax.update_datalim([(0, end) for end in profile.axis.extent])
    if len(profile.values) > 1:
        rows = _in_order(scene, shade, min(MOST_LINES, MOST_POINTS // len(places) + 1))
        paths = np.stack(np.broadcast_arrays(places, profile.values[rows]), axis=-1)
        paint = paint_of(shade, ax)
        lines = LineCollection(list(paths), array=paint.pop("c")[rows], alpha=0.6, linewidths=0.9, **paint)
        ax.add_collection(lines)
        add_shade_key(lines, [ax], shade, pad=0.015, shrink=0.9, aspect=16)
    is_dotted = len(places) <= MOST_DOTTED
    outline = [patheffects.withStroke(linewidth=4 if is_dotted else 3, foreground="white")]
    look: dict[str, Any] = {
        "color": ACCENT,
        "lw": 2.2 if is_dotted else 1.6,
        "ms": 4,
        "path_effects": outline,
    }
    ax.plot(places, profile.values[scene.marked], "o-" if is_dotted else "-", label=scene.mark, **look)
    for limit in profile.axis.limits:
        ax.axhline(limit, **LIMIT)
    label(ax.yaxis, profile.axis, ticks=5)
    ax.set_xlabel("element")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    ax.margins(x=0.01)


def _label_designs(ax: Axes, scene: Scene, leading: Column, rows: Array, top: float) -> None:
    """Names the designs that stand side by side, and stars the marked one."""
    ticks, values = even_rows(len(rows), 7), leading.values[rows]
    factor, levels = leading.shown_unit.factor, leading.levels
    texts = [
        "" if np.isnan(value) else show(levels[int(value)] if levels else float(f"{value:.4g}") / factor)
        for value in values[ticks].tolist()
    ]
    ax.set_xticks(ticks, texts, **as_typed())
    ax.set_xlabel(f"designs by {leading.title}" if len(rows) > 1 else leading.title, **as_typed())
    ax.scatter(np.flatnonzero(rows == scene.marked), [top], label=scene.mark, clip_on=False, **star(0.6))
    margin = max(0.6, 3 - len(rows) / 2)
    ax.set_xlim(-margin, len(rows) - 1 + margin)


def _shares(ax: Axes, profile: Profile, scene: Scene, leading: Column) -> None:
    rows, parts = _in_order(scene, leading, MOST_BARS), profile.leading_parts(len(LEVELS))
    amounts = np.nan_to_num(profile.values[rows])
    layers = [
        (profile.labels[part], amounts[:, part], colour) for part, colour in zip(parts, LEVELS, strict=False)
    ]
    if (rest := np.delete(amounts, parts, axis=1)).any():
        layers.append((f"{np.count_nonzero(rest.any(axis=0))} others", rest.sum(axis=1), FAINT))
    bars, base = [], np.zeros(len(rows))
    for _, amount, colour in layers:
        bars.append(ax.bar(np.arange(len(rows)), amount, 0.88, bottom=base, color=colour, linewidth=0))
        base = base + amount
    ax.grid(False)
    _label_designs(ax, scene, leading, rows, 1.05 * base.max())
    label(ax.yaxis, profile.axis, ticks=5)
    ax.set_ylim(0, 1.1 * base.max() or 1)
    names = [show(name) for name, _, _ in layers]
    key = ax.legend(
        bars[::-1],
        [" "] * len(bars),
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        frameon=False,
        fontsize="x-small",
    )
    # Only now, since a legend leaves out a name that starts with an underscore.
    for text, name in zip(key.get_texts(), names[::-1], strict=True):
        text.set(text=name, **as_typed())


def _members(ax: Axes, profile: Profile, scene: Scene, leading: Column) -> None:
    rows, parts = _in_order(scene, leading, MOST_BARS), profile.leading_parts(MOST_MEMBERS)
    across, up = np.nonzero(profile.values[np.ix_(rows, parts)] == 1)
    colours = np.where(rows[across] == scene.marked, ACCENT, FRONTS[0])
    ax.scatter(across, up, s=42, c=colours, marker="s", linewidths=0)
    ax.grid(False, axis="x")
    _label_designs(ax, scene, leading, rows, -1)
    ax.set_yticks(
        np.arange(len(parts)), [show(profile.labels[part]) for part in parts], size="x-small", **as_typed()
    )
    used = len(profile.leading_parts(len(profile.labels)))
    which = f" (the commonest {len(parts)} of {used:,} in use)" if used > len(parts) else ""
    ax.set_ylabel(profile.axis.name + which, **as_typed())
    ax.set_ylim(len(parts) - 0.4, -1.7)
    ax.tick_params(axis="y", length=0, color=MUTED)
