"""`Result.model` against exact answers, fresh evaluations and scikit-learn. Times are those of the process's CPU."""

import time
import warnings

import numpy as np
from scipy.stats import qmc

import moors
from moors import problems
from moors._problem import definition_of

FRESH = 2000
# Fresh designs are drawn with other seeds than the data.
FRESH_SEEDS = 1000


def ishigami_problem():
    def function(x1, x2, x3):
        return {"y": np.sin(x1) * (1 + 0.1 * x3**4) + 7 * np.sin(x2) ** 2}

    variables = dict.fromkeys(["x1", "x2", "x3"], (-np.pi, np.pi))
    return moors.Problem(function, variables=variables, minimize="y", vectorized=True, name="Ishigami")


def standard_problems():
    return [
        ishigami_problem(),
        problems.i_beam(),
        problems.four_bar_truss(),
        problems.gearbox(),
        problems.water_resource(),
        problems.zdt(1, variables=10),
        problems.zdt(3, variables=10),
        problems.dtlz(2, variables=8),
    ]


def space_filling(problem, count, seed):
    """The result of evaluating a Latin hypercube."""
    fields = definition_of(problem).schema.fields
    unit = qmc.LatinHypercube(len(fields), seed=seed).random(count)
    X = qmc.scale(unit, [field.low for field in fields], [field.high for field in fields])
    X = np.where([field.integer for field in fields], X.round(), X)
    return moors.solve(problem, moors.NSGA2(), initial=X, budget=count, seed=seed)


def objectives_of(problem):
    return problem.minimize + problem.maximize


def scores(mean, std, actual):
    """For each objective, the root-mean-square error over the values' deviation, and the share within two std."""
    errors = mean - actual
    # An output that is modelled exactly has only rounding left, which no std describes.
    rounding = 1e-9 * actual.std(axis=0)
    covered = (abs(errors) <= 2 * std + rounding).mean(axis=0)
    return np.sqrt((errors**2).mean(axis=0)) / actual.std(axis=0), covered


def predicted(model, problem, X):
    prediction = model.predict(dict(zip(problem.variables, X.T, strict=True)))
    names = objectives_of(problem)
    return [np.column_stack([part[name] for name in names]) for part in (prediction.mean, prediction.std)]


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def head(*cells):
    row(*cells)
    row(*["---"] * len(cells))


def ishigami(seeds):
    first, second, joint = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    exact = np.array([first + joint, second, joint]) / (first + second + joint)
    errors = []
    for seed in seeds:
        importance = space_filling(ishigami_problem(), 400, seed).model().importance["y"]
        errors.append(abs(np.array(list(importance.values())) - exact).max())
    print(f"Largest error of a total effect: median {np.median(errors):.4f}, worst {max(errors):.4f}")


def scikit_learn(data, fresh, smooth):
    """Its error and its seconds of fitting, with scaled inputs and outputs and a learnt noise."""
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    low, span = data.X.min(axis=0), np.ptp(data.X, axis=0)
    scales = {"length_scale": np.ones(len(low)), "length_scale_bounds": (1e-2, 1e4)}
    shape = kernels.RBF(**scales) if smooth else kernels.Matern(**scales, nu=2.5)
    kernel = kernels.ConstantKernel(1, (1e-3, 1e6)) * shape + kernels.WhiteKernel(1e-4, (1e-10, 1))
    start = time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fits = [
            GaussianProcessRegressor(kernel, normalize_y=True).fit((data.X - low) / span, y) for y in data.F.T
        ]
    seconds = time.process_time() - start
    mean = np.column_stack([fit.predict((fresh.X - low) / span) for fit in fits])
    return scores(mean, 0, fresh.F)[0], seconds


def against_scikit_learn(seeds, count=300):
    print(
        f"From {count} space-filling designs. An error is that of the worst objective: median (worst seed).\n"
    )
    head(
        "problem", "error", "Matérn 5/2", "RBF", "objectives no worse", "within two std", "time / its faster"
    )
    for problem in standard_problems():
        errors, covered, ratios = [], [], []
        for seed in seeds:
            data = space_filling(problem, count, seed).history
            fresh = space_filling(problem, FRESH, FRESH_SEEDS + seed).history
            # Without the constraints, so that both fit the same outputs.
            names = objectives_of(problem)
            bare = moors.Problem(None, variables=problem.variables, minimize=names)
            table = dict(zip([*problem.variables, *names], np.hstack([data.X, data.F]).T, strict=True))
            result = moors.solve(bare, budget=0, initial=table)
            start = time.process_time()
            model = result.model()
            seconds = time.process_time() - start
            error, within = scores(*predicted(model, problem, fresh.X), fresh.F)
            peers = [scikit_learn(data, fresh, smooth) for smooth in (False, True)]
            errors.append([error, *(peer[0] for peer in peers)])
            covered.append(within.mean())
            ratios.append(seconds / min(peer[1] for peer in peers))
        worst, medians = np.max(errors, axis=2), np.median(errors, axis=0)
        row(
            problem.name,
            *(f"{np.median(each):.1e} ({each.max():.1e})" for each in worst.T),
            f"{(medians[0] <= medians[1:].min(axis=0)).sum()} of {len(names)}",
            f"{np.median(covered):.0%} ({min(covered):.0%})",
            f"{np.median(ratios):.2f} ({max(ratios):.2f})",
        )


def after_a_search(seeds, budget=300):
    print(f"From {budget} evaluations of Adaptive, for the worst objective: median (worst seed).\n")
    head("problem", "accuracy", "R² on fresh designs", "accuracy less that", "within two std")
    for problem in standard_problems():
        found = []
        for seed in seeds:
            model = moors.solve(problem, budget=budget, seed=seed).model()
            fresh = space_filling(problem, FRESH, FRESH_SEEDS + seed).history
            error, within = scores(*predicted(model, problem, fresh.X), fresh.F)
            claimed = np.array([model.accuracy[name] for name in objectives_of(problem)])
            found.append([claimed.min(), 1 - error.max() ** 2, (claimed - 1 + error**2).max(), within.min()])
        claimed, real, flattery, covered = np.array(found).T
        row(
            problem.name,
            *(f"{np.median(each):.3f} ({each.min():.3f})" for each in (claimed, real)),
            f"{np.median(flattery):+.3f} ({flattery.max():+.3f})",
            f"{np.median(covered):.0%} ({covered.min():.0%})",
        )


def pure_noise(seeds):
    head("designs", "variables", "accuracy: median", "highest")
    for count, width in [(15, 3), (30, 10), (100, 2), (100, 10), (300, 5), (300, 20)]:
        found = []
        for seed in seeds:
            random, names = np.random.default_rng(seed), [f"x{place}" for place in range(width)]
            table = {name: random.random(count) for name in names} | {"y": random.normal(size=count)}
            problem = moors.Problem(None, variables=dict.fromkeys(names, (0, 1)), minimize="y")
            found.append(moors.solve(problem, budget=0, initial=table).model().accuracy["y"])
        row(count, width, f"{np.median(found):+.2f}", f"{max(found):+.2f}")
