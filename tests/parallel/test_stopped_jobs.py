"""A batch system signals every process of a job. The designs under way have not failed."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from simulations import solve_designs, survivors, wait_until

import moors
from support import parabolas

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

# Two designs finish, and the next ones wait for a solver.
JOB = """
import math, multiprocessing, signal, subprocess, sys
from concurrent.futures import ProcessPoolExecutor
from simulations import Marks, solve_designs, start_solver
from support import parabolas

marks, (name, handler, workers, failure) = Marks("seen"), sys.argv[1:]
handlers = {"none": signal.SIG_DFL, "returns": lambda *_: None, "exits": lambda *_: sys.exit(3)}
signal.signal(getattr(signal, name), handlers[handler])

def function(x):
    if x < 0.6:
        return parabolas(x)
    code = start_solver(marks).wait()
    if failure == "nan":
        return parabolas(math.nan)
    raise subprocess.CalledProcessError(code, "solver") if failure == "code" else OSError("no output file")

pool = ProcessPoolExecutor(2, multiprocessing.get_context("fork")) if failure == "pool" else None
print(solve_designs(function, workers=int(workers), executor=pool, on_error="skip", checkpoint="run").stop_reason)
"""


@pytest.mark.parametrize(
    ("name", "handler", "workers", "failure", "order"),
    [
        ("SIGTERM", "returns", 2, "code", "script first"),
        ("SIGTERM", "none", 2, "code", "script last"),
        ("SIGTERM", "exits", 2, "code", "script last, no watchdog"),
        ("SIGTERM", "exits", 2, "pool", "script last"),
        ("SIGUSR1", "returns", 2, "code", "script last"),
        ("SIGTERM", "none", 1, "code", "script last"),
        ("SIGTERM", "returns", 1, "other", "script first"),
        ("SIGTERM", "returns", 1, "nan", "script first"),
    ],
)
def test_the_designs_under_way_are_evaluated_on_resuming(
    name, handler, workers, failure, order, marks, tmp_path
):
    here, marks.folder = Path(__file__).parent, tmp_path / "seen"
    script = f"import sys; sys.path += {[str(here), str(here.parent)]}\n{JOB}"
    command = [sys.executable, "-c", script, name, handler, str(workers), failure]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as job:
        try:
            wait_until(lambda: marks.count("pid") == 2 * workers)
            script = psutil.Process(job.pid)
            spared = script.children() if "no watchdog" in order else []
            others = [process for process in script.children(recursive=True) if process not in spared]
            for process in [script, *others] if order == "script first" else [*others, script]:
                time.sleep(0.2 if process is script else 0)
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.send_signal(getattr(signal, name))
            output, _ = job.communicate(timeout=20)
        finally:
            job.kill()
    wait_until(lambda: not survivors(marks))
    stored = moors.load(tmp_path / "run")
    assert (stored.evaluations, stored.failures) == (2, 0)
    assert handler != "returns" or output == "interrupted\n"
    resumed = solve_designs(parabolas, checkpoint=tmp_path / "run")
    assert (resumed.evaluations, resumed.failures) == (6, 0)


def test_a_signal_to_one_worker_alone_fails_its_design_and_the_handler_is_left_as_it_was():
    def function(x):
        if x == 0.5:
            os.kill(os.getpid(), signal.SIGTERM)
        return parabolas(x)

    def handler(number, frame):
        pytest.fail("the script got the signal")

    before = signal.signal(signal.SIGTERM, handler)
    try:
        with pytest.warns(UserWarning, match="SIGTERM"):
            result = solve_designs(function, workers=2)
    finally:
        assert signal.signal(signal.SIGTERM, before) is handler
    assert (result.evaluations, result.failures) == (6, 1)


def test_a_signal_that_the_script_uses_for_itself_does_not_excuse_a_failure():
    def function(x):
        signal.raise_signal(signal.SIGUSR1)
        return parabolas(x) if x != 0.5 else 1 / 0

    asked_for_status = []
    before = signal.signal(signal.SIGUSR1, lambda number, frame: asked_for_status.append(number))
    try:
        with pytest.warns(UserWarning, match="1 of 6 evaluations failed"):
            solve_designs(function, on_error="skip")
    finally:
        signal.signal(signal.SIGUSR1, before)
    assert len(asked_for_status) == 6
