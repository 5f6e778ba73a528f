"""Random problems of one variable on [0, 1]."""

import numpy as np

import moors


def waves(rng):
    heights, rates, phases = rng.normal(size=4), rng.uniform(1, 30, 4), rng.uniform(0, 7, 4)
    return lambda x: np.sin(x[:, None] * rates + phases) @ heights


def kinks(rng):
    knots = np.linspace(0, 1, 9) + np.pad(rng.uniform(-0.04, 0.04, 7), 1)
    heights = rng.normal(size=9)
    return lambda x: np.interp(x, knots, heights)


def jumps(rng):
    smooth, places, heights = waves(rng), np.sort(rng.random(3)), rng.normal(size=4)
    return lambda x: smooth(x) + heights[np.searchsorted(places, x)]


SHAPES = [waves, kinks, jumps]


def random_function(seed):
    """One to three objectives of any shape; some have a constraint, and some a stretch that fails."""
    rng = np.random.default_rng(seed)
    objectives = [SHAPES[rng.integers(3)](rng) for _ in range(rng.choice([1, 2, 2, 2, 3]))]
    load, limit = waves(rng), rng.choice([0.5, np.inf])
    start, width = rng.random(), rng.choice([0, 0, 0.1])

    def function(x):
        F = np.column_stack([objective(x) for objective in objectives])
        F[(start < x) & (x < start + width)] = np.nan
        return F, load(x) - limit

    return function


def problem_of(function):
    objectives = function(np.zeros(1))[0].shape[1]
    return moors.Problem.from_arrays(
        lambda X: function(X[:, 0]), [(0, 1)], objectives=objectives, inequalities=1
    )
