"""Retracted results, failures that are tried again, and a simulator that goes down."""

import math
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import moors
from moors._command import main
from run_file.studies import epochs, sql, untouched
from support import assert_same_run, line_problem, parabolas


@pytest.mark.parametrize("by", ["design", "rounded", "id", "command"])
def test_a_mistyped_result_is_told_again(by, algorithm, path):
    lab = moors.Optimizer(line_problem(None), algorithm, budget=30, seed=1, checkpoint=path)
    first, second, _ = lab.ask(3)
    lab.tell(first, {"a": -710, "b": -710})
    lab.tell(second, parabolas(**second))
    id_ = lab.result().history.ids[0]
    if by == "command":
        lab.close()
        assert main(["retract", str(path), str(id_)]) == 0
        assert moors.load(path).evaluations == 1
        lab = moors.Optimizer(line_problem(None), budget=30, checkpoint=path)
    else:
        lab.retract({"design": first, "rounded": {"x": f"{first['x']:.7g}"}, "id": id_}[by])
    assert (lab.pending[0], lab.result().evaluations) == (first, 1)
    while designs := lab.ask():
        for design in designs:
            lab.tell(design, parabolas(**design))
    lab.close()
    result = moors.solve(line_problem(), budget=30, checkpoint=path)
    assert (result.evaluations, result.history.F.min() >= 0, result.history.ids[0]) == (30, True, id_)
    assert (np.float64([-710, -710]).tobytes(),) in sql(path, "SELECT outputs FROM events")


def test_a_retracted_given_row_is_gone_even_if_the_script_still_has_it(path):
    rows = [{"x": 1, "a": -710, "b": 1}, {"x": 2} | parabolas(2)]
    with moors.Optimizer(line_problem(None), initial=rows, checkpoint=path) as lab:
        lab.retract({"x": 1})
    narrower = line_problem(None, variables={"x": (0, 3)})
    with moors.Optimizer(narrower, initial=rows, checkpoint=path, revise=True) as lab:
        assert (lab.result().given.ids.tolist(), lab.pending) == ([1], [])
        with pytest.warns(UserWarning, match="brings back 1 row"):
            lab.add(rows)
        assert lab.result().given.ids.tolist() == [1, 2]


def test_a_design_that_came_out_otherwise_is_pending_as_it_was_planned():
    lab = moors.Optimizer(line_problem(None), initial=[{"x": 1}])
    for meant in (1, 61):
        with pytest.warns(UserWarning, match="does not allow"):
            lab.tell(lab.ask()[0], parabolas(1) | {"note": "hot"}, actual={"x": 61})
        lab.retract({"x": meant})
        assert lab.pending == [{"x": 1}]
    lab.tell({"x": 1}, parabolas(1))
    assert lab.result().designs == [{"x": 1} | parabolas(1)]


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"x": 1}, "several records, with the ids 0, 1"),
        ({"x": 2}, "is pending"),
        ({"x": 5}, "not, to six digits"),
        (99, "no evaluated or given design with the id 99"),
        (True, "whole number"),
        ("first", "whole number"),
    ],
)
def test_a_wrong_retraction_is_explained_and_changes_nothing(design, message, path):
    rows = [{"x": 1, "a": 1, "b": 1}, {"x": 1, "a": 2, "b": 1}, {"x": 2}]
    with moors.Optimizer(line_problem(None, noisy=True), initial=rows, checkpoint=path) as lab:
        lab.ask(1)
        with untouched(path.parent), pytest.raises(moors.ProblemError, match=message):
            lab.retract(design)
        lab.retract(1)
        assert lab.result().F.tolist() == [[1, 1]]


def test_the_command_retracts_all_or_none_also_with_cheap(path, capsys):
    problem = line_problem(lambda x: {"b": -x}, cheap=lambda x: {"a": x})
    ids = moors.solve(problem, budget=5, checkpoint=path).history.ids
    with untouched(path.parent):
        assert main(["retract", str(path), str(ids[0]), "77"]) == 1
    assert main(["retract", str(path), *map(str, ids[:2])]) == 0
    assert "Retracted 2 designs; 2 pending again" in capsys.readouterr().out
    assert moors.solve(problem, budget=5, checkpoint=path).history.ids.tolist() == ids.tolist()


def test_failures_are_struck_out_and_may_be_proposed_again(general_algorithm, path):
    def problem(function):
        return line_problem(function, variables={"x": moors.Integer(-4, 6)})

    with pytest.warns(UserWarning, match="4 of 11 evaluations failed"):
        moors.solve(
            problem(lambda x: parabolas(x if x >= 0 else math.nan)), general_algorithm, checkpoint=path
        )
    for _ in range(2):
        result = moors.solve(problem(parabolas), budget=11, checkpoint=path, retry_failed=True)
        assert (result.failures, sorted(result.history.X.flat)) == (0, list(range(-4, 7)))
    assert len(epochs(path)) == 2


class Licensed:
    """A simulator whose licence server is down from one call until another."""

    def __init__(self, down, up=math.inf):
        self.down, self.up, self.calls, self.guard = down, up, 0, threading.Lock()

    def __call__(self, x):
        with self.guard:
            self.calls += 1
            if self.down < self.calls <= self.up:
                raise OSError("no licence")
        return parabolas(x)


@pytest.mark.parametrize("stores", [False, True])
def test_an_outage_stops_the_run_and_is_not_charged(algorithm, stores, path):
    simulator, options = Licensed(25), {"on_error": "skip", "checkpoint": path if stores else None}
    with pytest.warns(UserWarning, match="seems to be down.*OSError: no licence") as caught:
        result = moors.solve(line_problem(simulator), algorithm, budget=100, seed=1, **options)
    assert (result.stop_reason, result.evaluations, result.failures, len(caught)) == ("outage", 25, 0, 1)
    assert (simulator.calls, len(result.history)) == (25 + 10 + 3, 25)
    if stores:
        assert (moors.load(path).stop_reason, moors.load(path).evaluations) == ("outage", 25)
        with pytest.warns(UserWarning, match="seems to be down"):
            assert moors.solve(line_problem(simulator), budget=100, **options).evaluations == 25
        resumed = moors.solve(line_problem(), budget=100, **options)
        assert (resumed.failures, resumed.history.X[:25].tolist()) == (0, result.history.X.tolist())


@pytest.mark.parametrize(
    "options",
    [
        {"history": False},
        {"retries": 1},
        {"workers": 8},
        {"workers": 8, "asynchronous": True},
        {"vectorized": True},
        {"noisy": True},
    ],
    ids=repr,
)
def test_an_outage_however_the_designs_are_evaluated(options):
    options, form = dict(options), {}
    for name in options.keys() & {"vectorized", "noisy"}:
        form[name] = options.pop(name)
    simulator = Licensed(3 if "vectorized" in form else 30)
    with ThreadPoolExecutor(8) as threads, pytest.warns(UserWarning, match="seems to be down") as caught:
        result = moors.solve(
            line_problem(simulator, **form),
            budget=400,
            on_error="skip",
            executor=threads if "workers" in options else None,
            **options,
        )
    # Threads may start in another order than they were given their designs.
    assert (result.stop_reason, result.failures <= 7 * ("workers" in options)) == ("outage", True)
    assert "vectorized" in form or result.evaluations - result.failures == 30
    assert len(caught) == 1 + bool(result.failures)


def test_designs_that_just_fail_are_checked_less_and_less_often(path):
    checks = []

    def function(x):
        checks.extend([x] * (x == 0))
        return parabolas(0) if x == 0 else math.log(-1)

    options = {"budget": 101, "seed": 1, "initial": [{"x": 0}], "on_error": "skip", "checkpoint": path}
    with pytest.warns(UserWarning, match="100 of 101 evaluations failed"):
        result = moors.solve(line_problem(function), moors.NSGA2(), **options)
    # The evaluation itself, and checks after 10, 20 and 40 more failures.
    assert (result.stop_reason, len(checks)) == ("budget", 4)
    with pytest.warns(UserWarning, match="failed"):
        assert_same_run(moors.solve(line_problem(function), **options), result)


def test_nan_starts_no_check():
    calls = []
    problem = line_problem(lambda x: calls.append(x) or parabolas(x if len(calls) < 5 else math.nan))
    with pytest.warns(UserWarning, match="failed"):
        assert moors.solve(problem, budget=60, on_error="skip").stop_reason == "budget"
    assert len(calls) == 60


def test_workers_that_die_are_an_outage_too(path):
    flag = path.with_name("down")

    def function(x):
        if flag.exists():
            import os

            os._exit(3)
        return parabolas(x)

    options = {"budget": 60, "workers": 2, "on_error": "skip", "checkpoint": path}
    moors.solve(line_problem(function), **options | {"budget": 6})
    shutil.copyfile(path, flag)
    with pytest.warns(UserWarning, match="seems to be down.*died"):
        assert moors.solve(line_problem(function), **options).evaluations == 6
