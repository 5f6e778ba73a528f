"""The function for what is known without the simulation."""

import math

import numpy as np
import pytest
from structured import never

import moors
from moors._schema.constraints import Limit
from support import Counted, assert_same_run, line_problem, parabolas


def on_line(cheap, function=parabolas, limit=moors.AtLeast(0), **options):  # noqa: B008
    return line_problem(function, cheap=cheap, constraints={"room": limit}, **options)


def test_no_algorithm_evaluates_what_breaks_a_cheap_constraint(algorithm, tmp_path):
    function = Counted()
    problem = on_line(lambda x: {"room": x - 1}, function)
    for budget in (15, 50):
        result = moors.solve(problem, algorithm, budget=budget, seed=1, checkpoint=tmp_path / "run.moors")
    assert min(call["x"] for call in function.calls) >= 1
    assert (result.evaluations, result.failures) == (len(function.calls), 0)
    assert_same_run(result, moors.solve(problem, algorithm, budget=50, seed=1))


def test_cpos_finds_the_interval_that_a_cheap_constraint_leaves():
    intervals = moors.solve(on_line(lambda x: {"room": x - 1}), moors.CPOS(), seed=1).intervals
    np.testing.assert_allclose(intervals, [(1, 2)], atol=1e-4)


THIN = {
    "rising": (moors.Real(0, 1, size=12), np.diff, moors.AtLeast(0.01)),
    "rising, whole": (moors.Integer(0, 30, size=12), np.diff, moors.AtLeast(1)),
    "sphere": (moors.Real(-2, 2, size=5), lambda x: x @ x, moors.EqualTo(1, 1e-8)),
    "whole sum": (moors.Integer(0, 30, size=8), np.sum, moors.EqualTo(37)),
    "distinct": (moors.Choice(list("abcdefgh"), size=8), lambda x: len(set(x)), moors.AtLeast(8)),
    "budget": (moors.Subset(range(40), size=5), sum, moors.AtMost(22)),
    "blend": (moors.Mixture(list("abcde"), most=3), lambda x: x["a"] + 2 * x["b"], moors.EqualTo(1.1, 1e-7)),
}


@pytest.mark.parametrize("name", THIN)
def test_sets_too_thin_to_hit_by_chance(name, general_algorithm):
    variable, rule, limit = THIN[name]

    def function(x):
        assert (Limit(limit).excess(np.array(rule(x), dtype=float)) <= 0).all()
        numbers = np.array(
            [*map(ord, x)] if name == "distinct" else list(getattr(x, "values", lambda: x)()), dtype=float
        )
        return {"a": numbers @ np.arange(len(numbers)), "b": np.sum(np.cos(numbers))}

    problem = on_line(lambda x: {"room": rule(x)}, function, limit, variables={"x": variable})
    assert moors.solve(problem, general_algorithm, budget=24, seed=1).evaluations == 24


def test_the_constraints_show_the_way_where_another_cheap_output_has_no_value():
    def cheap(x):
        return {"room": np.diff(x), "b": x.sum() if (np.diff(x) >= 0).all() else math.nan}

    problem = on_line(cheap, lambda x: {"a": -x[0]}, variables={"x": moors.Real(0, 1, size=12)})
    assert moors.solve(problem, budget=5, seed=1).history.feasible.sum() == 5


def test_a_cheap_objective_is_used_exactly():
    """No model could learn it from so few designs."""

    def cheap(x):
        return {"a": np.sum((x - 0.37) ** 2) + 0.3 * np.sum(1 - np.cos(40 * (x - 0.37)))}

    variables, constraints = {"x": moors.Real(0, 1, size=2)}, {"b": moors.AtMost(1.5)}
    problem = moors.Problem(
        lambda x: {"b": x.sum()}, cheap=cheap, variables=variables, minimize="a", constraints=constraints
    )
    assert np.median([moors.solve(problem, budget=15, seed=seed).F[0, 0] for seed in range(3)]) < 0.01


def test_a_finite_space_is_exhausted_by_the_designs_that_pass(endless_algorithm):
    problem = on_line(lambda x: {"room": x % 7 - 6}, variables={"x": moors.Integer(0, 99)})
    result = moors.solve(problem, endless_algorithm, seed=1)
    assert (result.stop_reason, sorted(result.history.X[:, 0])) == ("exhausted", list(range(6, 100, 7)))


def test_if_no_design_passes_the_run_ends_and_says_why(algorithm, tmp_path):
    result = moors.solve(
        on_line(lambda x: {"room": x - 10}, never), algorithm, checkpoint=tmp_path / "run.moors"
    )
    for one in (result, moors.load(tmp_path / "run.moors")):
        assert (one.evaluations, one.feasible, one.closest["x"], one.violations) == (0, False, 6, {"room": 4})
        assert "room is -4 and must be at least 0" in repr(one)


def test_a_cheap_output_that_never_has_a_value_is_named():
    assert "room is nan, and cheap must" in repr(moors.solve(on_line(lambda x: {"room": math.nan}, never)))


def test_an_optimizer_asks_for_nothing_if_no_design_passes():
    optimizer = moors.Optimizer(on_line(lambda x: {"room": x - 10}, None))
    assert (optimizer.ask(), optimizer.ask(3), optimizer.done) == ([], [], True)


def test_an_initial_design_that_breaks_a_cheap_constraint_is_not_evaluated():
    with pytest.warns(UserWarning, match="stop 1 design from being evaluated. The first is x=-1"):
        result = moors.solve(on_line(lambda x: {"room": x}), budget=1, initial={"x": [-1, 3]})
    assert result.history.X.tolist() == [[3]]


def test_a_pending_design_is_withdrawn_if_a_changed_cheap_function_stops_it(tmp_path):
    with moors.Optimizer(
        on_line(lambda x: {"room": x}), initial={"x": [1, 3]}, checkpoint=tmp_path / "run.moors"
    ) as first:
        first.ask(2)
    result = moors.solve(on_line(lambda x: {"room": x - 2}), budget=4, checkpoint=tmp_path / "run.moors")
    assert result.history.X.min() >= 2


@pytest.mark.parametrize("vectorized", [False, True])
def test_an_exception_ends_the_run_unless_errors_are_skipped(vectorized):
    def cheap(x):
        if np.any(x < -3):
            raise ValueError("too low")
        return {"room": x + 9}

    problem = on_line(cheap, vectorized=vectorized)
    with pytest.raises(moors.EvaluationError, match="cheap raised ValueError: too low") as caught:
        moors.solve(problem, moors.NSGA2(population=400))
    assert isinstance(caught.value.__cause__, ValueError)
    result = moors.solve(problem, moors.NSGA2(), budget=200, on_error="skip")
    assert (result.evaluations, result.failures, result.history.X.min() >= -3) == (200, 0, True)


def test_ctrl_c_in_the_cheap_function_gives_the_result_so_far(tmp_path):
    function, path = Counted(), tmp_path / "run.moors"

    def cheap(x):
        if len(function.calls) == 12 and next(calls) == 5:
            raise KeyboardInterrupt
        return {"room": x}

    calls = iter(range(10**9))
    with pytest.warns(UserWarning, match="Interrupted"):
        assert moors.solve(on_line(cheap, function), budget=20, seed=1, checkpoint=path).evaluations == 12
    resumed = moors.solve(on_line(cheap, function), budget=20, checkpoint=path)
    assert (resumed.evaluations, len(function.calls)) == (20, 20)


@pytest.mark.parametrize(
    ("cheap", "message"),
    [
        (lambda X: {"room": X}, "parameter 'X' is no variable .is 'x' meant"),
        (lambda: {"room": 1}, "takes none of the variables"),
        (lambda x: {"rom": x}, "returns 'rom', and none of the objectives"),
        (lambda x: None, "must return a mapping"),
        (lambda x: {"room": "wide"}, "cheap's output 'room' must be a real number"),
        (lambda x: {"a": [x, x]}, "cheap's output 'a' must be a real number"),
        (lambda x: 1 / 0, "raised ZeroDivisionError.* on all of 300"),
        (3, "must be callable"),
    ],
)
def test_a_bad_cheap_function_is_refused_at_once(cheap, message):
    with pytest.raises(moors.ProblemError, match=message):
        on_line(cheap, never)


@pytest.mark.parametrize("name", ["room", "note"])
def test_an_output_of_both_functions_is_an_error(name):
    with pytest.raises(moors.ProblemError, match=f"both the function and cheap return the output '{name}'"):
        moors.solve(on_line(lambda x: {"room": x, "note": 1}, lambda x: parabolas(x) | {name: 1}))
