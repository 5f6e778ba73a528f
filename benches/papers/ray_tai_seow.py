"""Section 4 of Ray, Tai and Seow (2001): the front points of their four examples, and Figures 2, 4, 6 and 7."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

import moors
from moors import problems
from moors._result import findings_of

from ..tables import print_table
from .report import SEEDS, save_figure


@dataclass(frozen=True)
class Example:
    """An example with two objectives, and what the paper reports of it."""

    problem: Callable[[], moors.Problem]
    figure: int
    evaluations: int
    points: int
    # Objective vectors that the paper prints, and where it does.
    printed: Sequence[tuple[float, float]] = ()
    source: str = ""


TWO_BAR = Example(problems.two_bar_truss, figure=2, evaluations=793, points=95)
FOUR_BAR = Example(problems.four_bar_truss, 4, 3764, 191, [(1450, 0.035), (3000, 0.0025)], "section 4.2")
TABLE_II = [(25.39, 54.38), (34.71, 68.68), (52.76, 107.01), (121.0, 246.44)]
# The table is of one run, so it is set against more seeds than the other figures.
TABLE_II_SEEDS = range(30)
PLATFORM = Example(problems.vibrating_platform, 6, 3052, 60, TABLE_II, "Table II")

# The paper gives no number of evaluations for the water problem. This is about that of the two before it.
WATER_EVALUATIONS = 3000
WATER_SCALES = np.array([80_000, 1_500, 3_000_000, 6_000_000, 8_000])
# The designs of Table III. Its objectives are worked out again, since several have lost a digit.
TABLE_III = [
    (0.1312, 0.0942, 0.0354),
    (0.3663, 0.028, 0.0142),
    (0.4444, 0.0166, 0.028),
    (0.4499, 0.0687, 0.0149),
]


def main(folder: Path) -> None:
    """Prints our results beside the paper's, and draws its figures in ``folder``."""
    examples = [TWO_BAR, FOUR_BAR, PLATFORM]
    results = [_runs(example.problem(), example.evaluations) for example in examples]
    unjoined = [_runs(example.problem(), example.evaluations, joint_moves=False) for example in examples]
    print_table(
        f"Ray, Tai and Seow: front points, as medians of {len(SEEDS)} seeds",
        [
            "problem",
            "evaluations",
            "paper",
            "ours",
            "fewest",
            "in the last population",
            "`joint_moves=False`",
        ],
        map(_count_row, examples, results, unjoined),
    )
    four_bar = results[1]
    volume, displacement = np.median([result.F.min(axis=0) for result in four_bar], axis=0)
    print_table(
        "The ends of the four-bar front",
        ["objective", "paper", "ours", "true minimum"],
        [
            ["volume", "1,450", f"{volume:,.0f}", "1,400"],
            ["displacement", "0.0025", f"{displacement:.5f}", "0.00276"],
        ],
    )
    table_ii()
    for example, runs in zip(examples, results, strict=True):
        save_figure(_front(example, _typical(runs)), folder, f"ray-tai-seow-figure-{example.figure}")
    _water(folder)


def _runs(problem: moors.Problem, budget: int, *, joint_moves: bool = True) -> list[moors.Result]:
    settings = moors.RayTaiSeow(joint_moves=joint_moves)
    return [moors.solve(problem, settings, budget=budget, seed=seed) for seed in SEEDS]


def _typical(runs: list[moors.Result]) -> moors.Result:
    """The run with the median number of front points."""
    return sorted(runs, key=len)[len(runs) // 2]


def _count_row(example: Example, runs: list[moors.Result], unjoined: list[moors.Result]) -> list[object]:
    last = int(np.median([len(findings_of(result).arrays["last_front"]) for result in runs]))
    counts = [example.points, len(_typical(runs)), min(map(len, runs)), last, len(_typical(unjoined))]
    return [example.problem().name, example.evaluations, *counts]


def table_ii() -> None:
    """Prints how often a run of the paper's length matches each of its designs, and all four."""
    costs, printed = np.transpose(TABLE_II)
    methods = {
        "`RayTaiSeow()`": moors.RayTaiSeow(),
        "`joint_moves=False`": moors.RayTaiSeow(joint_moves=False),
        "`Adaptive()`": moors.Adaptive(),
    }
    rows: list[list[object]] = [["paper", *printed.tolist(), ""]]
    for name, method in methods.items():
        fronts = [
            moors.solve(PLATFORM.problem(), method, budget=PLATFORM.evaluations, seed=seed).F
            for seed in TABLE_II_SEEDS
        ]
        reached = np.array([[F[F[:, 0] <= cost, 1].max(initial=0) for cost in costs] for F in fronts])
        matches = reached >= printed
        rows += [
            [f"{name}, median", *map(_frequency, np.median(reached, axis=0)), ""],
            ["worst", *map(_frequency, reached.min(axis=0)), ""],
            [
                "seeds that reach it",
                *(f"{share:.0%}" for share in [*matches.mean(axis=0), matches.all(axis=1).mean()]),
            ],
        ]
    print_table(
        f"Table II: the platform's highest frequency at a cost, over {len(TABLE_II_SEEDS)} seeds",
        ["cost", *map(str, costs.tolist()), "all four"],
        rows,
    )


def _frequency(value: float) -> str:
    return f"{value:.2f}" if value else "no design"


def _front(example: Example, result: moors.Result) -> Figure:
    problem, figure = example.problem(), Figure(figsize=(6, 4))
    axes = figure.subplots()
    axes.plot(*result.F.T, ".", markersize=4, label=f"ours: {len(result)} points, seed {result.seed}")
    if example.printed:
        axes.plot(*np.transpose(example.printed), "x", label=f"paper, {example.source}")
    x, y = problem.minimize + problem.maximize
    axes.set(xlabel=x, ylabel=y, title=f"{problem.name} after {result.evaluations:,} evaluations")
    axes.legend()
    return figure


def _water(folder: Path) -> None:
    problem = problems.water_resource()
    runs = _runs(problem, WATER_EVALUATIONS)
    assert problem.function is not None
    outputs = problem.function(*np.transpose(TABLE_III))
    printed = np.column_stack([outputs[name] for name in problem.minimize]) / WATER_SCALES
    ends = np.median([[result.F.min(axis=0), result.F.max(axis=0)] for result in runs], axis=0) / WATER_SCALES
    print_table(
        f"Water resource, scaled as in Figure 7: {len(_typical(runs)):,} feasible front points"
        f" in {WATER_EVALUATIONS:,} evaluations",
        ["objective", "range of Table III", "range of our front"],
        zip(problem.minimize, map(_span, printed.T), map(_span, ends.T), strict=True),
    )
    save_figure(_scaled_front(problem.minimize, _typical(runs), printed), folder, "ray-tai-seow-figure-7")


def _span(values: NDArray[np.float64]) -> str:
    return f"{values.min():.3f} to {values.max():.3f}"


def _scaled_front(names: Sequence[str], result: moors.Result, printed: NDArray[np.float64]) -> Figure:
    scaled, figure = result.F / WATER_SCALES, Figure(figsize=(8, 4.5))
    axes = figure.subplots()
    ours = axes.plot(scaled[:: max(1, len(scaled) // 150)].T, color="C0", alpha=0.2, linewidth=0.7)
    theirs = axes.plot(printed.T, "x-", color="C1")
    ranges = axes.vlines(range(len(names)), scaled.min(axis=0), scaled.max(axis=0), color="black")
    labels = [f"range of our {len(result):,} points, seed {result.seed}", "some of them", "paper, Table III"]
    axes.legend([ranges, ours[0], theirs[0]], labels)
    axes.set_xticks(
        range(len(names)), [f"{name}\n/ {scale:,}" for name, scale in zip(names, WATER_SCALES, strict=True)]
    )
    axes.set(ylabel="scaled objective", title=f"Water resource after {result.evaluations:,} evaluations")
    return figure
