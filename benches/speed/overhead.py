"""What moors adds to the user's own time: per call, on import, and in each algorithm's thinking."""

import tempfile
from functools import partial

import numpy as np
from pymoo.problems import get_problem

import moors
from moors import problems

from ..tables import print_table
from .timing import duration, python, side_by_side, timed

THINKING_BUDGET = 5000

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
    ]


def importing():
    ours, numpy, start = side_by_side(
        [python("-c", code) for code in ("import moors", "import numpy", "")], least_rounds=24
    )
    ours, numpy = ours - start, numpy - start
    return [
        "`import moors`",
        duration(ours),
        f"`import numpy` {duration(numpy)}",
        f"{ours / numpy:.2f}",
    ]


def status():
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/run"
        solve(problems.i_beam(), budget=10_000, checkpoint=path)
        calls = [python("-m", "moors", "status", path), python("-c", "import moors")]
        ours, importing = side_by_side(calls, least_rounds=10)
    return [
        "`moors status` on a finished `Adaptive` run of 10,000",
        duration(ours),
        f"Python with `import moors` {duration(importing)}",
        f"{ours / importing:.2f}",
    ]


def thinking():
    """The time of `Adaptive` for each design, in the first and in the last thousand of a run."""
    cases = {name: getattr(problems, name)() for name in ("i_beam", "gearbox")}
    sizes = {"zdt1": 30, "zdt4": 10, "dtlz2": 30}
    cases |= {name: moors.Problem.from_pymoo(get_problem(name, n_var=size)) for name, size in sizes.items()}
    cases["dascmop1"] = moors.Problem.from_pymoo(get_problem("dascmop1", 5))
    for name, problem in cases.items():
        moments = [(0, 0.0)]

        def note(progress, moments=moments):
            moments.append((progress.evaluations, progress.elapsed))

        solve(problem, budget=THINKING_BUDGET, callback=note)
        times = np.interp([0, 1000, THINKING_BUDGET - 1000, THINKING_BUDGET], *np.transpose(moments))
        first, _, last = np.diff(times) / 1000
        shape = [len(problem.variables), len(problem.minimize), len(problem.constraints)]
        yield [name, *shape, duration(first), duration(last)]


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
    rows = [scalar_function(), importing(), status()]
    print_table("Overhead", ["work", "moors", "beside", "ratio"], rows)
    headers = ["problem", "variables", "objectives", "constraints", "first 1,000", "fifth 1,000"]
    print_table("Time of `Adaptive` for each design, with the function's own", headers, thinking())
    headers = ["algorithm", "problem", "evaluations", "mean batch", "per evaluation"]
    print_table("Time outside the function, with default settings", headers, per_evaluation())
