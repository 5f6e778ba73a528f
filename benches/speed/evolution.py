"""Whole runs of NSGA-II and NSGA-III beside pygmo, pymoors and pymoo."""

import itertools
from functools import partial

import moocore
import numpy as np
import pygmo
import pymoors
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions
from scipy.spatial import KDTree

import moors

from ..tables import print_table
from .timing import duration, side_by_side, timed

SEEDS = range(5)
ZDT1, DTLZ2 = moors.problems.zdt(1), moors.problems.dtlz(2, objectives=5)
LATTICE = get_reference_directions("das-dennis", 5, n_partitions=6)


# Given `watch`, a run passes it the objectives that it evaluates, or at least those on their front.
def run_moors(problem, kind, size, generations, seed, watch=None):
    result = moors.solve(problem, kind(population=size), budget=size * generations, seed=seed, progress=False)
    front = result.F
    if watch:
        watch(front)


def run_pygmo(size, generations, seed, watch=None):
    native = pygmo.zdt(1, 30)

    def watching(fitness):
        def watched(problem, x):
            watch(objectives := fitness(problem, x))
            return objectives

        return watched

    problem = pygmo.decorator_problem(native, fitness_decorator=watching) if watch else native
    population = pygmo.population(problem, size, seed=seed)
    pygmo.algorithm(pygmo.nsga2(gen=generations - 1, m=1 / 30, seed=seed)).evolve(population)


def run_pymoors(problem, kind, size, generations, seed, watch=None, **more):
    def fitness(X):
        watch(objectives := problem.function(X))
        return objectives

    count = len(problem.variables)
    algorithm = kind(
        sampler=pymoors.RandomSamplingFloat(min=0, max=1),
        crossover=pymoors.SimulatedBinaryCrossover(distribution_index=15),
        mutation=pymoors.GaussianMutation(gene_mutation_rate=1 / count, sigma=0.1),
        fitness_fn=fitness if watch else problem.function,
        constraints_fn=pymoors.Constraints(lower_bound=0.0, upper_bound=1.0),
        num_vars=count,
        population_size=size,
        num_offsprings=size,
        num_iterations=generations - 1,
        mutation_rate=1.0,
        crossover_rate=0.9,
        verbose=False,
        seed=seed,
        **more,
    )
    algorithm.run()


def run_pymoo(size, generations, seed, watch=None):
    problem = get_problem("dtlz2", n_var=14, n_obj=5)
    problem.callback = watch and (lambda X, out: watch(out["F"]))
    minimize(problem, NSGA3(LATTICE, pop_size=size), ("n_gen", generations), seed=seed)


def moved_inside(X):
    """ZDT1 with its optimum off the bounds, where clipping a long step no longer lands on it."""
    return ZDT1.function(np.column_stack([X[:, 0], np.abs(X[:, 1:] - 0.35) / 0.65]))


def quality_of(run, true_front, distances):
    """The median distance to the true front, and IGD+, of the front of all evaluations.

    That is what moors returns. The peers return only a population.
    """
    evaluated = []
    run(watch=lambda objectives: evaluated.append(np.array(objectives)))
    front = moocore.filter_dominated(np.vstack(evaluated))
    return np.median(distances(front)), moocore.igd_plus(front, ref=true_front)


def objective_alone(problem, size, generations):
    X = np.random.default_rng(0).random((size, len(problem.variables)))
    return side_by_side([lambda: [problem.function(X) for _ in range(generations)]])[0]


def compare(work, problem, shape, runs, truth):
    """A row for each of the `runs`, of which the first is ours."""
    found = {name: [] for name in runs}
    for seed, (name, run) in itertools.product(SEEDS, runs.items()):
        seconds = timed(partial(run, *shape, seed))[1]
        # In a run of its own, so that watching costs no peer any time.
        found[name].append([seconds, *quality_of(partial(run, *shape, seed), *truth)])
    medians = {name: np.median(rows, axis=0) for name, rows in found.items()}
    lead = [f"{work}, {shape[0]:,} × {shape[1]}", duration(objective_alone(problem, *shape))]
    for name, (seconds, distance, error) in medians.items():
        ratio = seconds / medians["moors"][0]
        yield [*lead, name, duration(seconds), f"{ratio:.1f}×", f"{distance:.2g}", f"{error:.2g}"]
        lead = ["", ""]


def main():
    nsga2 = {
        "moors": partial(run_moors, ZDT1, moors.NSGA2),
        "pygmo": run_pygmo,
        "pymoors": partial(run_pymoors, ZDT1, pymoors.Nsga2),
    }
    nsga3 = {
        "moors": partial(run_moors, DTLZ2, moors.NSGA3),
        "pymoo": run_pymoo,
        "pymoors": partial(run_pymoors, DTLZ2, pymoors.Nsga3, reference_points=LATTICE),
    }
    inside = moors.Problem.from_arrays(moved_inside, [(0, 1)] * 30, objectives=2)
    off_the_bounds = {
        "moors": partial(run_moors, inside, moors.NSGA2),
        "pymoors": partial(run_pymoors, inside, pymoors.Nsga2),
    }
    along = np.linspace(0, 1, 1_000_000)
    tree = KDTree(np.column_stack([along**2, 1 - along]), compact_nodes=False)
    curve = get_problem("zdt1").pareto_front(1000), lambda F: tree.query(F)[0]
    sphere = LATTICE / np.linalg.norm(LATTICE, axis=1, keepdims=True), lambda F: np.linalg.norm(F, axis=1) - 1
    rows = [
        *compare("NSGA-II, ZDT1", ZDT1, (100, 250), nsga2, curve),
        *compare("NSGA-II, ZDT1", ZDT1, (1000, 100), nsga2, curve),
        *compare("NSGA-II, ZDT1 off the bounds", inside, (100, 250), off_the_bounds, curve),
        *compare("NSGA-III, DTLZ2", DTLZ2, (210, 200), nsga3, sphere),
    ]
    headers = ["work", "objective alone", "library", "time", "ratio", "distance to the front", "IGD+"]
    print_table("Whole runs", headers, rows)
