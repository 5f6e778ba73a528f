"""The contestants. Each returns the minimised objectives of all its evaluations in order, NaN where infeasible."""

from functools import partial

import numpy as np
from pymoo.algorithms.moo.gde3 import GDE3
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.util.ref_dirs import get_reference_directions

import moors

from .cases import minimised
from .score import MISS, Watch
from .translation import PymooProblem


def trace(problem, result):
    history = result.history
    return np.where(history.feasible[:, None], minimised(problem, history.F), np.nan)


def run_moors(algorithm, case, seed):
    problem, watch = case.problem(), Watch(case.goal())

    def is_done(view):
        return watch.is_done(view.evaluations, lambda: trace(problem, view.result()))

    return trace(
        problem, moors.solve(problem, algorithm, budget=MISS, seed=seed, callback=is_done, progress=False)
    )


def run_pymoo(set_up, case, seed):
    problem, watch = case.make(), Watch(case.goal())
    if isinstance(problem, moors.Problem):
        problem = PymooProblem(problem)
    algorithm = set_up(problem.n_obj)
    algorithm.setup(problem, termination=("n_eval", MISS), seed=seed)
    batches = []
    while algorithm.has_next() and (designs := algorithm.ask()) is not None:
        algorithm.evaluator.eval(problem, designs)
        batches.append(np.where(designs.get("CV") <= 0, designs.get("F"), np.nan))
        algorithm.tell(designs)
        if watch.is_done(algorithm.evaluator.n_eval, lambda: np.vstack(batches)):
            break
    return np.vstack(batches)


def _sms_emoa_or_nsga3(objectives):
    """Exact hypervolume contributions are too slow for many objectives."""
    if objectives < 5:
        return SMSEMOA(pop_size=40)
    return NSGA3(get_reference_directions("das-dennis", objectives, n_partitions=4))


OURS = {
    "Adaptive": partial(run_moors, moors.Adaptive()),
    "NSGA2": partial(run_moors, moors.NSGA2()),
    "NSGA3": partial(run_moors, moors.NSGA3()),
    "EvMOGA": partial(run_moors, moors.EvMOGA()),
    "RayTaiSeow": partial(run_moors, moors.RayTaiSeow()),
}
PEERS = {
    "NSGA-II 100": partial(run_pymoo, lambda _: NSGA2(pop_size=100)),
    "NSGA-II 32": partial(run_pymoo, lambda _: NSGA2(pop_size=32)),
    "GDE3 40": partial(run_pymoo, lambda _: GDE3(pop_size=40)),
    "SMS-EMOA 40": partial(run_pymoo, _sms_emoa_or_nsga3),
}
