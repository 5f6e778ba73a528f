"""Section 7 of Dumitrescu, Groșan and Oltean: the Pareto sets of their three examples, and Figures 1 to 12."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import moors
from moors import problems

from ..tables import print_table
from .report import save_figure

# More than for the other papers, since the number of regions must be right every time.
SEEDS = range(100)
DRAWN_SIGMA = 0.1

Regions = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Example:
    """An example, and what the paper reports of it."""

    problem: Callable[[], moors.Problem]
    exact: Regions
    # The paper's result for each σ.
    printed: dict[float, Regions]
    # The generations that the paper draws before the last.
    drawn: tuple[int, int, int]


_SINE_MINIMA = [2 * math.pi * k - math.pi / 2 for k in range(-1, 3)]
EXAMPLES = [
    Example(problems.two_parabolas, [(0, 2)], {0.1: [(0.01, 1.98)], 0.01: [(0.004, 1.997)]}, (0, 10, 24)),
    Example(
        problems.shifted_sines,
        [(x - 0.7, x) for x in _SINE_MINIMA],
        {0.1: [(-8.47, -7.86), (-2.26, -1.56), (4.01, 4.69), (10.29, 10.99)]},
        (0, 5, 10),
    ),
    Example(problems.parabola_and_arc, [(0, 0)], {0.1: [(-0.001,) * 2], 0.01: [(0.0008,) * 2]}, (0, 3, 7)),
]


def main(folder: Path) -> None:
    """Prints our results beside the paper's, and draws its figures in ``folder``."""
    rows = []
    for number, example in enumerate(EXAMPLES, start=1):
        for sigma, regions in example.printed.items():
            settings = moors.CPOS(sigma=sigma, refine=False)
            paper = f"{_error(regions, example.exact):.2g}"
            rows.append([number, f"`sigma={sigma}, refine=False`", paper, *_measures(example, settings)])
        rows.append([number, "default", "", *_measures(example, moors.CPOS())])
    print_table(
        f"CPOS: the error of the worst end, over {len(SEEDS)} seeds",
        ["example", "settings", "paper", "median", "largest", "regions right", "generations", "evaluations"],
        rows,
    )
    for index, example in enumerate(EXAMPLES):
        save_figure(_populations(example), folder, f"cpos-figures-{4 * index + 1}-to-{4 * index + 4}")


def _error(regions: Regions | None, exact: Regions) -> float:
    if regions is None or len(regions) != len(exact):
        return math.inf
    return float(np.abs(np.subtract(regions, exact)).max())


def _measures(example: Example, settings: moors.CPOS) -> list[object]:
    results = (moors.solve(example.problem(), settings, seed=seed) for seed in SEEDS)
    errors, *costs = np.transpose(
        [(_error(r.intervals, example.exact), len(r.details.generations) - 1, r.evaluations) for r in results]
    )
    right = f"{np.isfinite(errors).sum()} of {len(errors)}"
    return [f"{np.median(errors):.2g}", f"{errors.max():.2g}", right, *(round(np.median(c)) for c in costs)]


def _populations(example: Example) -> Figure:
    """The individuals of four generations, one above another, over the objectives."""
    problem, figure = example.problem(), Figure(figsize=(10, 6.5), layout="constrained")
    settings = moors.CPOS(sigma=DRAWN_SIGMA, refine=False)
    result = moors.solve(problem, settings, seed=0)
    assert result.history is not None
    assert problem.function is not None
    generations = result.details.generations
    x = np.linspace(result.history.X.min(), result.history.X.max(), 400)
    curves = problem.function(x=x)
    panels = figure.subplots(2, 2, sharex=True, sharey=True).flat
    for axes, generation in zip(panels, [*example.drawn, len(generations) - 1], strict=True):
        individuals = np.array(generations[generation])
        for (name, curve), style in zip(curves.items(), ["-", "--"], strict=True):
            axes.plot(x, curve, style, color="0.65", linewidth=1, label=name)
        bottom, top = axes.get_ylim()
        heights = np.linspace(bottom, top, len(individuals) + 2)[1:-1]
        axes.plot(individuals.T, [heights, heights], "|-", color="C0", markersize=4, scaley=False)
        axes.set_title(f"Generation {generation}: population of {len(individuals)}")
    figure.axes[-1].legend(loc="upper center")
    figure.supxlabel("x")
    figure.suptitle(f"{problem.name}, σ = {DRAWN_SIGMA}, seed 0")
    return figure
