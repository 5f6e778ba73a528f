"""The plots of curves: a run's convergence, and the intervals of ``CPOS`` over the objectives."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..._analysis.columns import LARGEST_DRAWN, columns_like
from ..._analysis.convergence import convergences
from ..._analysis.words import first_of
from ..._base.errors import ProblemError
from ..views.scene import Scene, curves, scene_of
from .overlay import layers_of, new_layer, tell_apart
from .sheet import Sheet
from .style import FAINT, FRONTS, MUTED, say, stacked, star, tidy
from .ticks import label

MOST_CURVES = 10
MOST_DOTS = 20_000


def progress(sheet: Sheet, scene: Scene) -> None:
    """The measure that ``convergence`` picks, over the evaluations."""
    if scene.findings.history is None:
        raise ProblemError("a convergence plot needs the history, and this run had history=False")
    ax = sheet.axes(7, 4.4)
    layer = new_layer(ax, scene)
    look: dict[str, Any] = {"drawstyle": "steps-post", "color": layer.colour, "lw": 2, "ms": 5}
    (layer.body,) = ax.plot([], [], "o-", label=scene.options.label, **look)
    layers = [layer for layer in layers_of(ax) if isinstance(layer.body, Line2D)]
    # A further result changes the scale of those before it.
    runs = convergences([layer.findings for layer in layers])
    measure = replace(
        runs[-1].measure, values=np.concatenate([run.measure.values for run in runs])
    ).drawable()
    for layer, run in zip(layers, runs, strict=True):
        values = run.measure.values * measure.shrink
        layer.body.set(data=(run.evaluations, values), markevery=[-1] if len(values) else [])
    ax.relim()
    tell_apart(ax, scene.mark)
    ax.set_xlabel("evaluations")
    ax.set_yscale("log" if run.log else "linear")
    label(ax.yaxis, measure)
    ax.update_datalim([(0, 1)], updatey=False)
    ax.autoscale_view()
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter("{x:,.0f}")
    tidy(ax)


def intervals(sheet: Sheet, scene: Scene) -> None:
    """A panel per objective, since their units differ, with the Pareto set shaded through all of them."""
    findings, schema = scene.findings, scene.findings.schema
    if findings.has_boxes:
        raise ProblemError('this result has boxes, not intervals: plot "boxes" or "ranges"')
    if findings.intervals is None:
        raise ProblemError(
            f"only CPOS finds intervals, and this result is from {type(findings.algorithm).__name__}"
        )
    scene, names = scene_of(findings, MOST_DOTS), schema.objectives[:MOST_CURVES]
    ax = sheet.axes(7.6, 1.6 + 1.9 * len(names), first_of(MOST_CURVES, len(schema.objectives), "objectives"))
    if not len(scene.designs):
        return say(ax, "No design to show")
    designs, evaluated, axes = scene.designs, curves(findings), stacked(ax, [1] * len(names))
    x, blue = evaluated.X[:, 0], FRONTS[0]
    for panel, name in zip(axes, names, strict=True):
        if panel is not axes[0]:
            panel.sharex(axes[0])
        column = scene.columns[name]
        (values,) = columns_like(evaluated, [column])
        values[evaluated.failed | (abs(values) > LARGEST_DRAWN)] = np.nan
        # The front alone has gaps, which a line would bridge with values that were never seen.
        if findings.history is not None:
            if (~evaluated.feasible & ~evaluated.failed).any():
                panel.plot(x, values, color=FAINT, linewidth=1.2, linestyle="--", label="infeasible")
            panel.plot(x, np.where(evaluated.feasible, values, np.nan), color=MUTED, linewidth=1.3)
        for index, (low, high) in enumerate(findings.intervals):
            # The edge keeps a point, or an interval narrower than a pixel, in sight.
            panel.axvspan(
                low, high, fc=f"{blue}22", ec=f"{blue}55", lw=0.8, label=None if index else "Pareto set"
            )
        if scene.findings.feasible:
            panel.scatter(designs.X[:, 0], column.values, s=12, c=blue, lw=0, zorder=3, label="front")
        marked = designs.X[scene.marked, 0], column.values[scene.marked]
        panel.scatter(*marked, **star(0.75), label=scene.mark)
        label(panel.yaxis, column, ticks=5)
        panel.tick_params(labelbottom=panel is axes[-1])
        tidy(panel)
    variable = scene.columns[schema.parts[0].name]
    if variable.log:
        panel.set_xscale("log")
    label(panel.xaxis, variable)
    sheet.figure.align_ylabels(axes)
