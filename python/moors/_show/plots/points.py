"""The plots in which a design is a dot: the scatter, all pairs of objectives, and level diagrams."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ..._analysis.choosing import scaled
from ..._analysis.columns import LARGEST_DRAWN, Column
from ..._analysis.words import first_of
from ..._base.checks import listing
from ..._base.text import counted
from ..._base.types import Floats
from ..views.scene import FEW, Range, Scene
from .noise import add_error_bars
from .overlay import layers_of, new_layer, tell_apart
from .shading import add_shade_key, paint_of
from .sheet import Sheet
from .style import ALLOWED, BEHIND, FAINT, LIMIT, MUTED, dot_size, panels, star, tidy
from .ticks import label

MOST_PAIRED = 10
MOST_LEVEL_PANELS = 24
# In degrees: the least by which a 3-D view turns away from an axis, so that all three can be read.
LEAST_TURN = 20


def _is_survey(scene: Scene, columns: list[Column]) -> bool:
    """Whether the user has asked for axes that show the run as a whole, and not just its trade-off."""
    is_asked = scene.options.x is not None or scene.options.y is not None
    return is_asked and any(one.allowed or one.role not in ("minimize", "maximize") for one in columns)


def _backdrop(scene: Scene, columns: list[Column]) -> tuple[dict[str, Floats], list[Range]]:
    """The designs behind the foreground that have a place on the columns, by standing, and the range of each axis."""
    is_survey = _is_survey(scene, columns)
    standings = list(BEHIND) if is_survey else ["other feasible designs", "rest of the front"]
    found = scene.values_behind(columns, standings)
    placed = {name: values[:, (abs(values) <= LARGEST_DRAWN).all(axis=0)] for name, values in found.items()}
    everything = np.hstack([np.empty((len(columns), 0)), *placed.values()])
    windows = [scene.window(*pair, is_wide=is_survey) for pair in zip(columns, everything, strict=True)]
    return {name: values for name, values in placed.items() if values.size}, windows


def _dots(
    ax: Any, scene: Scene, columns: list[Column], shade: Column | None = None, small: bool = False
) -> Any:
    """Draws the scene on two or three columns, and returns the dots of the foreground."""
    solid, scale = len(columns) == 3, 0.6 if small else 1
    flat: dict[str, Any] = {"depthshade": False} if solid else {}
    layer = new_layer(ax, scene)
    behind, windows = _backdrop(scene, columns)
    for letter, column, (low, high) in zip("xyz", columns, windows, strict=False):
        if layer.place:
            before = getattr(ax, f"get_{letter}lim")()
            low, high = min(low, before[0]), max(high, before[1])
        if column.log and not solid:
            getattr(ax, f"set_{letter}scale")("log")
        getattr(ax, f"set_{letter}lim")(low, high)
        label(getattr(ax, f"{letter}axis"), column, ticks=4 if small else 6 if solid else 8)
    # In three dimensions the dominated designs would hide the front.
    if not solid:
        _mark_allowed(ax, scene, columns)
        is_survey = _is_survey(scene, columns)
        for standing, values in behind.items():
            look = BEHIND[standing] | ({"s": 36, "alpha": 1} if is_survey and values.shape[1] <= FEW else {})
            layer.behind.append(ax.scatter(*values, label=standing, zorder=1, **look))
        for line, column, (low, high) in zip((ax.axvline, ax.axhline), columns, windows, strict=True):
            for limit in column.limits if is_survey else ():
                if low <= limit <= high:
                    line(limit, **LIMIT)
    count, findings = len(scene.designs), scene.findings
    name = (
        "near misses"
        if not findings.feasible
        else "selected designs"
        if "rest of the front" in scene.behind
        else "front"
    )
    paint = {"c": layer.colour} if shade is None else paint_of(shade, ax) | {"plotnonfinite": True}
    layer.body = ax.scatter(
        *(column.values for column in columns),
        s=dot_size(count) * scale,
        marker=layer.marker if findings.feasible else "X",
        edgecolors="white",
        linewidths=0.4 if count <= 100 else 0,
        zorder=3,
        # The colours of a choice have their own entries in the legend.
        label=scene.options.label or (None if shade and shade.levels else name),
        **paint | flat,
    )
    if not solid:
        add_error_bars(ax, scene, columns, layer.colour, counts=not small)
    marked = (column.values[[scene.marked]] for column in columns)
    layer.star = ax.scatter(*marked, label=scene.mark, **star(scale) | flat)
    tell_apart(ax, scene.mark)
    return layer.body


def _mark_allowed(ax: Axes, scene: Scene, columns: list[Column]) -> None:
    """Shades where a design would meet the broken constraints among the columns, which lie across and up."""
    if not any(column.name in scene.broken for column in columns):
        return
    ends = np.array([ax.get_xlim(), ax.get_ylim()])
    for place, column in enumerate(columns):
        if column.allowed and column.name in scene.broken:
            ends[place] = np.clip(column.allowed, *ends[place])
    (left, right), (bottom, top) = ends
    paint: dict[str, Any] = {"fc": f"{ALLOWED}26", "ec": ALLOWED, "lw": 1, "label": "allowed"}
    ax.add_artist(Rectangle((left, bottom), right - left, top - bottom, **paint))


def _violation(scene: Scene) -> Column | None:
    return (
        None
        if scene.findings.feasible
        else Column("total violation", "output", scene.designs.violation).drawable()
    )


def _asked_shade(scene: Scene) -> Column | None:
    return None if scene.options.color is None else scene.column(scene.options.color)


def _scatter_shade(scene: Scene, axes: list[Column]) -> Column | None:
    """Unless the user has chosen, a criterion for which the axes have no room."""
    rest = [column for column in scene.criteria if column not in axes]
    is_default = scene.options.x is None and scene.options.y is None
    return _asked_shade(scene) or _violation(scene) or (rest[0] if rest and is_default else None)


def scatter(sheet: Sheet, scene: Scene) -> None:
    """Two columns on the axes, or three if those are 3-D, and one more as colour."""
    solid = sheet.given is not None and sheet.given.name == "3d"
    axes, notes = scene.axes(3 if solid else 2), []
    if _is_survey(scene, axes):
        behind, windows = _backdrop(scene, axes)
        low, high = np.array(windows).T[:, :, None]
        beyond = sum(int(((own < low) | (own > high)).any(axis=0).sum()) for own in behind.values())
        notes += [f"The axes leave out {counted(beyond, 'far-off design')}."] if beyond else []
    if scene.designs.evidence is not None and sheet.given is None:
        notes.append("A number beside a dot counts its repeats.")
    is_shaded = len(scene.criteria) > 2 or scene.options.color
    ax = sheet.axes(7.8 if is_shaded else 7, 5.3, " ".join(notes))
    earlier = [layer.body for layer in layers_of(ax)]
    shade = _scatter_shade(scene, axes)
    dots = _dots(ax, scene, axes, shade)
    if solid:
        _stage(ax, axes)
    else:
        tidy(ax)
    if shade is None:
        return
    if shaded := [body for body in earlier if body.get_array() is not None and body.colorbar]:
        # One colour bar serves all the results.
        norm = shaded[0].norm
        norm.vmin, norm.vmax = min(norm.vmin, dots.norm.vmin), max(norm.vmax, dots.norm.vmax)
        dots.set_norm(norm)
    else:
        add_shade_key(dots, [ax], shade, **({"shrink": 0.55, "pad": 0.1} if solid else {}))


def _facing_view(columns: list[Column]) -> tuple[float, float]:
    """The elevation and azimuth from which a front is seen face on, from above, or nearly so."""
    points = np.column_stack([column.values for column in columns])
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) < 3:
        return 25, 45
    points = (points - points.mean(axis=0)) / np.where(np.ptp(points, axis=0), np.ptp(points, axis=0), 1)
    x, y, z = np.linalg.svd(points, full_matrices=False)[2][-1]
    quadrant, turn = divmod(math.degrees(math.atan2(y * math.copysign(1, z), x * math.copysign(1, z))), 90)
    elevation = np.clip(math.degrees(math.asin(min(abs(z), 1))), LEAST_TURN, 2 * LEAST_TURN)
    return float(elevation), 90 * quadrant + float(np.clip(turn, LEAST_TURN, 90 - LEAST_TURN))


def _stage(ax: Any, columns: list[Column]) -> None:
    """The view, the panes and the room for the names of 3-D axes."""
    ax.computed_zorder = False
    ax.view_init(*_facing_view(columns))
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


def pairs(sheet: Sheet, scene: Scene) -> None:
    """A scatter for each pair of criteria."""
    criteria = scene.criteria[:MOST_PAIRED]
    side = len(criteria) - 1
    if side < 2:
        return scatter(sheet, scene)
    note = first_of(MOST_PAIRED, len(scene.criteria), "objectives")
    ax = sheet.axes(min(3 + 2 * side, 16), min(2.6 + 1.8 * side, 15), note)
    figure, grid, shade = ax.figure, panels(ax, side, side), _asked_shade(scene)
    axes = []
    for row in range(side):
        for column in range(row + 1):
            panel = figure.add_subplot(grid[row, column])
            axes.append(panel)
            dots = _dots(panel, scene, [criteria[column], criteria[row + 1]], shade, small=True)
            tidy(panel)
            panel.tick_params(labelbottom=row == side - 1, labelleft=column == 0)
            for axis, outer in ((panel.xaxis, row == side - 1), (panel.yaxis, column == 0)):
                axis.label.set_visible(outer)
                axis.get_offset_text().set_visible(outer)
    figure.align_ylabels()
    if shade is not None:
        add_shade_key(dots, axes, shade, shrink=0.5)


def levels(sheet: Sheet, scene: Scene) -> None:
    """Level diagrams (Blasco, Herrero, Sanchis and Martínez 2008): a design has one height in every panel."""
    columns, note = scene.leading_columns(MOST_LEVEL_PANELS, MOST_LEVEL_PANELS)
    rows = math.ceil(len(columns) / (3 if len(columns) <= 9 else 4))
    across = math.ceil(len(columns) / rows)
    if groups := dict.fromkeys(column.group for column in scene.columns.values() if column.group):
        note += f' For {listing(groups, most=5)}, see plot("profiles").'
    upright_names = any(len(column.levels or []) > 3 for column in columns)
    ax = sheet.axes(max(7, 1.2 + 2.6 * across), 1.5 + 2.1 * rows + 0.7 * upright_names, note)
    violation = _violation(scene)
    height = violation or Column(
        "distance from ideal", "output", np.linalg.norm(scaled(scene.designs), axis=1)
    )
    figure, grid = ax.figure, panels(ax, rows, across)
    shade = _asked_shade(scene) or columns[0]
    axes: list[Axes] = []
    for place, column in enumerate(columns):
        panel = figure.add_subplot(grid[divmod(place, across)], sharey=axes[0] if axes else None)
        axes.append(panel)
        size = 0.6 * dot_size(len(scene.designs))
        paint = paint_of(shade, panel)
        dots = panel.scatter(column.values, height.values, s=size, linewidths=0, plotnonfinite=True, **paint)
        panel.scatter(
            column.values[scene.marked], height.values[scene.marked], **star(0.65), label=scene.mark
        )
        tidy(panel)
        if column.log:
            panel.set_xscale("log")
        panel.set_xlim(scene.window(column, np.empty(0)))
        label(panel.xaxis, column, ticks=4)
        panel.xaxis.label.set_fontweight("normal" if column.role == "variable" else "bold")
        panel.tick_params(labelleft=place % across == 0)
        if place % across == 0:
            label(panel.yaxis, height, ticks=6)
    # Only now is the height that they share known.
    for panel, column in zip(axes, columns, strict=True):
        _mark_allowed(panel, scene, [column])
    add_shade_key(dots, axes, shade, shrink=min(0.9, 1.4 / rows), pad=0.02)
