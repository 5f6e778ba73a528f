"""`noisy=True` against the true values of the designs that it returns, beside other ways to deal with noise."""

import functools
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import moors
from moors import problems
from moors._problem import definition_of

from . import line
from .model import head, row

FIXED_REPEATS = (2, 3, 5, 10)
# In ranges of the true front, from its ideal point.
REFERENCE = 1.1


@dataclass(frozen=True)
class Case:
    """Outputs are minimised objectives and then constraints that are met at or below 0."""

    name: str
    bounds: list[tuple[float, float]]
    objectives: int
    # The outputs of one evaluation of each design, given a generator.
    sample: Callable
    # Their expected values and standard deviations.
    moments: Callable
    # The objectives of a long run without noise.
    best: np.ndarray
    constraints: int = 0
    integers: tuple[int, ...] = ()

    def problem(self, function, *, noisy):
        names = [f"x{place}" for place in range(len(self.bounds))]
        outputs = [f"y{place}" for place in range(self.objectives + self.constraints)]
        return moors.Problem(
            lambda **design: dict(
                zip(outputs, function(np.column_stack(list(design.values())) * 1.0).T, strict=True)
            ),
            variables={
                name: moors.Integer(*ends) if place in self.integers else ends
                for place, (name, ends) in enumerate(zip(names, self.bounds, strict=True))
            },
            minimize=outputs[: self.objectives],
            constraints=dict.fromkeys(outputs[self.objectives :], moors.AtMost(0)),
            vectorized=True,
            noisy=noisy,
        )

    def scaled(self, F):
        return (F - self.best.min(axis=0)) / np.ptp(self.best, axis=0)

    def scores(self, X, F, errors=None):
        """Of returned designs and their reported objectives: the true hypervolume's share of the best, the mean
        flattery and the mean size of the errors over the noise, the share within two standard errors, and the share
        that is feasible."""
        if not len(X):
            return [0, *[np.nan] * 4]
        means, deviations = self.moments(X)
        truth, noise = means[:, : self.objectives], deviations[:, : self.objectives]
        is_feasible, is_noisy = (means[:, self.objectives :] <= 0).all(axis=1), noise > 0
        volume, best = (
            moors.hypervolume(self.scaled(values), [REFERENCE] * self.objectives)
            for values in (truth[is_feasible], self.best)
        )
        flattery = (truth - F)[is_noisy] / noise[is_noisy]
        covered = np.nan if errors is None else (abs(truth - F) <= 2 * errors)[is_noisy].mean()
        return [volume / best, flattery.mean(), abs(flattery).mean(), covered, is_feasible.mean()]


def with_noise(problem, shares, limit_share=0):
    """A problem with normal noise. `shares` gives its size, in ranges of the front, from the unit values."""
    fields, limits = definition_of(problem).schema.fields, problem.constraints
    low, high = np.array([(field.low, field.high) for field in fields]).T
    best = moors.solve(problem, budget=2000, seed=0).F

    def moments(X):
        table = definition_of(problem).evaluator._read(definition_of(problem).evaluator._call(X), X)[0]
        outputs = dict(zip(definition_of(problem).schema.outputs, table.T, strict=True))
        excesses = [outputs[name] / limit.value - 1 for name, limit in limits.items()]
        noise = np.ptp(best, axis=0) * shares((X - low) / (high - low)) * np.ones((len(X), 1))
        means = np.column_stack([*(outputs[name] for name in problem.minimize), *excesses])
        return means, np.hstack([noise, np.full((len(X), len(limits)), limit_share)])

    bounds = list(zip(low.tolist(), high.tolist(), strict=True))
    sample = lambda X, random: random.normal(*moments(X))  # noqa: E731
    return functools.partial(
        Case,
        bounds=bounds,
        objectives=best.shape[1],
        sample=sample,
        moments=moments,
        best=best,
        constraints=len(limits),
    )


def production_line():
    bounds = [(0.6, 1.6)] * line.MACHINES + [(1, 12)] * (line.MACHINES - 1)
    case = functools.partial(
        Case,
        "SimPy line",
        bounds,
        2,
        line.sample,
        line.moments,
        integers=tuple(range(line.MACHINES, len(bounds))),
    )
    exact = case(None).problem(lambda X: line.moments(X)[0], noisy=False)
    return case(moors.solve(exact, budget=1000, seed=0).F)


CASES = {
    "zdt1": lambda: with_noise(problems.zdt(1, variables=6), lambda unit: 0.1)("ZDT1, 10%"),
    "dtlz2": lambda: with_noise(problems.dtlz(2, variables=6), lambda unit: 0.05)("DTLZ2, 5%"),
    "beam": lambda: with_noise(problems.i_beam(), lambda unit: 0.1, 0.1)("I-beam, 10%"),
    "truss": lambda: with_noise(problems.four_bar_truss(), lambda unit: 0.05 + 0.1 * unit[:, :1])(
        "Four-bar truss, 5 to 15%"
    ),
    "line": production_line,
}


def estimating(case, seed, budget):
    random = np.random.default_rng(seed)
    result = moors.solve(case.problem(lambda X: case.sample(X, random), noisy=True), budget=budget, seed=seed)
    repeats = 1 - len(np.unique(result.history.X, axis=0)) / budget
    return [*case.scores(result.X, result.F, result.uncertainty), repeats]


def repeating(case, seed, budget, repeats):
    """`Adaptive` without `noisy`, on the mean of so many evaluations of each design."""
    random = np.random.default_rng(seed)
    problem = case.problem(
        lambda X: np.mean([case.sample(X, random) for _ in range(repeats)], axis=0), noisy=False
    )
    result = moors.solve(problem, budget=budget // repeats, seed=seed)
    return case.scores(result.X, result.F)


def cell(values, worst, form):
    return f"{np.median(values):{form}} ({worst(values):{form}})"


def farthest(values):
    return max(values, key=abs)


def against_repeats(seeds, names, budget):
    print(
        f"After {budget} evaluations: median (worst seed). Errors are in standard deviations of the noise.\n"
    )
    volumes = []
    head(
        "problem",
        "mean error",
        "mean size of error",
        "within two errors",
        "feasible",
        "repeats",
        "seconds",
        "mean error without noisy",
    )
    for case in (CASES[name]() for name in names):
        start = time.process_time()
        volume, flattery, size, covered, feasible, repeats = np.array(
            [estimating(case, seed, budget) for seed in seeds]
        ).T
        seconds = (time.process_time() - start) / len(seeds)
        others = {
            count: np.array([repeating(case, seed, budget, count) for seed in seeds]).T
            for count in (1, *FIXED_REPEATS)
        }
        row(
            case.name,
            cell(flattery, farthest, "+.2f"),
            cell(size, max, ".2f"),
            *(cell(shares, min, ".0%") for shares in (covered, feasible)),
            f"{np.median(repeats):.0%}",
            f"{seconds:.1f}",
            cell(others[1][1], farthest, "+.2f"),
        )
        count = max(FIXED_REPEATS, key=lambda count: np.median(others[count][0]))
        volumes.append(
            [case.name, *(cell(own, min, ".3f") for own in (volume, others[1][0], others[count][0])), count]
        )
    print("\nThe true hypervolume of the returned designs, as a share of the best.\n")
    head("problem", "noisy=True", "without it", "best fixed repeats", "which is")
    for cells in volumes:
        row(*cells)


def against_botorch(seeds, names, budget):
    from .botorch_peer import BATCH, run

    print(f"After {budget} evaluations. BoTorch's qLogNEHVI proposes {BATCH} designs for each fit.\n")
    head(
        "problem",
        "seed",
        "solver",
        "true hypervolume",
        "mean error",
        "its size",
        "within two errors",
        "feasible",
        "seconds",
    )
    solvers = {
        "moors": estimating,
        "BoTorch": lambda case, seed, budget: case.scores(*run(case, seed, budget, REFERENCE)),
    }
    for case in (CASES[name]() for name in names):
        for seed in seeds:
            for name, solver in solvers.items():
                start = time.process_time()
                scores = map(format, solver(case, seed, budget), (".3f", "+.2f", ".2f", ".0%", ".0%"))
                row(case.name, seed, name, *scores, f"{time.process_time() - start:.0f}")
