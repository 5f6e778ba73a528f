"""The plots in which a design is a dot: the scatter, all pairs of objectives, and level diagrams."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._result.choosing import scaled
from .._result.table import Table
from .._views.columns import Column, objective_columns, variable_columns
from .._views.scene import Scene, window
from .style import (
    FAINT,
    FRONTS,
    LEFT_OUT,
    MARKED,
    MUTED,
    OTHERS,
    RAMP,
    as_typed,
    dot_size,
    label,
    panels,
    tidy,
)

MOST_PAIRED = 10
MOST_LEVEL_PANELS = 24
_FRONT = "moors front"


def _columns(table: Table) -> list[Column]:
    return objective_columns(table) + variable_columns(table)


def _dots(ax: Any, scene: Scene, axes: list[int], shade: Column | None = None, scale: float = 1) -> Any:
    """Draws the scene on two or three of its ``_columns``, and returns the dots of the foreground."""
    columns = [_columns(scene.designs)[axis] for axis in axes]
    solid = len(axes) == 3
    flat: dict[str, Any] = {"depthshade": False} if solid else {}
    # A second result on the same axes gets the next colour, and adds to their range.
    earlier = sum(dots.get_gid() == _FRONT for dots in ax.collections)
    behind = [[_columns(table)[axis].values for axis in axes] for table in (scene.others, scene.left_out)]
    for place, (letter, column) in enumerate(zip("xyz", columns, strict=False)):
        low, high = window(column.values, np.concatenate([layer[place] for layer in behind]))
        if column.levels:
            low, high = -0.5, len(column.levels) - 0.5
        if earlier:
            before = getattr(ax, f"get_{letter}lim")()
            low, high = min(low, before[0]), max(high, before[1])
        getattr(ax, f"set_{letter}lim")(low, high)
        label(getattr(ax, f"{letter}axis"), column)
    # In three dimensions the dominated designs would hide the front.
    if len(scene.others) and not solid:
        ax.scatter(*behind[0], label=None if earlier else "other feasible designs", **OTHERS)
    if len(scene.left_out) and not solid:
        ax.scatter(*behind[1], label=None if earlier else "rest of the front", **LEFT_OUT)
    count, result = len(scene.designs), scene.result
    name = "front" if result.feasible else "least infeasible designs"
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
    star = MARKED | flat | {"s": MARKED["s"] * scale, "label": None if earlier else scene.mark}
    ax.scatter(*(column.values[[scene.marked]] for column in columns), **star)
    return dots


def _colour_bar(dots: Any, axes: Any, shade: Column, **options: Any) -> None:
    bar = dots.figure.colorbar(dots, ax=axes, **{"shrink": 0.7, "aspect": 28} | options)
    bar.set_label(shade.name, **as_typed())
    bar.outline.set_visible(False)
    bar.ax.tick_params(color=MUTED, labelsize="small")


def _violation(scene: Scene) -> Column | None:
    return None if scene.result.feasible else Column("total violation", "output", scene.designs.violation)


def scatter_size(scene: Scene) -> tuple[float, float]:
    return (7.6, 6.4) if len(scene.designs.schema.objectives) > 2 else (7, 5)


def scatter(ax: Axes, scene: Scene) -> None:
    """The first objectives on the axes, and the next as colour. A lone objective stands over the first variable."""
    objectives, solid = objective_columns(scene.designs), ax.name == "3d"
    axes = [0, 1, 2] if solid else [0, 1]
    if len(objectives) == 1:
        axes = [min(1, len(_columns(scene.designs)) - 1), 0]
    shade = _violation(scene) or (objectives[: len(axes) + 1][-1] if len(objectives) > 2 else None)
    dots = _dots(ax, scene, axes, shade)
    if solid:
        _stage(ax, scene)
    else:
        tidy(ax)
    # In three dimensions, a colour that only repeats the height needs no key.
    if shade is not None and not (solid and len(objectives) == 3 and scene.result.feasible):
        _colour_bar(dots, ax, shade, **({"shrink": 0.55, "pad": 0.08} if solid else {}))
    ax.legend(loc="upper right" if solid else "best", fontsize="small", edgecolor="none", framealpha=0.85)


def _stage(ax: Any, scene: Scene) -> None:
    """Looks at a 3-D front from the side of its best values, with its shadow on the floor for depth."""
    F, signs = scene.designs.F, scene.designs.schema.signs
    ax.computed_zorder = False
    floor = ax.get_zlim()[0]
    ax.scatter(F[:, 0], F[:, 1], floor, depthshade=False, **OTHERS)
    x, y, z = F[scene.marked, :3]
    ax.plot([x, x], [y, y], [floor, z], color=MARKED["c"], linewidth=0.9, linestyle=":", zorder=4)
    ax.view_init(elev=24, azim=math.degrees(math.atan2(signs[1], signs[0])) - 12)
    ax.set_box_aspect(None, zoom=0.92)
    ax.tick_params(labelsize="small")
    for axis in (ax.xaxis, ax.yaxis, ax.zaxis):
        axis.set_major_locator(MaxNLocator(5))
        axis.set_pane_color(FAINT, alpha=0.08)
        axis.line.set_color(MUTED)
        axis.labelpad = 8


def pairs_size(scene: Scene) -> tuple[float, float]:
    side = min(len(scene.designs.schema.objectives), MOST_PAIRED) - 1
    return (7, 5) if side < 2 else (min(3 + 2 * side, 16), min(2.6 + 1.8 * side, 15))


def pairs(ax: Axes, scene: Scene) -> None:
    """A scatter for each pair of objectives."""
    side = min(len(scene.designs.schema.objectives), MOST_PAIRED) - 1
    if side < 2:
        scatter(ax, scene)
        return
    figure, grid = ax.figure, panels(ax, side, side)
    for row in range(side):
        for column in range(row + 1):
            panel = figure.add_subplot(grid[row, column])
            _dots(panel, scene, [column, row + 1], scale=0.6)
            tidy(panel)
            panel.locator_params(nbins=4)
            panel.tick_params(labelbottom=row == side - 1, labelleft=column == 0)
            for axis, outer in ((panel.xaxis, row == side - 1), (panel.yaxis, column == 0)):
                axis.label.set_visible(outer)
                axis.get_offset_text().set_visible(outer)
    key = figure.add_subplot(grid[0, side - 1])
    key.set_axis_off()
    key.legend(*panel.get_legend_handles_labels(), loc="upper right", frameon=False).set_in_layout(False)


def _level_grid(scene: Scene) -> tuple[list[Column], int, int]:
    columns = _columns(scene.designs)[:MOST_LEVEL_PANELS]
    rows = math.ceil(len(columns) / (3 if len(columns) <= 9 else 4))
    return columns, rows, math.ceil(len(columns) / rows)


def levels_size(scene: Scene) -> tuple[float, float]:
    _, rows, across = _level_grid(scene)
    return max(7, 1.2 + 2.6 * across), 1.3 + 2.1 * rows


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
            column.values[scene.marked], height.values[scene.marked], **MARKED | {"s": 170}, label=scene.mark
        )
        tidy(panel)
        panel.locator_params(axis="x", nbins=4)
        if column.log:
            panel.set_xscale("log")
        label(panel.xaxis, column)
        if column.levels and sum(map(len, column.levels)) > 24:
            panel.tick_params(axis="x", labelrotation=30)
        panel.xaxis.label.set_fontweight("normal" if column.role == "variable" else "bold")
        panel.tick_params(labelleft=place % across == 0)
        if place % across == 0:
            panel.set_ylabel(height.name)
    axes[0].legend(fontsize="small", edgecolor="none")
    _colour_bar(dots, axes, columns[0], shrink=min(0.9, 1.4 / rows), pad=0.02)
