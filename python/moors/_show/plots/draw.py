"""The kinds of plot, and which one to draw."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._analysis.findings import Findings
from ..._base.checks import brief, listing, one_of
from ..._base.errors import ProblemError
from ..views.regions import shown_fields
from ..views.scene import PlotOptions, Scene, scene_of
from . import lines, parallel, points, profiles, regions
from .sheet import Sheet
from .style import say


class Kind(NamedTuple):
    """A new kind of plot is one function, with its line in ``KINDS`` and its name in ``Result.plot``."""

    # It refuses a result that it cannot show, and only then asks the sheet for axes.
    draw: Callable[[Sheet, Scene], None]
    # The arguments of `Result.plot` that it takes.
    takes: tuple[str, ...] = ()
    # A larger front is sampled. A plot of something other than designs has none.
    most_designs: int = 0


KINDS = {
    "scatter": Kind(points.scatter, PlotOptions._fields, 20_000),
    "parallel": Kind(parallel.parallel, ("color",), 2_000),
    "pairs": Kind(points.pairs, ("color", "label"), 2_000),
    "levels": Kind(points.levels, ("color",), 2_000),
    "profiles": Kind(profiles.profiles, ("color",), 200),
    "intervals": Kind(lines.intervals),
    "boxes": Kind(regions.boxes, ("x", "y")),
    "ranges": Kind(regions.ranges),
    "convergence": Kind(lines.progress, ("label",)),
}


def draw(findings: Findings, name: str | None, ax: Axes | None, options: PlotOptions) -> Figure:
    """``Result.plot``."""
    asked = {option: value for option, value in options._asdict().items() if value is not None}
    if name is None:
        name = _suited_kind(findings)
        name = name if set(asked) <= set(KINDS[name].takes) else "scatter"
    kind = KINDS[one_of("kind", name, list(KINDS))]
    if ax is not None and not isinstance(ax, Axes):
        raise ProblemError(f"ax must be one matplotlib Axes, got {brief(ax)}")
    if ax is not None and ax.name == "3d" and (name != "scatter" or len(findings.schema.objectives) < 3):
        raise ProblemError("3-D axes suit only a scatter of three or more objectives")
    if kind.most_designs and findings.feasible:
        findings.require_objective(f"a {name} plot")
    scene = scene_of(findings, kind.most_designs, options)
    for option, value in asked.items():
        _check_option(scene, name, option, value)
    is_sampled = kind.most_designs and len(scene.designs) < len(scene.ids)
    sheet = Sheet(findings, ax, f"{len(scene.designs):,} designs are drawn." if is_sampled else "")
    if kind.most_designs and not len(scene.designs):
        say(sheet.axes(7, 5.2), "No design to show")
    else:
        kind.draw(sheet, scene)
    return sheet.finished()


def _suited_kind(findings: Findings) -> str:
    objectives = len(findings.schema.objectives)
    if len(findings.closest):
        return "scatter"
    if findings.intervals is not None:
        return "intervals"
    if findings.has_boxes:
        return "ranges" if findings.has_ranges or len(shown_fields(findings)) == 1 else "boxes"
    if objectives == 1 and findings.history:
        return "convergence"
    return "scatter" if objectives in (2, 3) else "parallel"


def _check_option(scene: Scene, kind: str, option: str, value: object) -> None:
    if not isinstance(value, str):
        wanted = "text" if option == "label" else "the name of a variable or an output"
        raise ProblemError(f"{option} must be {wanted}, got {brief(value)}")
    if option not in KINDS[kind].takes:
        takers = listing(name for name, plot in KINDS.items() if option in plot.takes)
        raise ProblemError(f"a {kind} plot takes no {option}; these do: {takers}")
    if option != "label" and len(scene.designs):
        scene.column(value)
