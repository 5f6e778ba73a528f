"""Noisy outputs that count something: whether their errors cover the truth, and whether a search finds its way."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import moors

from .model import head, row


@dataclass(frozen=True)
class Case:
    """An output of designs in the unit cube."""

    variables: int
    mean: Callable
    # Samples, from a generator and their means.
    draw: Callable
    limit: float


def flag(random, mean):
    return random.random(len(mean)) < mean


def percent(random, mean):
    return 100.0 * flag(random, mean / 100)


def poisson(random, mean):
    return random.poisson(mean)


def clustered(shape):
    return lambda random, mean: random.poisson(random.gamma(shape, mean / shape))


def out_of(trials, unit):
    return lambda random, mean: random.binomial(trials, mean / unit) * unit / trials


def uneven_lots(random, mean):
    return random.binomial(12, random.beta(6 * mean, 6 * (1 - mean))) / 12


def bursts(random, mean):
    bursts = random.poisson(mean / 3)
    return bursts + random.poisson(2 * bursts)


def logistic(level):
    return 1 / (1 + np.exp(-level))


def bump(X, centre, width):
    return np.exp(-((X - centre) ** 2).sum(axis=1) / (2 * width**2))


# The priors were chosen on these.
DEVELOPED = {
    "yes/no": Case(2, lambda X: 0.6 * X[:, 0] ** 2, flag, 0.1),
    "steep, 0 or 100": Case(3, lambda X: 100 * logistic(9 * (X[:, 0] + 0.5 * X[:, 1] - 0.8)), percent, 20),
    "hill": Case(2, lambda X: 0.05 + 0.8 * bump(X, [0.7, 0.4], 0.25), flag, 0.25),
    "rare": Case(3, lambda X: 0.004 + 0.06 * X[:, 0], flag, 0.05),
    "Poisson": Case(3, lambda X: 0.2 * np.exp(3 * X[:, 0] + X[:, 2]), poisson, 1.5),
    "overdispersed": Case(2, lambda X: 0.5 + 8 * X[:, 0] ** 2 + X[:, 1], clustered(1.5), 3),
    "share of 20": Case(4, lambda X: 0.02 + 0.5 * X[:, 0] * (0.4 + X[:, 3]), out_of(20, 1), 0.15),
}
# These were run only once the method was fixed.
HELD_OUT = {
    "six variables": Case(6, lambda X: logistic(4 * X[:, 0] + 2 * X[:, 2] * X[:, 3] - 4), flag, 0.15),
    "wave": Case(2, lambda X: 0.1 + 0.4 * X[:, 0] + 0.09 * np.sin(8 * X[:, 1]), flag, 0.3),
    "threshold": Case(3, lambda X: 0.01 + 0.9 * np.maximum(X[:, 0] - 0.4, 0), flag, 0.1),
    "very rare": Case(2, lambda X: 0.002 + 0.015 * X[:, 0] * X[:, 1], flag, 0.05),
    "bursts": Case(3, lambda X: 0.3 + 6 * X[:, 0] * (1 + X[:, 1]), bursts, 4),
    "uneven lots of 12": Case(3, lambda X: logistic(4 * X[:, 0] - 3 + X[:, 2] ** 2), uneven_lots, 0.25),
    "so many of 5": Case(2, lambda X: 5 * (0.03 + 0.95 * X[:, 0] ** 1.5), out_of(5, 5), 1.5),
    "large counts": Case(4, lambda X: 2 + 60 * X[:, 0] ** 2 + 5 * X[:, 3], poisson, 20),
}


def solved(case, role, seed, budget):
    """The count works against the first variable, as a constraint or as an objective."""
    random, names = np.random.default_rng(seed), [f"x{place}" for place in range(case.variables)]

    def function(**design):
        X = np.column_stack(list(design.values()))
        x, y = X[:, 0], X[:, 1]
        return {"a": 1 - x + y, "b": 1 - y, "count": case.draw(random, case.mean(X))}

    is_limit = role == "constraint"
    problem = moors.Problem(
        function,
        variables=dict.fromkeys(names, (0, 1)),
        minimize=["a", "b" if is_limit else "count"],
        constraints={"count": moors.AtMost(case.limit)} if is_limit else None,
        vectorized=True,
        noisy=True,
    )
    return moors.solve(problem, budget=budget, seed=seed)


def scores(case, role, seed, budget):
    """The shares of the front within two errors and truly feasible, and that of the evaluations that are."""
    result = solved(case, role, seed, budget)
    landed = (case.mean(result.history.X) <= case.limit).mean()
    if not len(result):
        return np.nan, np.nan, landed
    table, truth = result.to_pandas(), case.mean(result.X)
    covered = abs(table["count"] - truth) <= 2 * table.get("count_error", 0)
    return covered.mean(), (truth <= case.limit).mean(), landed


def coverage(cases, seeds, budgets=(30, 150)):
    print(
        "Means over the seeds. The designs of one front err together, so a seed tends to be all or nothing.\n"
    )
    head(
        "output",
        "evaluations",
        "covered as an objective",
        "as a constraint",
        "front feasible",
        "evaluations feasible",
        "empty",
    )
    for name, case in cases.items():
        for budget in budgets:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                free, limited = (
                    np.array([scores(case, role, seed, budget) for seed in seeds])
                    for role in ("objective", "constraint")
                )
                shares = [free[:, 0].mean(), *np.nanmean(limited, axis=0)]
            row(name, budget, *(f"{share:.0%}" for share in shares), np.isnan(limited[:, 0]).sum())
