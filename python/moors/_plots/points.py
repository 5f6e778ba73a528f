"""The plots in which a design is a dot: the scatter, all pairs of objectives, and level diagrams."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from .._result.choosing import scaled
from .._views.columns import Column, columns_of
from .._views.scene import Scene
from .style import (
    ACCENT,
    ALLOWED,
    FAINT,
    FRONTS,
    LEFT_OUT,
    MUTED,
    OTHERS,
    RAMP,
    dot_size,
    label,
    panels,
    star,
    tidy,
)

MOST_PAIRED = 10
MOST_LEVEL_PANELS = 24
_FRONT = "moors front"


def _dots(
    ax: Any, scene: Scene, columns: list[Column], shade: Column | None = None, small: bool = False
) -> Any:
    """Draws the scene on two or three columns, and returns the dots of the foreground."""
    solid, scale = len(columns) == 3, 0.6 if small else 1
    flat: dict[str, Any] = {"depthshade": False} if solid else {}
    # A second result on the same axes gets the next colour, and adds to their range.
    earlier = sum(dots.get_gid() == _FRONT for dots in ax.collections)
    layers = columns_of(scene.others), columns_of(scene.left_out)
    behind = [[layer[column.name].values for column in columns] for layer in layers]
    for place, (letter, column) in enumerate(zip("xyz", columns, strict=False)):
        low, high = scene.window(column, np.concatenate([layer[place] for layer in behind]))
        if earlier:
            before = getattr(ax, f"get_{letter}lim")()
            low, high = min(low, before[0]), max(high, before[1])
        if column.log and not solid:
            getattr(ax, f"set_{letter}scale")("log")
        getattr(ax, f"set_{letter}lim")(low, high)
        label(getattr(ax, f"{letter}axis"), column, ticks=4 if small else 6 if solid else 8)
    if not solid:
        _mark_allowed(ax, scene, columns)
    # In three dimensions the dominated designs would hide the front.
    if len(scene.others) and not solid:
        ax.scatter(*behind[0], label=None if earlier else "other feasible designs", **OTHERS)
    if len(scene.left_out) and not solid:
        ax.scatter(*behind[1], label=None if earlier else "rest of the front", **LEFT_OUT)
    count, result = len(scene.designs), scene.result
    name = "near misses" if not result.feasible else "selected designs" if len(scene.left_out) else "front"
    paint = {"c": FRONTS[earlier % len(FRONTS)]} if shade is None else {"c": shade.values, "cmap": RAMP}
    dots = ax.scatter(
        *(column.values for column in columns),
        s=dot_size(count) * scale,
        marker="o" if result.feasible else "X",
        edgecolors="white",
        linewidths=0.4 if count <= 100 else 0,
        zorder=3,
        gid=_FRONT,
        label=f"{name} {earlier + 1}" if earlier else name,
        **paint | flat,
    )
    marked = (column.values[[scene.marked]] for column in columns)
    ax.scatter(*marked, label=None if earlier else scene.mark, **star(scale) | flat)
    return dots


def _mark_allowed(ax: Axes, scene: Scene, columns: list[Column]) -> None:
    """Shades where a design would meet the broken constraints among the columns, which lie across and up."""
    if not any(column.name in scene.allowed for column in columns):
        return
    ends = np.array([ax.get_xlim(), ax.get_ylim()])
    for place, column in enumerate(columns):
        ends[place] = np.clip(scene.allowed.get(column.name, ends[place]), *ends[place])
    (left, right), (bottom, top) = ends
    paint: dict[str, Any] = {"fc": f"{ALLOWED}26", "ec": ALLOWED, "lw": 1, "label": "allowed"}
    ax.add_artist(Rectangle((left, bottom), right - left, top - bottom, **paint))


def _colour_bar(dots: Any, axes: Any, shade: Column, **options: Any) -> None:
    bar = dots.figure.colorbar(dots, ax=axes, **{"shrink": 0.7, "aspect": 28} | options)
    label(bar.ax.yaxis, shade, ticks=6)
    bar.outline.set_visible(False)
    bar.ax.tick_params(color=MUTED, labelsize="small")


def _violation(scene: Scene) -> Column | None:
    return None if scene.result.feasible else Column("total violation", "output", scene.designs.violation)


def is_solid(scene: Scene) -> bool:
    """Whether a scatter in a figure of its own has three dimensions."""
    return len(scene.designs.schema.objectives) > 2 and len(scene.result) > 0


def scatter_size(scene: Scene) -> tuple[float, float]:
    return (7.8, 6.2) if is_solid(scene) else (7, 5.2)


def scatter(ax: Axes, scene: Scene) -> None:
    """The first criteria on the axes, and the next as colour."""
    criteria, solid = scene.criteria, ax.name == "3d"
    axes = scene.axes(3 if solid else 2)
    shade = _violation(scene) or (criteria[: len(axes) + 1][-1] if len(criteria) > 2 else None)
    dots = _dots(ax, scene, axes, shade)
    if solid:
        _stage(ax, scene, axes)
    else:
        tidy(ax)
    # In three dimensions, a colour that only repeats the height needs no key.
    if shade is not None and shade is not axes[-1]:
        _colour_bar(dots, ax, shade, **({"shrink": 0.55, "pad": 0.08} if solid else {}))


def _stage(ax: Any, scene: Scene, columns: list[Column]) -> None:
    """Puts the best corner of a 3-D front at the back, with the front's shadow on the floor for depth."""
    ax.computed_zorder = False
    floor = ax.get_zlim()[0]
    ax.scatter(columns[0].values, columns[1].values, floor, depthshade=False, **OTHERS)
    x, y, z = (column.values[scene.marked] for column in columns)
    ax.plot([x, x], [y, y], [floor, z], color=ACCENT, linewidth=0.9, linestyle=":", zorder=4)
    across, along = (-1 if column.role == "maximize" else 1 for column in columns[:2])
    ax.view_init(elev=24, azim=math.degrees(math.atan2(along, across)) - 12)
    ax.tick_params(labelsize="small")
    for axis in (ax.xaxis, ax.yaxis, ax.zaxis):
        axis.set_pane_color(FAINT, alpha=0.08)
        axis.line.set_color(MUTED)
        axis.labelpad = 11
    # Upright ticks stand side by side with the name, and long ones would run into it.
    digits = min(len(f"{max(map(abs, ax.get_zlim())):,.0f}"), 10)
    ax.set_box_aspect(None, zoom=0.96 - 0.018 * digits)
    ax.tick_params(axis="z", pad=2 + digits)
    ax.zaxis.labelpad = 4 + 2 * digits
    ax.zaxis.set_rotate_label(False)
    ax.zaxis.label.set_rotation(90)


def pairs_size(scene: Scene) -> tuple[float, float]:
    side = min(len(scene.criteria), MOST_PAIRED) - 1
    return (7, 5.2) if side < 2 else (min(3 + 2 * side, 16), min(2.6 + 1.8 * side, 15))


def pairs(ax: Axes, scene: Scene) -> None:
    """A scatter for each pair of criteria."""
    criteria = scene.criteria[:MOST_PAIRED]
    side = len(criteria) - 1
    if side < 2:
        scatter(ax, scene)
        return
    figure, grid = ax.figure, panels(ax, side, side)
    for row in range(side):
        for column in range(row + 1):
            panel = figure.add_subplot(grid[row, column])
            _dots(panel, scene, [criteria[column], criteria[row + 1]], small=True)
            tidy(panel)
            panel.tick_params(labelbottom=row == side - 1, labelleft=column == 0)
            for axis, outer in ((panel.xaxis, row == side - 1), (panel.yaxis, column == 0)):
                axis.label.set_visible(outer)
                axis.get_offset_text().set_visible(outer)
    figure.align_ylabels()


def _level_grid(scene: Scene) -> tuple[list[Column], int, int]:
    columns = (scene.criteria + scene.variables)[:MOST_LEVEL_PANELS]
    rows = math.ceil(len(columns) / (3 if len(columns) <= 9 else 4))
    return columns, rows, math.ceil(len(columns) / rows)


def levels_size(scene: Scene) -> tuple[float, float]:
    _, rows, across = _level_grid(scene)
    return max(7, 1.2 + 2.6 * across), 1.5 + 2.1 * rows


def levels(ax: Axes, scene: Scene) -> None:
    """Level diagrams (Blasco, Herrero, Sanchis and Martínez 2008): a design has one height in every panel."""
    columns, rows, across = _level_grid(scene)
    violation = _violation(scene)
    height = violation or Column(
        "distance from ideal", "output", np.linalg.norm(scaled(scene.designs), axis=1)
    )
    figure, grid = ax.figure, panels(ax, rows, across)
    axes: list[Axes] = []
    for place, column in enumerate(columns):
        panel = figure.add_subplot(grid[divmod(place, across)], sharey=axes[0] if axes else None)
        axes.append(panel)
        size = 0.6 * dot_size(len(scene.designs))
        dots = panel.scatter(
            column.values, height.values, s=size, c=columns[0].values, cmap=RAMP, linewidths=0
        )
        panel.scatter(
            column.values[scene.marked], height.values[scene.marked], **star(0.65), label=scene.mark
        )
        tidy(panel)
        if column.log:
            panel.set_xscale("log")
        panel.set_xlim(scene.window(column, np.empty(0)))
        label(panel.xaxis, column, ticks=4)
        if column.levels and sum(map(len, column.levels)) > 24:
            panel.tick_params(axis="x", labelrotation=30)
        panel.xaxis.label.set_fontweight("normal" if column.role == "variable" else "bold")
        panel.tick_params(labelleft=place % across == 0)
        if place % across == 0:
            panel.set_ylabel(height.name)
    # Only now is the height that they share known.
    for panel, column in zip(axes, columns, strict=True):
        _mark_allowed(panel, scene, [column])
    _colour_bar(dots, axes, columns[0], shrink=min(0.9, 1.4 / rows), pad=0.02)
