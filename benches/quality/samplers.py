"""Optuna's samplers and BoTorch's qLogNEHVI beside `Adaptive` on the six design problems."""

import argparse
import statistics
import sys
import time
import warnings
from functools import partial

import optuna

import moors

from ..tables import print_table
from .botorch_peer import run_botorch
from .cases import CASES, DESIGN_PROBLEMS
from .score import MISS, Trace
from .solvers import OURS
from .translation import decode, evaluate, width

# The designs that a run may propose. Each peer grows slower with every one.
CAPS = {"TPE": 1000, "GP": 100, "qLogNEHVI": 100}


def suggest(trial, name, variable):
    if isinstance(variable, moors.Integer):
        return trial.suggest_int(name, variable.low, variable.high)
    return decode(variable, [trial.suggest_float(f"{name}{place}", 0, 1) for place in range(width(variable))])


def run_optuna(sampler, case, seed, goal, most):
    """Until the target is reached or `most` designs are proposed."""
    problem, made = case.problem(), Trace()
    study = optuna.create_study(
        directions=["minimize"] * len(problem.minimize + problem.maximize),
        sampler=sampler(seed=seed, constraints_func=lambda trial: trial.user_attrs["excesses"]),
    )
    for _ in range(most):
        trial = study.ask()
        design = {name: suggest(trial, name, variable) for name, variable in problem.variables.items()}
        F, G = evaluate(problem, [design])
        trial.set_user_attr("excesses", G[0].tolist())
        study.tell(trial, F[0].tolist())
        made.add([tuple(design.values())], F, G)
        if goal.is_reached(made.objectives()):
            break
    return made.objectives()


PEERS = {
    "TPE": partial(run_optuna, optuna.samplers.TPESampler),
    "GP": partial(run_optuna, partial(optuna.samplers.GPSampler, deterministic_objective=True)),
    "qLogNEHVI": run_botorch,
}


def summary(run, case, seeds):
    """For each seed, the evaluations to the target or how far the run got; and the median CPU time for each."""
    goal, outcomes, times = case.goal(), [], []
    for seed in seeds:
        start = time.process_time()
        F = run(case, seed, goal)
        times.append((time.process_time() - start) / len(F))
        needed, share = goal.evaluations(F), goal.hypervolume(F) / goal.target
        outcomes.append(f"{needed:,}" if needed < MISS else f"{share:.1%} after {len(F):,}")
        print(f"{case.name}, seed {seed}: {outcomes[-1]}", file=sys.stderr)
    return f"{'; '.join(outcomes)} ({1000 * statistics.median(times):,.0f} ms)"


def main():
    parser = argparse.ArgumentParser(prog="python -m benches.quality.samplers", description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--cap", type=int, help=f"the designs that one run may propose; by default {CAPS}")
    parser.add_argument("--peer", choices=PEERS, action="append", help="by default all")
    parser.add_argument("--problem", choices=DESIGN_PROBLEMS, action="append", help="by default all")
    options = parser.parse_args()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.simplefilter("ignore")
    peers = {name: partial(PEERS[name], most=options.cap or CAPS[name]) for name in options.peer or PEERS}
    runs = {"Adaptive": OURS["Adaptive"]} | peers
    seeds = range(100, 100 + options.seeds)
    rows = (
        [name, *(summary(run, CASES[name], seeds) for run in runs.values())]
        for name in options.problem or DESIGN_PROBLEMS
    )
    print_table("Evaluations to the target (time for each)", ["problem", *runs], rows)


if __name__ == "__main__":
    main()
