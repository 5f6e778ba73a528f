"""Judges a search by its median over seeds, and runs only as many of them as it takes to settle that."""

import numpy as np


def near(expected, rtol=0.0, atol=0.0):
    """The limits that `assert_allclose` would apply."""
    margin = atol + rtol * np.abs(expected)
    return expected - margin, expected + margin


def at_least(low):
    return low, np.inf


def at_most(high):
    return -np.inf, high


def assert_medians(measure, seeds, **limits):
    """`measure(seed)` gives figures by name, and the median of each must lie within its `(low, high)`.

    Once more than half of the seeds have kept to a limit, the median keeps to it whatever the others give.
    """
    found = []

    def holds(name, low, high):
        values = np.array([figures[name] for figures in found])
        return np.all(np.minimum((values >= low).sum(axis=0), (values <= high).sum(axis=0)) > seeds / 2)

    assert seeds % 2, "an even number of seeds has no middle one"
    for seed in range(seeds):
        found.append(measure(seed))
        if all(holds(name, *sides) for name, sides in limits.items()):
            return
    medians = {name: np.median([figures[name] for figures in found], axis=0) for name in limits}
    raise AssertionError(f"the medians {medians} are not within {limits}")
