"""Ray, Tai and Seow: the operators against the paper's wording, and the results against the paper's."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import moors
from moors import _core
from moors._problem import definition_of
from moors._schema.constraints import Limit
from reference import ray_tai_seow as naive
from support import assert_same_run, line_problem, parabolas

generators = st.integers(0, 2**32).map(np.random.default_rng)
shares = st.sampled_from([0, 0.5, 0.9, 1]) | st.floats(0, 1)


@st.composite
def populations(draw):
    """Objectives and signed constraints of few values, so that ties and constraints at their limit are common."""
    rng, rows = draw(generators), draw(st.integers(1, 60))
    F = rng.integers(4, size=(rows, draw(st.integers(1, 4))))
    G = rng.integers(-2, 3, size=(rows, draw(st.integers(0, 4))))
    return F.astype(float), G.astype(float)


@given(populations())
def test_the_rankings_and_the_fitness_equal_their_twins(population):
    for ours, theirs in zip(
        _core.three_rankings(*population), naive.three_rankings(*population), strict=True
    ):
        assert ours == (theirs - 1).tolist()
        assert _core.linear_fitness(ours) == naive.linear_fitness(theirs).tolist()


@given(populations(), generators)
def test_the_partner_equals_its_twin(population, rng):
    count = len(population[0])
    niches = rng.integers(3, size=count).tolist()
    for rows in map(tuple, rng.integers(count, size=(8, 3)).tolist()):
        assert _core.chosen_partner(*population, niches, rows) == naive.chosen_partner(
            *population, niches, rows
        )


@given(a=shares, partner=shares, a_is_base=st.booleans(), q=shares, r=shares)
def test_mix_and_move_equals_its_twin(a, partner, a_is_base, q, r):
    value = _core.moved_value(*((a, partner) if a_is_base else (partner, a)), q, r)
    assert value == naive.moved_value(a, partner, a_is_base, q, r)
    assert 0 <= value <= 1


@given(st.integers(2, 40), generators)
def test_the_niche_counts_equal_their_twin(rows, rng):
    variables = {
        "x": (-5e6, 5e6),
        "rate": moors.Real(1e-4, 1, log=True),
        "finish": moors.Choice(["raw", "ground", "polished"]),
        "order": moors.Permutation([1, 2, 3, 4]),
    }
    plan = definition_of(line_problem(None, variables=variables)).schema.plan()["variables"]
    numbers, choices = rng.random((rows, 2)), rng.integers(3, size=(rows, 1))
    orders = rng.random((rows, 4)).argsort(axis=1)
    X = np.column_stack([1e7 * numbers[:, 0] - 5e6, 1e-4 * 1e4 ** numbers[:, 1], choices, orders])
    assert _core.niche_counts(json.dumps(plan), X) == naive.niche_counts(numbers, choices, orders)


def runs(problem, budget, **settings):
    return [moors.solve(problem, moors.RayTaiSeow(**settings), budget=budget, seed=seed) for seed in range(9)]


@pytest.mark.parametrize(
    ("name", "points", "budget"),
    [("two_bar_truss", 95, 793), ("four_bar_truss", 191, 3764), ("vibrating_platform", 60, 3052)],
)
def test_at_least_the_front_points_of_the_paper(name, points, budget):
    assert np.median([len(result) for result in runs(getattr(moors.problems, name)(), budget)]) >= points


def test_the_four_bar_front_reaches_the_ends_of_the_paper():
    minima = [result.F.min(axis=0) for result in runs(moors.problems.four_bar_truss(), 3764)]
    assert (np.median(minima, axis=0) <= [1450, 0.0031]).all()


def test_joint_moves_spread_the_platform_front_over_the_costs_of_table_2():
    def share_that_spans(joint_moves):
        results = runs(moors.problems.vibrating_platform(), 3052, joint_moves=joint_moves)
        return np.mean([r.F[:, 0].min() < 25.39 and r.F[:, 0].max() > 121 for r in results])

    assert share_that_spans(True) > 0.5 > share_that_spans(False)


def test_the_water_front_is_feasible_and_spans_the_storage():
    problem = moors.problems.water_resource()
    result = moors.solve(problem, moors.RayTaiSeow(), budget=3000, seed=0)
    outputs = problem.function(*result.X.T)
    assert not any(
        Limit(limit).excess(outputs[name]).max() > 0 for name, limit in problem.constraints.items()
    )
    assert np.ptp(result.X[:, 0]) > 0.35
    # Random designs span it too, but give a front of only about 500.
    assert len(result) > 1000


def test_the_search_goes_on_when_every_member_is_an_elite():
    """On this problem every design is optimal. As printed, the first generation would be the last."""
    batches = []

    def function(X):
        batches.append(len(X))
        return np.hstack([X[:, :1], -X[:, :1]])

    problem = moors.Problem.from_arrays(function, [(0, 1)] * 10, objectives=2)
    moors.solve(problem, moors.RayTaiSeow(), budget=1000, seed=0)
    assert (batches[0], np.median(batches), max(batches[1:])) == (20, 6, 6)


def test_auto_mates_by_the_objectives_when_all_are_feasible_and_by_the_constraints_when_none_is():
    for limit, mode in [(10, "unconstrained"), (-10, "highly_constrained")]:
        problem = line_problem(lambda x: parabolas(x) | {"x": x}, constraints={"x": moors.AtMost(limit)})
        auto, chosen, moderate = (
            moors.solve(problem, moors.RayTaiSeow(mating=mating), budget=200, seed=0)
            for mating in ("auto", mode, "moderate")
        )
        assert_same_run(auto, chosen)
        assert not np.array_equal(auto.history.X, moderate.history.X)


@pytest.mark.parametrize("population", [2, 3, 1000])
def test_any_population_finds_the_front(population):
    result = moors.solve(line_problem(), moors.RayTaiSeow(population=population), budget=3000, seed=0)
    np.testing.assert_allclose([result.X.min(), result.X.max()], [0, 2], atol=0.05)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"population": 1}, "population must be at least 2"),
        ({"population": 10**9}, "population=1000000000 needs about .* of memory"),
        ({"mating": "high"}, "mating must be one of 'auto'"),
    ],
)
def test_wrong_settings_are_named(settings, message):
    with pytest.raises(moors.ProblemError, match=message):
        moors.solve(line_problem(), moors.RayTaiSeow(**settings))
