"""What moors adds to the user's own time: per call, on import, and in each algorithm's thinking."""

import subprocess
import sys
from functools import partial

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import moors
from moors import problems

from ..tables import print_table
from .timing import duration, side_by_side, timed

solve = partial(moors.solve, seed=1, progress=False)


def scalar_function():
    beam = problems.i_beam()
    problem = moors.Problem(
        beam.function, variables=beam.variables, minimize=beam.minimize, constraints=beam.constraints
    )
    run = partial(solve, problem, moors.NSGA2(), budget=25_000)
    designs = [dict(zip(beam.variables, row, strict=True)) for row in run().history.X.tolist()]

    def bare_loop(function=beam.function):
        for design in designs:
            function(**design)

    ours, bare = side_by_side([run, bare_loop], seconds=2)
    return [
        "the I-beam as a scalar function, 25,000 evaluations",
        duration(ours),
        f"a bare loop {duration(bare)}",
        f"{ours / bare:.2f}",
        "3",
    ]


def importing():
    def python(code):
        return partial(subprocess.run, [sys.executable, "-c", code], check=True)

    ours, numpy, start = side_by_side(
        [python("import moors"), python("import numpy"), python("")], least_rounds=24
    )
    ours, numpy = ours - start, numpy - start
    return [
        "`import moors`",
        duration(ours),
        f"`import numpy` {duration(numpy)}",
        f"{ours / numpy:.2f}",
        "1.3",
    ]


def thinking():
    """`Adaptive` for 2,000 evaluations, and pymoo's NSGA-II for ten times as many."""
    cases = {name: get_problem(name) for name in ("bnh", "welded_beam", "osy", "carside")}
    cases |= {name: get_problem(name, n_var=10) for name in ("zdt1", "dtlz2")}
    for name, problem in cases.items():
        ours = partial(solve, moors.Problem.from_pymoo(problem), budget=2000)
        ours, theirs = side_by_side([ours, partial(minimize, problem, NSGA2(), ("n_eval", 20_000), seed=1)])
        yield [
            f"`Adaptive` on {name}, 2,000 evaluations",
            duration(ours),
            f"pymoo, 20,000 {duration(theirs)}",
            f"{ours / theirs:.2f}",
            "0.33",
        ]


def per_evaluation():
    algorithms = [moors.Adaptive(), moors.NSGA2(), moors.NSGA3(), moors.EvMOGA(), moors.RayTaiSeow()]
    runs = [(algorithm, problems.i_beam()) for algorithm in [*algorithms, moors.NormalConstraint()]]
    for algorithm, problem in [*runs, (moors.CPOS(), problems.shifted_sines())]:
        inside = []

        def function(problem=problem, inside=inside, **design):
            outputs, seconds = timed(partial(problem.function, **design))
            inside.append(seconds)
            return outputs

        options = {
            "variables": problem.variables,
            "minimize": problem.minimize,
            "constraints": problem.constraints,
        }
        result, seconds = timed(
            partial(solve, moors.Problem(function, vectorized=True, **options), algorithm)
        )
        overhead = (seconds - sum(inside)) / result.evaluations
        yield [
            type(algorithm).__name__,
            problem.name,
            result.evaluations,
            round(result.evaluations / len(inside)),
            duration(overhead),
        ]


def main():
    rows = [scalar_function(), importing(), *thinking()]
    print_table("Overhead", ["work", "moors", "beside", "ratio", "at most"], rows)
    headers = ["algorithm", "problem", "evaluations", "mean batch", "per evaluation"]
    print_table("Time outside the function, with default settings", headers, per_evaluation())
