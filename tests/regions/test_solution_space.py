"""SolutionSpace, on problems whose largest box is known."""

import itertools

import numpy as np
import pytest
from shapes import bowls, limited, plane_problem

import moors

pytestmark = pytest.mark.filterwarnings("ignore:.*evaluations failed")


def box_of(problem, **settings):
    result = moors.solve(problem, moors.SolutionSpace(**settings), seed=1)
    assert not result.details.collapsed
    return result.boxes[0]


def size(box):
    return np.exp(np.log(np.ptp(box, axis=1)).mean())


@pytest.mark.parametrize("variables", [1, 2, 10, 50])
def test_the_box_under_a_weighted_sum_shares_it_equally_and_is_safe_in_its_worst_corner(variables):
    weights = np.geomspace(1, 5, variables)
    problem = limited(lambda X: X @ weights - 0.6 * variables, variables)
    result = moors.solve(problem, moors.SolutionSpace(), seed=1)
    (box,) = result.boxes
    assert box[:, 1] @ weights <= 0.6 * variables
    np.testing.assert_allclose(box[:, 1], 0.6 / weights, rtol=0.03)
    assert not box[:, 0].any()
    assert result.details.ranges == {f"x{n}": tuple(ends) for n, ends in enumerate(box)}
    assert (result.details.feasible_share, result.details.samples) == (1, 1000)


@pytest.mark.parametrize(("variables", "norm"), [(3, 2), (20, 2), (20, 1), (10, 4), (6, np.inf)])
def test_the_box_in_a_ball_that_no_random_design_hits(variables, norm):
    box = box_of(limited(lambda X: np.linalg.norm(X - 0.4, norm, axis=1) - 0.03, variables))
    assert np.linalg.norm(abs(box - 0.4).max(axis=1), norm) <= 0.03
    assert size(box) > 0.9 * 0.06 / variables ** (1 / norm)


def is_far(X):
    return np.linalg.norm(X - 0.5, axis=1) > 0.4


# Each with the size of its largest box in three variables.
AWKWARD = {
    "pass or fail": (lambda X: 1.0 * (X @ [1, 2, 4] > 2.4), 0.4),
    "fails beyond": (lambda X: np.where(is_far(X), np.nan, -1), 0.8 / 3**0.5),
    "rounded": (lambda X: (X @ [1, 2, 4]).round(1) - 2.4, 2.45 / 6),
    "two parts": (
        lambda X: np.minimum(abs(X - 0.2).max(axis=1) - 0.15, abs(X - 0.7).max(axis=1) - 0.25),
        0.5,
    ),
    "hole": (lambda X: 0.2 - np.linalg.norm(X - 0.5, axis=1), 0.3 ** (1 / 3)),
    "fails on a bound": (lambda X: np.where(X[:, 0] == 0, np.nan, X.sum(axis=1) - 1.5), 0.5),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_constraints_get_a_large_box_that_is_feasible_to_its_edges(name):
    function, largest = AWKWARD[name]
    box = box_of(limited(function, 3))
    lattice = np.array(list(itertools.product(*np.linspace(box[:, 0], box[:, 1], 15).T)))
    assert (function(lattice) <= 0).mean() > 0.998
    assert size(box) > 0.85 * largest


def test_stray_failures_lower_the_share_and_not_the_ranges():
    def flaky(X):
        return np.where(X @ [12345.678, 98765.432] % 1 < 0.005, np.nan, X.sum(axis=1) - 1)

    result = moors.solve(limited(flaky), moors.SolutionSpace(), seed=1)
    assert size(result.boxes[0]) > 0.25
    assert result.details.feasible_share == pytest.approx(0.995, abs=0.015)


def speckled(share):
    """Half of the square is feasible, but for a scattered share of the designs."""
    return lambda X: np.where(share > X @ [12345.678, 98765.432] % 1, 1.0, X.sum(axis=1) - 1)


@pytest.mark.filterwarnings("ignore:The ranges have COLLAPSED")
def test_the_share_is_that_of_a_last_check_which_decides_nothing():
    shares = []
    for seed in range(12):
        result = moors.solve(
            limited(speckled(0.002)), moors.SolutionSpace(around={"x0": 0.1, "x1": 0.3}), seed=seed
        )
        (low, high), last = result.boxes[0].T, result.history.X[-1000:]
        assert ((low <= last) & (last <= high)).all()
        assert result.details.feasible_share == result.history.feasible[-1000:].mean()
        shares.append(result.details.feasible_share)
    # A check that is repeated until it passes would give 1 every time.
    assert min(shares) < 1


@pytest.mark.filterwarnings("ignore:The ranges have COLLAPSED")
def test_a_run_that_is_cut_short_does_not_report_the_lucky_one_of_many_checks():
    problem, method = limited(speckled(0.004)), moors.SolutionSpace(around={"x0": 0.1, "x1": 0.3})

    def share_before_the_last_check(seed):
        budget = moors.solve(problem, method, seed=seed).evaluations - 1000
        return moors.solve(problem, method, seed=seed, budget=budget).details.feasible_share

    # Each of these boxes has passed a check, but in most runs only after others had failed.
    assert any(share_before_the_last_check(seed) is None for seed in range(8))


def test_a_collapse_is_named_in_a_warning_the_printout_and_the_run_file(tmp_path):
    path = tmp_path / "run.moors"
    with pytest.warns(UserWarning, match="COLLAPSED.*small pockets"):
        result = moors.solve(limited(speckled(0.02)), moors.SolutionSpace(), seed=1, checkpoint=path)
    assert size(result.boxes[0]) < 0.05
    assert "COLLAPSED" in repr(result)
    assert moors.load(path).details.collapsed


def test_the_box_contains_around_exactly_even_on_a_constraint():
    problem = limited(lambda X: X.sum(axis=1) - 1, bounds=(0.03, 1.3))
    box = box_of(problem, around={"x0": 0.7, "x1": 0.3, "g": 0.0, "note": "knee"})
    assert box.tolist() == [[0.03, 0.7], [0.03, 0.3]]


def test_around_picks_the_part_of_the_feasible_set():
    box = box_of(limited(AWKWARD["two parts"][0], 3), around=dict.fromkeys(["x0", "x1", "x2"], 0.1))
    np.testing.assert_allclose(box, [[0.05, 0.35]] * 3, atol=0.01)


def test_variables_that_around_leaves_no_room_keep_their_value():
    problem = moors.Problem(
        lambda x, y, z: {"low": x - y, "high": y - 2 * x},
        variables=dict.fromkeys("xyz", (-1, 1)),
        constraints={"low": moors.AtMost(0), "high": moors.AtMost(0)},
    )
    assert box_of(problem, around=dict.fromkeys("xyz", 0)).tolist() == [[0, 0], [0, 0], [-1, 1]]


def test_the_front_is_that_of_the_designs_in_the_box():
    result = moors.solve(plane_problem(), moors.SolutionSpace(around={"x": 0.9, "y": 0.3}), seed=1)
    low, high = result.boxes[0].T
    assert len(result) > 1
    assert ((low <= result.X) & (high >= result.X)).all()


def test_an_infeasible_around_is_refused_after_one_evaluation(tmp_path):
    method = moors.SolutionSpace(around={"x": 1, "y": 1})
    message = "around must be a feasible design, but r must be at most 1, and is off by 1. Give one"
    for _ in range(2):
        with pytest.raises(moors.ProblemError, match=message) as caught:
            moors.solve(plane_problem(), method, checkpoint=tmp_path / "run.moors")
        assert (caught.value.result.evaluations, len(caught.value.result.boxes)) == (1, 0)
    optimizer = moors.Optimizer(plane_problem(None), method)
    (design,) = optimizer.ask()
    optimizer.tell(design, bowls(**design))
    with pytest.raises(moors.ProblemError, match=message):
        optimizer.ask()
    with pytest.raises(moors.ProblemError, match="but its evaluation failed"):
        moors.solve(plane_problem(lambda x, y: dict.fromkeys("abr", np.nan)), method)


@pytest.mark.parametrize("budget", [1, 250, 700, 1500])
def test_a_run_that_is_cut_short_says_so_and_holds_no_known_infeasible_design(budget):
    result = moors.solve(plane_problem(), moors.SolutionSpace(around={"x": 0, "y": 0}), budget=budget, seed=1)
    low, high = result.boxes[0].T
    history = result.history
    assert history.feasible[((low <= history.X) & (high >= history.X)).all(axis=1)].all()
    assert ("NOT been checked" if result.details.feasible_share is None else "has not ended") in repr(result)
