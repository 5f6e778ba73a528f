"""The options of `solve`, and the members of its result."""

import itertools
import os
import pickle
import random
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from pymoo.problems import get_problem

import moors
from support import Counted, assert_same_run, line_problem, parabolas


def test_a_seed_repeats_a_run_and_leaves_global_state_alone(algorithm):
    states = random.getstate(), pickle.dumps(np.random.get_state())
    first = moors.solve(line_problem(), algorithm, budget=300)
    assert_same_run(moors.solve(line_problem(), algorithm, budget=300, seed=first.seed), first)
    other = moors.solve(line_problem(), algorithm, budget=300, seed=first.seed + 1)
    assert not np.array_equal(other.history.X, first.history.X)
    assert states == (random.getstate(), pickle.dumps(np.random.get_state()))


def test_a_budget_only_cuts_a_run_short(algorithm):
    short, long = (moors.solve(line_problem(), algorithm, budget=budget, seed=1) for budget in (137, 400))
    np.testing.assert_array_equal(short.history.X, long.history.X[:137])


def test_the_front_is_that_of_all_evaluated_designs(endless_algorithm):
    result = moors.solve(moors.problems.two_bar_truss(), endless_algorithm, budget=600, seed=1)
    X, F = result.history.X[result.history.feasible], result.history.F[result.history.feasible]
    dominated = ((F[:, None] >= F).all(axis=2) & (F[:, None] > F).any(axis=2)).any(axis=1)
    assert sorted(result.X.tolist()) == sorted(X[~dominated].tolist())
    assert (np.diff(result.F[:, 0]) >= 0).all()
    assert (result.closest, result.violations, result.intervals, result.details) == (None, {}, None, None)


def test_the_default_budget_applies_only_without_a_time_limit():
    problem = line_problem(vectorized=True)
    assert moors.solve(problem, moors.NSGA2()).evaluations == 25_000
    result = moors.solve(
        problem, moors.NSGA2(), time_limit=600, callback=lambda view: view.evaluations > 26_000
    )
    assert result.evaluations > 26_000


@pytest.mark.parametrize("vectorized", [False, True])
def test_no_evaluation_starts_after_the_time_limit(algorithm, vectorized, monkeypatch):
    function = Counted()
    monkeypatch.setattr(time, "monotonic", lambda: len(function.calls))
    result = moors.solve(line_problem(function, vectorized=vectorized), algorithm, time_limit=3, seed=1)
    assert (result.stop_reason, len(function.calls)) == ("time_limit", 3)
    assert result.evaluations == sum(np.size(call["x"]) for call in function.calls)
    assert len(result) > 0


def test_a_callback_sees_each_batch_and_can_stop_the_run(algorithm):
    seen = []

    def callback(view):
        seen.append((view.evaluations, view.elapsed, view.result()))
        return np.True_ if len(seen) == 3 else len(seen)

    result = moors.solve(line_problem(), algorithm, seed=1, callback=callback)
    assert (result.stop_reason, result.evaluations, len(seen)) == ("callback", seen[-1][0], 3)
    assert all(a[0] < b[0] and a[1] <= b[1] for a, b in itertools.pairwise(seen))
    for evaluations, _, partial in seen:
        assert (partial.stop_reason, len(partial.history)) == (None, evaluations)
        assert_same_run(partial, moors.solve(line_problem(), algorithm, seed=1, budget=evaluations))


def test_an_error_in_the_callback_carries_the_result():
    with pytest.raises(ZeroDivisionError) as caught:
        moors.solve(line_problem(), moors.NSGA2(), callback=lambda view: 1 / 0)
    assert (caught.value.result.evaluations, caught.value.result.stop_reason) == (100, "error")


def test_a_vectorised_error_names_the_arguments_of_the_call():
    with pytest.raises(moors.EvaluationError, match="batch of 100") as caught:
        moors.solve(line_problem(lambda x: 1 / 0, vectorized=True), moors.NSGA2())
    assert caught.value.design["x"].shape == (100,)


@pytest.mark.skipif(os.name != "posix", reason="it sends a POSIX signal")
def test_a_real_ctrl_c_returns_the_result():
    script = """if True:
        import moors, signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        def started(view):
            if view.evaluations == 100:
                print(flush=True)
        result = moors.solve(moors.problems.zdt(1), moors.NSGA2(), time_limit=60, callback=started)
        print(result.stop_reason, len(result.history) == result.evaluations >= 100)
    """
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as child:
        child.stdout.readline()
        child.send_signal(signal.SIGINT)
        output, errors = child.communicate(timeout=60)
    assert output == "interrupted True\n"
    assert "Interrupted" in errors


# A forgotten design is paid for again, so ev-MOGA's two runs are the same only if no budget ends them.
@pytest.mark.parametrize(
    ("settings", "budget"), [(moors.NSGA2(), 60_000), (moors.EvMOGA(offspring=50, iterations=1200), None)]
)
def test_without_a_history_the_front_and_its_further_outputs_are_the_same(settings, budget):
    seen = []

    def model(x, y):
        outputs = {name: value + y * y for name, value in parabolas(x).items()}
        seen.append(np.column_stack([x, y, outputs["a"], outputs["b"]]))
        return outputs | {"twice": 2 * x}

    problem = line_problem(model, variables={"x": (-4, 6), "y": (-1, 1)}, vectorized=True)
    lean = moors.solve(problem, settings, budget=budget, seed=1, history=False)
    assert lean.history is None
    assert all(design["twice"] == 2 * design["x"] for design in lean.designs)
    rows = np.unique(np.vstack(seen), axis=0)
    front = set(map(tuple, rows[moors.is_nondominated(rows[:, 2:]), :2].tolist()))
    if isinstance(settings, moors.EvMOGA):
        np.testing.assert_array_equal(lean.X, moors.solve(problem, settings, budget=budget, seed=1).X)
    else:
        assert set(map(tuple, lean.X.tolist())) == front


def test_the_bar_is_shown_when_asked_for_and_not_in_a_pipe(capsys, monkeypatch):
    monkeypatch.setattr("moors._solve.progress.BAR_DELAY", 0)
    moors.solve(line_problem(), budget=150)
    assert capsys.readouterr() == ("", "")
    moors.solve(line_problem(), budget=150, progress=True)
    assert "150/150" in capsys.readouterr().err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    moors.solve(line_problem(), budget=150)
    assert "150/150" in capsys.readouterr().err
    moors.solve(line_problem(), budget=150, progress=False)
    assert capsys.readouterr() == ("", "")


def test_a_result_pickles_without_its_function_and_cannot_be_damaged():
    result = moors.solve(line_problem(lambda x: parabolas(x)), budget=50, seed=1)
    copy = pickle.loads(pickle.dumps(result))
    assert_same_run(copy, result)
    result.F[:] = result.X[:] = 0
    assert (result.designs, str(result)) == (copy.designs, str(copy))


def test_the_printout():
    problem = moors.Problem(
        lambda n, finish: {"cost": 1e6 * n, "life": n / 3},
        variables={"n": moors.Integer(1, 2), "finish": moors.Choice(["matt"])},
        minimize="cost",
        maximize="life",
        name="Gate",
    )
    assert str(moors.solve(problem, moors.NSGA2(), seed=7)).splitlines() == [
        "Gate: 2 designs on the front after 2 evaluations (NSGA2, seed 7, every possible design tried)",
        "",
        "   cost (min)  life (max)  |  n  finish",
        "0     1000000     0.33333  |  1    matt",
        "1     2000000     0.66667  |  2    matt",
    ]


def test_arrays_with_integers_and_equalities():
    def function(X):
        assert X.dtype == np.float64
        return X[:, 0], None, X[:, 1] - 2

    problem = moors.Problem.from_arrays(
        function, [(0.5, 3.5), (0, 3)], objectives=1, equalities=1, integers=[0, 1]
    )
    assert moors.solve(problem).designs == [{"x1": 1, "x2": 2, "f1": 1, "h1": 0}]


@pytest.mark.parametrize("name", ["bnh", "zdt1", "g3"])
def test_a_pymoo_problem(name):
    original = get_problem(name)
    history = moors.solve(moors.Problem.from_pymoo(original), budget=60, seed=1).history
    F, G, H = original.evaluate(history.X, return_values_of=["F", "G", "H"])
    np.testing.assert_allclose(history.F, F)
    np.testing.assert_array_equal(history.feasible, (G <= 0).all(axis=1) & (np.abs(H) <= 1e-4).all(axis=1))


def test_importing_loads_no_other_library():
    script = """if True:
        import sys, numpy
        before = set(sys.modules)
        import moors
        print(*{name.partition(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["moors"]
