"""Evaluations that raise, crash or hang, and runs that are interrupted or killed."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from simulations import hang, solve_designs, start_solver, survivors, wait_until

import moors
from support import line_problem, parabolas

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

# Two designs finish, and then both workers wait for a solver.
HANGING_RUN = """
import sys
from simulations import Marks, solve_designs, start_solver
from support import parabolas

marks = Marks("seen")
result = solve_designs(lambda x: parabolas(x) if x < 0.6 else start_solver(marks).wait(), workers=2, checkpoint="run")
print(result.stop_reason, result.evaluations)
"""


def test_a_crash_or_a_hang_costs_only_itself_and_takes_its_children_along(marks, tmp_path):
    def function(x):
        marks.add("call", x)
        if x == 0.25:
            start_solver(marks).wait()
        if x == 0.75:
            solver = start_solver(marks)
            os._exit(3 if solver.poll() is None else 0)
        if x == 1.25:
            raise ValueError("no mesh")
        return parabolas(x)

    def all_have_ended(progress):
        assert (marks.count("pid"), survivors(marks)) == (4, [])

    options = {"on_error": "skip", "callback": all_have_ended, "checkpoint": tmp_path / "run"}
    with pytest.warns(UserWarning, match="3 of 6 evaluations failed"):
        result = solve_designs(function, workers=2, timeout=1.5, **options)
    reasons = ["timed out after 1.5 s", "", "the worker died (exit code 3)", "", "ValueError: no mesh", ""]
    assert result.history.reasons == moors.load(tmp_path / "run").history.reasons == reasons
    assert marks.count("call") == 6


def test_one_worker_has_a_timeout_too_and_a_retry_can_succeed(marks):
    def function(x):
        marks.add(x)
        if marks.count(x) == 1 and x == 0.5:
            hang()
        if marks.count(x) == 1 and x == 1:
            sys.exit(1)
        return parabolas(x)

    result = solve_designs(function, timeout=0.7, retries=1)
    assert (result.evaluations, result.failures, marks.count(0.5), marks.count(1.0)) == (6, 0, 2, 2)


@posix_only
def test_a_signal_in_a_vectorised_call_fails_only_the_design_at_fault():
    def function(x):
        if 0.5 in x:
            os.kill(os.getpid(), signal.SIGKILL)
        return parabolas(x)

    with pytest.warns(UserWarning, match="SIGKILL"):
        result = solve_designs(function, vectorized=True, workers=2)
    assert result.history.failed.tolist() == [False, True, False, False, False, False]


@pytest.fixture(scope="module", params=["threads", "processes"])
def executor(request):
    spawn = multiprocessing.get_context("spawn")
    with ThreadPoolExecutor(1) if request.param == "threads" else ProcessPoolExecutor(1, spawn) as executor:
        yield executor


@pytest.mark.parametrize(
    ("code", "reason"), [(None, "SystemExit"), (3, "SystemExit: 3"), ("no mesh", "SystemExit: no mesh")]
)
@pytest.mark.parametrize("options", [{"on_error": "skip"}, {"vectorized": True}, {"retries": 1}], ids=str)
def test_an_exit_on_an_executor_fails_its_design_alone(executor, code, reason, options):
    def function(x):
        return sys.exit(code) if np.any(x == 0.5) else parabolas(x)

    with pytest.warns(UserWarning, match="1 of 6 evaluations failed"):
        result = solve_designs(function, executor=executor, **options)
    assert result.history.reasons == ["", reason, "", "", "", ""]


def test_retries_cost_no_budget_and_change_nothing(algorithm):
    tried = []

    def flaky(x):
        tried.append(x)
        if tried.count(x) < 3:
            raise OSError("no licence")
        return parabolas(x)

    result = moors.solve(line_problem(flaky), algorithm, budget=20, seed=1, retries=2)
    steady = moors.solve(line_problem(), algorithm, budget=20, seed=1)
    assert result.history.X.tolist() == steady.history.X.tolist()
    assert len(tried) == 3 * result.evaluations
    tried.clear()
    with pytest.raises(moors.EvaluationError, match="no licence"):
        moors.solve(line_problem(flaky), algorithm, budget=20, seed=1, retries=1)
    assert len(tried) == 2


def test_an_exception_comes_back_as_itself_with_the_finished_part_of_its_batch(tmp_path):
    class Diverged(Exception):
        def __init__(self, step, residual):
            super().__init__(f"diverged at step {step}")
            self.residual, self.unpicklable = residual, threading.Lock()

    def function(x):
        if x == 1.5:
            raise Diverged(7, 1e9)
        return parabolas(x)

    with pytest.raises(moors.EvaluationError, match="diverged at step 7") as caught:
        solve_designs(function, workers=2, checkpoint=tmp_path / "run")
    error = caught.value
    assert (error.design, type(error.__cause__), error.__cause__.residual) == ({"x": 1.5}, Diverged, 1e9)
    assert "raise Diverged(7, 1e9)" in str(error.__cause__.__cause__)
    assert error.result.evaluations == moors.load(tmp_path / "run").evaluations == 5


@pytest.mark.parametrize("workers", [1, 2])
def test_one_bad_output_of_a_vectorised_call_does_not_cost_the_others(workers):
    def function(x):
        return {"a": [None if value == 0.5 else value for value in x], "b": -x}

    with ThreadPoolExecutor(2) as threads, pytest.raises(moors.ProblemError, match="'a'") as caught:
        solve_designs(function, vectorized=True, workers=workers, executor=threads if workers > 1 else None)
    assert {0.25, 0.75} <= set(caught.value.result.history.X.flat) <= {0.25, 0.75, 1.0, 1.25, 1.5}


def test_no_process_outlives_a_finished_run(marks):
    def function(x):
        if x == 0.5:
            function.solver = start_solver(marks)
        marks.add("pid", os.getpid())
        return parabolas(x)

    solve_designs(function, workers=2)
    assert (marks.count("pid"), survivors(marks)) == (8, [])


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_stopped_run_keeps_what_had_finished_and_leaves_no_process(name, marks, tmp_path):
    here = Path(__file__).parent
    prelude = f"import signal, sys; sys.path += {[str(here), str(here.parent)]}\n"
    # A shell that starts the tests in the background has them ignore Ctrl-C.
    prelude += "signal.signal(signal.SIGINT, signal.default_int_handler)"
    marks.folder = tmp_path / "seen"
    command = [sys.executable, "-c", prelude + HANGING_RUN]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, text=True, start_new_session=True
    ) as run:
        try:
            wait_until(lambda: marks.count("pid") == 4)
        finally:
            # To the whole group, as a terminal or a batch system does.
            os.killpg(run.pid, getattr(signal, name))
        output, _ = run.communicate(timeout=60)
    wait_until(lambda: not survivors(marks))
    stored = moors.load(tmp_path / "run")
    assert (stored.history.X.ravel().tolist(), stored.failures) == ([0.25, 0.5], 0)
    assert (output, stored.stop_reason) == (
        ("interrupted 2\n", "interrupted") if name == "SIGINT" else ("", None)
    )
