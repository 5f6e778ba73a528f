"""The fronts of NSGA-II and NSGA-III, beside pymoo's."""

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

import moors

LATTICE = get_reference_directions("das-dennis", 3, n_partitions=12)


def assert_as_good(problem, true_front, ours, theirs, budget):
    errors = [
        moors.igd_plus(
            moors.solve(moors.Problem.from_pymoo(problem), ours, budget=budget, seed=seed).F, true_front
        )
        for seed in range(3)
    ]
    assert np.median(errors) <= moors.igd_plus(
        minimize(problem, theirs, ("n_eval", budget), seed=0).F, true_front
    )


def test_nsga2_on_zdt1():
    problem = get_problem("zdt1")
    assert_as_good(problem, problem.pareto_front(500), moors.NSGA2(), NSGA2(), 10_000)


@pytest.mark.parametrize(("name", "generations"), [("dtlz1", 400), ("dtlz2", 150)])
def test_nsga3_on_dtlz(name, generations):
    problem = get_problem(name, n_var={"dtlz1": 7, "dtlz2": 12}[name])
    true_front = problem.pareto_front(get_reference_directions("das-dennis", 3, n_partitions=31))
    assert_as_good(
        problem, true_front, moors.NSGA3(population=92), NSGA3(LATTICE, pop_size=92), 92 * generations
    )


def test_nsga3_reaches_every_reference_direction_in_any_units():
    units, sphere = np.array([1e-9, 1, 1e9]), moors.problems.dtlz(2)
    problem = moors.Problem.from_arrays(lambda X: sphere.function(X) * units, [(0, 1)] * 12, objectives=3)
    F = moors.solve(problem, moors.NSGA3(population=92), budget=92 * 250, seed=1).F / units
    targets = LATTICE / np.linalg.norm(LATTICE, axis=1, keepdims=True)
    assert np.linalg.norm(F - targets[:, None], axis=2).min(axis=1).mean() < 0.004
