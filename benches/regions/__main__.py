"""Compares boxes with known answers: python -m benches.regions [pareto] [feasible] [space] [pockets]."""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Callable, Sequence

import numpy as np

import moors

from ..tables import print_table
from .sets import FeasibleSet, Floats, ParetoSet, feasible_sets, is_inside, pareto_sets
from .spaces import MOST_LISTED, Space, corners, geometric_mean, spaces

# The random designs by which a result is judged. The method has seen none of them.
SAMPLES = 20_000
WHOLE_SAMPLES = 1_000_000


def _cell(values: Sequence[float], worst: Callable[[Sequence[float]], float], form: str) -> str:
    return f"{np.median(values):{form}} ({worst(values):{form}})"


def _uniform(boxes: Floats, count: int, rng: np.random.Generator) -> Floats:
    volumes = np.ptp(boxes, axis=2).prod(axis=1) if len(boxes) > 1 else np.ones(1)
    picked = boxes[rng.choice(len(boxes), count, p=volumes / volumes.sum())]
    return rng.uniform(picked[..., 0], picked[..., 1])


def _boxes(result: moors.Result) -> Floats:
    assert result.boxes is not None
    return result.boxes


def _pareto_row(case: ParetoSet, seeds: range) -> list[object]:
    runs = [moors.solve(case.problem, moors.CPOS(), seed=seed) for seed in seeds]
    return [
        case.name,
        case.points.shape[1],
        _cell([100 * is_inside(case.points, _boxes(run)).mean() for run in runs], min, ".2f"),
        _cell([100 * (run.details.coverage or 0) for run in runs], min, ".1f"),
        _cell([100 * run.details.volume for run in runs], max, ".2g"),
        _cell([run.evaluations for run in runs], max, ",.0f"),
    ]


def _feasible_row(case: FeasibleSet, seeds: range) -> list[object]:
    rng = np.random.default_rng(0)
    whole = _uniform(case.bounds[None], WHOLE_SAMPLES, rng)
    points = whole[case.is_feasible(whole)][:SAMPLES]
    runs = [moors.solve(case.problem, moors.CPOS(seek="feasible"), seed=seed) for seed in seeds]
    shares = [case.is_feasible(_uniform(_boxes(run), SAMPLES, rng)).mean() for run in runs]
    return [
        case.name,
        len(case.bounds),
        _cell([100 * is_inside(points, _boxes(run)).mean() for run in runs], min, ".2f"),
        _cell([100 * share for share in shares], min, ".1f"),
        _cell([100 * (run.details.feasible_share or 0) for run in runs], min, ".1f"),
        _cell([run.evaluations for run in runs], max, ",.0f"),
    ]


def _space_row(case: Space, seeds: range) -> list[object]:
    rng, n, problem = np.random.default_rng(0), len(case.bounds), case.problem
    around = None if case.around is None else dict(zip(problem.variables, case.around, strict=True))
    runs = [moors.solve(problem, moors.SolutionSpace(around=around), seed=seed) for seed in seeds]
    boxes = [_boxes(run)[0] if run.feasible else np.zeros((n, 2)) for run in runs]
    ends = corners(n) if n <= MOST_LISTED else rng.integers(2, size=(SAMPLES, n))
    return [
        case.name,
        n,
        _cell(
            [100 * case.is_feasible(_uniform(box[None], SAMPLES, rng)).mean() for box in boxes], min, ".2f"
        ),
        _cell(
            [100 * case.is_feasible(np.where(ends, box[:, 1], box[:, 0])).mean() for box in boxes], min, ".1f"
        ),
        _cell([100 * geometric_mean(np.ptp(box, axis=1)) / case.size for box in boxes], min, ".1f"),
        _cell([run.evaluations for run in runs], max, ",.0f"),
    ]


def _pockets_row(share: float, seeds: range) -> list[object]:
    """Half of a square is feasible, but for a scattered share of the designs."""

    def excess(x: Floats, y: Floats) -> Floats:
        return np.where(share > (12345.678 * x + 98765.432 * y) % 1, 1.0, x + y - 1)

    variables, limits = {"x": (0, 1), "y": (0, 1)}, {"excess": moors.AtMost(0)}
    problem = moors.Problem(excess, variables=variables, constraints=limits, vectorized=True)
    rng, runs = (
        np.random.default_rng(0),
        [moors.solve(problem, moors.SolutionSpace(), seed=seed) for seed in seeds],
    )
    true = np.array([(excess(*_uniform(_boxes(run), SAMPLES, rng).T) <= 0).mean() for run in runs])
    claims = np.array([run.details.feasible_share == 1 for run in runs])
    # The largest box without the pockets has sides of 0.5.
    is_sliver = np.array([geometric_mean(np.ptp(_boxes(run)[0], axis=1)) < 0.05 for run in runs])
    is_named = np.array([run.details.collapsed for run in runs])
    counts = (true < 0.997, claims & (true < 0.997), is_sliver, is_sliver & is_named)
    return [f"{share:.2%}", *(int(flags.sum()) for flags in counts)]


def main() -> None:
    parts = ["pareto", "feasible", "space", "pockets"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--seeds", type=int, default=9)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--variables", type=int, nargs="+", help="only these numbers of variables")
    options = parser.parse_args()
    # Some of the functions fail on purpose.
    warnings.filterwarnings("ignore", ".*(evaluations failed|COLLAPSED)")
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()!r}")
    seeds, wanted = range(options.first_seed, options.first_seed + options.seeds), options.parts or parts
    note = f"median (worst) of {len(seeds)} seeds"
    few = [n for n in options.variables or (2, 3, 4) if n <= 4]
    if "pareto" in wanted:
        print_table(
            f"Pareto sets: {note}",
            ["problem", "variables", "covered, %", "own estimate", "of the space, %", "evaluations"],
            (_pareto_row(case, seeds) for n in few for case in pareto_sets(n)),
        )
    if "feasible" in wanted:
        print_table(
            f"Feasible sets: {note}",
            ["problem", "variables", "covered, %", "feasible, %", "own estimate", "evaluations"],
            (_feasible_row(case, seeds) for n in few for case in feasible_sets(n)),
        )
    if "space" in wanted:
        print_table(
            f"Solution spaces: {note}",
            ["problem", "variables", "feasible, %", "corners, %", "of the largest, %", "evaluations"],
            (_space_row(case, seeds) for n in options.variables or (2, 5, 10, 20, 50) for case in spaces(n)),
        )
    if "pockets" in wanted:
        print_table(
            f"Solution spaces among scattered infeasible designs: runs of {len(seeds)}",
            [
                "infeasible",
                "under 99.7% feasible",
                "yet reported as 100%",
                "under a tenth as wide",
                "and named",
            ],
            (_pockets_row(share, seeds) for share in (0.0035, 0.005)),
        )


if __name__ == "__main__":
    main()
