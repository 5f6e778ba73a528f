"""The contestants. Each returns the minimised objectives of all its evaluations in order, NaN where infeasible.

A repeated design counts once. A run stops soon after it reaches its goal.
"""

from functools import partial

import numpy as np
from pymoo.algorithms.moo.gde3 import GDE3
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling, PermutationRandomSampling
from pymoo.util.ref_dirs import get_reference_directions

import moors

from .cases import minimised
from .score import MISS, Trace, Watch
from .translation import PymooProblem

NATIVE_SAMPLINGS = (BinaryRandomSampling, PermutationRandomSampling)
# Repeats are free, so this ends a run that proposes little else.
MOST_PROPOSALS_EACH = 5


def trace(problem, result):
    history = result.history
    return np.where(history.feasible[:, None], minimised(problem, history.F), np.nan)


def run_moors(algorithm, case, seed, goal, budget=MISS):
    problem, watch = case.problem(), Watch(goal)

    def is_done(view):
        return watch.is_done(view.evaluations, lambda: trace(problem, view.result()))

    return trace(
        problem,
        moors.solve(
            problem, algorithm, budget=budget, seed=seed, callback=is_done, on_error="skip", progress=False
        ),
    )


def run_pymoo(set_up, case, seed, goal, budget=MISS):
    problem, watch = case.make(), Watch(goal)
    if isinstance(problem, moors.Problem):
        problem = PymooProblem(problem)
    algorithm = set_up(problem)
    if isinstance(problem, PymooProblem):
        problem.is_native = isinstance(algorithm.initialization.sampling, NATIVE_SAMPLINGS)
    algorithm.setup(problem, termination=("n_eval", MOST_PROPOSALS_EACH * budget), seed=seed)
    made = Trace()
    while len(made) < budget and algorithm.has_next() and (designs := algorithm.ask()) is not None:
        algorithm.evaluator.eval(problem, designs)
        X, F, violations = designs.get("X", "F", "CV")
        made.add(problem.identities(X) if isinstance(problem, PymooProblem) else map(tuple, X), F, violations)
        algorithm.tell(designs)
        if watch.is_done(len(made), made.objectives):
            break
    return made.objectives()


def _operators(problem):
    """pymoo's own operators for a problem of bits alone, or of one order."""
    kind = getattr(problem, "kind", None)
    if kind == "bits":
        return {
            "sampling": BinaryRandomSampling(),
            "crossover": TwoPointCrossover(),
            "mutation": BitflipMutation(),
        }
    if kind == "order":
        return {
            "sampling": PermutationRandomSampling(),
            "crossover": OrderCrossover(),
            "mutation": InversionMutation(),
        }
    return {}


def _nsga2(members, problem):
    return NSGA2(pop_size=members, **_operators(problem))


def _gde3(problem):
    return GDE3(pop_size=40)


def _sms_emoa_or_nsga3(problem):
    """Exact hypervolume contributions are too slow for many objectives."""
    if problem.n_obj < 5:
        return SMSEMOA(pop_size=40, **_operators(problem))
    return NSGA3(
        get_reference_directions("das-dennis", problem.n_obj, n_partitions=4 if problem.n_obj < 8 else 2)
    )


OURS = {
    "Adaptive": partial(run_moors, moors.Adaptive()),
    "NSGA2": partial(run_moors, moors.NSGA2()),
    "NSGA3": partial(run_moors, moors.NSGA3()),
    "EvMOGA": partial(run_moors, moors.EvMOGA()),
    "RayTaiSeow": partial(run_moors, moors.RayTaiSeow()),
}
PEERS = {
    "NSGA-II 100": partial(run_pymoo, partial(_nsga2, 100)),
    "NSGA-II 32": partial(run_pymoo, partial(_nsga2, 32)),
    "GDE3 40": partial(run_pymoo, _gde3),
    "SMS-EMOA 40": partial(run_pymoo, _sms_emoa_or_nsga3),
}
