"""knee, best, where, thin and smart."""

import pickle

import numpy as np
import pandas as pd
import pytest
from fronts import MATERIALS, arc, infeasible, mixed, result_with, rows_of, solved, sphere
from hypothesis import given, settings
from hypothesis import strategies as st

import moors
from moors import AtLeast, AtMost, Between, EqualTo


@pytest.mark.parametrize(
    ("F", "row"),
    [
        pytest.param([[0, 10], [1, 4], [3.5, 3.5], [10, 0]], 1, id="least sum, not least maximum"),
        pytest.param([[0, 10], [1, 5], [3, 3], [5, 1], [10, 0]], 2, id="a tie goes to the most balanced"),
        pytest.param([[0, 10], [4, 9], [7, 6.5], [9, 3], [10, 0]], 2, id="hollow"),
        pytest.param([[0, 10], [2, 7.99], [5, 5], [10, 0]], 2, id="flat but for noise"),
        pytest.param([[0, 10], [2, 7.7], [5, 5], [10, 0]], 1, id="a slight bulge"),
        pytest.param([[0, 7, 10], [1, 7, 4], [3.5, 7, 3.5], [10, 7, 0]], 1, id="a constant objective"),
        pytest.param([[0, 0, 10], [2, 2, 3], [10, 10, 0]], 1, id="identical objectives"),
        pytest.param([[-1e308, 1e308], [-8e307, -8e307], [1e308, -1e308]], 1, id="a range beyond floats"),
        pytest.param([[3], [1], [2]], 1, id="one objective"),
        pytest.param([[5, 5]], 0, id="one design"),
        pytest.param([[2, 1], [1, 2]], 1, id="two designs"),
    ],
)
def test_knee(F, row):
    assert result_with(F).knee()["row"] == row


@pytest.mark.parametrize("objectives", [3, 5])
def test_the_knee_of_a_hollow_surface_is_in_its_middle(objectives):
    F = sphere(500, objectives)
    scaled = (F - F.min(axis=0)) / np.ptp(F, axis=0)
    assert result_with(F).knee()["row"] == scaled.max(axis=1).argmin()
    assert result_with(-F).knee()["row"] == scaled.sum(axis=1).argmax()


def test_best_reaches_the_hollow_of_a_front_and_honours_the_weights():
    result = result_with(arc(101, 2))
    assert result.best({"a": 1, "b": 1})["row"] == 50
    leaning = result.best({"a": 2, "b": 1})
    assert leaning["b"] / leaning["a"] == pytest.approx(2)
    assert result.best(pd.Series({"b": 1e-30, "a": 2e-30})) == leaning
    assert result.best({"b": 3})["b"] == 0


def test_a_tie_for_best_goes_to_the_least_sum():
    result = result_with([[0, 10, 1], [0, 2, 3], [10, 0, 10], [9, 9, 0]])
    assert result.best({"a": 1})["row"] == 1


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ({"mas": 1}, "'mas' is not an objective.*is 'mass' meant"),
        ({"stress": 1}, "'stress' is not an objective"),
        ({"mass": -1}, "weight of 'mass' must be at least 0"),
        ({"mass": float("nan")}, "finite number"),
        ({"mass": 0}, "one above 0"),
        ({}, "one above 0"),
        ([1, 2], "must map objectives to numbers"),
    ],
)
def test_wrong_weights(weights, message):
    with pytest.raises(moors.ProblemError, match=message):
        mixed().best(weights)


@settings(max_examples=60)
@given(
    st.integers(2, 4).flatmap(
        lambda m: st.lists(st.tuples(*[st.integers(0, 10)] * m), min_size=1, max_size=30)
    ),
    st.sampled_from([1e-12, 0.1, 7.0, 1e12]),
    st.integers(1, 6),
)
def test_no_choice_depends_on_units_or_signs(rows, unit, count):
    F = np.array(rows, dtype=float)
    last = "abcd"[F.shape[1] - 1]
    changed = F.copy()
    changed[:, 0] = (F[:, 0] + 273.15) * unit
    changed[:, -1] = 5 - F[:, -1] / unit if unit < 1e3 else -F[:, -1] / unit

    def choices(result):
        picked = [result.knee()["row"], result.best({"a": 2, last: 1})["row"]]
        return picked, sorted(rows_of(result.thin(count))), sorted(rows_of(result.smart(count)))

    assert choices(result_with(changed, maximize=[last])) == choices(result_with(F))


@pytest.mark.parametrize(
    ("limits", "meets"),
    [
        ({"mass": AtMost(60)}, lambda d: d["mass"] <= 60),
        (
            {"stiffness": AtLeast(9), "stress": AtMost(15)},
            lambda d: d["stiffness"] >= 9 and d["stress"] <= 15,
        ),
        ({"thickness": Between(1.6, 3)}, lambda d: 1.6 <= d["thickness"] <= 3),
        ({"ribs": 6}, lambda d: d["ribs"] == 6),
        ({"ribs": EqualTo(6)}, lambda d: d["ribs"] == 6),
        ({"ribs": range(1, 6)}, lambda d: d["ribs"] < 6),
        ({"material": "steel"}, lambda d: d["material"] == "steel"),
        ({"material": [None, MATERIALS[4]]}, lambda d: d["material"] in (None, MATERIALS[4])),
        ({"material": "Alloy(7075)"}, lambda d: d["material"] is MATERIALS[4]),
        ({"order": ("cut", "bend", "weld")}, lambda d: d["order"] == ("cut", "bend", "weld")),
        ({"order[0]": "cut"}, lambda d: d["order"][0] == "cut"),
        ({"price": AtMost(8)}, lambda d: d["price"] <= 8),
        ({"supplier": "south"}, lambda d: d["supplier"] == "south"),
    ],
    ids=lambda value: "" if callable(value) else str(value),
)
def test_where(limits, meets):
    expected = list(filter(meets, mixed().designs))
    assert 0 < len(expected) < len(mixed())
    assert mixed().where(**limits).designs == expected


def test_a_limit_includes_its_end():
    assert rows_of(result_with([[0, 3], [1, 2], [2, 1], [3, 0]]).where(a=AtLeast(1), b=AtLeast(1))) == [1, 2]


@pytest.mark.parametrize("result", [mixed, infeasible])
@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"mas": AtMost(1)}, "no variable or output has that name.*is 'mass' meant"),
        ({"mass": 300}, "'mass': expected AtMost"),
        ({"ribs": (2, 4)}, "'ribs': expected AtMost"),
        ({"ribs": 9}, "outside its bounds"),
        ({"mass": Between(3, 1)}, "low end 3"),
        ({"material": ("steel", None)}, "give Between or a list"),
        ({"material": "oak"}, "'oak' is not one of"),
        ({"order[0]": AtMost(1)}, "not numbers"),
        ({"supplier": AtMost(1)}, "it is text"),
        ({"price": 3}, "expected AtMost"),
    ],
)
def test_wrong_limits(result, limits, message):
    with pytest.raises(moors.ProblemError, match=message):
        result().where(**limits)


def test_thin_takes_even_steps_along_a_crowded_curve():
    share = np.linspace(0, 1, 2001) ** 3
    thinned = result_with(np.column_stack([share, 1 - share])).thin(6)
    np.testing.assert_allclose(thinned.F[:, 0], [0, 0.2, 0.4, 0.6, 0.8, 1], atol=1e-3)


def test_thin_spends_no_designs_on_a_hole():
    share = np.r_[np.linspace(0, 0.1, 101), np.linspace(0.9, 1, 101)]
    thinned = result_with(np.column_stack([share, 1 - share])).thin(6)
    np.testing.assert_allclose(thinned.F[:, 0], [0, 0.05, 0.1, 0.9, 0.95, 1], atol=1e-3)


@pytest.mark.parametrize("name", ["i_beam", "gearbox", "water_resource", "vibrating_platform"])
def test_thin_gives_that_many_and_keeps_the_ends(name):
    result = solved(name)
    signs = result._schema.signs
    for count in (5, 12, len(result) - 1, len(result) + 1):
        thinned = result.thin(count)
        assert len(thinned) == min(count, len(result))
        np.testing.assert_array_equal((thinned.F * signs).min(axis=0), (result.F * signs).min(axis=0))
    assert result.thin(1).designs == [result.knee()]


def test_thin_leaves_no_part_of_a_surface_further_away_than_its_designs_are_from_each_other():
    F = np.vstack([np.eye(3), sphere(1000, 3)])
    kept = result_with(F).thin(30).F
    apart = np.linalg.norm(kept[:, None] - kept, axis=2)[np.triu_indices(30, 1)].min()
    assert np.linalg.norm(F[:, None] - kept, axis=2).min(axis=1).max() <= apart


def test_thin_counts_designs_with_equal_objectives():
    assert len(result_with([[0, 1]] * 4 + [[1, 0]] * 4).thin(5)) == 5


@pytest.mark.parametrize(("F", "boxes"), [(arc(500, 0.4), 10), (1 - sphere(500, 3), [4, 6, 8])])
def test_smart_keeps_one_design_of_each_undominated_box(F, boxes):
    cells = np.ceil((F - F.min(axis=0)) / np.ptp(F, axis=0) * boxes)
    expected = np.unique(cells[moors.is_nondominated(cells)], axis=0)
    assert sorted(cells[rows_of(result_with(F).smart(boxes))].tolist()) == expected.tolist()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda result: result.thin(0), "n must be at least 1"),
        (lambda result: result.thin(2.5), "whole number"),
        (lambda result: result.smart(0), "boxes must be at least 1"),
        (lambda result: result.smart([1, 2, 3]), "3 counts.*2 objectives"),
    ],
)
def test_wrong_counts(call, message):
    with pytest.raises(moors.ProblemError, match=message):
        call(mixed())


def test_a_chain_scales_to_what_is_left_and_keeps_the_account_of_the_run():
    result = result_with(arc(101, 1))
    part = result.where(a=AtMost(0.401)).thin(5).smart()
    assert rows_of(part) == [0, 10, 20, 30, 40]
    assert part.knee()["row"] == 20
    assert (len(result), part.evaluations, part.seed, part.history) == (101, 101, result.seed, result.history)
    assert repr(part).startswith("5 of 101 designs on the front")
    assert repr(pickle.loads(pickle.dumps(part))) == repr(part)


def test_changing_a_chosen_design_changes_nothing_else():
    result = result_with(arc(5, 1))
    result.knee()["a"] = result.F[2, 0] = 99
    assert result.knee()["a"] == result.designs[2]["a"] == 0.5


@pytest.mark.parametrize(
    ("empty", "why"),
    [(infeasible, "no feasible design"), (lambda: mixed().where(mass=AtMost(0)), "the limits leave none")],
)
def test_an_empty_front_narrows_to_nothing_and_says_why_there_is_no_choice(empty, why):
    result = empty().thin(3).smart().where(ribs=2)
    assert result.F.shape == (0, 2)
    assert result.hypervolume() == result.hypervolume([1, 1]) == 0
    for choose in (result.knee, lambda: result.best({"mass": 1})):
        with pytest.raises(ValueError, match=why):
            choose()


def test_every_algorithm_gives_a_result_to_choose_from(algorithm):
    result = moors.solve(moors.problems.two_parabolas(), algorithm, budget=300, seed=1)
    assert result.smart().thin(3).knee() in result.designs
