"""Models of awkward data: variables that never varied, mixtures, gaps, penalties and repeats."""

import math
import warnings

import numpy as np
import pytest

import moors


def model_of(variables, table, minimize="y", **options):
    problem = moors.Problem(None, variables=variables, minimize=minimize, **options)
    return moors.solve(problem, budget=0, initial=table).model()


@pytest.mark.parametrize(
    ("variable", "seen", "other", "unknown"),
    [
        ((0, 10), lambda x: 3.0, 7.0, {"v"}),
        (moors.Choice(["oak", "ash"]), lambda x: "oak", "ash", {"v"}),
        (moors.Real(0, 1, size=2), lambda x: [x * 7 % 1, 0.5], [0.2, 0.9], {"v[1]"}),
        (moors.Real(0, 1, size=2), lambda x: [0.1, 0.5], [0.2, 0.5], {"v", "v[0]", "v[1]"}),
    ],
)
def test_what_never_varied_is_unknown(variable, seen, other, unknown):
    model = model_of(
        {"x": (0, 1), "v": variable}, [{"x": x, "v": seen(x), "y": x * x} for x in np.linspace(0, 1, 20)]
    )
    assert {name for name, share in model.importance["y"].items() if math.isnan(share)} == unknown
    assert model.importance["y"]["x"] > 0.9
    assert "never varied, so unknown: 'v" in str(model).lower()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert model.predict({"x": 0.5, "v": seen(0.5)}).mean["y"] == pytest.approx(0.25, abs=0.01)
    with pytest.warns(UserWarning, match="never varied 'v"):
        model.predict({"x": 0.5, "v": other})
    with pytest.warns(UserWarning, match="never varied 'v"):
        model.problem()


def test_a_mixture_has_an_importance_for_each_part():
    parts = ["resin", "filler", "wax", "oil"]
    recipes = np.random.default_rng(0).dirichlet([1] * 4, 40)
    rows = [{"mix": dict(zip(parts, recipe, strict=True)), "y": recipe[1]} for recipe in recipes.tolist()]
    shares = model_of({"mix": moors.Mixture(parts)}, rows).importance["y"]
    assert min(shares.pop("mix"), shares.pop("mix[filler]")) > 0.9
    # The others act only by displacing it.
    assert len(shares) == 3
    assert max(shares.values()) < 0.25


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("noisy", [False, True])
def test_each_output_learns_from_all_the_rows_that_have_it(noisy):
    problem = moors.Problem(
        lambda x: {"y": np.sin(14 * x / 29), "z": math.nan if x % 4 else x},
        variables={"x": (0, 29)},
        minimize=["y", "z"],
        noisy=noisy,
    )
    model = moors.solve(problem, budget=30, initial={"x": range(30)}).model()
    assert model.accuracy["y"] > 0.95
    assert "from 8 to 30 designs" in str(model)


@pytest.mark.parametrize("noisy", [False, True])
def test_penalties_are_left_out_with_a_warning(noisy):
    x = np.linspace(0, 1, 50)
    y = np.where(x < 0.8, np.random.default_rng(0).normal(x, 0.02 * noisy), 1e10)
    with pytest.warns(UserWarning, match="look like penalties"):
        model = model_of({"x": (0, 1)}, {"x": x, "y": y}, noisy=noisy)
    assert model.accuracy["y"] > 0.9
    assert model.predict({"x": 0.7}).mean["y"] == pytest.approx(0.7, abs=0.05)


def test_repeats_take_no_room_from_designs_and_average_the_noise():
    x = np.repeat(np.linspace(0, 1, 40), 30)
    model = model_of(
        {"x": (0, 1)}, {"x": x, "y": np.random.default_rng(0).normal(np.sin(6 * x), 0.5)}, noisy=True
    )
    assert "from 40 designs" in str(model)
    assert model.accuracy["y"] > 0.9
    assert model.predict({"x": 0.5}).std["y"] == pytest.approx(0.55, abs=0.2)
