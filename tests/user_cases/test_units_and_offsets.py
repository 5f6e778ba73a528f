"""The same results, whatever the unit and the offset of the outputs."""

import numpy as np
import pytest

import moors
from support import ALGORITHMS, name_of

# About 1e160 and 1e-200. As powers of two they change no rounding.
HUGE, TINY = 2.0**532, 2.0**-664


def valley(unit, limit="inequality", offset=0, noise=0):
    random = np.random.default_rng(0)

    def function(x, y):
        a, b = random.normal([x + (y - 0.4) ** 2, (1 - x) ** 2 + (y - 0.4) ** 2], noise) * unit + offset
        return {"a": a, "b": b} | ({} if limit == "cheap" else load(x, y))

    def load(x, y):
        return {"load": (x * x + y) * unit + offset}

    bound = 0.8 * unit + offset
    return moors.Problem(
        function,
        variables={"x": (0, 1), "y": (0, 1)},
        minimize=["a", "b"],
        constraints={
            "load": moors.EqualTo(bound, tolerance=0.002 * unit)
            if limit == "equality"
            else moors.AtMost(bound)
        },
        cheap=load if limit == "cheap" else None,
        noisy=noise > 0,
    )


def volume(result, unit, offset=0):
    return moors.hypervolume((result.F - offset) / unit, [1.1, 1.1])


@pytest.mark.parametrize("limit", ["inequality", "equality", "cheap"])
@pytest.mark.parametrize("algorithm", ALGORITHMS, ids=name_of)
def test_the_front_is_the_same_in_any_unit(algorithm, limit):
    budget = 50 if name_of(algorithm) == "Adaptive" else 600
    usual, huge, tiny = (
        volume(moors.solve(valley(unit, limit), algorithm, budget=budget, seed=0), unit)
        for unit in (1, HUGE, TINY)
    )
    # Logarithms round differently, and that can send `Adaptive` another way.
    assert [huge, tiny] == pytest.approx([usual] * 2, abs=0.015 if budget == 50 else 1e-6)


@pytest.mark.parametrize(("unit", "offset"), [(HUGE, 0), (TINY, 0), (1, 1e12)])
def test_noise_is_seen_in_any_unit_and_on_any_offset(unit, offset):
    result = moors.solve(valley(unit, offset=offset, noise=0.03), budget=60, seed=0)
    assert 0.003 < np.median(result.uncertainty) / unit < 0.03
    assert volume(result, unit, offset) > 0.75
    assert min(result.model().accuracy.values()) > 0.9
