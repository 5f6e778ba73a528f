"""Chooses the kind of plot, makes its figure and gives it a heading."""

from __future__ import annotations

import io
import math
import textwrap
from collections.abc import Callable
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._analysis.findings import Findings
from ..._base.checks import brief, listing, one_of
from ..._base.errors import ProblemError
from ..printout import breaches, finding
from ..regions import region_note
from ..views.regions import shown_fields
from ..views.scene import Request, Scene, scene_of
from . import lines, parallel, points, profiles, regions
from .overlay import layers_of
from .style import FAINT, MUTED, as_typed

# The broken constraints that a heading spells out.
MOST_BREACHES = 2
# Of the small type of notes and legends.
LETTERS_PER_INCH = 13


class Kind(NamedTuple):
    """A kind of plot."""

    draw: Callable[[Axes, Scene], None]
    # The width and height of its own figure, in inches.
    size: Callable[[Scene], tuple[float, float]]
    # A larger front is sampled.
    most_designs: int
    # The arguments of `Result.plot` that it takes.
    takes: tuple[str, ...] = ()
    # What it leaves out.
    note: Callable[[Scene], str] = lambda _: ""


KINDS = {
    "scatter": Kind(points.scatter, points.scatter_size, 20_000, Request._fields),
    "parallel": Kind(parallel.parallel, parallel.parallel_size, 2_000, ("color",), parallel.parallel_note),
    "pairs": Kind(points.pairs, points.pairs_size, 2_000, ("color", "label"), points.pairs_note),
    "levels": Kind(points.levels, points.levels_size, 2_000, ("color",), points.levels_note),
    "profiles": Kind(profiles.profiles, profiles.profiles_size, 200, ("color",), profiles.profiles_note),
    "intervals": Kind(lines.intervals, lines.intervals_size, 20_000, (), lines.intervals_note),
    "boxes": Kind(regions.boxes, regions.boxes_size, 2, ("x", "y"), regions.boxes_note),
    "ranges": Kind(regions.ranges, regions.ranges_size, 2),
    "convergence": Kind(lines.progress, lambda _: (7, 4.4), 2, ("label",)),
}

OF_BOXES = ("boxes", "ranges")


class ShownOnce(Figure):
    """A notebook shows a cell's value and then every open figure. This one closes when it is shown as a value."""

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        from matplotlib import pyplot

        if "inline" in matplotlib.get_backend():
            pyplot.close(self)
        # The notebook's own formatter for figures supplies the picture.
        return {}

    def _repr_png_(self) -> bytes:
        """For the first cell that uses matplotlib, in which the notebook may not have that formatter yet."""
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def draw(findings: Findings, kind: str | None, ax: Axes | None, request: Request) -> Figure:
    """``Result.plot``."""
    name = _default_kind(findings, request) if kind is None else one_of("kind", kind, list(KINDS))
    _require_drawable(findings, name, ax)
    plot = KINDS[name]
    scene = scene_of(findings, plot.most_designs, request)
    _require_possible(scene, name)
    note = plot.note(scene)
    if ax is None:
        from matplotlib import pyplot

        own = pyplot.figure(figsize=plot.size(scene), layout="constrained", FigureClass=ShownOnce)
        ax = own.add_subplot()
        _head(own, scene, name, note)
    elif isinstance(ax.figure, ShownOnce) and layers_of(ax):
        # The heading told of the first result alone.
        ax.figure.texts.clear()
        add_heading(ax.figure, findings.schema.name or "Results compared", _goals(findings))
    elif note:
        ax.figure.text(0.005, 0.005, note, size=8, color=MUTED)
    # That of a subfigure is the whole figure.
    figure: Figure = ax.figure.figure
    shown = findings.boxes if name in OF_BOXES else scene.designs
    if name == "convergence" or (shown is not None and len(shown)):
        others = [each for each in figure.axes if each is not ax]
        plot.draw(ax, scene)
        _add_key(figure, [each for each in figure.axes if each not in others])
    else:
        ax.set_axis_off()
        note = f"No {'box' if name in OF_BOXES else 'design'} to show"
        ax.annotate(note, (0.5, 0.5), xycoords="axes fraction", ha="center", color=MUTED)
    return figure


def _default_kind(findings: Findings, request: Request) -> str:
    """The one that suits the result, unless only a scatter takes the user's arguments."""
    suited = _suited_kind(findings)
    return suited if set(_given(request)) <= set(KINDS[suited].takes) else "scatter"


def _given(request: Request) -> dict[str, object]:
    return {option: value for option, value in request._asdict().items() if value is not None}


def _require_possible(scene: Scene, kind: str) -> None:
    if kind == "profiles" and len(scene.designs) and not profiles.all_profiles(scene):
        raise ProblemError("a profiles plot needs a vector, a mixture, a subset or a constrained array")
    for option, value in _given(scene.request).items():
        if not isinstance(value, str):
            wanted = "text" if option == "label" else "the name of a variable or an output"
            raise ProblemError(f"{option} must be {wanted}, got {brief(value)}")
        if option not in KINDS[kind].takes:
            takers = listing(name for name, plot in KINDS.items() if option in plot.takes)
            raise ProblemError(f"a {kind} plot takes no {option}; these do: {takers}")
        if option != "label" and len(scene.designs):
            scene.column(value)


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


def _require_drawable(findings: Findings, kind: str, ax: object) -> None:
    if ax is not None and not isinstance(ax, Axes):
        raise ProblemError(f"ax must be one matplotlib Axes, got {brief(ax)}")
    if ax is not None and ax.name == "3d" and (kind != "scatter" or len(findings.schema.objectives) < 3):
        raise ProblemError("3-D axes suit only a scatter of three or more objectives")
    algorithm = type(findings.algorithm).__name__
    if kind == "intervals" and findings.has_boxes:
        raise ProblemError('this result has boxes, not intervals: plot "boxes" or "ranges"')
    if kind == "intervals" and findings.intervals is None:
        raise ProblemError(f"only CPOS finds intervals, and this result is from {algorithm}")
    if kind in OF_BOXES and findings.boxes is None:
        raise ProblemError(f"only CPOS and SolutionSpace find boxes, and this result is from {algorithm}")
    if kind == "boxes" and len(shown_fields(findings)) == 1:
        raise ProblemError('a plot of boxes needs two variables that are not fixed: plot "ranges"')
    if kind not in (*OF_BOXES, "convergence") and findings.feasible:
        findings.require_objective(f"a {kind} plot")
    if kind == "convergence" and findings.history is None:
        raise ProblemError("a convergence plot needs the history, and this run had history=False")


def _add_key(figure: Figure, axes: list[Axes]) -> None:
    """One legend for all of a plot's axes. Among the designs, its star could be taken for one of them."""
    named = {text: mark for ax in axes for mark, text in zip(*ax.get_legend_handles_labels(), strict=True)}
    if not named:
        return
    if isinstance(figure, ShownOnce):
        figure.legends.clear()
        longest = max(len(text) for text in named)
        rows = math.ceil(
            len(named) / np.clip(figure.get_figwidth() * LETTERS_PER_INCH // (longest + 6), 1, 4)
        )
        columns = math.ceil(len(named) / rows)
        key = figure.legend(
            named.values(), named, loc="outside lower center", ncols=columns, frameon=False, fontsize=9
        )
    else:
        key = axes[0].legend(named.values(), named, fontsize="small", edgecolor=FAINT, framealpha=0.95)
    for text in key.texts:
        text.set(**as_typed())


def _goals(findings: Findings) -> list[str]:
    goal = "; ".join(
        f"{verb} {', '.join(names) if len(names) <= 5 else f'{len(names)} objectives'}"
        for verb, names in (("minimise", findings.schema.minimize), ("maximise", findings.schema.maximize))
        if names
    )
    return [f"{goal[0].upper()}{goal[1:]}."] if goal else []


def _head(figure: Figure, scene: Scene, kind: str, omitted: str) -> None:
    """Puts the problem's name, what was found, what was wanted and what is left out above the plot."""
    findings, schema = scene.findings, scene.findings.schema
    notes = _goals(findings)
    if kind in OF_BOXES:
        notes.append(region_note(findings))
    elif kind not in ("convergence", "profiles") and len(scene.designs) < scene.total:
        omitted = f"{len(scene.designs):,} designs are drawn. {omitted}"
    notes.append(omitted)
    if note := findings.verdict.note:
        notes.append(note + (" A number beside a dot counts its repeats." if kind == "scatter" else ""))
    if broken := breaches(findings):
        more = f" It breaks {len(broken) - MOST_BREACHES} more." if len(broken) > MOST_BREACHES else ""
        notes += [f"In the closest design, {line}." for line in broken[:MOST_BREACHES]]
        notes[-1] += more
    add_heading(figure, f"{schema.name + ': ' if schema.name else ''}{finding(findings)}", notes)


def add_heading(figure: Figure, heading: str, notes: list[str]) -> None:
    """Puts a title and notes at the top, and keeps the plots below them."""
    width, height = figure.get_size_inches()
    title = textwrap.wrap(heading, int(width * 10))
    notes = [line for note in notes for line in textwrap.wrap(note, int(width * LETTERS_PER_INCH))]
    # In inches from the top.
    below_title = 0.14 + 0.21 * len(title)
    below_notes = below_title + 0.17 * len(notes)
    left = 0.14 / width
    figure.text(left, 1 - 0.12 / height, "\n".join(title), va="top", size=11.5, weight="bold", **as_typed())
    figure.text(left, 1 - below_title / height, "\n".join(notes), va="top", size=9, color=MUTED, **as_typed())
    room = (0.01, 0.01, 0.98, 0.98 - below_notes / height)
    figure.set_layout_engine("constrained", rect=room, h_pad=0.08, w_pad=0.06)
