"""Local processes, and executors of the standard library."""

import importlib.util
import multiprocessing
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from simulations import solve_designs, wait_until

import moors
from support import assert_same_run, line_problem, parabolas, with_fixed_batches

SCRIPT = """
import moors
print("started")

class Material:
    shift = 2

def model(x, material):
    return {"a": x * x, "b": (x - material.shift) ** 2, "is_same_class": isinstance(material, Material)}

variables = {"x": (-4, 6), "material": moors.Choice([Material()])}
result = moors.solve(moors.Problem(model, variables=variables, minimize=["a", "b"]), budget=9, workers=2)
print(result.evaluations, result.designs[0]["is_same_class"])
"""


def test_the_history_does_not_depend_on_who_evaluates(algorithm):
    def run(**options):
        return moors.solve(line_problem(), with_fixed_batches(algorithm), budget=130, seed=5, **options)

    serial = run()
    assert_same_run(run(workers=2), serial)
    with ThreadPoolExecutor(3) as threads:
        assert_same_run(run(workers=3, executor=threads), serial)
    optimizer = moors.Optimizer(line_problem(None), with_fixed_batches(algorithm), budget=130, seed=5)
    while not optimizer.done:
        for design in reversed(optimizer.ask()):
            optimizer.tell(design, parabolas(**design))
    assert_same_run(optimizer.result(), serial)
    assert optimizer.result().stop_reason == serial.stop_reason


def test_a_lambda_with_a_closure_runs_in_two_other_processes_at_once(marks):
    def meet():
        marks.add("pid", os.getpid())
        wait_until(lambda: len(set(marks.values("pid"))) == 2)
        return {}

    assert solve_designs(lambda x: parabolas(x) | meet(), workers=2).evaluations == 6
    assert str(os.getpid()) not in marks.values("pid")


@pytest.mark.parametrize("source", ["file", "typed"])
def test_a_script_needs_no_main_guard_and_a_typed_function_no_file(source, tmp_path):
    (tmp_path / "study.py").write_text(SCRIPT)
    command = [sys.executable, "study.py" if source == "file" else "-"]
    output = subprocess.check_output(command, input=SCRIPT, cwd=tmp_path, text=True, timeout=60)
    assert output.splitlines() == ["started", "9 True"]


def test_a_module_that_solves_on_import_is_an_error_and_not_a_flood_of_processes(tmp_path):
    (tmp_path / "study.py").write_text(SCRIPT)
    ended = subprocess.run(
        [sys.executable, "-c", "import study"], cwd=tmp_path, text=True, capture_output=True
    )
    assert "move that call of solve elsewhere" in ended.stderr


def test_a_function_from_a_module_that_is_not_on_the_path(tmp_path, monkeypatch):
    (tmp_path / "model.py").write_text("def model(x): return {'a': x, 'b': -x}")
    spec = importlib.util.spec_from_file_location("loaded_by_hand", tmp_path / "model.py")
    module = importlib.util.module_from_spec(spec)
    monkeypatch.setitem(sys.modules, spec.name, module)
    spec.loader.exec_module(module)
    assert len(solve_designs(module.model, workers=2)) == 6


def test_a_vectorised_function_gets_a_chunk_per_worker():
    result = solve_designs(lambda x: parabolas(x) | {"chunk": len(x)}, vectorized=True, workers=2)
    assert [design["chunk"] for design in result.designs] == [3] * 6


def test_arrays_in_chunks_give_the_same_run():
    def function(X):
        return np.column_stack([X[:, 0], 1 - X[:, 0] + X[:, 1]]), X[:, 1] - 0.9

    problem = moors.Problem.from_arrays(function, [(0, 1)] * 2, objectives=2, inequalities=1)
    runs = [moors.solve(problem, moors.NSGA2(population=7), budget=50, seed=1, workers=n) for n in (1, 2)]
    assert_same_run(*runs)


def test_workers_share_the_cores_unless_the_user_has_chosen(monkeypatch):
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("MKL_NUM_THREADS", "77")
    result = solve_designs(lambda x: parabolas(x) | dict(os.environ), workers=2)
    seen = result.designs[0]
    assert (
        1 <= int(seen["OPENBLAS_NUM_THREADS"]) == int(seen["OMP_NUM_THREADS"]) <= max(1, os.cpu_count() // 2)
    )
    assert seen["MKL_NUM_THREADS"] == "77"
    assert "OMP_NUM_THREADS" not in os.environ


def test_what_cannot_be_pickled_is_refused_early_and_works_in_threads(tmp_path):
    lock = threading.Lock()

    def function(x):
        with lock:
            return parabolas(x)

    with pytest.raises(moors.ProblemError, match=r"cannot be pickled.*ThreadPoolExecutor"):
        solve_designs(function, workers=2, checkpoint=tmp_path / "run")
    assert not list(tmp_path.iterdir())
    with ThreadPoolExecutor(2) as threads:
        assert solve_designs(function, workers=2, executor=threads).evaluations == 6


def test_a_spawned_pool_takes_a_large_closure_and_stays_open_until_it_breaks():
    table = np.arange(100_000.0)
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        result = solve_designs(lambda x: parabolas(x) | {"last": table[-1]}, executor=pool)
        assert [design["last"] for design in result.designs] == [99_999] * 6
        with pytest.raises(moors.EvaluationError, match="does not survive the death") as caught:
            solve_designs(lambda x: parabolas(x) if x < 1 else os._exit(1), executor=pool)
    assert (caught.value.result.evaluations, caught.value.result.failures) == (3, 0)


def test_an_executor_gets_no_more_than_workers_at_once():
    seats = threading.Semaphore(2)

    def function(x):
        assert seats.acquire(blocking=False)
        time.sleep(0.01)
        seats.release()
        return parabolas(x)

    with ThreadPoolExecutor(6) as threads:
        assert solve_designs(function, workers=2, executor=threads).evaluations == 6
        with pytest.warns(UserWarning, match="Pass workers=6"):
            solve_designs(function, executor=threads)


def test_an_executor_that_is_shut_down_ends_the_run_and_fails_no_design():
    def function(x):
        if x == 0.75:
            thread.shutdown(wait=False, cancel_futures=True)
        return parabolas(x)

    with ThreadPoolExecutor(1) as thread, pytest.raises(moors.EvaluationError, match=r"shut ?down") as caught:
        solve_designs(function, workers=2, executor=thread)
    assert (caught.value.result.evaluations, caught.value.result.failures) == (3, 0)


def test_no_evaluation_starts_on_an_executor_after_the_time_limit():
    with ThreadPoolExecutor(1) as thread:
        thread.submit(time.sleep, 0.3)
        result = solve_designs(parabolas, workers=2, executor=thread, time_limit=0.05)
    assert (result.evaluations, result.stop_reason) == (0, "time_limit")


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this platform cannot fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_can_use_workers_and_a_run_file_after_its_parent(tmp_path):
    def run(name):
        return solve_designs(parabolas, workers=2, checkpoint=tmp_path / name)

    expected = run("parent")
    child = multiprocessing.get_context("fork").Process(target=run, args=["child"], daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0
    assert_same_run(moors.load(tmp_path / "child"), expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"workers": 0}, "workers must be at least 1"),
        ({"workers": -1}, "workers must be at least 1"),
        ({"workers": 10_000}, "workers must be at most 1,024"),
        ({"retries": -1}, "retries must be at least 0"),
        ({"timeout": 0}, "timeout must be above 0"),
        ({"executor": "dask"}, "executor must be a concurrent.futures.Executor"),
        ({"executor": ThreadPoolExecutor(1), "timeout": 5}, "cannot be enforced on a ThreadPoolExecutor"),
        ({"checkpoint": True}, "checkpoint must be the path of a file"),
    ],
)
def test_a_bad_option_is_refused_before_any_evaluation(options, message):
    with pytest.raises(moors.ProblemError, match=message):
        solve_designs(lambda x: pytest.fail("it was called"), **options)
