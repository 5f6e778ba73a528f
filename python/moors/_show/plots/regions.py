"""The plots of boxes: as rectangles over each pair of variables, and as a bar for each variable."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from ..._analysis.words import show
from ..._base.checks import one_of
from ..._base.errors import ProblemError
from ..._schema.fields import NumberField
from ..regions import region_note, set_name
from ..views.regions import MOST_PAIRED, outlines, range_bar, rectangles, shown_fields
from ..views.scene import Scene
from .sheet import Sheet
from .style import BEHIND, FAINT, FRONTS, MUTED, PALE, as_typed, panels, say, star, tidy
from .ticks import label

# The margin around the bounds, as a share of the range, which keeps a box on a bound in sight.
MARGIN = 0.02


def _paired_fields(scene: Scene) -> list[NumberField]:
    """The two variables that the user has asked for, or else the first few."""
    fields = {field.name: field for field in shown_fields(scene.findings)}
    asked = (scene.options.x, scene.options.y)
    if asked == (None, None):
        return list(fields.values())[:MOST_PAIRED]
    rest = (name for name in fields if name not in asked)
    return [
        fields[one_of(axis, name or next(rest), list(fields))] for axis, name in zip("xy", asked, strict=True)
    ]


def _axes(sheet: Sheet, width: float, height: float, note: str = "") -> Axes | None:
    """Where to draw the boxes, if there are any."""
    findings = sheet.findings
    if findings.boxes is None:
        algorithm = type(findings.algorithm).__name__
        raise ProblemError(f"only CPOS and SolutionSpace find boxes, and this result is from {algorithm}")
    ax = sheet.axes(width, height, f"{region_note(findings)} {note}" if sheet.given is None else note)
    if len(findings.boxes):
        return ax
    say(ax, "No box to show")
    return None


def boxes(sheet: Sheet, scene: Scene) -> None:
    """The boxes over two variables, or a triangle of panels with their shadows on each pair."""
    count = len(shown_fields(scene.findings))
    if count == 1 and scene.findings.boxes is not None:
        raise ProblemError('a plot of boxes needs two variables that are not fixed: plot "ranges"')
    fields = [] if scene.findings.boxes is None else _paired_fields(scene)
    if len(fields) == 2:
        ax = _axes(
            sheet, 6.8, 6.8, f"This is the projection onto two of the {count} variables." * (count > 2)
        )
    else:
        among = f" of the first {len(fields)}" if count > len(fields) else ""
        note = f"Each panel is the projection onto two{among} variables."
        ax = _axes(sheet, 0.1 + 2.1 * len(fields), 0.3 + 2.1 * len(fields), note)
    if ax is None:
        return
    if len(fields) == 2:
        _pair(ax, scene, fields[0], fields[1], is_whole=True)
        return
    figure, grid = ax.figure, panels(ax, len(fields) - 1, len(fields) - 1)
    for row, up in enumerate(fields[1:]):
        for column, across in enumerate(fields[: row + 1]):
            panel = figure.add_subplot(grid[row, column])
            _pair(panel, scene, across, up, is_whole=False)
            panel.label_outer()


def _pair(ax: Axes, scene: Scene, across: NumberField, up: NumberField, *, is_whole: bool) -> None:
    findings = scene.findings
    assert findings.boxes is not None
    corners = outlines(rectangles(findings.boxes, across, up))
    # The edge keeps a box that is narrower than a pixel in sight. Shadows overlap, so theirs would only clutter.
    is_plain = is_whole or len(corners) == 1
    look = {"fc": PALE, "ec": FRONTS[0], "lw": 0.5} if is_plain else {"color": FRONTS[0], "lw": 0.5}
    ax.add_collection(PolyCollection(list(corners), zorder=2, label=set_name(findings), **look))  # type: ignore[arg-type]
    if is_whole and findings.has_ranges:
        columns = [scene.columns[across.name], scene.columns[up.name]]
        for values in scene.values_behind(columns, ["infeasible designs", "failed designs"]).values():
            ax.scatter(*values, **BEHIND["other feasible designs"], zorder=1, label="infeasible")
    if scene.mark:
        marked = scene.designs.X[scene.marked]
        ax.scatter(marked[across.start], marked[up.start], **star(0.75), label=scene.mark)
    ax.set(xscale="log" if across.log else "linear", yscale="log" if up.log else "linear")
    ax.set(xlim=_window(across), ylim=_window(up))
    label(ax.xaxis, scene.columns[across.name], ticks=8 if is_whole else 4)
    label(ax.yaxis, scene.columns[up.name], ticks=8 if is_whole else 4)
    tidy(ax)


def _window(field: NumberField) -> tuple[float, float]:
    if field.log:
        ratio = (field.high / field.low) ** MARGIN
        return field.low / ratio, field.high * ratio
    margin = MARGIN * (field.high - field.low)
    return field.low - margin, field.high + margin


def ranges(sheet: Sheet, scene: Scene) -> None:
    """A bar for each variable from bound to bound, with the part that the boxes reach."""
    findings, fields = scene.findings, shown_fields(scene.findings)
    if (ax := _axes(sheet, 7.6, 1.9 + 0.42 * len(fields))) is None:
        return
    words = {**as_typed(), "size": "small"}
    for row, field in enumerate(fields):
        (stretches, text), unit = range_bar(findings, field), findings.schema.unit(field.name)
        low, high = stretches.T
        ax.barh(row, 1, height=0.3, color=FAINT, alpha=0.35)
        ax.barh(row, high - low, height=0.3, left=low, color=FRONTS[0], ec=FRONTS[0], lw=0.8)
        middle = float(low[0] + high[-1]) / 2
        side = "left" if middle < 0.15 else "right" if middle > 0.85 else "center"
        place = {"left": low[0], "center": middle, "right": high[-1]}[side]
        ax.text(place, row - 0.19, text, ha=side, va="bottom", **words)
        ax.text(-0.012, row, show(field.low, unit), ha="right", va="center", color=MUTED, **words)
        ax.text(1.012, row, show(field.high, unit), va="center", color=MUTED, **words)
    names = [f"{field.name} (log)" if field.log else field.name for field in fields]
    ax.set_yticks(np.arange(len(fields)), names, **as_typed())
    ax.set(xlim=(-0.13, 1.13), ylim=(len(fields) - 0.6, -0.7), xticks=[])
    ax.tick_params(left=False)
    ax.spines[:].set_visible(False)
