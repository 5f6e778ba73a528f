"""The folders of a program's evaluations, and how they end."""

import json
import os
import re
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from programs import PRINTED, ROD, XS, case_names, hanging, problem_with, runs, solve_rod, wait_until

import moors

pytestmark = pytest.mark.filterwarnings("ignore:.*evaluations failed")


@pytest.mark.parametrize("outputs", [None, PRINTED])
def test_each_evaluation_has_a_folder_named_for_its_id(outputs, here):
    children = psutil.Process().children()
    table = solve_rod(program={"outputs": outputs}).history.to_pandas()
    assert list(table.f1) == [x**2 for x in XS]
    assert list(table.folder) == [str(here / "cases" / name) for name in "0123"]
    assert case_names("cases/2") == ["inputs.json", "outputs.json", "stderr.txt", "stdout.txt"]
    assert json.loads(Path("cases/2/inputs.json").read_text()) == {"x": 0.75}
    assert psutil.Process().children() == children


def test_no_try_and_no_run_overwrites_another():
    solve_rod()
    reason = solve_rod("crash=1", retries=1, on_error="skip").history.reasons[3]
    assert case_names() == ["0", "0-2", "1", "1-2", "2", "2-2", "3", "3-2", "3-3"]
    assert reason.endswith(
        f"status 1; it printed: meshing the mesh is distorted at 1.0; see {Path.cwd()}/cases/3-3"
    )
    assert case_names("cases/3-3") == ["inputs.json", "stderr.txt", "stdout.txt"]


def test_ids_reach_other_threads_and_processes():
    with ThreadPoolExecutor(2) as threads:
        for folder, executor in (("processes", None), ("threads", threads)):
            result = solve_rod(program={"folder": folder}, workers=2, executor=executor, asynchronous=True)
            assert [Path(design["folder"]).name for design in result.designs] == list("0123")
            assert len(case_names(f"{folder}/0")) == 4


@pytest.mark.parametrize(("keep", "kept"), [("failed", ["2", "3"]), ("none", [])])
def test_only_the_wanted_folders_are_kept(keep, kept):
    result = solve_rod("nan=0.75", "crash=1", program={"keep": keep}, on_error="skip")
    assert (case_names(), result.failures) == (kept, 2)
    assert "folder" not in result.designs[0]
    assert ("; see " in result.history.reasons[3]) == bool(kept)


@pytest.mark.parametrize("outputs", [None, PRINTED])
def test_a_missing_output_counts_as_raising(outputs):
    with pytest.raises(moors.EvaluationError, match=r"no value for 'f2'.*cases/3 at x=1.0") as caught:
        solve_rod("forget=1", program={"outputs": outputs})
    assert caught.value.result.evaluations == 3


def test_a_program_that_is_not_there_fails_no_design():
    with pytest.raises(
        moors.ProblemError, match=r"'no such' is neither on the PATH.*an entry of its own"
    ) as caught:
        moors.solve(problem_with(moors.Program(["no such"])), budget=5, on_error="skip")
    assert caught.value.result.evaluations == 0


def test_a_users_own_name_folder_stays_theirs():
    problem = problem_with(moors.Program(ROD), {"x": (0, 2), "folder": moors.Choice(["../a", "/b"])})
    design = moors.solve(problem, budget=3).designs[0]
    assert design["folder"] in ("../a", "/b")
    assert Path(design["folder_"]).parent == Path.cwd() / "cases"


def test_it_meets_cheap_outputs_noise_and_a_resumed_file():
    options = {"cheap": lambda x: {"room": x}, "constraints": {"room": moors.AtMost(1)}, "noisy": True}
    problem = problem_with(moors.Program(ROD, outputs=PRINTED), **options)
    for budget in (3, 5):
        result = moors.solve(problem, budget=budget, checkpoint="run.moors")
    assert len(case_names()) == result.evaluations == 5
    assert result.history.X.max() <= 1


def test_a_function_of_ones_own_can_call_it():
    outputs = moors.Program(ROD)(x=3)
    assert re.fullmatch(r"call-\w+", Path(outputs.pop("folder")).name)
    assert outputs == {"f1": 9, "f2": 1}


def test_a_timeout_ends_the_program_and_leads_to_its_folder():
    Path("cases/0").mkdir(parents=True)
    problem = problem_with(moors.Program([*ROD, "hang=0"]))
    with pytest.raises(moors.EvaluationError, match=r"timed out after 2 s; see .*cases/0-2$"):
        moors.solve(problem, budget=1, timeout=2)
    assert not any(map(runs, hanging()))
    assert not any(name.startswith(".") for name in case_names("cases/0-2"))


SCRIPT = """
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
sys.path.append({folder!r})
from programs import solve_rod
print(solve_rod("hang=1", checkpoint="run.moors", {options}).stop_reason)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signals")
@pytest.mark.parametrize("number", [signal.SIGINT, getattr(signal, "SIGKILL", None)], ids=["Ctrl-C", "kill"])
@pytest.mark.parametrize(
    "options", ["", "timeout=100", "executor=ThreadPoolExecutor(1)", "executor=ProcessPoolExecutor(1)"]
)
def test_a_run_that_is_ended_leaves_no_process_and_loses_no_case(options, number):
    script = SCRIPT.format(folder=str(Path(__file__).parent), options=options)
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, start_new_session=True
    ) as run:
        try:
            wait_until(hanging)
            run.send_signal(number)
            run.wait(60)
            wait_until(lambda: not any(map(runs, hanging())), 60 * (number != signal.SIGINT))
        finally:
            # The standard pool's own processes outlive their owner.
            if "Process" in options and number != signal.SIGINT:
                os.killpg(run.pid, signal.SIGKILL)
        assert run.stdout.read() == (b"interrupted\n" if number == signal.SIGINT else b"")
    stored = moors.load("run.moors")
    assert (stored.history.X.ravel().tolist(), stored.failures) == (XS[:3], 0)
