"""The plots of curves: a run's convergence, and the intervals of ``CPOS`` over the objectives."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..._analysis.convergence import convergences
from ..views.scene import Scene, curves
from .overlay import layers_of, new_layer, tell_apart
from .style import FAINT, FRONTS, MUTED, as_typed, panels, star, tidy
from .ticks import PlainNumbers, label

MOST_CURVES = 10


def progress(ax: Axes, scene: Scene) -> None:
    """The measure that ``convergence`` picks, over the evaluations."""
    layer = new_layer(ax, scene)
    look: dict[str, Any] = {"drawstyle": "steps-post", "color": layer.colour, "lw": 2, "ms": 5}
    (layer.body,) = ax.plot([], [], "o-", label=scene.request.label, **look)
    layers = [layer for layer in layers_of(ax) if isinstance(layer.body, Line2D)]
    # A further result changes the scale of those before it.
    for layer, run in zip(layers, convergences([layer.findings for layer in layers]), strict=True):
        assert run is not None
        layer.body.set(data=(run.evaluations, run.values), markevery=[-1] if len(run.values) else [])
    assert run is not None
    ax.relim()
    tell_apart(ax, scene.mark)
    ax.set_xlabel("evaluations")
    ax.set_ylabel(run.label, **as_typed())
    ax.set_yscale("log" if run.log else "linear")
    ax.yaxis.set_major_formatter("{x:,g}" if run.log else PlainNumbers())
    ax.update_datalim([(0, 1)], updatey=False)
    ax.autoscale_view()
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter("{x:,.0f}")
    tidy(ax)


def intervals_note(scene: Scene) -> str:
    count = len(scene.designs.schema.objectives)
    return f"These are the first {MOST_CURVES} of {count:,} objectives." if count > MOST_CURVES else ""


def intervals_size(scene: Scene) -> tuple[float, float]:
    return 7.6, 1.6 + 1.9 * min(len(scene.designs.schema.objectives), MOST_CURVES)


def intervals(ax: Axes, scene: Scene) -> None:
    """A panel per objective, since their units differ, with the Pareto set shaded through all of them."""
    schema, designs, evaluated = scene.designs.schema, scene.designs, curves(scene.findings)
    names = schema.objectives[:MOST_CURVES]
    figure, grid = ax.figure, panels(ax, len(names), 1)
    x, blue = evaluated.X[:, 0], FRONTS[0]
    axes: list[Axes] = []
    for place, name in enumerate(names):
        panel = figure.add_subplot(grid[place], sharex=axes[0] if axes else None)
        axes.append(panel)
        values = np.where(evaluated.failed, np.nan, evaluated.F[:, place])
        # The front alone has gaps, which a line would bridge with values that were never seen.
        if scene.findings.history is not None:
            if (~evaluated.feasible & ~evaluated.failed).any():
                panel.plot(x, values, color=FAINT, linewidth=1.2, linestyle="--", label="infeasible")
            panel.plot(x, np.where(evaluated.feasible, values, np.nan), color=MUTED, linewidth=1.3)
        for index, (low, high) in enumerate(scene.findings.intervals or []):
            # The edge keeps a point, or an interval narrower than a pixel, in sight.
            panel.axvspan(
                low, high, fc=f"{blue}22", ec=f"{blue}55", lw=0.8, label=None if index else "Pareto set"
            )
        if scene.findings.feasible:
            panel.scatter(designs.X[:, 0], designs.F[:, place], s=12, c=blue, lw=0, zorder=3, label="front")
        marked = designs.X[scene.marked, 0], designs.F[scene.marked, place]
        panel.scatter(*marked, **star(0.75), label=scene.mark)
        label(panel.yaxis, scene.columns[name], ticks=5)
        panel.tick_params(labelbottom=place == len(names) - 1)
        tidy(panel)
    variable = scene.columns[schema.parts[0].name]
    if variable.log:
        panel.set_xscale("log")
    label(panel.xaxis, variable)
    figure.align_ylabels(axes)
