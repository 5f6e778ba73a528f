"""The commands that take a study file."""

import re
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from programs import case_names, hanging, runs, wait_until, write_study

import moors
from moors._command.pace import pace
from moors._run_file.format import Setup

EXAMPLES = Path(__file__).parents[2] / "examples"
MOORS = [sys.executable, "-m", "moors"]
READERS = """
import numpy as np

NAME = "mesh"

def prepare(folder, design):
    (folder / NAME).write_text(str(design["x"]))

def size(folder):
    return np.float64((folder / NAME).read_text())
"""


def test_a_study_runs_and_carries_on_from_any_folder(command):
    write_study("crash=1.5", name="a b/rod.toml", solve="budget = 8\ninitial = 'first.csv'")
    Path("a b/first.csv").write_text("x\n1.6\n1.7\n0.5\n")
    assert "Wrote" in command("run", "a b/rod.toml", "--budget", 5)
    assert case_names("a b") == ["cases", "first.csv", "rod.html", "rod.moors", "rod.toml"]
    assert "8 evaluations" in command("run", "a b/rod.toml")
    assert len(case_names("a b/cases")) == 8
    status = command("status", "a b/rod.toml")
    assert re.search(r"failed. The first was at x=1.6.* distorted at 1.6|commonest reasons", status)
    assert re.search(
        r"\n\nBudget: 8 of 8 evaluations spent.\nRate: [\d,.]+ evaluations per \w+. [^\n]+\n$", status
    )
    assert "8 evaluations" in command("export", "a b/rod.toml", "all.csv", "--history")
    assert "not overwritten" in command("report", "a b/rod.toml", "a b/rod.toml", status=1)
    assert "needs its study file" in command("run", "a b/rod.moors", status=1)
    assert "2 of them new" in command("ask", "a b/rod.toml", "sheet.csv", "-n", 2)


def test_a_changed_study_needs_revise_and_failures_can_be_tried_again(command):
    Path("first.csv").write_text("x\n1.6\n0.5\n")
    write_study("crash=1.5", solve="budget = 2\ninitial = 'first.csv'")
    command("run", "rod.toml")
    write_study(top="constraints.f1.at_most = 3", solve="budget = 2")
    assert "revise" in command("run", "rod.toml", status=1)
    command("run", "rod.toml", "--revise", "--retry-failed")
    result = moors.load("rod.moors")
    assert (result.evaluations, result.failures, len(result.revisions)) == (2, 0, 1)


def test_a_studys_own_functions_reach_its_workers(command):
    # The standard library has a module of this name.
    Path("select.py").write_text(READERS)
    program = (
        "prepare = 'select.py:prepare'\noutputs = { f1 = 'f1 = (\\S+)', f2.function = 'select.py:size' }"
    )
    write_study(program=program, name="rod.toml")
    command("run", "rod.toml", "--workers", 2)
    history = moors.load("rod.moors").history
    assert history.F.tolist() == [[x**2, x] for (x,) in history.X.tolist()]


def test_try_shows_one_case_and_stores_nothing(command, here):
    Path("today.csv").write_text("x\n0.5\n")
    write_study(program="keep = 'none'", solve="initial = 'today.csv'", top="units.f2 = 'mm'")
    assert command("try", "rod.toml").splitlines() == [
        *("Design:", "  x = 0.5", f"In {here / 'cases-try' / '0'}:"),
        *("  inputs.json", "  outputs.json", "  stderr.txt", "  stdout.txt"),
        *("Outputs:", "  f1 = 0.25", "  f2 = 2.25 mm"),
    ]
    assert case_names(".") == ["cases-try", "rod.toml", "today.csv"]


def test_try_says_what_went_wrong(command):
    write_study("forget=0")
    printed = command("try", "rod.toml", status=1)
    assert re.search(r"0:\n  inputs.json\n.*\n  f1 = .*error: no value for 'f2'", printed, re.DOTALL)
    Path("broken.py").write_text("def simulate(x):\n    raise KeyError('mesh')")
    Path("own.toml").write_text("function = 'broken.py:simulate'\nminimize = 'f'\nvariables.x = [0, 1]")
    assert re.search(r"raised KeyError: 'mesh' at x=[\d.e-]+\n$", command("try", "own.toml", status=1))


@pytest.mark.parametrize("cheap", ["", "cheap = 'oven.py:rules'\nconstraints.room.at_most = 1"])
def test_ask_starts_a_labs_study(cheap, command):
    Path("oven.py").write_text("def rules(x): return {'room': x}")
    Path("lab.toml").write_text(f"{cheap}\nminimize = 'f'\nvariables.x = [0, 2]\nsolve.budget = 4")
    assert "moors ask" in command("run", "lab.toml", status=1)
    while "Wrote" in command("ask", "lab.toml", "sheet.csv", "-n", 3):
        sheet = pd.read_csv("sheet.csv", converters={"x": float})
        sheet.assign(f=sheet.x).to_csv("sheet.csv", index=False)
        command("tell", "lab.toml", "sheet.csv")
    result = moors.load("lab.moors")
    assert result.evaluations == 4
    assert result.history.X.max() <= (1 if cheap else 2)
    assert "1 pending again" in command("retract", "lab.toml", result.history.ids[0])


def test_the_rate_leaves_pauses_out():
    # Two workers, 10 minutes for each evaluation, and a night between two calls.
    starts = time.mktime((2020, 1, 1, 18, 0, 0, 0, 0, -1)) + np.repeat([0, 600, 50_000, 50_600], 2)
    history = SimpleNamespace(times=np.column_stack([starts, np.full(8, 600.0)]))
    findings = SimpleNamespace(evaluations=8, history=history, stop_reason=None)
    setup = Setup("", "", {}, 1, 2, None, 68)
    assert pace(findings, setup).splitlines() == [
        "Budget: 8 of 68 evaluations spent.",
        "Rate: 12 evaluations per hour. The last one ended on 2020-01-02 at 08:13.",
        "Time left: about 5 hours.",
    ]
    assert pace(findings, replace(setup, solve_budget=None)).startswith("Rate")


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signals")
def test_a_job_that_is_stopped_writes_its_page():
    Path("first.csv").write_text("x\n0.5\n1.5\n")
    write_study("hang=1", solve="initial = 'first.csv'")
    with subprocess.Popen([*MOORS, "run", "rod.toml"]) as run:
        wait_until(hanging)
        run.send_signal(signal.SIGTERM)
    assert (run.returncode, Path("rod.html").exists(), any(map(runs, hanging()))) == (130, True, False)
    assert moors.load("rod.moors").history.X.tolist() == [[0.5]]


def example(name, program):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    ignored = shutil.ignore_patterns("cases*", "*.moors", "*.html")
    shutil.copytree(EXAMPLES / name, ".", dirs_exist_ok=True, ignore=ignored)
    return f"{name}.toml"


def test_the_ngspice_example(command):
    command("run", example("amplifier", "ngspice"), "--budget", 20)
    result = moors.load("amplifier.moors")
    assert (result.failures, result.feasible) == (0, True)
    for design in result.designs:
        # The emitter's resistor sets the gain, and the capacitance of the load limits the bandwidth.
        load = 1 / (1 / design["collector"] + 1 / 10e3)
        assert 20 <= design["gain"] < 20 * np.log10(load / design["emitter"])
        assert design["bandwidth"] < 1e-3 / (2 * np.pi * load * 100e-12)


def test_the_calculix_example(command):
    command("run", example("bracket", "ccx"), "--budget", 8, "--workers", 1)
    table = moors.load("bracket.moors").history.to_pandas()
    heights, is_steel = table.filter(like="heights").to_numpy(), table.metal == "steel"
    mass = heights.sum(axis=1) * 150 * table.width * np.where(is_steel, 7.85e-9, 2.7e-9)
    bending = (-np.diff(np.linspace(600, 0, 5) ** 3) / heights**3).sum(axis=1)
    sag = 4000 * bending / table.width / np.where(is_steel, 210e3, 70e3)
    assert np.allclose(table.mass, mass, rtol=1e-4)
    assert np.allclose(table.sag, sag, rtol=0.5)
    assert (table.frequency > 5).all()


@pytest.fixture(scope="module")
def scheduler():
    from distributed import LocalCluster

    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", **quiet) as cluster:
        yield cluster.scheduler_address


def test_an_example_on_a_cluster(scheduler):
    study = example("amplifier", "ngspice")
    subprocess.run([*MOORS, "run", study, "--budget", "3", "--scheduler", scheduler], check=True)
    result = moors.load("amplifier.moors")
    assert (result.evaluations, result.failures, case_names()) == (3, 0, list("012"))


@pytest.mark.parametrize("timeout", ["", "timeout = 100"])
def test_a_killed_run_leaves_no_program_on_its_cluster(timeout, scheduler):
    Path("mesh.py").write_text(READERS)
    write_study("hang=0", program="prepare = 'mesh.py:prepare'", solve=timeout)
    with subprocess.Popen([*MOORS, "run", "rod.toml", "--scheduler", scheduler]) as run:
        wait_until(lambda: len(hanging()) == 4 or run.poll() is not None)
        run.kill()
    wait_until(lambda: not any(map(runs, hanging())), 60)
    assert len(hanging()) == 4
