"""Result.model: what it predicts, how honest it is about that, and what it refuses."""

import math
import pickle

import matplotlib
import numpy as np
import pandas as pd
import pytest

import moors

matplotlib.use("Agg")
from matplotlib import pyplot


def from_table(table, variables, **goals):
    return moors.solve(moors.Problem(None, variables=variables, **goals), budget=0, initial=table)


def shop(speed, count, metal, order):
    cost = 3 * math.log(speed) + {"steel": 0, "brass": 9, "$tin$": 4}[metal] + 0.01 * count
    return {
        "cost": cost,
        "wait": order.index("a") + count / 2,
        "twice": 2 * count,
        "fixed": 7.0,
        "note": "ok",
    }


@pytest.fixture(scope="module")
def mixed():
    variables = {
        "speed": moors.Real(1, 100, log=True),
        "count": moors.Integer(1, 9),
        "metal": moors.Choice(["steel", "brass", "$tin$"]),
        "order": moors.Permutation(list("abcd")),
    }
    problem = moors.Problem(shop, variables=variables, minimize="cost", maximize="wait")
    return moors.solve(problem, moors.NSGA2(), budget=100, seed=1)


@pytest.fixture(scope="module")
def model(mixed):
    return mixed.model()


DESIGN = {"speed": 20.0, "count": 4, "metal": "brass", "order": ("b", "c", "a", "d")}


def test_it_predicts_every_numeric_output_from_every_kind_of_variable(model):
    prediction, actual = model.predict(DESIGN), shop(**DESIGN)
    del actual["note"]
    assert prediction.mean == pytest.approx(actual, abs=0.05)
    assert all(type(std) is float and 0 <= std < 0.1 for std in prediction.std.values())
    assert min(model.accuracy.values()) > 0.99


def test_a_table_gets_arrays_even_if_it_has_one_row_or_none(model, mixed, tmp_path):
    mixed.to_csv(tmp_path / "front.csv")
    for table in (mixed.designs, mixed.to_pandas(), tmp_path / "front.csv"):
        assert model.predict(table).mean["cost"] == pytest.approx(mixed.F[:, 0], abs=0.05)
    assert model.predict([DESIGN]).std["cost"].shape == (1,)
    assert model.predict([]).mean["cost"].shape == (0,)


def test_importance_is_the_share_of_variance(model):
    # The variances of the two terms of the wait are 5/4 and 5/3.
    exact = {"speed": 0, "count": 4 / 7, "metal": 0, "order": 3 / 7}
    assert model.importance["wait"] == pytest.approx(exact, abs=0.04)
    assert set(model.importance["fixed"].values()) == {0}
    assert "count 0.5" in repr(model)


def test_the_total_effects_of_the_ishigami_function():
    X = np.random.default_rng(0).uniform(-np.pi, np.pi, (3, 400))
    y = np.sin(X[0]) * (1 + 0.1 * X[2] ** 4) + 7 * np.sin(X[1]) ** 2
    table = dict(zip("abcy", [*X, y], strict=True))
    found = from_table(table, dict.fromkeys("abc", (-np.pi, np.pi)), minimize="y").model().importance["y"]
    assert found == pytest.approx({"a": 0.558, "b": 0.442, "c": 0.244}, abs=0.03)


def test_noise_is_not_explained():
    random = np.random.default_rng(0)
    table = {name: random.random(60) for name in "abcdefy"}
    model = from_table(table, dict.fromkeys("abcdef", (0, 1)), minimize="y").model()
    assert model.accuracy["y"] < 0.3
    assert "cannot predict" in repr(model)
    with pytest.warns(UserWarning, match="cannot predict 'y'"):
        model.problem()


def test_a_crowd_of_designs_flatters_neither_accuracy_nor_std():
    random = np.random.default_rng(0)
    # Too few designs to follow the waves, and crowds around some of them, in which each is predicted by its twins.
    spread = random.random((40, 3))
    X = np.vstack([spread, np.repeat(spread[:8], 20, axis=0) + random.normal(0, 1e-3, (160, 3))]).clip(0, 1)
    fresh = random.random((500, 3))

    def waves(X):
        return np.sin(23 * X[:, 0] + 17 * X[:, 1]) * np.cos(19 * X[:, 2])

    table = dict(zip("abcy", [*X.T, waves(X)], strict=True))
    model = from_table(table, dict.fromkeys("abc", (0, 1)), minimize="y").model()
    prediction = model.predict(dict(zip("abc", fresh.T, strict=True)))
    assert model.accuracy["y"] < 0.5
    assert (abs(prediction.mean["y"] - waves(fresh)) < 2 * prediction.std["y"]).mean() > 0.8


def test_failed_designs_and_infinite_values_are_left_out():
    def function(x):
        return {"y": math.nan if x > 0.8 else x * x, "load": math.inf if x < 0.1 else x}

    problem = moors.Problem(
        function, variables={"x": (0, 1)}, minimize="y", constraints={"load": moors.AtMost(1)}
    )
    with pytest.warns(UserWarning, match="failed"):
        result = moors.solve(problem, initial={"x": np.linspace(0, 1, 21)}, budget=21)
    assert result.model().predict({"x": 0.52}).mean == pytest.approx({"y": 0.52**2, "load": 0.52}, abs=0.01)


def test_it_changes_nothing_and_is_the_same_for_a_narrowed_result(mixed, model):
    before = mixed.history.F.copy()
    assert mixed.thin(1).model().predict(DESIGN) == model.predict(DESIGN)
    assert np.array_equal(mixed.history._table.F, before)


def test_its_problem_is_solved_like_the_real_one_also_by_workers(model, mixed):
    problem = model.problem()
    assert (list(problem.variables), problem.minimize, problem.maximize) == (
        list(DESIGN),
        ("cost",),
        ("wait",),
    )
    assert problem.function(**DESIGN) == model.predict(DESIGN).mean
    result = moors.solve(problem, moors.NSGA2(population=20), budget=60, seed=1, workers=2)
    for design in result.designs:
        assert design["cost"] == pytest.approx(shop(*list(design.values())[:4])["cost"], abs=0.1)
    assert pickle.loads(pickle.dumps(model)).predict(DESIGN) == model.predict(DESIGN)


def test_an_objective_that_is_a_variable_is_exact():
    problem = moors.Problem(lambda x: {"x": x, "y": 1 / x}, variables={"x": (1, 2)}, minimize=["x", "y"])
    result = moors.solve(moors.solve(problem, budget=20, seed=1).model().problem(), budget=20)
    assert np.array_equal(result.X[:, 0], result.F[:, 0])


def test_a_design_outside_the_bounds_gets_a_warning(model):
    with pytest.warns(UserWarning, match="row 1, variable 'count': 12.0 is outside its bounds") as caught:
        assert model.predict([DESIGN, DESIGN | {"count": 12}]).mean["twice"][1] > 18
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("designs", "message"),
    [
        (DESIGN | {"metal": "gold"}, "knows nothing of: .*gold"),
        (DESIGN | {"speed": -1}, "outside its bounds.*no value"),
        (DESIGN | {"speed": "fast"}, "variable 'speed'"),
        ({"speed": 2}, "variable 'count': it is missing"),
        (pd.DataFrame([DESIGN | {"speed": math.nan}]), "variable 'speed'"),
        (np.zeros((2, 7)), "must be a mapping"),
        (None, "must be a mapping"),
    ],
)
def test_a_design_that_it_cannot_predict_is_refused(model, designs, message):
    with pytest.raises(moors.ProblemError, match=message):
        model.predict(designs)


def test_few_designs_get_an_error_or_a_warning():
    with pytest.raises(moors.ProblemError, match="at least 5 different designs, and this result knows 4"):
        moors.solve(moors.problems.i_beam(), budget=4).model()
    with pytest.warns(UserWarning, match="6 designs are few for a model of 4 variables"):
        moors.solve(moors.problems.i_beam(), budget=6).model()


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_units_do_not_matter(scale):
    x = np.linspace(0, 1, 20)
    model = from_table({"x": x, "y": scale * np.sin(3 * x)}, {"x": (0, 1)}, minimize="y").model()
    assert model.accuracy["y"] > 0.99
    assert model.importance["y"]["x"] == pytest.approx(1, abs=0.05)


def test_plots_show_what_the_model_says(model, mixed):
    importance, fit, slices = (model.plot(kind) for kind in ("importance", "fit", "slices"))
    for figure in (importance, fit, slices):
        figure.canvas.draw()
    cost = importance.axes[0]
    bars = {
        name.get_text(): bar.get_width()
        for name, bar in zip(cost.get_yticklabels(), cost.patches, strict=True)
    }
    assert bars == model.importance["cost"]
    assert "one value only" in " ".join(importance.axes[3].texts[0].get_text().split())
    actual, predicted = np.array(fit.axes[0].collections[0].get_offsets()).T
    assert set(actual) <= set(mixed.history.F[:, 0])
    assert predicted == pytest.approx(actual, abs=0.5)
    speeds, costs = slices.axes[0].lines[0].get_data()
    knee = {name: mixed.knee()[name] for name in DESIGN}
    assert costs == pytest.approx([shop(**knee | {"speed": speed})["cost"] for speed in speeds], abs=0.1)
    with pytest.raises(moors.ProblemError, match="kind"):
        model.plot("scatter")
    pyplot.close("all")


def test_a_model_can_be_made_of_a_result_directly():
    result = moors.solve(moors.problems.two_parabolas(), moors.NSGA2(), budget=12, seed=1)
    assert moors.Model(result=result).accuracy == result.model().accuracy
