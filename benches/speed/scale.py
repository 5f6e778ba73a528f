"""Time and peak memory at the usual size and at ten times it, each run in a process of its own."""

import multiprocessing
import resource
import sys
from functools import partial

import numpy as np

import moors

from ..tables import print_table
from .timing import duration, timed

# For each algorithm, its usual evaluations, and the setting that is its population.
USUAL = {
    "Adaptive": (1000, "batch_size", 10),
    "NSGA2": (25_000, "population", 100),
    "NSGA3": (25_000, "population", 100),
    "EvMOGA": (4000, "population", 100),
    "RayTaiSeow": (5000, "population", 20),
    "NormalConstraint": (25_000, "divisions", 50),
}
AXES = ["evaluations", "population", "variables", "objectives"]


def bowls(objectives, X):
    """Squared distances to some points, for any numbers of variables and objectives."""
    centres = np.random.default_rng(0).random((objectives, X.shape[1]))
    return (X**2).sum(axis=1, keepdims=True) - 2 * X @ centres.T + (centres**2).sum(axis=1)


def problem_of(variables, objectives):
    return moors.Problem.from_arrays(partial(bowls, objectives), [(0, 1)] * variables, objectives=objectives)


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(make_problem, algorithm, options):
    problem, before = make_problem(), peak_megabytes()
    try:
        result, seconds = timed(partial(moors.solve, problem, algorithm, seed=1, progress=False, **options))
    except moors.ProblemError:
        return "refused"
    return f"{duration(seconds / result.evaluations)}, {peak_megabytes() - before:.0f} MB"


def apart(make_problem, algorithm, **options):
    # A child of the small fork server does not inherit this process's peak, as a spawned one would.
    with multiprocessing.get_context("forkserver").Pool(1) as pool:
        return pool.apply(measure, (make_problem, algorithm, options))


def scaled(name, axis):
    evaluations, setting, population = USUAL[name]
    usual = zip(AXES, (evaluations, population, 20, 2), strict=True)
    evaluations, population, *shape = (10 * size if own == axis else size for own, size in usual)
    return apart(
        partial(problem_of, *shape), getattr(moors, name)(**{setting: population}), budget=evaluations
    )


def main():
    rows = [[name, *(scaled(name, axis) for axis in [None, *AXES])] for name in USUAL]
    cpos = [apart(moors.problems.shifted_sines, moors.CPOS(population=size)) for size in (30, 300)]
    rows.append(["CPOS", cpos[0], "", cpos[1], "", ""])
    headers = ["algorithm", "usual", *(f"10 × {axis}" for axis in AXES)]
    print_table(
        "Time per evaluation and added memory; the usual size is 20 variables and 2 objectives", headers, rows
    )
    small, zdt1 = partial(moors.problems.zdt, 1, variables=10), partial(moors.problems.zdt, 1)
    rows = [
        ["Adaptive", 10, budget, apart(small, moors.Adaptive(), budget=budget)]
        for budget in (10_000, 100_000)
    ]
    for budget in (500_000, 5_000_000):
        rows.append(
            ["NSGA2, no history", 30, budget, apart(zdt1, moors.NSGA2(), budget=budget, history=False)]
        )
    print_table("Long runs on ZDT1", ["algorithm", "variables", "evaluations", "time each, and memory"], rows)
