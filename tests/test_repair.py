"""The methods that repair their children find the whole front along an equality."""

import numpy as np
import pytest

import moors
from medians import assert_medians, at_most, near
from moors._algorithms.base import driver_of
from support import name_of

pytestmark = pytest.mark.parametrize(
    "settings",
    [
        moors.NormalConstraint(divisions=12),
        moors.EvMOGA(boxes=12, offspring=20, iterations=100),
        moors.NSGA2(),
        moors.NSGA3(),
        moors.RayTaiSeow(),
    ],
    ids=name_of,
)


def assert_spans(function, variables, constraints, settings, low, high):
    problem = moors.Problem(
        function, variables=variables, minimize=["a", "b"], constraints=constraints, vectorized=True
    )

    def measure(seed):
        F = moors.solve(problem, settings, seed=seed, budget=driver_of(settings).default_budget and 40_000).F
        return {"ends": F[[0, -1], 0], "gap": np.diff(F[:, 0]).max()}

    ends, gap = near([low, high], atol=0.02 * (high - low)), at_most(0.5 * (high - low))
    assert_medians(measure, seeds=5, ends=ends, gap=gap)


def test_a_ratio_that_a_corner_of_the_box_happens_to_meet(settings):
    def tank(radius, height, ribs):
        return {"a": radius, "b": ribs - height, "ratio": height / radius}

    variables = {"radius": (0.2, 2), "height": (0.5, 6), "ribs": moors.Integer(2, 30)}
    assert_spans(tank, variables, {"ratio": moors.EqualTo(3)}, settings, 0.2, 2)


def test_two_curved_equalities(settings):
    def arc(x, y, z):
        return {"a": x, "b": y, "circle": x * x + y * y, "saddle": 1e6 * (z - x * y)}

    constraints = {"circle": moors.EqualTo(1), "saddle": moors.EqualTo(0, tolerance=10)}
    assert_spans(arc, dict.fromkeys("xyz", (-2, 2)), constraints, settings, -1, 0)


def test_failed_designs_and_an_equality_that_no_real_variable_moves(settings):
    def steps(x, n):
        return {"a": np.where(x < 0.8, x, np.nan), "b": -x, "count": n}

    variables = {"x": (0, 1), "n": moors.Integer(0, 9)}
    with pytest.warns(UserWarning, match="failed"):
        assert_spans(steps, variables, {"count": moors.EqualTo(4)}, settings, 0, 0.8)
