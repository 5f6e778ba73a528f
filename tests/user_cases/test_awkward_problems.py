"""Degenerate, badly scaled, discrete and tiny problems."""

import multiprocessing
import os

import numpy as np
import pytest

import moors
from support import Counted, line_problem, parabolas


def test_every_variable_is_fixed(algorithm):
    result = moors.solve(line_problem(variables={"x": (3, 3)}), algorithm)
    assert (result.designs, result.stop_reason) == ([{"x": 3, "a": 9, "b": 1}], "exhausted")


def test_one_variable_is_fixed(general_algorithm):
    variables = {"y": (0.1, 0.1), "x": (-4, 6), "n": moors.Integer(2, 2), "c": moors.Choice(["only"])}
    problem = line_problem(lambda y, x, n, c: parabolas(x), variables=variables)
    result = moors.solve(problem, general_algorithm, budget=500, seed=1)
    assert (result.history.X[:, [0, 2, 3]] == [0.1, 2, 0]).all()
    assert np.ptp(result.X[:, 1]) > 1.5


@pytest.mark.parametrize(
    "function",
    [lambda x: {"a": abs(x - 1), "b": 5}, lambda x: {"a": abs(x - 1), "b": abs(x - 1)}],
    ids=["a constant objective", "identical objectives"],
)
def test_a_front_of_one_point(algorithm, function):
    result = moors.solve(line_problem(function), algorithm, budget=1500, seed=1)
    assert len(np.unique(result.F, axis=0)) == 1
    assert result.F[0, 0] < 0.05
    assert "nan" not in str(result)


def test_all_objectives_are_constant(algorithm):
    result = moors.solve(line_problem(lambda x: {"a": 0, "b": 0}), algorithm, budget=300, seed=1)
    assert len(result) > 0
    assert (result.F == 0).all()


def test_one_objective(algorithm):
    result = moors.solve(line_problem(minimize="b"), algorithm, budget=1500, seed=1)
    assert result.F.shape[1] == 1
    assert result.F[0, 0] == result.history.F.min() < 0.01


def dominated_area(F):
    """Below (5, 5), for a front sorted by its first objective."""
    F = np.minimum(F, 5)
    return np.sum(np.diff(F[:, 0], append=5) * (5 - F[:, 1]))


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_the_scales_of_a_variable_and_of_objectives_do_not_matter(algorithm, unit):
    def scaled(x):
        outputs = parabolas(x / unit)
        return {"a": outputs["a"] * 1e-12, "b": outputs["b"] * 1e12}

    plain = moors.solve(line_problem(), algorithm, budget=1000, seed=1)
    other = moors.solve(
        line_problem(scaled, variables={"x": (-4 * unit, 6 * unit)}), algorithm, budget=1000, seed=1
    )
    assert dominated_area(other.F * [1e12, 1e-12]) > 0.99 * dominated_area(plain.F)


def test_variables_of_very_different_scales_do_not_matter(general_algorithm):
    def area(small, large, seed):
        def function(x, y):
            return {name: value + (y / large - 1) ** 2 for name, value in parabolas(x / small).items()}

        variables = {"x": (-4 * small, 6 * small), "y": (-4 * large, 6 * large)}
        problem = line_problem(function, variables=variables)
        return dominated_area(moors.solve(problem, general_algorithm, budget=1000, seed=seed).F)

    plain, scaled = (
        np.median([area(*units, seed) for seed in range(3)]) for units in [(1, 1), (1e-12, 1e12)]
    )
    assert scaled > 0.98 * plain


def test_a_maximised_objective_keeps_its_sign(algorithm):
    problem = line_problem(lambda x: {"a": x * x, "b": 10 - (x - 2) ** 2}, minimize="a", maximize="b")
    result = moors.solve(problem, algorithm, budget=1000, seed=1)
    np.testing.assert_array_equal(result.F[:, 1], [10 - (x - 2) ** 2 for x in result.X[:, 0].tolist()])
    assert (np.diff(result.F, axis=0) >= 0).all()
    assert result.F[-1, 1] == result.designs[-1]["b"] > 9.9
    assert result.history.F[:, 1].max() <= 10


@pytest.mark.parametrize("vectorized", [False, True])
def test_choices_arrive_and_come_back_as_themselves(general_algorithm, vectorized):
    values = ["a", "stainless steel", None, 2.5, (1, 2), object()]

    def place(value):
        return next(index for index, other in enumerate(values) if other is value)

    def function(material):
        index = np.array([place(value) for value in material]) if vectorized else place(material)
        return {"a": index, "b": -index}

    problem = line_problem(function, variables={"material": moors.Choice(values)}, vectorized=vectorized)
    result = moors.solve(problem, general_algorithm, seed=1)
    assert sorted(result.history.X[:, 0]) == list(range(6))
    assert [place(design["material"]) for design in result.designs] == result.X[:, 0].tolist()


def test_a_step_gives_round_decimals(algorithm):
    function = Counted()
    moors.solve(
        line_problem(function, variables={"x": moors.Real(0, 1, step=0.1)}), algorithm, budget=100, seed=1
    )
    assert 0.3 in [call["x"] for call in function.calls]
    assert all(call["x"] == round(call["x"], 1) for call in function.calls)


def test_a_small_space_is_evaluated_once(general_algorithm):
    function = Counted(lambda n, order: {"a": n, "b": order.index("p") - n})
    variables = {"n": moors.Integer(1, 2), "order": moors.Permutation(["p", "q", "r"])}
    result = moors.solve(line_problem(function, variables=variables), general_algorithm, budget=1000, seed=1)
    assert len(function.calls) == len({tuple(call.values()) for call in function.calls}) == 12
    assert (result.stop_reason, result.evaluations) == ("exhausted", 12)
    assert np.unique(result.F, axis=0).tolist() == [[1, -1], [2, -2]]


@pytest.mark.parametrize("budget", [1, 7, 1001])
def test_the_budget_is_met_exactly(algorithm, budget):
    function = Counted()
    result = moors.solve(line_problem(function), algorithm, budget=budget, seed=1)
    assert len({call["x"] for call in function.calls}) == len(function.calls) == budget
    assert (result.evaluations, len(result.history), result.stop_reason) == (budget, budget, "budget")
    assert len(result) > 0


def test_every_kind_of_variable_and_constraint(general_algorithm):
    def function(x, rate, teeth, coating, order):
        assert [type(value) for value in (x, rate, teeth, coating, order)] == [float, float, int, str, tuple]
        penalty = abs(np.log10(rate) + 3) + abs(teeth - 20) + (coating != "zinc") + (order[0] != "c")
        return {"a": x + penalty, "b": 1 - x + penalty, "gap": x, "sum": x + teeth, "teeth": teeth}

    problem = line_problem(
        function,
        variables={
            "x": (0, 1),
            "rate": moors.Real(1e-6, 1, log=True),
            "teeth": moors.Integer(17, 28),
            "coating": moors.Choice(["none", "zinc", "paint"]),
            "order": moors.Permutation(["a", "b", "c", "d"]),
        },
        constraints={"gap": moors.Between(0.2, 0.9), "sum": moors.AtLeast(20.4), "teeth": moors.EqualTo(20)},
    )
    result = moors.solve(problem, general_algorithm, budget=4000, seed=1)
    assert all(0.4 - 1e-12 <= design["x"] <= 0.9 and design["teeth"] == 20 for design in result.designs)
    assert result.F.sum(axis=1).min() < 1.5


def test_an_equality_is_met_along_the_front(general_algorithm):
    problem = line_problem(
        lambda x, y: {"a": x, "b": y, "sum": x + y},
        variables={"x": (0, 1), "y": (0, 1)},
        constraints={"sum": moors.EqualTo(1, tolerance=1e-3)},
    )
    result = moors.solve(problem, general_algorithm, budget=5000, seed=1)
    assert np.abs(result.X.sum(axis=1) - 1).max() <= 1e-3
    assert np.ptp(result.X[:, 0]) > 0.3


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this platform cannot fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_can_solve_after_its_parent(general_algorithm):
    def work():
        moors.pareto_rank(np.random.default_rng(0).random((20_000, 5)))
        return moors.solve(moors.problems.water_resource(), general_algorithm, budget=300, seed=1).F.tolist()

    def agree():
        assert work() == expected

    expected = work()
    child = multiprocessing.get_context("fork").Process(target=agree, daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0
