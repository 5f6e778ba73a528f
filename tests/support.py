"""Problems and checks that several test files use."""

import dataclasses

import numpy as np

import moors
from moors._algorithms.base import Algorithm

# Every exported algorithm with its default settings, so that a new one is tested without being listed.
# SolutionSpace takes only problems with constraints and pays no heed to objectives; see tests/regions.
ALGORITHMS = [
    kind()
    for kind in (getattr(moors, name) for name in moors.__all__)
    if isinstance(kind, type) and issubclass(kind, Algorithm) and kind is not moors.SolutionSpace
]


def name_of(algorithm):
    return type(algorithm).__name__


def with_fixed_batches(algorithm):
    """The algorithm with batches whose size does not depend on `workers`."""
    return dataclasses.replace(algorithm, batch_size=6) if hasattr(algorithm, "batch_size") else algorithm


def parabolas(x):
    """The Pareto set is [0, 2]."""
    return {"a": x * x, "b": (x - 2) * (x - 2)}


def line_problem(function=parabolas, **options):
    """A problem of one variable, which every algorithm takes."""
    return moors.Problem(function, **{"variables": {"x": (-4, 6)}, "minimize": ["a", "b"]} | options)


class Counted:
    """Wraps a function and keeps the arguments of each call."""

    def __init__(self, function=parabolas):
        self.function = function
        self.calls = []

    def __call__(self, **design):
        self.calls.append(design)
        return self.function(**design)


def assert_same_run(one, other):
    np.testing.assert_array_equal(one.history.X, other.history.X)
    np.testing.assert_array_equal(one.history.F, other.history.F)
    np.testing.assert_array_equal(one.X, other.X)
    np.testing.assert_array_equal(one.F, other.F)
