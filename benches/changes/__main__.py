"""python -m benches.changes [revisions] [related] [outage] [--seeds N]"""

import argparse
import itertools
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import moors

from ..quality import simulators
from ..tables import print_table
from . import bracket

FIRST_SEED = 100
# The evaluations before a change, the most of a cold start, and the share of the new front that counts as reached.
BEFORE, AFTER, REACHED = 300, 1200, 0.97
solve = partial(moors.solve, on_error="skip", progress=False)


def changed(problem, variables=(), constraints=()):
    options = {name: getattr(problem, name) for name in ("minimize", "maximize", "vectorized")}
    variables, constraints = (
        {**problem.variables, **dict(variables)},
        {**problem.constraints, **dict(constraints)},
    )
    return moors.Problem(problem.function, variables=variables, constraints=constraints, **options)


def changes():
    """For each job, the problem after a change, and those before."""
    airfoil, pump = simulators.airfoil(), simulators.heat_pump()
    thinner = dict.fromkeys((f"lower{index}" for index in range(simulators.WEIGHTS)), (-0.15, 0.2))
    yield (
        "airfoil",
        airfoil,
        {
            "bounds widened": changed(airfoil, thinner),
            "limit moved": changed(airfoil, constraints={"moment": moors.AtLeast(-0.05)}),
        },
    )
    yield (
        "heat pump",
        pump,
        {
            "bound widened": changed(pump, {"subcooling": (1, 12)}),
            "limit moved": changed(pump, constraints={"cop": moors.AtLeast(3.3)}),
        },
    )


def scorer(results):
    """The share of the hypervolume of all these results' designs that some objectives have."""
    problem = results[0][0]
    signs = np.r_[np.ones(len(problem.minimize)), -np.ones(len(problem.maximize))]
    F = np.vstack([result.F for _, result in results]) * signs
    F = F[moors.is_nondominated(F)]
    reference = F.max(axis=0) + 0.1 * np.ptp(F, axis=0)
    best = moors.hypervolume(F, reference)
    return lambda F: moors.hypervolume(F * signs, reference) / best if len(F) else 0.0


def evaluations_to_reach(history, share, first):
    counts = range(first, len(history) + 1, 5)
    reached = (count for count in counts if share(history.F[:count][history.feasible[:count]]) >= REACHED)
    return next(reached, np.inf) - first


def spread(values, form):
    return f"{np.median(values):{form}} ({min(values):{form}} to {max(values):{form}})"


def revisions(seeds, folder):
    rows = []
    for name, new, olds in changes():
        cold = [solve(new, budget=AFTER, seed=seed) for seed in seeds]
        warm = {}
        for (change, old), seed in itertools.product(olds.items(), seeds):
            path = folder / f"{name} {change} {seed}"
            solve(old, budget=BEFORE, seed=seed, checkpoint=path)
            warm.setdefault(change, []).append(
                solve(new, budget=BEFORE + AFTER // 2, checkpoint=path, revise=True)
            )
        share = scorer([(new, result) for result in itertools.chain(cold, *warm.values())])
        anew = spread([evaluations_to_reach(result.history, share, 0) for result in cold], ".0f")
        for change, results in warm.items():
            counts = [evaluations_to_reach(result.history, share, BEFORE) for result in results]
            rows.append([name, change, spread(counts, ".0f"), anew])
    print_table(
        f"New evaluations to {REACHED} of the new front", ["job", "change", "revised", "cold start"], rows
    )


def related(seeds, folder):
    problem, rows = bracket.problem(), []
    share = scorer([(problem, solve(problem, budget=2 * BEFORE, seed=FIRST_SEED - 1))])
    for name, other in {"coarse": bracket.coarse(), "misleading": bracket.misleading(), "none": None}.items():
        sources = (other and solve(other, budget=BEFORE, seed=seed) for seed in seeds)
        results = [
            solve(problem, budget=30, seed=seed, related=source)
            for seed, source in zip(seeds, sources, strict=True)
        ]
        rows.append([name, spread([share(result.F) for result in results], ".3f")])
    print_table("Share of the bracket's front after 30 evaluations", ["related rows", "share"], rows)


def outage(seeds, folder):
    problem, calls = simulators.heat_pump(), itertools.count()

    def licensed(**design):
        if next(calls) >= BEFORE // 3:
            raise OSError("no licence")
        return problem.function(**design)

    options = {name: getattr(problem, name) for name in ("variables", "minimize", "maximize", "constraints")}
    unbroken, resumed = [solve(problem, budget=BEFORE, seed=seed) for seed in seeds], []
    for seed in seeds:
        calls, path = itertools.count(), folder / f"outage {seed}"
        stopped = solve(moors.Problem(licensed, **options), budget=BEFORE, seed=seed, checkpoint=path)
        assert (stopped.stop_reason, stopped.evaluations <= BEFORE // 3) == ("outage", True)
        resumed.append(solve(problem, budget=BEFORE, checkpoint=path))
    share = scorer([(problem, result) for result in unbroken + resumed])
    rows = [
        [name, spread([share(one.F) for one in results], ".3f")]
        for name, results in (("unbroken", unbroken), ("resumed", resumed))
    ]
    print_table(f"Share of the heat pump's front after {BEFORE} evaluations", ["run", "share"], rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (revisions, related, outage)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--seeds", type=int, default=9)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        for part in arguments.parts:
            parts[part](range(FIRST_SEED, FIRST_SEED + arguments.seeds), Path(folder))
