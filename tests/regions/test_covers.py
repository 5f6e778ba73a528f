"""CPOS on boxes: Pareto sets of several variables, and feasible sets."""

import itertools

import numpy as np
import pytest
from shapes import bowls, holders, limited, plane_problem, volume

import moors

STEPS = np.linspace(0, 1, 1000)
FEASIBLE = moors.CPOS(seek="feasible")


def uniform(count, variables=2):
    return np.random.default_rng(0).random((count, variables))


@pytest.mark.parametrize(("variables", "most_volume"), [(2, 0.06), (3, 0.004), (4, 0.0003)])
def test_a_curved_pareto_set_is_covered_tightly(variables, most_volume):
    a, b = np.linspace(1, 6, variables), np.linspace(6, 1, variables)
    problem = moors.Problem.from_arrays(
        lambda X: np.column_stack([(X - 0.2) ** 2 @ a, (X - 0.9) ** 2 @ b]),
        [(0, 1)] * variables,
        objectives=2,
    )
    result = moors.solve(problem, moors.CPOS(resolution=1 / 40), seed=1)
    w = STEPS[:, None]
    curve = (w * a * 0.2 + (1 - w) * b * 0.9) / (w * a + (1 - w) * b)
    assert result.boxes.shape[1:] == (variables, 2)
    assert (holders(curve, result.boxes) > 0).mean() >= 0.99
    assert result.details.volume == pytest.approx(volume(result.boxes))
    assert result.details.volume < most_volume
    assert (result.details.resolution, result.intervals, result.stop_reason) == (1 / 64, None, "completed")
    assert result.details.coverage > 0.9
    assert holders(result.X, result.boxes).all()


def test_every_piece_is_found_though_they_have_the_same_objectives():
    problem = moors.Problem.from_arrays(
        lambda X: np.column_stack([np.sin(np.pi * X).sum(axis=1), np.cos(np.pi * X).sum(axis=1)]),
        [(0, 6)] * 2,
        objectives=2,
    )
    boxes = moors.solve(problem, moors.CPOS(resolution=0.01), seed=1).boxes
    for start in itertools.product([1, 3, 5], repeat=2):
        assert (holders(start + STEPS[:, None] / 2, boxes) > 0).mean() > 0.97
    assert volume(boxes) < 0.03 * 36


def test_a_pareto_set_along_a_constraint_and_a_bound_is_covered_within_the_allowance():
    problem = moors.Problem(
        lambda x, y: {"width": x, "slope": (1 + y) / x, "height": y + 9 * x},
        variables={"x": (0.1, 1), "y": (0, 5)},
        minimize=["width", "slope"],
        constraints={"height": moors.AtLeast(6)},
        vectorized=True,
    )
    result = moors.solve(problem, moors.CPOS(), seed=1)
    x = 7 / 18 + STEPS * 11 / 18
    assert (holders(np.column_stack([x, np.maximum(6 - 9 * x, 0)]), result.boxes) > 0).mean() >= 0.99
    assert result.details.volume < 0.03
    assert result.evaluations <= 50_000


def test_minima_of_equal_depth_are_all_kept():
    problem = moors.Problem.from_arrays(
        lambda X: (X[:, :1] ** 2 - 2) ** 2 + (X[:, 1:] - X[:, :1] / 3) ** 2, [(-2, 3)] * 2, objectives=1
    )
    boxes = moors.solve(problem, moors.CPOS(resolution=1e-4), seed=1).boxes
    assert holders(np.sqrt(2) * np.array([[1, 1 / 3], [-1, -1 / 3]]), boxes).all()
    assert volume(boxes) < 1e-5


def test_fixed_variables_do_not_count_and_log_scales_are_followed():
    fixed = dict.fromkeys("pqrs", (1, 1))
    problem = moors.Problem(
        lambda x, **_: {"a": np.log10(x) ** 2, "b": (np.log10(x) + 2) ** 2},
        variables=fixed | {"x": moors.Real(1e-6, 1e6, log=True)},
        minimize=["a", "b"],
    )
    (box,) = moors.solve(problem, moors.CPOS(resolution=0.001), seed=1).boxes
    np.testing.assert_allclose(box, [[1, 1]] * 4 + [[0.01, 1]], rtol=0.05)


def test_with_one_variable_the_boxes_are_the_intervals():
    result = moors.solve(moors.problems.shifted_sines(), moors.CPOS(), seed=1)
    np.testing.assert_array_equal(result.boxes[:, 0], result.intervals)
    assert moors.solve(plane_problem(), moors.NSGA2(), budget=10).boxes is None


def radius(X, centre=0.47):
    return np.linalg.norm(X - centre, axis=1)


SETS = {
    "ring": lambda X: abs(radius(X) - 0.3) - 0.08,
    "islands": lambda X: np.minimum(radius(X, 0.3) - 0.2, radius(X, 0.78) - 0.015),
    "pass or fail": lambda X: 1.0 * (radius(X) > 0.3),
    "fails beyond": lambda X: np.where(radius(X) > 0.3, np.nan, -1),
    "infinite": lambda X: np.where(radius(X) > 0.3, np.inf, -np.inf),
}


@pytest.mark.filterwarnings("ignore:.*evaluations failed")
@pytest.mark.parametrize("name", SETS)
def test_a_feasible_set_is_covered_without_overlap(name):
    result, X = moors.solve(limited(SETS[name]), FEASIBLE, seed=1), uniform(20_000)
    counts, feasible = holders(X, result.boxes), SETS[name](X) <= 0
    assert counts.max() == 1
    assert counts[feasible].mean() >= 0.999
    assert feasible[counts > 0].mean() >= 0.95
    assert result.details.feasible_share == pytest.approx(feasible[counts > 0].mean(), abs=0.02)
    assert result.details.coverage > 0.99
    assert result.evaluations <= 50_000


def test_an_island_that_no_corner_hits_is_found_by_its_slopes():
    result = moors.solve(limited(lambda X: radius(X, 0.5311) - 1e-4), FEASIBLE, seed=1)
    assert volume(result.boxes) == pytest.approx(np.pi * 1e-8, rel=0.05)
    # A second island of that size would slip through the fresh samples.
    assert result.details.coverage is None


def test_the_estimate_shows_what_the_boxes_miss():
    # The stripes lie between the lines of the grid, and the budget ends before they can be followed up.
    def is_barred(X):
        return 1.0 * ((X[:, 0] > 0.5) & (abs(X[:, 0] * 16 % 1 - 0.5) > 0.25))

    result = moors.solve(limited(is_barred), FEASIBLE, budget=17 * 17 + 200, seed=1)
    assert result.details.coverage == pytest.approx(0.71, abs=0.2)


def test_the_estimate_comes_from_a_check_after_the_one_that_found_nothing_outside():
    result = moors.solve(limited(SETS["ring"]), moors.CPOS(seek="feasible", resolution=1 / 16), seed=1)
    on_grid = (result.history.X * 16 % 1 == 0).all(axis=1)
    assert (~on_grid).sum() > 1.8 * result.details.samples


def test_an_equality_is_covered_as_a_curve():
    problem = limited(radius, limit=moors.EqualTo(0.3))
    boxes = moors.solve(problem, moors.CPOS(seek="feasible", resolution=0.01), seed=1).boxes
    assert holders(0.47 + 0.3 * np.column_stack([np.cos(7 * STEPS), np.sin(7 * STEPS)]), boxes).all()
    assert volume(boxes) < 0.03


def test_an_inequality_in_one_variable_is_solved_to_nine_digits():
    result = moors.solve(limited(lambda X: 0.5 - np.sin(X[:, 0]), 1, (0, 10)), FEASIBLE, seed=1)
    np.testing.assert_allclose(result.boxes[:, 0], np.pi / 6 * np.array([[1, 5], [13, 17]]), atol=1e-8)


@pytest.mark.parametrize("variables", [3, 4])
def test_a_feasible_set_in_more_variables_is_covered(variables):
    problem, X = limited(lambda X: X.sum(axis=1) - 1.3, variables), uniform(5_000, variables)
    boxes = moors.solve(problem, moors.CPOS(seek="feasible", resolution=1 / 8), seed=1).boxes
    assert holders(X[X.sum(axis=1) <= 1.3], boxes).all()
    assert not holders(X[X.sum(axis=1) > 1.3 + variables / 8], boxes).any()


def test_noise_does_not_keep_a_run_from_ending():
    rng = np.random.default_rng(0)

    def noisy(x, y):
        return {name: value + rng.normal(0, 0.3, len(x)) for name, value in bowls(x, y).items()}

    for method in (moors.CPOS(), FEASIBLE):
        result = moors.solve(plane_problem(noisy, vectorized=True), method, seed=1)
        assert result.stop_reason == "completed"
        assert result.evaluations <= 50_000
