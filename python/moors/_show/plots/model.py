"""The plots of a model: a panel or a row of panels for each output."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._analysis.columns import Column, output_column
from ..._analysis.findings import Findings
from ..._analysis.model.output import OutputModel
from ..._analysis.model.slices import leading_names, leading_sweeps
from ..._base.checks import one_of
from ..._base.errors import ProblemError
from ..._base.types import Floats
from ..printout import why_empty
from ..views.scene import scene_of
from ..views.slices import drawable_slices
from .sheet import add_heading, new_figure
from .style import FAINT, FRONTS, MUTED, as_typed, say, star, tidy
from .ticks import label

MOST_PANELS = 12
PANELS_ACROSS = 3
MOST_BARS = 15
# The rows and the columns of a grid of slices, and the points along each.
MOST_SLICED_OUTPUTS = 6
MOST_SLICED_VARIABLES = 6
SLICE_POINTS = 60
# In inches.
HEADING_HEIGHT = 0.8
LEAST_WIDTH = 6.5


def draw_model(findings: Findings, outputs: Sequence[OutputModel], kind: str) -> Figure:
    """``Model.plot``."""
    plots = {"importance": _importance, "fit": _fit, "slices": _slices}
    shown = outputs[: MOST_SLICED_OUTPUTS if kind == "slices" else MOST_PANELS]
    figure, title, note = plots[one_of("kind", kind, list(plots))](findings, shown)
    if len(shown) < len(outputs):
        note += f" These are the first {len(shown)} of {len(outputs):,} outputs."
    name = findings.schema.name
    add_heading(figure, f"{name}: {title}" if name else title.capitalize(), [note])
    return figure


def _grid(count: int, across: int, width: float, height: float) -> tuple[Figure, list[Axes]]:
    across = min(count, across)
    rows = math.ceil(count / across)
    figure = new_figure(max(width * across, LEAST_WIDTH), height * rows + HEADING_HEIGHT)
    axes = [figure.add_subplot(rows, across, place + 1) for place in range(count)]
    for ax in axes:
        tidy(ax)
    return figure, axes


def _caption(output: OutputModel, title: str = "") -> str:
    return f"{title or output.name}\nR² = {output.accuracy:.3f}"


def _decline(ax: Axes, output: OutputModel) -> None:
    say(ax, textwrap.fill(output.doubt, 26))


def _importance(findings: Findings, outputs: Sequence[OutputModel]) -> tuple[Figure, str, str]:
    variables = list(outputs[0].importance)
    names = leading_names(variables, [output for output in outputs if not output.doubt], MOST_BARS)
    figure, axes = _grid(len(outputs), PANELS_ACROSS, 3.3, 1.1 + 0.27 * len(names))
    for ax, output in zip(axes, outputs, strict=True):
        ax.set_title(_caption(output), size=10, **as_typed())
        if output.doubt:
            _decline(ax, output)
            continue
        bars = ax.barh(range(len(names)), [output.importance[name] for name in names], color=FRONTS[0])
        ax.bar_label(bars, fmt="%.2f", padding=3, size=8, color=MUTED)
        ax.set_yticks(range(len(names)), names, **as_typed())
        ax.set(xlim=(0, 1.15), xticks=[0, 0.5, 1], ylim=(len(names) - 0.4, -0.6))
        ax.grid(False, axis="y")
    note = "The share of an output's variance over the bounds in which a variable has a part."
    if len(names) < len(variables):
        note += f" The {len(names)} of {len(variables):,} variables that matter most."
    note = " ".join([note, *dict.fromkeys(output.unknown for output in outputs if output.unknown)])
    return figure, "what drives each output", note


def _fit(findings: Findings, outputs: Sequence[OutputModel]) -> tuple[Figure, str, str]:
    figure, axes = _grid(len(outputs), PANELS_ACROSS, 3.3, 3.3)
    for ax, output in zip(axes, outputs, strict=True):
        ax.set_title(_caption(output), size=10, **as_typed())
        actual, predicted, weights = output.checks
        if not len(actual):
            _decline(ax, output)
            continue
        column = output_column(findings.schema, output.name, np.array([actual, predicted])).drawable()
        ax.plot(column.extent, column.extent, color=FAINT, linewidth=1)
        sizes = 5 + 70 * weights / weights.max()
        ax.scatter(
            column.values[0], column.values[1], s=sizes, color=FRONTS[0], alpha=0.55, linewidths=0, zorder=3
        )
        for axis, name in ((ax.xaxis, "actual"), (ax.yaxis, "predicted")):
            label(axis, replace(column, name=name), 4)
    note = "Each design is predicted without itself and its neighbours. A larger dot stands for more of the space."
    return figure, "how well the model predicts", note


def _slices(findings: Findings, outputs: Sequence[OutputModel]) -> tuple[Figure, str, str]:
    scene, schema = scene_of(findings, 2), findings.schema
    if not len(scene.designs):
        raise ProblemError(f"there is no design to slice through: {why_empty(findings)}")
    design = scene.designs.X[[scene.marked]]
    explained = [output for output in outputs if not output.doubt]
    sweeps = leading_sweeps(schema, explained, MOST_SLICED_VARIABLES, SLICE_POINTS)
    if not sweeps:
        raise ProblemError("slices need a number or a choice that varies, and this problem has none")
    figure, axes = _grid(len(outputs) * len(sweeps), len(sweeps), 2.3, 2.0)
    for place, output in enumerate(outputs):
        row = axes[place * len(sweeps) :][: len(sweeps)]
        if output.doubt:
            for ax in row[1:]:
                ax.set_axis_off()
            _decline(row[0], output)
            row[0].set_ylabel(_caption(output), **as_typed())
            continue
        for ax in row[1:]:
            ax.sharey(row[0])
            ax.tick_params(labelleft=False)
        column, slices, (own,) = drawable_slices(output, sweeps, design)
        for ax, sweep, ((means,), (deviations,)) in zip(row, sweeps, slices, strict=True):
            axis = replace(sweep.axis, unit=schema.unit(sweep.field.name)).drawable()
            _slice(ax, axis, means, deviations)
            ax.scatter(sweep.on_axis(design[:, sweep.field.start]).values * axis.shrink, own, **star(0.6))
            if output is not explained[-1]:
                ax.set_xlabel("")
                ax.tick_params(labelbottom=False)
        label(row[0].yaxis, column, 4)
        row[0].set_ylabel(_caption(output, column.title), **as_typed())
    note = f"One variable moves, and the others stay at the {scene.mark} design (star). The band is two std."
    if len(sweeps) < len(schema.parts):
        note += f" {len(sweeps)} of the {len(schema.parts):,} variables are shown."
    return figure, f"slices through the {scene.mark} design", note


def _slice(ax: Axes, axis: Column, means: Floats, deviations: Floats) -> None:
    if axis.field is None:
        ax.errorbar(axis.values, means, 2 * deviations, fmt="o", color=FRONTS[0], markersize=4)
        ax.margins(x=0.15)
    else:
        ax.fill_between(
            axis.values, means - 2 * deviations, means + 2 * deviations, color=FRONTS[0], alpha=0.18, lw=0
        )
        ax.plot(axis.values, means, color=FRONTS[0])
    if axis.log:
        ax.set_xscale("log")
    label(ax.xaxis, axis, 4)
    if axis.levels:
        pyplot.setp(ax.get_xticklabels(), rotation=35, ha="right", rotation_mode="anchor")
