"""NNC, ENNC and WNNC: the paper's results, the details of a result, and the settings."""

import numpy as np
import pandas as pd
import pytest

import moors
from medians import assert_medians, at_least, at_most, near
from moors import NormalConstraint, ProblemError, problems
from moors._algorithms.base import driver_of
from moors._problem import definition_of
from reference import normal_constraint as twin
from support import assert_same_run, line_problem

PRINTED_ANCHORS = np.array([(2948.2, 1308.0, 850.6), (6012.9, 694.7, 809.9), (5950.8, 1048.5, 754.5)])


def fronts(problem, seeds, **settings):
    return [moors.solve(problem, NormalConstraint(**settings), seed=seed).F for seed in range(seeds)]


def steps_along_the_plane(F):
    """Between neighbours on a front of two objectives, in units of the whole plane."""
    scaled = F / np.ptp(F, axis=0)
    return np.diff(scaled[:, 0] - scaled[:, 1]) / 2


def test_table_1_and_the_even_spread_of_the_i_beam():
    areas = [348.5352, 325.7217, 313.2271, 297.2155, 276.4525]
    found = fronts(problems.i_beam(), seeds=9)
    deflections = np.median([np.interp(areas, *F.T) for F in found], axis=0)
    assert (deflections <= np.array([0.0111, 0.0119, 0.0125, 0.0132, 0.0143]) + 0.0001).all()
    assert 45 <= np.median([len(F) for F in found]) <= 50
    assert np.median([np.std(49 * steps_along_the_plane(F)) for F in found]) < 0.2
    np.testing.assert_allclose(
        np.median([F.min(axis=0) for F in found], axis=0), [127.412, 0.0059026], rtol=1e-3
    )


@pytest.mark.parametrize("anchors", [None, PRINTED_ANCHORS], ids=["own anchors", "printed anchors"])
def test_table_3_of_the_gearbox(anchors):
    fuzzy = np.transpose(
        [
            [4361.3, 4588.8, 3765.5, 4821.6, 3425.0, 3762.0, 4001.6, 3812.9],
            [1004.5, 870.0, 1089.3, 757.7, 879.8, 939.8, 822.1, 702.0],
            [797.4, 810.8, 793.0, 762.9, 797.6, 775.7, 775.7, 793.0],
        ]
    )
    wide = np.transpose(
        [
            [4202.9, 4508.7, 3614.9, 4508.7, 3412.1, 3569.0, 3466.5, 3664.9],
            [844.8, 695.7, 795.9, 695.7, 829.4, 895.4, 729.9, 696.9],
            [754.7, 754.7, 754.8, 754.7, 754.7, 754.8, 754.8, 760.1],
        ]
    )
    for F in fronts(problems.gearbox(), seeds=2, anchors=anchors):
        assert all((row > F).all(axis=1).any() for row in fuzzy)
        assert all((row + 0.01 * np.ptp(F, axis=0) >= F).all(axis=1).any() for row in wide)


def test_the_gearbox_anchors_break_ties_by_the_other_objectives():
    def measure(seed):
        result = moors.solve(problems.gearbox(), NormalConstraint(divisions=8), seed=seed)
        return {"anchors": result.details.anchors}

    expected = [(2950.7, 1300, 850), (5956, 694.7, 850), (5889, 1300, 754.5)]
    # One run in five leaves a tie unbroken.
    assert_medians(measure, seeds=25, anchors=near(expected, rtol=0.002))


def details_of_printed_anchors(variant):
    settings = NormalConstraint(variant=variant, anchors=PRINTED_ANCHORS)
    return moors.solve(problems.gearbox(), settings, budget=2000, seed=0).details


def test_the_printed_anchors_give_equation_24():
    details = details_of_printed_anchors("nnc")
    assert (details.utopia.tolist(), details.nadir.tolist()) == (
        [2948.2, 694.7, 754.5],
        [6012.9, 1308, 850.6],
    )
    expected = [(0, 1, 1), (1, 0, 0.5767), (0.9797, 0.5769, 0)]
    np.testing.assert_allclose((details.anchors - details.utopia) @ details.transform.T, expected, atol=3e-4)


def test_the_printed_anchors_give_the_printed_t():
    details = details_of_printed_anchors("ennc")
    expected = [(0.3296, 0.0289, -0.1847), (0.0697, 2.2347, -3.8552), (0.0698, -0.5921, 14.1837)]
    np.testing.assert_allclose(1000 * details.transform, expected, rtol=5e-3)
    assert not details.singular


def test_only_the_wide_plane_reaches_the_flanks_of_the_quartic():
    def gap(variant, seeds):
        """The mean distance to the flank that is reached least well."""
        flanks = np.where(np.eye(3), 1, 0.159)[:, None]
        found = fronts(problems.quartic(), seeds=seeds, variant=variant, divisions=25)
        return np.mean([np.linalg.norm(F - flanks, axis=2).min(axis=1) for F in found], axis=0).max()

    assert gap("wnnc", seeds=40) < 0.2 < 0.3 < min(gap("nnc", seeds=3), gap("ennc", seeds=3))


def test_the_variants_coincide_for_two_objectives():
    first, *others = (fronts(line_problem(), 1, variant=variant)[0] for variant in ["nnc", "ennc", "wnnc"])
    for F in others:
        np.testing.assert_allclose(F, first, atol=1e-6)


def distance(points, others):
    """The farthest that a row of either is from the nearest row of the other."""
    gaps = np.abs(points[:, None] - others).max(axis=2)
    return max(gaps.min(axis=0).max(), gaps.min(axis=1).max())


def test_the_front_and_the_filtered_designs_are_the_optima_of_the_subproblems():
    def bump(x):
        return {"a": 1 - x + 0.4 * np.exp(-(((x - 0.5) / 0.15) ** 2)), "b": x}

    problem = line_problem(bump, variables={"x": (0, 1)}, vectorized=True)
    result = moors.solve(problem, NormalConstraint(divisions=30), seed=0)
    everything, details = result.history.F, result.details
    optima = np.unique(everything[twin.optima("nnc", details.anchors, 30, everything)], axis=0)
    stays = moors.is_nondominated(optima)
    # The run keeps few dominated designs, so its optimum may be a near neighbour of the best one in the history.
    assert len(details.filtered) > 0
    assert distance(details.filtered, optima[~stays]) < 0.02
    assert distance(result.F, optima[stays]) < 0.02
    assert not moors.is_nondominated(np.vstack([details.filtered, everything]))[: len(details.filtered)].any()
    assert moors.is_nondominated(np.vstack([result.F, everything]))[: len(result)].all()


def test_details_and_given_anchors_are_in_the_users_signs():
    problem = line_problem(lambda x: {"a": x * x, "b": 10 - (x - 2) ** 2}, minimize="a", maximize="b")
    for anchors in [None, [(0, 6), (4, 10)], pd.DataFrame({"a": [0, 4], "b": [6, 10]})]:
        results = [
            moors.solve(problem, NormalConstraint(divisions=11, anchors=anchors), seed=n) for n in range(9)
        ]
        ends = np.median([[result.details.utopia, result.details.nadir] for result in results], axis=0)
        np.testing.assert_allclose(ends, [(0, 10), (4, 6)], atol=0.01)
        X = np.median([result.X[:, 0] for result in results if len(result) == 11], axis=0)
        np.testing.assert_allclose(X, np.linspace(0, 2, 11), atol=0.01)
        details = results[0].details
        normalised = (details.anchors - details.utopia) @ details.transform.T
        np.testing.assert_allclose(normalised, [(0, 1), (1, 0)], atol=1e-12)


def test_anchors_that_coincide_give_way_to_the_extent_of_the_front():
    result = moors.solve(problems.dtlz(2), NormalConstraint(divisions=15), seed=0)
    assert result.details.singular
    np.testing.assert_allclose(result.details.transform, np.eye(3), atol=0.05)
    assert len(result) > 40
    assert np.median(np.linalg.norm(result.F, axis=1)) < 1.01


def test_ten_objectives_give_a_front_that_is_close_to_the_whole_sphere():
    settings = NormalConstraint(variant="ennc", divisions=4)
    sphere = abs(np.random.default_rng(0).normal(size=(2000, 10)))
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)

    def measure(seed):
        F = moors.solve(problems.dtlz(2, objectives=10), settings, seed=seed).F
        return {
            "igd": moors.igd_plus(F, sphere),
            "size": len(F),
            "radius": np.median(np.linalg.norm(F, axis=1)),
        }

    # Single runs have 0.30 to 0.35. A plane that misses the front has 0.42, and a search that stops early 0.67.
    assert_medians(measure, seeds=5, igd=at_most(0.355), size=at_least(71), radius=at_most(1.02))


def test_a_budget_cuts_the_same_run_short_and_leaves_a_spread_front():
    whole, short = (
        moors.solve(problems.i_beam(), NormalConstraint(), budget=n, seed=0) for n in (None, 1000)
    )
    np.testing.assert_array_equal(short.history.X, whole.history.X[:1000])
    assert (whole.stop_reason, short.stop_reason) == ("completed", "budget")
    assert len(short) > 20
    assert steps_along_the_plane(short.F).max() < 0.2


def test_looking_at_the_result_does_not_change_the_run():
    settings = NormalConstraint(divisions=5, patience=3)
    watched = moors.solve(problems.quartic(), settings, seed=0, callback=lambda view: len(view.result()) < 0)
    assert_same_run(watched, moors.solve(problems.quartic(), settings, seed=0))


def test_a_long_run_gives_the_same_front_without_a_history():
    kept, dropped = (
        moors.solve(problems.gearbox(), NormalConstraint(divisions=25), seed=0, history=history)
        for history in (True, False)
    )
    assert kept.evaluations > 30_000
    np.testing.assert_array_equal(kept.F, dropped.F)


def test_without_a_feasible_design_it_ends_with_empty_details():
    problem = line_problem(constraints={"a": moors.AtMost(-1)})
    result = moors.solve(problem, NormalConstraint(generations=50), seed=0)
    assert (result.feasible, result.stop_reason) == (False, "completed")
    assert result.details.anchors.shape == result.details.filtered.shape == (0, 2)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"variant": "NNC"}, "variant must be one of 'nnc', 'ennc', 'wnnc'"),
        ({"divisions": 1}, "divisions must be at least 2"),
        ({"divisions": 2.5}, "divisions must be a whole number"),
        ({"patience": 0}, "patience must be at least 1"),
        ({"generations": 0}, "generations must be at least 1"),
        ({"anchors": [0, 4]}, "a row of objective values per objective"),
        ({"anchors": [(0, 4), (4,)]}, r"rows of lengths \[2, 1\]"),
        ({"anchors": [(0, np.nan), (4, 0)]}, "each value in anchors must be a finite number"),
        ({"anchors": 1 - np.eye(3)}, "anchors is for 3 objectives, but the problem has 2"),
        ({"anchors": [(4, 0), (0, 4)]}, r"anchors\[0\] must have the least 'a'"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(ProblemError, match=message):
        moors.solve(line_problem(), NormalConstraint(**settings))


@pytest.mark.parametrize(
    ("objectives", "divisions", "most"), [(2, 10**9, 10**6), (3, 1414, 1413), (10, 50, 15)]
)
def test_too_many_subproblems_are_refused_with_the_most_divisions_that_fit(objectives, divisions, most):
    with pytest.raises(ProblemError, match=f"the most that fits is divisions={most}$"):
        moors.solve(problems.dtlz(2, objectives=objectives), NormalConstraint(divisions=divisions))


def test_a_plane_that_cannot_fit_in_memory_is_refused():
    with pytest.raises(ProblemError, match="divisions=1000000 with 2 objectives needs about"):
        moors.solve(problems.zdt(1, variables=5000), NormalConstraint(divisions=10**6))


@pytest.mark.parametrize(("objectives", "divisions"), [(5, 50), (6, 39), (10, 15)])
def test_the_default_takes_as_many_divisions_as_fit(objectives, divisions):
    problem = problems.dtlz(2, objectives=objectives)
    assert moors.solve(problem, NormalConstraint(), budget=30).evaluations == 30
    assert driver_of(NormalConstraint()).plan(definition_of(problem).schema, 1)["divisions"] == divisions
    if divisions < 50:
        with pytest.raises(ProblemError, match=f"the most that fits is divisions={divisions}$"):
            moors.solve(problem, NormalConstraint(divisions=50))


def test_a_run_file_keeps_the_default_divisions_where_fewer_than_fifty_fit(tmp_path):
    problem, path = problems.dtlz(2, objectives=6), tmp_path / "run"
    with moors.Optimizer(problem, NormalConstraint(), checkpoint=path) as optimizer:
        optimizer.ask()
    assert moors.solve(problem, budget=30, checkpoint=path).evaluations == 30
