"""What each proposer of `Adaptive` is worth: the run without it, on problems of the kind that it is there for."""

import statistics
import warnings
from dataclasses import dataclass, replace

import numpy as np

import moors
from moors._algorithms.base import Driver, driver_of

from ..tables import print_table
from .cases import CASES
from .score import shown
from .solvers import run_moors

# A problem, and the budget of the whole `Adaptive` on it.
TRIALS = {
    "GlobalModel": [("welded_beam", 50), ("zdt1", 100)],
    "OptimisticModel": [("tnk", 120), ("zdt3", 200)],
    "LocalModel": [("vibrating_platform", 800), ("MW5", 3_000)],
    "Interpolation": [("rankine_cycle", 1_500), ("DTLZ2, 10 objectives", 4_000), ("carside", 500)],
    "Regression": [("knapsack, 120 items", 200), ("tour, 35 cities", 400)],
    "ChoiceTrials": [("rankine_cycle", 600), ("heat_pump", 600)],
    "Sqp": [("airfoil", 1_000), ("bbob 41, 40 variables", 1_500)],
    "LineSearch": [("zdt4", 4_000), ("WFG4, 3 objectives", 3_000)],
    "Restart": [("bbob 55, 5 variables", 3_000), ("WFG9, 3 objectives", 5_000)],
}
# The run without a proposer gets this many times the budget.
ALLOWANCE = 4


@dataclass(frozen=True, kw_only=True)
class Without(moors.Adaptive):
    proposer: str


class WithoutDriver(Driver, of=Without):
    def plan(self, schema, workers):
        return driver_of(moors.Adaptive()).plan(schema, workers) | {"without": [self.settings.proposer]}


def whole_run(case, budget, seed):
    warnings.simplefilter("ignore")
    return run_moors(None, case, seed, replace(case.goal(), target=np.inf), budget)


def needs(case, proposer, goal, budget, seed):
    warnings.simplefilter("ignore")
    return goal.evaluations(run_moors(Without(proposer=proposer), case, seed, goal, budget))


def report(pool, seeds, _):
    rows = []
    for proposer, trials in TRIALS.items():
        for name, budget in trials:
            case, most = CASES[name], ALLOWANCE * budget
            runs = [job.result() for job in [pool.submit(whole_run, case, budget, seed) for seed in seeds]]
            goal = replace(case.goal(), target=statistics.median_low(map(case.goal().hypervolume, runs)))
            jobs = [pool.submit(needs, case, proposer, goal, most, seed) for seed in seeds]
            whole = statistics.median_high(map(goal.evaluations, runs))
            without = statistics.median_high(job.result() for job in jobs)
            rows.append([proposer, name, whole, f"over {most:,}" if without > most else shown(without)])
    print_table("Evaluations to the same hypervolume", ["proposer", "problem", "with it", "without"], rows)
