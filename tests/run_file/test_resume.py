"""Carrying a run on from its file, and loading it."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from studies import epochs, plate, plate_problem, sql

import moors
from support import Counted, assert_same_run, line_problem, parabolas

pytestmark = pytest.mark.filterwarnings("ignore:.*evaluations? failed")


def assert_no_repeats(function, result):
    assert len(function.calls) == len({repr(call) for call in function.calls}) == result.evaluations


def assert_loads_as(path, result):
    loaded = moors.load(path)
    assert_same_run(loaded, result)
    for member in ("evaluations", "failures", "seed", "stop_reason", "feasible", "intervals", "details"):
        assert repr(getattr(loaded, member)) == repr(getattr(result, member))
    assert loaded.history.reasons == result.history.reasons


def test_three_budgets_give_the_run_of_the_last(algorithm, path):
    function = Counted()
    for budget in (37, 111, 200):
        result = moors.solve(line_problem(function), algorithm, budget=budget, seed=3, checkpoint=path)
        assert_loads_as(path, result)
    assert_same_run(result, moors.solve(line_problem(), algorithm, budget=200, seed=3))
    assert_no_repeats(function, result)
    assert list(path.parent.iterdir()) == [path]


def test_mixed_variables_and_failures_with_the_stored_seed_and_algorithm(general_algorithm, path):
    function = Counted(plate)
    options = {"on_error": "skip", "checkpoint": path}
    seed = moors.solve(plate_problem(function), general_algorithm, budget=37, **options).seed
    result = moors.solve(plate_problem(function), budget=120, **options)
    at_once = moors.solve(plate_problem(), general_algorithm, budget=120, seed=seed, on_error="skip")
    assert_same_run(result, at_once)
    assert (repr(result.designs), result.history.reasons) == (repr(at_once.designs), at_once.history.reasons)
    assert_no_repeats(function, result)
    assert_loads_as(path, result)


def test_a_finite_space_is_exhausted_over_several_calls(general_algorithm, path):
    function, variables = Counted(), {"x": moors.Integer(0, 29)}
    for budget in (7, 19, 29, 1000):
        problem = line_problem(function, variables=variables)
        result = moors.solve(problem, general_algorithm, budget=budget, seed=1, checkpoint=path)
    assert_no_repeats(function, result)
    assert_same_run(result, moors.solve(problem, general_algorithm, budget=1000, seed=1))


def test_other_workers_carry_on_with_the_stored_batches(algorithm, path):
    with ThreadPoolExecutor(7) as threads:
        options = {"seed": 1, "workers": 7, "executor": threads}
        moors.solve(line_problem(), algorithm, budget=30, checkpoint=path, **options)
        at_once = moors.solve(line_problem(), algorithm, budget=90, **options)
    assert_same_run(moors.solve(line_problem(), algorithm, budget=90, checkpoint=path), at_once)


@pytest.mark.parametrize("budget", [50, 20])
def test_a_spent_budget_calls_neither_the_function_nor_the_callback(algorithm, budget, path):
    first = moors.solve(line_problem(), algorithm, budget=50, seed=1, checkpoint=path)
    function = Counted()
    again = moors.solve(line_problem(function), budget=budget, checkpoint=path, callback=pytest.fail)
    assert (function.calls, again.stop_reason) == ([], first.stop_reason)
    assert_same_run(again, first)


@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_a_run_that_ends_in_mid_batch_goes_on_with_the_design_that_ended_it(algorithm, error, path):
    calls = itertools.count(1)

    def once(x):
        if next(calls) == 14:
            raise error
        return parabolas(x)

    function = Counted(once)
    with (
        pytest.warns(UserWarning, match="Interrupted")
        if error is KeyboardInterrupt
        else pytest.raises(moors.EvaluationError)
    ):
        moors.solve(line_problem(function), algorithm, budget=40, seed=1, checkpoint=path)
    assert moors.load(path).evaluations == 13
    result = moors.solve(line_problem(function), algorithm, budget=40, checkpoint=path)
    assert function.calls.pop(13) == function.calls[13]
    assert_no_repeats(function, result)
    assert_same_run(result, moors.solve(line_problem(), algorithm, budget=40, seed=1))


@pytest.mark.parametrize("repeats_initial", [False, True])
def test_initial_designs_are_stored_even_beyond_the_budget(algorithm, repeats_initial, path):
    initial = [{"x": 1.0, "a": 1.0, "b": 1.0}, {"x": 0.1}, {"x": 0.2}, {"x": 0.3}]
    with pytest.warns(UserWarning, match="leaves out the last 1 .*The run file keeps them"):
        moors.solve(line_problem(), algorithm, budget=2, seed=1, initial=initial, checkpoint=path)
    result = moors.solve(
        line_problem(), budget=40, initial=initial if repeats_initial else None, checkpoint=path
    )
    assert_same_run(result, moors.solve(line_problem(), algorithm, budget=40, seed=1, initial=initial))
    assert_loads_as(path, result)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"seed": 2}, "its seed was 1, and is now 2"),
        ({"algorithm": moors.NSGA2(population=6)}, r"its (algorithm|population) was"),
        ({"initial": [{"x": 1.0, "a": 1.0, "b": 1.0}, {"x": 0.125}]}, "other initial designs"),
        ({}, "proposes other designs"),
    ],
    ids=["seed", "algorithm", "initial", "release"],
)
def test_a_run_that_cannot_be_replayed_starts_again_from_its_evaluations(algorithm, change, reason, path):
    function = Counted()
    first = moors.solve(line_problem(function), algorithm, budget=25, seed=1, checkpoint=path)
    if not change:
        sql(path, "UPDATE events SET data = json_set(data, '$.seed', 99) WHERE kind = 'opened'")
    with pytest.warns(UserWarning, match=f"{reason}.* from its 25 evaluations"):
        moors.solve(line_problem(function), budget=40, checkpoint=path, **change)
    result = moors.solve(line_problem(function), budget=60, checkpoint=path, **change)
    np.testing.assert_array_equal(result.history.X[:25], first.history.X)
    assert result.evaluations == 60 or result.stop_reason == "completed"
    assert_no_repeats(function, result)
    assert_loads_as(path, result)
    assert [reason is None for reason in epochs(path)] == [True, False]


def test_a_stored_batch_size_is_adopted(path):
    sized = moors.Adaptive(batch_size=5)
    moors.solve(line_problem(), sized, budget=23, seed=1, checkpoint=path)
    result = moors.solve(line_problem(), moors.Adaptive(), budget=50, checkpoint=path)
    assert_same_run(result, moors.solve(line_problem(), sized, budget=50, seed=1))


def test_load_sees_a_run_that_is_going_on(algorithm, path):
    counts = []

    def look(progress):
        assert_loads_as(path, progress.result())
        counts.append(progress.evaluations)
        return len(counts) == 3

    moors.solve(line_problem(), algorithm, seed=1, checkpoint=path, callback=look)
    assert len(counts) == 3


def test_a_run_without_a_history_still_stores_everything(path):
    assert moors.solve(line_problem(), budget=30, history=False, checkpoint=path).history is None
    assert len(moors.load(path).history) == 30


def test_a_loaded_run_without_a_feasible_design_has_its_closest(path):
    result = moors.solve(line_problem(constraints={"a": moors.AtMost(-1)}), budget=30, checkpoint=path)
    loaded = moors.load(path)
    assert (loaded.feasible, loaded.closest, loaded.violations) == (False, result.closest, result.violations)


def test_a_loaded_front_starts_a_changed_problem(path):
    first = moors.solve(plate_problem(), budget=60, seed=1, on_error="skip", checkpoint=path)
    changed = plate_problem(constraints={"stress": moors.AtMost(20)})
    result = moors.solve(changed, budget=1, initial=moors.load(path), on_error="skip")
    assert len(result) >= len(first) - 1 > 0
